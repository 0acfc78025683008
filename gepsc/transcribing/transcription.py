"""A transcription: synths with the notes that play a recording, and the set that holds them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gepsc.listening.sample_utilities import Floats
from gepsc.patterns.scales import Key
from gepsc.synth import Synth
from gepsc.transcribing import set_source
from gepsc.transcribing.notation import Control


class PlayedNote(NamedTuple):
    """A note or a hit at the recording's own times, in seconds. A drum has its General MIDI key."""

    start: float
    seconds: float
    key: int
    amp: float


class Player(NamedTuple):
    """One synth with the arguments of its `play`, and the notes that those stand for."""

    synth: Synth
    rhythm: str
    """Of all the bars, or empty if its mini-notation gives it."""
    controls: Mapping[str, Control]
    notes: tuple[PlayedNote, ...] = ()
    in_any_key: Mapping[str, Control] | None = None
    """A pitched player's controls once more, with notes in place of degrees."""


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


@dataclass(frozen=True, eq=False)
class Transcription:
    """What `transcribe` found in a recording. In these examples, `riff` is a bar of bass.

    >>> riff.tempo, riff.meter, riff.bars, riff.swing
    (120.0, 4, 1, 0.0)
    """

    name: str
    players: tuple[Player, ...] = field(repr=False)
    tempo: float
    meter: int = 4
    bars: int = 1
    """0 if it has no steady pulse. The tempo is then 60, so that a beat is a second."""
    swing: float = 0.0
    """How late every second step comes, as a share of a step."""
    key: Key | None = field(default=None, repr=False)
    score: float = 0.0
    """How like the recording the set sounds, from 0 to 1."""
    start: float = 0.0
    """Where in the recording the first bar begins, in seconds."""
    remarks: tuple[str, ...] = ()
    """What its user should know of what was and was not found."""
    group: str = field(default="drums", repr=False)
    """The name of the drums' group."""
    groove: list[float] | None = field(default=None, repr=False)
    """The beats that each step of the drums lasts, if their timing is more than a swing."""
    sounds: tuple[Floats, Floats] | None = field(default=None, repr=False)
    """The recording's bars, and the same as the set plays them."""

    @property
    def synths(self) -> dict[str, Synth]:
        """Each synth, by name.

        >>> riff.synths["bass"].save("bass.scd")
        """
        return {player.synth.name: player.synth for player in self.players}

    @property
    def notes(self) -> dict[str, tuple[PlayedNote, ...]]:
        """For each synth, its notes as `(start, seconds, key, amp)`.

        >>> [note.key for note in riff.notes["bass"]]
        [45, 45, 52, 48, 57, 47, 43]
        """
        return {player.synth.name: player.notes for player in self.players}

    @property
    def drums(self) -> list[str]:
        """The names of the synths that are drums.

        >>> riff.drums
        []
        """
        return [name for name, synth in self.synths.items() if "drum" in synth.tags]

    def summary(self) -> str:
        """One line with its bars, its tempo and its key.

        >>> riff.summary()
        '1 bar of 4 beats at 120 BPM, in A minor; 1 synth'
        """
        facts = [f"{_counted(self.bars, 'bar')} of {self.meter} beats at {self.tempo:g} BPM"]
        facts = facts + [f"swing {self.swing:g}"] * bool(self.swing) if self.bars else ["free time"]
        if self.key:
            scale, root = set_source.key_words(self.key)
            facts.append(f"in {root} {scale.replace('_', ' ')}" if scale else f"on {root}")
        return f"{', '.join(facts)}; {_counted(len(self.players), 'synth')}"

    @property
    def source(self) -> str:
        """The text of set.py.

        >>> riff.source.splitlines()[2:4]
        ['tempo(120)', 'scale("minor", "a")']
        """
        lines = [f'"""{self.summary()}."""', "", f"tempo({self.tempo:g})"]
        lines += [f"meter({self.meter})"] * (self.meter != 4)
        lines += [set_source.scale_line(self.key)] if self.key else []
        lines += [*(set_source.groove_lines(self.groove) if self.groove else ()), ""]
        for synth, rhythm, controls, *_ in self.players:
            lines += set_source.play_lines(synth.name, rhythm, controls, self.groove)
        lines += set_source.group_lines([self.group, *self.drums]) if self.drums else []
        return "\n".join(lines) + "\n"
