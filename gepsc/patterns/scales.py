"""Scales, and the notes that their degrees stand for."""

import math
from typing import NamedTuple

SCALES = {
    "major": (0, 2, 4, 5, 7, 9, 11),
    "minor": (0, 2, 3, 5, 7, 8, 10),
    "dorian": (0, 2, 3, 5, 7, 9, 10),
    "phrygian": (0, 1, 3, 5, 7, 8, 10),
    "lydian": (0, 2, 4, 6, 7, 9, 11),
    "mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "locrian": (0, 1, 3, 5, 6, 8, 10),
    "harmonic_minor": (0, 2, 3, 5, 7, 8, 11),
    "melodic_minor": (0, 2, 3, 5, 7, 9, 11),
    "major_pentatonic": (0, 2, 4, 7, 9),
    "minor_pentatonic": (0, 3, 5, 7, 10),
    "blues": (0, 3, 5, 6, 7, 10),
    "whole_tone": (0, 2, 4, 6, 8, 10),
    "chromatic": tuple(range(12)),
}
SCALES |= {"ionian": SCALES["major"], "aeolian": SCALES["minor"]}
SCALES |= {"pentatonic": SCALES["major_pentatonic"]}


class Key(NamedTuple):
    """A scale on a root."""

    semitones: tuple[float, ...] = SCALES["minor"]
    root: float = 0.0
    """Semitones above C."""

    def note(self, degree: float, octave: float) -> float:
        """The MIDI note. Both are rounded, so that any pattern of them stays in the scale."""
        octaves, place = divmod(math.floor(degree + 0.5), len(self.semitones))
        return 12 * (math.floor(octave + 0.5) + octaves + 1) + self.root + self.semitones[place]
