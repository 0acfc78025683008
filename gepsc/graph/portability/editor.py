"""A graph under revision: nodes are added and rewired, and all others stay exactly as they are."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from gepsc.graph.catalogue import CATALOGUE, Range
from gepsc.graph.catalogue.schema import UNBOUNDED
from gepsc.graph.model import SAMPLE_RATE, Graph, Node, Rate, Source, Wire
from gepsc.graph.node_order import depth_first
from gepsc.graph.signal_ranges import output_range

_HOME_RATE = float(SAMPLE_RATE)
_RATE_READERS = frozenset({"SampleRate", "SampleDur", "RadiansPerSample", "ControlRate"})


class GraphEditor:
    """An editor of one graph's `nodes` and `outputs`. They need not be in order until the end."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.nodes, self.outputs = list(graph.nodes), list(graph.outputs)
        self._added: dict[Node, Wire] = {}
        self._uses = _uses(graph.nodes, graph.outputs)
        self._usual: dict[Source, float] = {c.name: c.default for c in graph.controls}
        self._ranges: list[Range] = []
        self._rate_aware: set[int] = set()
        for index, node in enumerate(graph.nodes):
            bounds = [self.range_of(source) for source in node.inputs]
            self._ranges.append(output_range(CATALOGUE[node.ugen], bounds))
            self._usual[Wire(index)] = self._estimate(node, self._ranges[-1])
            if node.ugen in _RATE_READERS or any(map(self.is_rate_aware, node.inputs)):
                self._rate_aware.add(index)

    @property
    def originals(self) -> range:
        """The places of the graph's own nodes, in the order in which they run."""
        return range(len(self._graph.nodes))

    @property
    def is_rewritten(self) -> bool:
        return any(
            node.ugen == "/" and node.inputs[0] == _HOME_RATE and self.is_rate_aware(node.inputs[1])
            for node in self._graph.nodes
        )

    def original(self, source: Source) -> Node | None:
        """The node as it was before any change."""
        if isinstance(source, Wire) and source.node in self.originals:
            return self._graph.nodes[source.node]
        return None

    def is_rate_aware(self, source: Source) -> bool:
        """Whether the graph itself works `source` out from the sample rate."""
        return isinstance(source, Wire) and source.node in self._rate_aware

    def range_of(self, source: Source) -> Range:
        if isinstance(source, Wire) and source.node < len(self._ranges):
            return self._ranges[source.node]
        return (source, source) if isinstance(source, float) else UNBOUNDED

    def usual(self, source: Source) -> float:
        """The rough value of `source` at the default controls, or NaN if that is not known."""
        return source if isinstance(source, float) else self._usual.get(source, math.nan)

    def _estimate(self, node: Node, bounds: Range) -> float:
        if node.ugen == "SampleRate":
            return _HOME_RATE
        values = [self.usual(source) for source in node.inputs]
        with suppress(ArithmeticError, ValueError, TypeError):
            if fold := CATALOGUE[node.ugen].fold:
                return float(fold(*values))
            if node.ugen in ("Clip", "A2K", "K2A", "Lag"):
                # What a host's bus brings is not known, but it is clipped as a factor near 1.
                value = 1.0 if node.ugen == "Clip" and math.isnan(values[0]) else values[0]
                return min(max(value, bounds[0]), bounds[1])
            if node.ugen == "Select":
                return values[1 + min(max(int(values[0]), 0), len(values) - 2)]
            if node.ugen == "LinExp":
                return math.sqrt(values[3] * values[4])
        return sum(bounds) / 2

    def rate_of(self, source: Source) -> Rate:
        if isinstance(source, Wire):
            return self.nodes[source.node].rate
        return Rate.CONTROL if isinstance(source, str) else Rate.SCALAR

    def node_of(self, source: Source) -> Node | None:
        return self.nodes[source.node] if isinstance(source, Wire) else None

    def private(self, source: Source) -> Node | None:
        """The node, if it has only one reader, so that changing it changes nothing else."""
        return (
            self.node_of(source)
            if isinstance(source, Wire) and self._uses[source.node] == 1
            else None
        )

    def add(self, ugen: str, *inputs: Source, label: str = "") -> Wire:
        """A node at the rate of its fastest input. Equal ones are added once.

        `label` names it in source if it turns out to have several readers.
        """
        rate = max(map(self.rate_of, inputs), default=Rate.SCALAR)
        return self._add(Node(ugen, rate, inputs, label=label))

    def add_audio(self, ugen: str, *inputs: Source) -> Wire:
        return self._add(Node(ugen, Rate.AUDIO, inputs))

    def _add(self, node: Node) -> Wire:
        if node not in self._added:
            self._added[node] = Wire(len(self.nodes))
            self._usual[Wire(len(self.nodes))] = self._estimate(node, UNBOUNDED)
            self.nodes.append(node)
        return self._added[node]

    def copy(self, index: int) -> Wire:
        """A copy of a node, from which to make what `substitute` then puts in its place."""
        self.nodes.append(self.nodes[index]._replace(label=""))
        return Wire(len(self.nodes) - 1)

    def substitute(self, index: int, ugen: str, *inputs: Source) -> None:
        """Put another UGen in a node's place, for all of its readers."""
        self.nodes[index] = self.nodes[index]._replace(ugen=ugen, inputs=inputs)

    def rewire(self, index: int, place: int, source: Source) -> None:
        inputs = self.nodes[index].inputs
        rewired = (*inputs[:place], source, *inputs[place + 1 :])
        self.nodes[index] = self.nodes[index]._replace(inputs=rewired)

    def step(self, power: float = 1.0) -> Wire:
        """The length of the server's sample over that of one at 44.1 kHz, to some power."""
        step = self.add("/", _HOME_RATE, self.add("SampleRate"), label="step")
        if power == 1:
            return step
        if selector := {0.5: "sqrt", -1: "reciprocal"}.get(power):
            return self.add(selector, step, label="rateGain")
        return self.add("pow", step, round(power, 2), label="rateGain")

    def band_loss(self) -> Wire:
        """The factor by which the server's Nyquist frequency falls short of 22,050 Hz, or 1."""
        return self.add("max", self.step(), 1.0, label="bandLoss")

    def finished(self) -> Graph:
        uses = _uses(self.nodes, self.outputs)
        for node, (index, _) in self._added.items():
            if uses[index] < 2:
                self.nodes[index] = node._replace(label="")
        nodes, outputs = depth_first(self.nodes, self.outputs)
        return replace(self._graph, nodes=nodes, outputs=outputs)


def _uses(nodes: Sequence[Node], outputs: Iterable[Source]) -> Counter[int]:
    sources = [*outputs, *(source for node in nodes for source in node.inputs)]
    return Counter(source.node for source in sources if isinstance(source, Wire))
