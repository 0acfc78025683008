"""The names of notes and chords."""

import re

from gepsc.errors import LiveError
from gepsc.listening.note_names import NOTE_NAME, note_number
from gepsc.live.argument_checks import number
from gepsc.live.error_text import short_repr

_QUALITIES = {
    "maj major M": (0, 4, 7),
    "m min minor": (0, 3, 7),
    "dim": (0, 3, 6),
    "aug": (0, 4, 8),
    "sus2": (0, 2, 7),
    "sus4 sus": (0, 5, 7),
    "5": (0, 7),
    "6 maj6": (0, 4, 7, 9),
    "m6 min6": (0, 3, 7, 9),
    "7 dom7": (0, 4, 7, 10),
    "maj7 major7 M7 ^7": (0, 4, 7, 11),
    "m7 min7 minor7": (0, 3, 7, 10),
    "mM7 mmaj7": (0, 3, 7, 11),
    "m7b5": (0, 3, 6, 10),
    "dim7": (0, 3, 6, 9),
    "7sus4 7sus": (0, 5, 7, 10),
    "7b9": (0, 4, 7, 10, 13),
    "7#9": (0, 4, 7, 10, 15),
    "add9": (0, 4, 7, 14),
    "madd9": (0, 3, 7, 14),
    "9 dom9": (0, 4, 7, 10, 14),
    "maj9 M9 ^9": (0, 4, 7, 11, 14),
    "m9 min9": (0, 3, 7, 10, 14),
    "11 dom11": (0, 4, 7, 10, 14, 17),
    "m11 min11": (0, 3, 7, 10, 14, 17),
    "13 dom13": (0, 4, 7, 10, 14, 21),
}
CHORDS = {name: steps for names, steps in _QUALITIES.items() for name in names.split()}
_NOTE = re.compile(f"{NOTE_NAME}?")
_QUALITY = "|".join(map(re.escape, CHORDS))
_CHORD = re.compile(rf"([a-gA-G])([#sb]?)(?:(-?\d)?'|(\d)(?=\D))?({_QUALITY})")


def midi_note(value: object) -> float:
    """A MIDI note from its number or its name. `c4` is 60, and so is `c`."""
    if not isinstance(value, str):
        return number(value, "note")
    if not (found := _NOTE.fullmatch(value)):
        raise LiveError(
            f"{short_repr(value)} is not a note; write one like 'c3', 'f#4' or 'bb2', "
            "or a chord like 'Cm7' or \"f3'maj\""
        )
    return note_number(*found.groups())


def named_chord(name: object) -> tuple[float, ...]:
    """The MIDI notes of a chord symbol, in which `G7` is a seventh and `G` a major triad."""
    if not (found := _CHORD.fullmatch(f"{name}") or _CHORD.fullmatch(f"{name}'maj")):
        raise LiveError(f"{short_repr(name)} is not a chord; help(chord) lists their names")
    letter, sign, octave, bare_octave, quality = found.groups()
    root = note_number(letter, sign, octave or bare_octave)
    return tuple(float(root + step) for step in CHORDS[quality])


def is_pitch_name(word: str) -> bool:
    return bool(_NOTE.fullmatch(word) or _CHORD.fullmatch(word))


def midi_notes(value: object) -> tuple[float, ...]:
    """Those of a note or a chord. What could be either, as `G7`, is a note."""
    if isinstance(value, str) and not _NOTE.fullmatch(value) and _CHORD.fullmatch(value):
        return named_chord(value)
    return (float(midi_note(value)),)
