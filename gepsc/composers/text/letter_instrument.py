"""Instrument A: the message from left to right, with a bar a word and a grainy sound a letter."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from string import ascii_lowercase
from typing import NamedTuple

from gepsc.composers.text.letter_formants import MOMENTS, VOWEL_FORMANTS, FormantAlphabet
from gepsc.composers.text.message_parameters import MessageParameters
from gepsc.composers.text.note_event import TextNote, fitted_note
from gepsc.composers.text.word_analysis import VOWELS, Word
from gepsc.graph import Builder, Rate, Value
from gepsc.graph.output_stage import STRETCH_LIMITS
from gepsc.synth import Synth

_ATTACK_OF_A, _ATTACK_OF_Z = 0.03, 0.95
_ACCENT_CHANCE = (0.7, 0.35, 0.1)  # on a vowel, next to one, and further off
_LONGEST_NOTE = 3.0


class Step(NamedTuple):
    """A letter, or a rest for a space or a punctuation mark."""

    character: str
    beats: Fraction


def bar(word: Word) -> list[Step]:
    """Each syllable is a beat, shared equally by its characters."""
    return [Step(c, Fraction(1, len(syllable))) for syllable in word.syllables for c in syllable]


@cache
def granular_voice() -> Synth:
    """Formant wave grains, set off at random times so that they have no pitch."""
    b = Builder()
    seconds = b.clip(b.control("stretch", 1, 0.05, _LONGEST_NOTE, "seconds"), *STRETCH_LIMITS)
    attack = b.clip(b.control("attack", _ATTACK_OF_A, meaning="share of the note"), 0.01, 0.99)
    rate = b.clip(b.control("grains", 300, 50, 1000, "grains a second"), 10, 10000)
    # Grains of one size, since a note of a few small ones would vanish.
    onsets = b.op("clip2", b.ar("Dust2", rate) * 1000, 1.0)

    def path(name: str, default: float, low: float, high: float) -> Value:
        stops = [b.control(f"{moment}_{name}", default, low, high) for moment in MOMENTS]
        return b.envelope(stops, [0.5, 0.5], rate=Rate.CONTROL, timeScale=seconds)

    formants = []
    for n, (freq, level) in enumerate(zip(*VOWEL_FORMANTS["a"], strict=True), 1):
        ring = 0.03 / n**1.5  # higher formants are wider
        grain = b.ar("Formlet", onsets, path(f"freq{n}", freq, 100, 11000), ring / 6, ring)
        formants.append(b.label(grain * (path(f"level{n}", level, 0, 1) * n**0.75), f"formant{n}"))
    shape = b.envelope([0, 1, 0], [attack, 1 - attack], "lin", timeScale=seconds)
    sound = b.op("tanh", b.mix(formants) * (26 / b.op("sqrt", rate))) * shape
    return Synth("text_a", b.build(sound))


def _accent_chance(letters: str, index: int) -> float:
    distance = min((abs(index - i) for i, c in enumerate(letters) if c in VOWELS), default=2)
    return _ACCENT_CHANCE[min(distance, 2)]


def letter_notes(
    parameters: MessageParameters, alphabet: FormantAlphabet, synth: Synth
) -> Iterator[TextNote]:
    """In order of time."""
    chance = parameters.chance("a")
    beat = parameters.seconds / max(sum(len(word.syllables) for word in parameters.words), 1)
    overlap = 1 + 3 * parameters.density
    at = 0.0
    for word in parameters.words:
        for index, (letter, beats) in enumerate(bar(word)):
            if letter.isalpha():
                seconds = beats * beat * overlap
                weight = 1.0 if chance.random() < _accent_chance(word.letters, index) else 0.55
                if word.mark and index == len(word.letters) - 1:
                    seconds, weight = seconds + beat, 1.3  # held through the mark's own beat
                place = ascii_lowercase.index(letter) / 25
                controls = {
                    "amp": 0.5 * weight * parameters.volume,
                    "pan": parameters.scatter * chance.uniform(-1, 1),
                    "attack": _ATTACK_OF_A + place * (_ATTACK_OF_Z - _ATTACK_OF_A),
                    "grains": 300 * 3 ** (parameters.scatter * chance.uniform(-1, 1)),
                    # A synth without formants still tells the letters apart, over an octave.
                    "freq": synth.controls.get("freq", 0) * 2 ** (place - 0.5),
                }
                for moment, formants in zip(MOMENTS, alphabet[letter], strict=True):
                    controls |= formants.controls(moment)
                colour = (place, *alphabet[letter][1].colour)
                yield fitted_note(synth, at, min(seconds, _LONGEST_NOTE), controls, colour)
            at += beats * beat
