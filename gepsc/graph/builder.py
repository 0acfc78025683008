"""The builder of Graphs that are legal by construction.

The builder converts rates, clamps inputs to their limits, folds constants, merges equal
nodes and drops dead branches.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from gepsc.errors import GraphError, suggestion
from gepsc.graph.catalogue import Input, Range, Reads, UGen, look_up
from gepsc.graph.catalogue.schema import UNBOUNDED
from gepsc.graph.model import Control, Graph, Node, Rate, Source, Wire
from gepsc.graph.node_order import depth_first
from gepsc.graph.signal_ranges import output_range

LARGEST_CONSTANT = 3.4e38  # constants are stored as 32-bit floats
ENVELOPE_SHAPES = {
    "step": 0,
    "lin": 1,
    "exp": 2,
    "sin": 3,
    "welch": 4,
    "sqr": 6,
    "cub": 7,
    "hold": 8,
}
CURVED = 5
NO_NODE = -99.0


class Signal:
    """A control or a UGen's output while its graph is being built. It takes arithmetic."""

    __slots__ = ("builder", "range", "rate", "source")

    def __init__(self, builder: Builder, source: str | Wire, rate: Rate, bounds: Range) -> None:
        self.builder = builder
        self.source = source
        self.rate = rate
        self.range = bounds

    def __add__(self, other: Value) -> Value:
        return self.builder.op("+", self, other)

    def __radd__(self, other: Value) -> Value:
        return self.builder.op("+", other, self)

    def __sub__(self, other: Value) -> Value:
        return self.builder.op("-", self, other)

    def __rsub__(self, other: Value) -> Value:
        return self.builder.op("-", other, self)

    def __mul__(self, other: Value) -> Value:
        return self.builder.op("*", self, other)

    def __rmul__(self, other: Value) -> Value:
        return self.builder.op("*", other, self)

    def __truediv__(self, other: Value) -> Value:
        return self.builder.op("/", self, other)

    def __rtruediv__(self, other: Value) -> Value:
        return self.builder.op("/", other, self)

    def __neg__(self) -> Value:
        return self.builder.op("neg", self)


Value = Signal | float


def rate_of(value: Value) -> Rate:
    return value.rate if isinstance(value, Signal) else Rate.SCALAR


def range_of(value: Value) -> Range:
    return value.range if isinstance(value, Signal) else (value, value)


def _source_of(value: Value) -> Source:
    if isinstance(value, Signal):
        return value.source
    if not abs(value) <= LARGEST_CONSTANT:
        raise GraphError(f"the constant {value} is not a finite 32-bit number")
    return float(value)


