"""A synth that lies between two others, with a control that leads from one to the other.

Where the two are wired alike their numbers slide, so that pitches and filters really move.
Where they part ways the two branches are mixed. Strangers share nothing, and so crossfade.
"""

import math
from dataclasses import replace
from functools import cache

from gepsc.errors import GraphError
from gepsc.graph import Builder, Graph, Node, Source, Value, Wire
from gepsc.graph.catalogue import CATALOGUE, Reads
from gepsc.graph.note_ending import never_freeing
from gepsc.synth import Synth

CONTROL = "morph"
_FIXED = (Reads.CONSTANT, Reads.START)


def morph_between(first: Synth, second: Synth, gain: float = 1.0) -> Synth | None:
    """`first` when its control is 0, and `second` times `gain` at 1. None if they cannot merge."""
    a, b = never_freeing(first.graph), never_freeing(second.graph)
    has_feedback = any(node.ugen == "LocalIn" for node in (*a.nodes, *b.nodes))
    if has_feedback or a.sustained != b.sustained or a.control(CONTROL) or b.control(CONTROL):
        return None
    try:
        graph = _Merger(a, b).merged(gain)
    except (GraphError, RecursionError):
        return None
    return replace(first, name=f"{first.name[:90]} to {second.name[:90]}", graph=graph, genome=None)


class _Merger:
    def __init__(self, a: Graph, b: Graph) -> None:
        self._graphs, self._builder = (a, b), Builder()
        self._share = self._builder.clip(self._builder.control(CONTROL, 0), 0, 1)
        for control in (*a.controls, *b.controls):
            self._builder.control(*control)
        self._pair, self._single = cache(self._join), cache(self._copy)
        self._same = cache(self._equal)

    def merged(self, gain: float) -> Graph:
        a, b = self._graphs
        sides = range(max(len(a.outputs), len(b.outputs)))
        gains = (a.gain, b.gain * gain)
        outputs = [
            self._output(a.outputs[side % len(a.outputs)], b.outputs[side % len(b.outputs)], gains)
            for side in sides
        ]
        return self._builder.build(
            *outputs,
            seconds=max(a.seconds, b.seconds),
            release=max(a.release, b.release),
            sustained=a.sustained,
        )

    def _output(self, x: Source, y: Source, gains: tuple[float, float]) -> Value:
        if self._alike(x, y):
            return self._value(x, y) * self._slide(*gains)
        return self._mix(self._own(0, x) * gains[0], self._own(1, y) * gains[1])

    def _nodes(self, x: int, y: int) -> tuple[Node, Node]:
        return self._graphs[0].nodes[x], self._graphs[1].nodes[y]

    def _equal(self, x: Source, y: Source) -> bool:
        if not (isinstance(x, Wire) and isinstance(y, Wire)):
            return x == y
        p, q = self._nodes(x.node, y.node)
        return self._same_kind(x, y) and all(map(self._same, p.inputs, q.inputs))

    def _same_kind(self, x: Wire, y: Wire) -> bool:
        p, q = self._nodes(x.node, y.node)
        return x.channel == y.channel and (p.ugen, p.rate, len(p.inputs), p.channels) == (
            (q.ugen, q.rate, len(q.inputs), q.channels)
        )

    def _alike(self, x: Source, y: Source) -> bool:
        """Whether one UGen can stand for both, which needs all that they differ in to be live."""
        if not (isinstance(x, Wire) and isinstance(y, Wire) and self._same_kind(x, y)):
            return False
        p, q = self._nodes(x.node, y.node)
        inputs = CATALOGUE[p.ugen].inputs_for(len(p.inputs)) or ()
        return all(
            self._same(i, j)
            for wanted, i, j in zip(inputs, p.inputs, q.inputs, strict=True)
            if wanted.reads in _FIXED or p.ugen == "EnvGen"
        )

    def _value(self, x: Source, y: Source) -> Value:
        if self._same(x, y):
            return self._own(0, x)
        if isinstance(x, float) and isinstance(y, float):
            return self._slide(x, y)
        if isinstance(x, Wire) and isinstance(y, Wire) and self._alike(x, y):
            return self._pair(x.node, y.node)[x.channel]
        return self._mix(self._own(0, x), self._own(1, y))

    def _slide(self, x: float, y: float) -> Value:
        if x * y <= 0 or x == y:
            return self._mix(x, y)
        return self._builder.op("exp", self._share * math.log(y / x)) * x  # even steps of pitch

    def _mix(self, x: Value, y: Value) -> Value:
        return x + (y - x) * self._share

    def _own(self, side: int, source: Source) -> Value:
        if isinstance(source, Wire):
            return self._single(side, source.node)[source.channel]
        return self._builder.control(source, 0) if isinstance(source, str) else source

    def _join(self, x: int, y: int) -> list[Value]:
        p, q = self._nodes(x, y)
        return self._make(p, list(map(self._value, p.inputs, q.inputs)))

    def _copy(self, side: int, index: int) -> list[Value]:
        node = self._graphs[side].nodes[index]
        return self._make(node, [self._own(side, source) for source in node.inputs])

    def _make(self, node: Node, inputs: list[Value]) -> list[Value]:
        if CATALOGUE[node.ugen].operator is not None:
            return [self._builder.op(node.ugen, *inputs)]
        if node.ugen == "MulAdd":
            return [self._builder.mul_add(*inputs)]
        return list(self._builder.multichannel(node.ugen, node.rate, node.channels, *inputs))
