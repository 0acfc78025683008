"""Note names such as `f#4`, and the pitches that they stand for. `c4` is MIDI note 60."""

import math

NOTE_NAME = r"([a-gA-G])([#sb]?)(-?\d)"
_SHARPS = {"": 0, "#": 1, "s": 1, "b": -1}
_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")


def note_number(letter: str, sign: str, octave: str | None) -> int:
    """From the groups of NOTE_NAME."""
    return 12 * (int(octave or 4) + 1) + "c d ef g a b".index(letter.lower()) + _SHARPS[sign]


def frequency(note: float) -> float:
    return 440 * math.pow(2, (min(max(note, -60), 150) - 69) / 12)


def semitones(ratio: float) -> float:
    return 12 * math.log2(ratio)


def note_name(hertz: float) -> str:
    octave, place = divmod(round(69 + semitones(hertz / 440)), 12)
    return f"{_NAMES[place]}{octave - 1}"


def on_note(hertz: float, reach: float) -> float:
    """The nearest tempered pitch if that is within `reach` semitones, or else `hertz` itself."""
    offset = math.remainder(semitones(hertz / 440), 1)
    return hertz * math.pow(2, -offset / 12) if abs(offset) < reach else hertz
