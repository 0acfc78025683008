"""A builder that works as sclang would, for synths whose sound depends on being left alone.

The Builder clamps inputs and slows signals that are read once a block. The original GES evolved
its sounds far outside those clamps, so this changes only what `check_voice` would refuse.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gepsc.errors import GraphError
from gepsc.graph.builder import LARGEST_CONSTANT
from gepsc.graph.catalogue import Input, Reads, UGen, look_up
from gepsc.graph.model import Control, Graph, Node, Rate, Source, Wire
from gepsc.graph.node_order import depth_first
from gepsc.graph.validation import MAX_NODES

NEARLY_INFINITE = 3e38
"""Stands for infinity, which JSON lacks. Doubled in 32 bits, it is the real thing."""

Change = Callable[["VerbatimBuilder", Node], Source]
"""Makes what takes a node's place, given the node with its inputs in the new graph."""


def as_float32(value: float) -> float:
    """The shortest decimal that is the same 32-bit number, held short of infinity."""
    if math.isnan(value):
        raise GraphError("one of its numbers is NaN")
    if abs(value) > LARGEST_CONSTANT:
        return math.copysign(NEARLY_INFINITE, value)
    return float(str(np.float32(value)))


def default_only_control(name: str, default: float) -> Control:
    """A control of which only the default is known."""
    low, high = sorted((0.0, as_float32(2 * default) or 1.0))
    return Control(name, as_float32(default), low, high)


