"""The built-in formants of the letters."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

MOMENTS = ("start", "middle", "end")


class Formants(NamedTuple):
    """Five peaks of a spectrum. The squares of the levels add up to 1."""

    freqs: tuple[float, ...]
    levels: tuple[float, ...]

    @staticmethod
    def normalised(freqs: Sequence[float], levels: Sequence[float]) -> "Formants":
        norm = math.hypot(*levels) or 1.0
        return Formants(tuple(map(float, freqs)), tuple(float(level) / norm for level in levels))

    def toward(self, other: "Formants", share: float) -> "Formants":
        def between(here: Sequence[float], there: Sequence[float]) -> list[float]:
            return [a + share * (b - a) for a, b in zip(here, there, strict=True)]

        return Formants.normalised(
            between(self.freqs, other.freqs), between(self.levels, other.levels)
        )

    def controls(self, moment: str) -> dict[str, float]:
        return {
            f"{moment}_{quantity}{number}": value
            for quantity, values in (("freq", self.freqs), ("level", self.levels))
            for number, value in enumerate(values, 1)
        }

    @property
    def colour(self) -> tuple[float, float]:
        """How open and how far forward the vowel is, each from 0 to 1."""
        first, second = self.freqs[:2]
        return min(max((first - 250) / 500, 0), 1), min(max((second - 700) / 1600, 0), 1)


FormantAlphabet = Mapping[str, Sequence[Formants]]
"""Each letter's formants at each of MOMENTS."""


def _in_decibels(freqs: Sequence[float], decibels: Sequence[float]) -> Formants:
    return Formants.normalised(freqs, [10 ** (level / 20) for level in decibels])


# Round figures for a low voice.
VOWEL_FORMANTS = {
    "a": _in_decibels((730, 1100, 2450, 3300, 4300), (0, -4, -14, -20, -28)),
    "e": _in_decibels((480, 1850, 2500, 3400, 4400), (0, -7, -11, -18, -26)),
    "i": _in_decibels((270, 2300, 3000, 3500, 4500), (0, -10, -10, -16, -26)),
    "o": _in_decibels((480, 820, 2450, 3200, 4200), (0, -5, -22, -25, -34)),
    "u": _in_decibels((310, 720, 2250, 3200, 4200), (0, -10, -26, -30, -38)),
    "y": _in_decibels((280, 1750, 2150, 3200, 4300), (0, -9, -12, -22, -32)),
}
# Where the mouth closes sets a consonant's frequencies, and how it closes sets their levels.
_LIPS, _TEETH = (250, 900, 2100, 3300, 7000), (300, 1700, 2700, 4500, 7500)
_PALATE, _THROAT = (300, 1900, 2700, 3600, 5200), (350, 1500, 2200, 3400, 5200)
_HUM, _VOICED = (0, -18, -22, -32, -40), (0, -6, -10, -16, -24)
_BURST, _BUZZ, _HISS = (-12, -2, 0, -2, -8), (0, -12, -8, -2, 0), (-30, -22, -14, -3, 0)
# Each is said as in its English name, so it moves to or from that name's vowel.
_CONSONANTS = {
    "bi": (_LIPS, _VOICED),
    "ci": (_TEETH, _HISS),
    "di": (_TEETH, _VOICED),
    "ef": (_LIPS, _HISS),
    "gi": (_THROAT, _VOICED),
    "ha": (_THROAT, _BURST),
    "je": (_PALATE, _BUZZ),
    "ke": (_THROAT, _BURST),
    "el": (_TEETH, _VOICED),
    "em": (_LIPS, _HUM),
    "en": (_TEETH, _HUM),
    "pi": (_LIPS, _BURST),
    "qu": (_THROAT, _BURST),
    "ar": ((400, 1150, 1600, 3200, 5000), _VOICED),
    "es": (_TEETH, _HISS),
    "ti": (_TEETH, _BURST),
    "vi": (_LIPS, _BUZZ),
    "wu": (_LIPS, _VOICED),
    "ex": (_PALATE, _HISS),
    "ze": (_TEETH, _BUZZ),
}


@cache
def synthesized_alphabet() -> FormantAlphabet:
    alphabet = {vowel: [formants] * 3 for vowel, formants in VOWEL_FORMANTS.items()}
    for name, place_and_manner in _CONSONANTS.items():
        closed = _in_decibels(*place_and_manner)
        if name[0] in VOWEL_FORMANTS:
            alphabet[name[1]] = [closed.toward(VOWEL_FORMANTS[name[0]], 0.5), closed, closed]
        else:
            vowel = VOWEL_FORMANTS[name[1]]
            alphabet[name[0]] = [closed, closed.toward(vowel, 0.3), vowel]
    return alphabet