class Builder:
    """A graph under construction, which `build` ends.

    >>> b = Builder()
    >>> tone = b.ar("SinOsc", b.control("freq", 440)) * 0.5
    >>> [node.ugen for node in b.build(tone).nodes]
    ['SinOsc', '*']
    """

    def __init__(self, clamps_oscillators: bool = True) -> None:
        """An oscillator beyond its limits sounds wrong but stays safe, so a patch has no clamp."""
        self._clamps_oscillators = clamps_oscillators
        self._nodes: list[Node] = []
        self._controls: dict[str, Control] = {}
        self._known: dict[tuple[str, Rate, tuple[Source, ...]], Signal] = {}

    def control(
        self, name: str, default: float, low: float = 0.0, high: float = 1.0, meaning: str = ""
    ) -> Signal:
        """The control `name`, declared on first use. Players can set it to anything at all."""
        if name not in self._controls:
            self._controls[name] = Control(name, float(default), float(low), float(high), meaning)
        return Signal(self, name, Rate.CONTROL, UNBOUNDED)

    def ar(self, name: str, *inputs: Value, **named: Value) -> Signal:
        return self.ugen(name, Rate.AUDIO, *inputs, **named)

    def kr(self, name: str, *inputs: Value, **named: Value) -> Signal:
        return self.ugen(name, Rate.CONTROL, *inputs, **named)

    def ugen(self, name: str, rate: Rate, *inputs: Value, **named: Value) -> Signal:
        """A UGen with one output. Inputs left out take their defaults."""
        return self.multichannel(name, rate, 1, *inputs, **named)[0]

    def multichannel(
        self, name: str, rate: Rate, channels: int, *inputs: Value, **named: Value
    ) -> list[Signal]:
        """A UGen with any number of outputs. One with none is kept for its effect."""
        row = look_up(name)
        if rate not in row.rates:
            raise GraphError(f"{name} cannot run at {rate.name.lower()} rate")
        if row.channels not in (None, channels):
            raise GraphError(f"{name} has {row.channels} outputs, not {channels}")
        if len(inputs) < len(row.inputs):
            inputs += tuple(named.pop(i.name, i.default) for i in row.inputs[len(inputs) :])
        for key in named:
            names = [i.name for i in row.inputs]
            raise GraphError(f"{name} has no free input {key!r}{suggestion(key, names)}")
        described = row.inputs_for(len(inputs))
        if described is None:
            raise GraphError(f"{name} cannot take {len(inputs)} inputs")
        if name == "PMOsc":
            carrier, modulator, index, phase = inputs
            wobble = self.ugen("SinOsc", rate, modulator, phase) * index
            return [self.ugen("SinOsc", rate, carrier, wobble)]
        legal = [self._legal(row, rate, *pair) for pair in zip(described, inputs, strict=True)]
        return self._add(row, rate, legal, channels)

    def op(self, name: str, *operands: Value) -> Value:
        """A unary or binary operator, at the rate of its fastest operand."""
        row = look_up(name)
        if row.operator is None or row.fold is None or len(operands) != len(row.inputs):
            raise GraphError(f"{name} is not an operator of {len(operands)} operands")
        if not any(isinstance(operand, Signal) for operand in operands):
            try:
                return float(row.fold(*operands))
            except (ArithmeticError, ValueError) as error:
                raise GraphError(f"{name} of {operands} has no value: {error}") from error
        first, last = operands[0], operands[-1]
        if name == "*" and (first == 0 or last == 0):
            return 0.0
        if (last == 1 and name in ("*", "/")) or (last == 0 and name in ("+", "-")):
            return first
        if (first == 1 and name == "*") or (first == 0 and name == "+"):
            return last
        return self._add(row, max(rate_of(first), rate_of(last)), operands)[0]

    def mul_add(self, value: Value, mul: Value, add: Value) -> Value:
        """`value * mul + add`, as one UGen where scsynth has one for those rates."""
        if rate_of(mul) > rate_of(value):
            value, mul = mul, value
        rate = rate_of(value)
        if rate == Rate.SCALAR or rate < rate_of(add) or mul in (0, 1) or add == 0:
            return self.op("+", self.op("*", value, mul), add)
        return self._add(look_up("MulAdd"), rate, (value, mul, add))[0]

    def mix(self, values: Iterable[Value]) -> Value:
        """The sum, taken as the terms come so that few wire buffers are in use at once."""
        terms = list(values)
        total: Value = terms.pop(0) if terms else 0.0
        while terms:
            group, terms = [total, *terms[:3]], terms[3:]
            if len(group) > 2 and all(rate_of(term) == Rate.AUDIO for term in group):
                total = self.ar(f"Sum{len(group)}", *group)
            else:
                for term in group[1:]:
                    total = self.op("+", total, term)
        return total

    def unmerged(self, name: str, rate: Rate, *inputs: Value) -> Signal:
        """A node of its own even if it changes nothing, to keep a bank's branches all alike.

        The inputs must be legal as they are. Generated source writes such a bank with arrays.
        """
        return self._add(look_up(name), rate, inputs, merges=False)[0]

    def clip(self, value: Value, low: float, high: float) -> Value:
        if not isinstance(value, Signal):
            return min(max(value, low), high)
        below, above = value.range[0] < low, value.range[1] > high
        if below and above:
            return self._add(look_up("Clip"), value.rate, (value, low, high))[0]
        if below:
            return self.op("max", value, low)
        return self.op("min", value, high) if above else value

    def envelope(
        self,
        levels: Sequence[Value],
        times: Sequence[Value],
        curves: Sequence[str | float] | str | float = "lin",
        *,
        rate: Rate = Rate.AUDIO,
        release_node: int | None = None,
        **inputs: Value,
    ) -> Signal:
        """An EnvGen. A curve is a key of ENVELOPE_SHAPES or a number; `inputs` are EnvGen's own."""
        if isinstance(curves, str | float | int):
            curves = [curves] * len(times)
        values = [inputs.pop(i.name, i.default) for i in look_up("EnvGen").inputs[:5]]
        values += [
            levels[0],
            len(times),
            NO_NODE if release_node is None else release_node,
            NO_NODE,
        ]
        for level, time, curve in zip(levels[1:], times, curves, strict=True):
            shape = (ENVELOPE_SHAPES[curve], 0.0) if isinstance(curve, str) else (CURVED, curve)
            values += [level, time, *shape]
        return self.ugen("EnvGen", rate, *values, **inputs)

    def table_envelope(
        self, levels: Sequence[float], times: Sequence[float], scale: Value, time: Value
    ) -> Signal:
        """An exponential EnvGen of its own, whose many constants are legal as they are."""
        segments = [0.0, 0.0, float(ENVELOPE_SHAPES["exp"]), 0.0] * len(times)
        segments[0::4], segments[1::4] = levels[1:], times
        head = 1.0, self.slowed(scale), 0.0, time, 0.0, levels[0], len(times), NO_NODE, NO_NODE
        self._nodes.append(Node("EnvGen", Rate.AUDIO, (*map(_source_of, head), *segments)))
        return Signal(self, Wire(len(self._nodes) - 1), Rate.AUDIO, UNBOUNDED)

    def lookup(
        self, index: Value, widths: Sequence[float], levels: Sequence[float], shape: str = "lin"
    ) -> Signal:
        """An IEnvGen: the curve through `levels`, which lie `widths` apart, at `index`."""
        inputs = [self.slowed(index), 0.0, levels[0], len(widths), sum(widths)]
        for width, level in zip(widths, levels[1:], strict=True):
            inputs += [width, ENVELOPE_SHAPES[shape], 0.0, level]
        return self.unmerged("IEnvGen", Rate.CONTROL, *inputs)

    def audio(self, value: Value) -> Signal:
        if not isinstance(value, Signal):
            return self._add(look_up("DC"), Rate.AUDIO, (value,))[0]
        if value.rate == Rate.AUDIO:
            return value
        return self._add(look_up("K2A"), Rate.AUDIO, (value,))[0]

    def slowed(self, value: Value) -> Value:
        """`value` at control rate, if it is faster."""
        if rate_of(value) < Rate.AUDIO:
            return value
        return self._add(look_up("A2K"), Rate.CONTROL, (value,))[0]

    def label(self, value: Value, name: str) -> Value:
        """Give `value` a name in generated source, unless it has one."""
        if isinstance(value, Signal) and isinstance(value.source, Wire):
            node = self._nodes[value.source.node]
            self._nodes[value.source.node] = node._replace(label=node.label or name)
        return value

    def include(self, graph: Graph, **bound: Value) -> list[Value]:
        """Copy in `graph` exactly as it is, with `bound` in place of the controls so named.

        Controls are read once a block, and so is an audio-rate signal in the place of one.
        """
        for control in graph.controls:
            if control.name not in bound:
                self._controls.setdefault(control.name, control)
        stand_ins: dict[Source, Source] = {
            name: _source_of(self.slowed(value)) for name, value in bound.items()
        }
        offset = len(self._nodes)  # after any node that slowing has added

        def moved(sources: tuple[Source, ...]) -> tuple[Source, ...]:
            return tuple(
                [
                    Wire(s[0] + offset, s[1]) if isinstance(s, Wire) else stand_ins.get(s, s)
                    for s in sources
                ]
            )

        if offset or bound:
            self._nodes += [Node(n[0], n[1], moved(n[2]), n[3], n[4]) for n in graph.nodes]
        else:
            self._nodes += graph.nodes
        return [self._value_at(output) for output in moved(graph.outputs)]

    def build(self, *outputs: Value, **lifetime: Any) -> Graph:
        """The finished graph. `lifetime` sets its `seconds`, `sustained`, `release` or `gain`."""
        sources = [self.audio(output).source for output in outputs]
        nodes, moved = depth_first(self._nodes, sources)
        return Graph(nodes, tuple(self._controls.values()), moved, **lifetime)

    def build_in_order(self, *outputs: Value, **lifetime: Any) -> Graph:
        """As `build`, but sooner, for a graph with no dead branch that was made depth first."""
        sources = tuple(self.audio(output).source for output in outputs)
        return Graph(tuple(self._nodes), tuple(self._controls.values()), sources, **lifetime)

    def _value_at(self, source: Source) -> Value:
        if isinstance(source, Wire):
            return Signal(self, source, self._nodes[source.node].rate, UNBOUNDED)
        return Signal(self, source, Rate.CONTROL, UNBOUNDED) if isinstance(source, str) else source

    def _legal(self, row: UGen, rate: Rate, described: Input, value: Value) -> Value:
        reads = described.reads
        if isinstance(value, Signal):
            if reads is Reads.CONSTANT:
                raise GraphError(f"{described.name} of {row.name} must be a constant")
            is_slow = rate != Rate.AUDIO and reads is not Reads.WHOLE
            if reads is Reads.BLOCK or reads is Reads.START or is_slow:
                value = self.slowed(value)
        elif not math.isfinite(value):
            raise GraphError(f"{described.name} of {row.name} is {value}")
        if described.limits and (self._clamps_oscillators or row.group != "oscillator"):
            value = self.clip(value, *described.limits)
        is_sampled = reads is Reads.SIGNAL or reads is Reads.WHOLE
        return self.audio(value) if is_sampled and rate == Rate.AUDIO else value

    def _add(
        self, row: UGen, rate: Rate, inputs: Sequence[Value], channels: int = 1, merges: bool = True
    ) -> list[Signal]:
        sources = tuple([_source_of(value) for value in inputs])
        key = (row.name, rate, sources)
        if merges and key in self._known:
            return [self._known[key]]
        index = len(self._nodes)
        self._nodes.append(Node(row.name, rate, sources, channels))
        bounds = output_range(row, [range_of(value) for value in inputs])
        signals = [Signal(self, Wire(index, channel), rate, bounds) for channel in range(channels)]
        if merges and channels == 1 and not row.random:
            self._known[key] = signals[0]
        return signals