class VerbatimBuilder:
    """A graph under construction, with no clamps."""

    def __init__(self, controls: Sequence[Control] = ()) -> None:
        self.nodes: list[Node] = []
        self.controls = {control.name: control for control in controls}
        self.changes: list[str] = []
        """Where the graph had to differ from what was asked for."""

    def rate(self, source: Source) -> Rate:
        if isinstance(source, Wire):
            return self.nodes[source.node].rate
        return Rate.CONTROL if isinstance(source, str) else Rate.SCALAR

    def add(
        self, name: str, rate: Rate, inputs: Sequence[Source], channels: int = 1
    ) -> list[Source]:
        """The outputs of any row of the catalogue. Arithmetic finds its own rate."""
        row = look_up(name)
        described = row.inputs_for(len(inputs))
        if described is None or channels != (len(inputs) if row.channels is None else row.channels):
            raise GraphError(f"{name} has the wrong number of inputs or outputs")
        if row.operator is not None:
            return [self.op(name, *inputs)]
        if name == "MulAdd":
            return [self.mul_add(*inputs)]
        if name in ("Sum3", "Sum4") and any(self.rate(each) != rate for each in inputs):
            return [self.total(inputs)]
        if name == "PMOsc":
            carrier, modulator, index, phase = inputs
            wobble = self.op("*", self.add("SinOsc", rate, (modulator, phase))[0], index)
            return self.add("SinOsc", rate, (carrier, wobble))
        if rate not in row.rates:
            raise GraphError(f"{name} cannot run at {rate.name.lower()} rate")
        legal = [self._legal(row, rate, *pair) for pair in zip(described, inputs, strict=True)]
        return self._append(name, rate, legal, channels)

    def op(self, name: str, *operands: Source) -> Source:
        fold, first, last = look_up(name).fold, operands[0], operands[-1]
        if fold and all(isinstance(operand, float) for operand in operands):
            try:
                return float(fold(*operands))
            except (ArithmeticError, ValueError):
                pass  # the server's answer is the one that counts
        if name == "*" and 0 in operands:
            return 0.0
        if (name, last) in (("*", 1), ("/", 1), ("+", 0), ("-", 0)):
            return first
        if (name, first) in (("*", 1), ("+", 0)):
            return last
        return self._append(name, max(map(self.rate, operands)), operands)[0]

    def mul_add(self, value: Source, mul: Source, add: Source) -> Source:
        if self.rate(value) != Rate.AUDIO or mul in (0, 1) or add == 0:
            return self.op("+", self.op("*", value, mul), add)
        return self._append("MulAdd", Rate.AUDIO, (value, mul, add))[0]

    def total(self, terms: Sequence[Source]) -> Source:
        result: Source = 0.0
        for term in terms:
            result = self.op("+", result, term)
        return result

    def at_rate(self, source: Source, rate: Rate) -> Source:
        if self.rate(source) == rate:
            return source
        if isinstance(source, float) and abs(source) <= LARGEST_CONSTANT:
            return self._append("DC", rate, [source])[0]
        return self._append("K2A" if rate == Rate.AUDIO else "A2K", rate, [source])[0]

    def label(self, source: Source, name: str) -> None:
        """Give `source` a name in generated source, unless it has one."""
        if isinstance(source, Wire):
            node = self.nodes[source.node]
            self.nodes[source.node] = node._replace(label=node.label or name)

    def constant(self, source: Source) -> float | None:
        """A constant's value or a control's default."""
        if isinstance(source, Wire):
            return None
        return self.controls[source].default if isinstance(source, str) else source

    def include(self, voice: Graph, changes: Mapping[int, Change] | None = None) -> list[Source]:
        """Add `voice`, with `changes` to the nodes in those places. Returns its outputs."""
        made: list[list[Source]] = []

        def moved(sources: Sequence[Source]) -> tuple[Source, ...]:
            return tuple([made[s.node][s.channel] if isinstance(s, Wire) else s for s in sources])

        for at, original in enumerate(voice.nodes):
            node = original._replace(inputs=moved(original.inputs))
            if changes and at in changes:
                made.append([changes[at](self, node)])
            else:
                made.append(self.add(node.ugen, node.rate, node.inputs, node.channels))
                for output in made[-1][:1]:
                    self.label(output, node.label)
        return list(moved(voice.outputs))

    def build(self, outputs: Sequence[Source], like: Graph) -> Graph:
        """What `outputs` depend on, with the length and gain of `like`."""
        nodes, moved = depth_first(self.nodes, [self.at_rate(o, Rate.AUDIO) for o in outputs])
        read = {source for node in nodes for source in node.inputs if isinstance(source, str)}
        controls = tuple(control for control in self.controls.values() if control.name in read)
        return replace(like, nodes=nodes, controls=controls, outputs=moved)

    def _legal(self, row: UGen, rate: Rate, described: Input, source: Source) -> Source:
        where = f"{described.name} of {row.name}"
        if described.reads is Reads.CONSTANT:
            asked = self.constant(source)
            low, high = described.limits or (-LARGEST_CONSTANT, LARGEST_CONSTANT)
            value = float(min(max(described.default if asked is None else asked, low), high))
            if value != asked:
                self.changes.append(f"{where} is now {value:g}")
            return value
        is_whole = described.reads is Reads.WHOLE and rate == Rate.AUDIO
        if is_whole or (described.reads is Reads.SIGNAL and rate != Rate.SCALAR):
            if self.rate(source) < rate == Rate.AUDIO:
                self.changes.append(f"{where} is now at audio rate")
            return self.at_rate(source, rate)
        return source

    def _append(
        self, name: str, rate: Rate, inputs: Sequence[Source], channels: int = 1
    ) -> list[Source]:
        if len(self.nodes) >= MAX_NODES:
            raise GraphError(f"it has more than {MAX_NODES} UGens")
        self.nodes.append(Node(name, rate, tuple([self._stored(s) for s in inputs]), channels))
        return [Wire(len(self.nodes) - 1, channel) for channel in range(channels)]

    def _stored(self, source: Source) -> Source:
        if isinstance(source, str | Wire):
            return source
        if abs(source) > LARGEST_CONSTANT:
            return self._append("*", Rate.SCALAR, (as_float32(source), 2.0))[0]
        return as_float32(source)
