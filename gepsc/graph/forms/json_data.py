"""A voice as JSON data, and back."""

from typing import Any, Literal

from pydantic import Field

from gepsc.graph.model import Control, Graph, Node, Rate, Source, Wire
from gepsc.graph.validation import MAX_NODES, check_voice
from gepsc.record_validation import Record

_RATES = {rate.method: rate for rate in Rate}
_StoredSource = float | str | tuple[int, int]


class _StoredControl(Record):
    name: str
    default: float
    low: float = 0.0
    high: float = 1.0
    meaning: str = Field("", max_length=200)


class _StoredNode(Record):
    ugen: str
    rate: Literal["ir", "kr", "ar"]
    inputs: list[_StoredSource]
    channels: int = 1
    label: str = Field("", max_length=64)


class StoredGraph(Record):
    """The JSON form of a voice."""

    seconds: float
    sustained: bool
    release: float
    gain: float
    controls: list[_StoredControl]
    nodes: list[_StoredNode] = Field(max_length=MAX_NODES)
    outputs: list[_StoredSource]

    def to_voice(self) -> Graph:
        """Raises GraphError if the data is not a well-formed voice."""
        voice = Graph(
            tuple(
                Node(n.ugen, _RATES[n.rate], _sources(n.inputs), n.channels, n.label)
                for n in self.nodes
            ),
            tuple(Control(c.name, c.default, c.low, c.high, c.meaning) for c in self.controls),
            _sources(self.outputs),
            self.seconds,
            self.sustained,
            self.release,
            self.gain,
        )
        check_voice(voice)
        return voice


def _sources(stored: list[_StoredSource]) -> tuple[Source, ...]:
    return tuple(Wire(*source) if isinstance(source, tuple) else source for source in stored)


def _plain(sources: tuple[Source, ...]) -> list[Any]:
    return [list(source) if isinstance(source, Wire) else source for source in sources]


def dump_graph(voice: Graph) -> dict[str, Any]:
    return {
        "seconds": float(voice.seconds),
        "sustained": voice.sustained,
        "release": float(voice.release),
        "gain": float(voice.gain),
        "controls": [control._asdict() for control in voice.controls],
        "nodes": [
            {"ugen": node.ugen, "rate": node.rate.method, "inputs": _plain(node.inputs)}
            | ({"channels": node.channels} if node.channels != 1 else {})
            | ({"label": node.label} if node.label else {})
            for node in voice.nodes
        ],
        "outputs": _plain(voice.outputs),
    }
