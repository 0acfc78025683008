"""The names of notes and chords."""

import re

from gepsc.errors import LiveError
from gepsc.listening.note_names import note_number
from gepsc.system.argument_checks import number
from gepsc.system.error_text import short_repr

_QUALITIES = {
    "maj M": (0, 4, 7),
    "m": (0, 3, 7),
    "dim": (0, 3, 6),
    "aug #5": (0, 4, 8),
    "m#5": (0, 3, 8),
    "sus2": (0, 2, 7),
    "sus4 sus": (0, 5, 7),
    "one 1": (0,),
    "5": (0, 7),
    "6 maj6": (0, 4, 7, 9),
    "m6": (0, 3, 7, 9),
    "69 6add9 6by9": (0, 4, 7, 9, 14),
    "m69 m6by9": (0, 3, 7, 9, 14),
    "7 dom7": (0, 4, 7, 10),
    "maj7 M7 ^7": (0, 4, 7, 11),
    "m7": (0, 3, 7, 10),
    "mM7 mmaj7": (0, 3, 7, 11),
    "m7b5": (0, 3, 6, 10),
    "m7#5": (0, 3, 8, 10),
    "dim7": (0, 3, 6, 9),
    "7sus2": (0, 2, 7, 10),
    "7sus4 7sus": (0, 5, 7, 10),
    "7b5": (0, 4, 6, 10),
    "7#5 aug7": (0, 4, 8, 10),
    "7b9": (0, 4, 7, 10, 13),
    "m7b9": (0, 3, 7, 10, 13),
    "7#9 7b10": (0, 4, 7, 10, 15),
    "m7#9": (0, 3, 7, 10, 15),
    "7#5b9": (0, 4, 8, 10, 13),
    "m7#5b9": (0, 3, 8, 10, 13),
    "add9": (0, 4, 7, 14),
    "madd9": (0, 3, 7, 14),
    "add11": (0, 4, 7, 17),
    "add13": (0, 4, 7, 21),
    "9 dom9": (0, 4, 7, 10, 14),
    "maj9 M9 ^9": (0, 4, 7, 11, 14),
    "m9": (0, 3, 7, 10, 14),
    "9#5": (0, 4, 8, 10, 14),
    "m9#5": (0, 3, 8, 10, 14),
    "9sus4 9sus": (0, 5, 7, 10, 14),
    "11 dom11": (0, 4, 7, 10, 14, 17),
    "maj11 M11": (0, 4, 7, 11, 14, 17),
    "m11": (0, 3, 7, 10, 14, 17),
    "11#": (0, 4, 7, 10, 14, 18),
    "m11#": (0, 3, 7, 10, 14, 18),
    "13 dom13": (0, 4, 7, 10, 14, 21),
    "maj13 M13": (0, 4, 7, 11, 14, 21),
    "m13": (0, 3, 7, 10, 14, 17, 21),
}
CHORDS = {name: steps for names, steps in _QUALITIES.items() for name in names.split()}
_SIGNS = {"major": "maj", "maj": "maj", "minor": "m", "min": "m", "diminished": "dim"}
_SIGNS |= {"plus": "aug", "sus": "sus", "sharp": "#", "flat": "b", "s": "#", "f": "b"}
_SIGNS |= {"five": "5", "six": "6", "seven": "7", "nine": "9", "eleven": "11", "thirteen": "13"}
"""The sign that each word in a chord's name stands for. Tidal spells them out."""
_WORD = re.compile("|".join(sorted(_SIGNS, key=len, reverse=True)), re.IGNORECASE | re.ASCII)
_ROOT = "([a-gA-G])([#sbf]?)"  # s and f are Tidal's sharp and flat
_NOTE = re.compile(rf"{_ROOT}(-?\d)?")
_QUALITY = "|".join(map(re.escape, CHORDS))
# In C7aug or C6sus4 a musician reads the digit as part of the chord, so it is no octave there.
_NO_OCTAVE = "[679](?:sus|add|#)|[79](?:aug|dim)"
_OCTAVE = rf"(?:(-?\d)?'|(?!{_NO_OCTAVE})(\d)(?=\D)|(?!1$))"  # C1 is a triad in octave 1
_CHORD = re.compile(rf"{_ROOT}{_OCTAVE}({_QUALITY})")


def _number(letter: str, sign: str, octave: str | None) -> int:
    return note_number(letter, sign.replace("f", "b"), octave)


def _chord_parts(name: str) -> re.Match[str] | None:
    return _CHORD.fullmatch(name[:1] + _WORD.sub(lambda word: _SIGNS[word[0].lower()], name[1:]))


def midi_note(value: object) -> float:
    """A MIDI note from its number or its name. `c4` is 60, and so is `c`."""
    if not isinstance(value, str):
        return number(value, "note")
    if not (found := _NOTE.fullmatch(value)):
        raise LiveError(
            f"{short_repr(value)} is not a note; write one like 'c3', 'f#4' or 'bb2', "
            "or a chord like 'Cm7' or \"f3'maj\""
        )
    return _number(*found.groups())


def named_chord(name: object) -> tuple[float, ...]:
    """The MIDI notes of a chord symbol, in which `G7` is a seventh and `G` a major triad."""
    if not (found := _chord_parts(f"{name}") or _chord_parts(f"{name}'maj")):
        raise LiveError(f"{short_repr(name)} is not a chord; help(chord) lists their names")
    letter, sign, octave, bare_octave, quality = found.groups()
    root = _number(letter, sign, octave or bare_octave)
    return tuple(float(root + step) for step in CHORDS[quality])


def is_note_name(word: str) -> bool:
    return bool(_NOTE.fullmatch(word))


def is_pitch_name(word: str) -> bool:
    return bool(_NOTE.fullmatch(word) or _chord_parts(word))


def midi_notes(value: object) -> tuple[float, ...]:
    """The MIDI notes of a note or a chord. What could be either, as `G7`, is a note."""
    if isinstance(value, str) and not _NOTE.fullmatch(value) and _chord_parts(value):
        return named_chord(value)
    return (float(midi_note(value)),)
