"""A foreign SynthDef as both readers give it, before anything in it is changed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gepsc.graph import Node, Rate, Source

OUTPUTS = ("Out", "OffsetOut", "ReplaceOut", "XOut")
DEMAND_RATE = "demand rate"
"""Takes the place of the name of a UGen at that rate, which a Graph cannot hold."""


@dataclass(frozen=True)
class Definition:
    """A SynthDef's UGens in order. They need not be in the catalogue."""

    name: str
    nodes: tuple[Node, ...]
    defaults: Mapping[str, float]
    """Each control's default, under the control's own name."""
    triggers: frozenset[str] = frozenset()
    """The controls that fall back to 0 after a block."""
    notes: tuple[str, ...] = ()
    """Each way in which it already differs from what was read."""
    arrays: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each control that is an array, the names that its values have in `defaults`."""
    overridden: frozenset[str] = frozenset()
    """The controls whose value in `defaults` comes from a line that plays the SynthDef."""
    parent: str = ""
    """The id of the synth whose source this was, if gepsc wrote it."""
    meanings: Mapping[str, str] = field(default_factory=dict)
    """What the comments above it say of each control."""

    def audio_outputs(self) -> list[Node]:
        return [n for n in self.nodes if n.ugen in OUTPUTS and n.rate == Rate.AUDIO and n.inputs]


class Skipped(NamedTuple):
    """A SynthDef that cannot be imported, and why."""

    name: str
    reason: str


def channels_of(output: Node) -> tuple[Source, ...]:
    """The signals that an Out, or one of its kin, writes."""
    return output.inputs[2 if output.ugen == "XOut" else 1 :]
