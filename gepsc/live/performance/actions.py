"""Actions: all that ever happens to the sound, at seconds since the performance began."""

from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

from gepsc.synth import Synth

MASTER, EVERYTHING, MASTER_EFFECT = 0, -1, -2
"""The handles of the master's levels, of all notes, and of the master's whole effect."""
new_handle = count(1).__next__
"""A number by which notes are adjusted or released later. Any number of notes may share one."""


class Sound(NamedTuple):
    """The start of a note."""

    time: float
    handle: int
    player: str
    synth: Synth
    controls: Mapping[str, float]
    hold: float | None = None
    """Seconds until a sustained synth is released, or None to wait for a Release."""
    fade: float = 0.0
    ducks: tuple[str, ...] = ()
    """The players that it turns down."""

    @property
    def track(self) -> str:
        """Its player's name, or for a note of no player, its synth's."""
        return self.synth.name if self.player[:1] in ("", "<") else self.player


class Adjust(NamedTuple):
    """A change to the controls of sounding notes."""

    time: float
    handle: int
    controls: Mapping[str, float]
    glide: float = 0.05


class Release(NamedTuple):
    """The end of notes."""

    time: float
    handle: int
    fade: float | None = None
    """None lets each note end in its own way."""


class Panic(NamedTuple):
    """The end of all notes at once."""

    time: float


class Tempo(NamedTuple):
    """A change of the tempo or the meter, which a MIDI file needs and the sound does not."""

    time: float
    bpm: float
    meter: int


Action = Sound | Adjust | Release | Panic | Tempo
