"""The values of events: numbers, words, rests, chords, and values that bring controls."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from gepsc.patterns.limits import MAX_CHORD
from gepsc.patterns.pitch_names import is_pitch_name, midi_notes
from gepsc.system.argument_checks import number


class Rest(Enum):
    """The value that leaves a note out."""

    REST = "rest"

    def __repr__(self) -> str:
        return "rest"


REST = Rest.REST


@dataclass(frozen=True)
class WithControls:
    """A value that brings controls of its own to its note, as `jux` brings a `pan`."""

    value: Any
    controls: Mapping[str, Any] = field(default_factory=dict)
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """Controls that give way to the player's own."""


def bare(value: Any) -> Any:
    return value.value if isinstance(value, WithControls) else value


def carrying(value: Any, *sources: Any) -> Any:
    """`value`, with the controls that `sources` bring. A later one wins."""
    controls: dict[str, Any] = {}
    defaults: dict[str, Any] = {}
    for source in sources:
        if isinstance(source, WithControls):
            controls |= source.controls
            defaults |= source.defaults
    return WithControls(bare(value), controls, defaults) if controls or defaults else bare(value)


def notes_of(value: Any) -> tuple[Any, ...]:
    return value if type(value) is tuple else (value,)


def flat(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(note for value in values for note in notes_of(value))


def together(values: Iterable[Any]) -> Any:
    """One value for several that sound at once: a chord, a single note, or REST for none."""
    notes = flat(values)
    return notes[:MAX_CHORD] if len(notes) > 1 else notes[0] if notes else REST


def spread(values: Iterable[Any]) -> list[tuple[Any, ...]]:
    """A row for each note of the largest chord among `values`. Smaller ones go round."""
    chords = [notes_of(value) for value in values]
    size = max(map(len, chords), default=1)
    return [tuple(chord[at % len(chord)] for chord in chords) for at in range(size)]


def numbers_of(value: Any) -> tuple[float, ...]:
    """The number that a value is, or the MIDI notes that it names."""
    if isinstance(word := bare(value), str) and is_pitch_name(word):
        return midi_notes(word)
    return (number(word, "a term"),)


def read_word(word: str) -> Any:
    try:
        return REST if word == "." else number(float(word), "a pattern's value")
    except ValueError:
        return word
