"""The immutable graph of UGens."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

SAMPLE_RATE = 44100
BLOCK = 64


class Rate(IntEnum):
    """A UGen's calculation rate, numbered as in SCgf."""

    SCALAR = 0
    CONTROL = 1
    AUDIO = 2

    @property
    def method(self) -> str:
        return ("ir", "kr", "ar")[self]


class Wire(NamedTuple):
    """One output of an earlier node."""

    node: int
    channel: int = 0


# What feeds an input: a constant, the name of a control, or a wire.
Source = float | str | Wire


class Node(NamedTuple):
    """One UGen. `ugen` is its key in the catalogue; `label` names it in generated source."""

    ugen: str
    rate: Rate
    inputs: tuple[Source, ...]
    channels: int = 1
    label: str = ""


class Control(NamedTuple):
    """A control-rate parameter. `low` and `high` span its useful values, for knobs and mappings."""

    name: str
    default: float
    low: float = 0.0
    high: float = 1.0
    meaning: str = ""


@dataclass(frozen=True, slots=True)
class Graph:
    """A list of UGens in the order in which they run, each reading only earlier ones.

    A *voice* is a graph that only makes sound: it touches no bus and frees no other node.
    Genomes develop into voices and voices are what is stored. `output_stage.playable` wraps a voice
    for a server, and ends its notes by the last four fields, unless it frees itself.
    """

    nodes: tuple[Node, ...]
    controls: tuple[Control, ...]
    outputs: tuple[Source, ...]
    seconds: float = 1.0
    """The length of a one-shot, or the time for which a sustained voice is auditioned."""
    sustained: bool = False
    release: float = 0.01
    """The fade after `seconds`, or after `gate` falls."""
    gain: float = 1.0
    """The factor that brings the voice's peak to about 1."""

    def control(self, name: str) -> Control | None:
        return next((control for control in self.controls if control.name == name), None)

    @property
    def depth(self) -> int:
        """The length of the longest chain of nodes."""
        depths: list[int] = []
        for node in self.nodes:
            deepest = 0
            for source in node.inputs:
                if isinstance(source, Wire) and depths[source.node] > deepest:
                    deepest = depths[source.node]
            depths.append(deepest + 1)
        return max(depths, default=0)
