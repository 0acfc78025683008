"""Notes, and the tracks that hold them while a recording is transcribed."""

import math
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from gepsc.genomes.layers.genome import LayerGenome

DRUM_KEY = 0
"""The key of every note of a drum, which plays at its own pitch."""


class Note(NamedTuple):
    """A note or a drum's hit. Its times are in samples."""

    start: int
    key: int = DRUM_KEY
    frames: int = 0
    """How long it is held before its release. A drum's hit rings out."""
    gain: float = 1.0
    odds: float = math.inf
    """The logarithm of the odds that it was played, by the first hearing alone."""
    lateness: int = 0
    """How much later than `start` it was played, if it has been moved onto a step."""

    @property
    def end(self) -> int:
        return self.start + self.frames

    def moved_to(self, start: int) -> "Note":
        """The note as it is written at another time."""
        return self._replace(start=start, lateness=self.start + self.lateness - start)


class Room(NamedTuple):
    """The level and the seconds of a player's reverb."""

    level: float = 0.0
    seconds: float = 1.7


class Track(NamedTuple):
    """One synth with its notes, in order."""

    role: str
    genome: LayerGenome
    notes: tuple[Note, ...]
    release: float = 0.0
    """The seconds in which a note fades once it is no longer held, or 0 for a drum."""
    room: Room = Room()
    tuning: float = 0.0
    """The semitones by which its keys lie above those of A at 440 Hz."""
    doubtful: tuple[Note, ...] = ()
    """Notes that do not sound, but may yet prove to have been played."""
    example_seconds: float = math.inf
    """How much of a note the search heard. After that, its layers may only die away."""

    @property
    def is_drum(self) -> bool:
        return not self.release

    def having(self, notes: Iterable[Note]) -> "Track":
        return self._replace(notes=tuple(sorted(notes)))


Tracks = tuple[Track, ...]


def chords_of(notes: Iterable[Note]) -> list[list[Note]]:
    """The notes that begin together, in order."""
    return [list(chord) for _, chord in groupby(sorted(notes), lambda note: note.start)]
