"""A render request, laid out in memory as a list of kernel calls."""

from functools import cache

import numpy as np

from gepsc.engines.protocol import Audio, RenderRequest
from gepsc.engines.python.block_loop import layout
from gepsc.engines.python.kernel_compiler import Callee, Compiled
from gepsc.engines.python.kernel_interface import (
    KERNELS,
    Buses,
    Memory,
    Ramped,
    Remaining,
    Samples,
    Trailing,
    Unit,
)
from gepsc.engines.server_options import STOCK
from gepsc.errors import EngineError
from gepsc.graph import BLOCK, SAMPLE_RATE, Node, Rate, Source
from gepsc.graph.catalogue import look_up
from gepsc.graph.lowering import lower
from gepsc.graph.node_order import wire_buffers

# A stock server's limits, so that what plays here plays there.
_WIRE_BUFFERS = STOCK.wire_buffer_count
_MEMORY_NUMBERS = 2**21
_BUSES_FOR_IN = 128
# Ctrl-C is seen only between runs of the machine.
_BLOCKS_PER_RUN = 2048
_SCALAR, _CONTROL, _AUDIO = Rate  # quicker to look up
# The kernel that turns a control-rate signal into each kind of parameter.
_WIDENERS: dict[type, str] = {Samples: "DC", Ramped: "K2A", Trailing: "K2A"}
_TIMING = {
    Rate.SCALAR: (0, SAMPLE_RATE / BLOCK),
    Rate.CONTROL: (1, SAMPLE_RATE / BLOCK),
    Rate.AUDIO: (BLOCK, SAMPLE_RATE),
}

Location = tuple[int, Rate]
"""A place in the program's array of samples, and how often it changes."""


class UnplayableError(Exception):
    """A stock scsynth would refuse this graph, or read out of bounds in it."""


class Program:
    """One request, ready to play once.

    Every signal, constant and delay line has a place in one array of 32-bit floats.
    """

    def __init__(self, request: RenderRequest, channels: int, compiled: Compiled) -> None:
        self._take = request
        self._compiled = compiled
        self._units: list[tuple[float, ...]] = []
        self._arguments: list[int] = []
        self._values: dict[int, float] = {}
        self._signals: dict[Source | tuple[int, int], Location] = {}
        self._widened: dict[tuple[int, str], int] = {}
        self._feedback: dict[Rate, list[int]] = {}
        self._memory = 0

        nodes = lower(request.graph)
        if len(nodes) > _WIRE_BUFFERS and wire_buffers(nodes) > _WIRE_BUFFERS:
            raise UnplayableError
        reads_buses = any(node.ugen == "In" for node in nodes)
        self._buses = max(channels, _BUSES_FOR_IN if reads_buses else 0)
        self._end = self._buses * BLOCK
        for name, default, *_ in request.graph.controls:
            self._signals[name] = self._value(request.controls.get(name, default)), _CONTROL
        for index, node in enumerate(nodes):
            out = self._node(node)
            for channel in range(node.channels):
                self._signals[index, channel] = out + channel * BLOCK, node.rate

    def play(self, sound: Audio) -> None:
        """Fill `sound`, which is (channels, frames) and silent."""
        samples = np.zeros(self._end + BLOCK, np.float32)
        with np.errstate(over="ignore"):
            samples[list(self._values)] = list(self._values.values())
        table = np.array(self._arguments, np.int64) * samples.itemsize + samples.ctypes.data
        units = np.zeros(len(self._units), layout(Unit))
        units[:] = self._units
        machine = units, table.ctypes.data, samples[: self._buses * BLOCK], sound

        blocks = -(-sound.shape[1] // BLOCK)
        release = blocks
        if self._take.release_at is not None and "gate" in self._signals:
            frame = min(max(self._take.release_at * SAMPLE_RATE, 0), blocks * BLOCK)
            release = round(frame) // BLOCK
        starts = sorted({*range(0, blocks, _BLOCKS_PER_RUN), release} - {blocks})
        for start, stop in zip(starts, [*starts[1:], blocks], strict=False):
            if start == release:
                samples[self._signals["gate"][0]] = 0
            if self._compiled.run(*machine, start, stop):
                break

    def _node(self, node: Node) -> int:
        """Add the calls that compute `node`, and return the place of its output."""
        signals, rate = self._signals, node.rate
        inputs = [signals.get(source) or self._constant(source) for source in node.inputs]
        _check(node.ugen, len(inputs), node.channels)
        if node.ugen == "LocalIn":
            return self._local_in(node)
        if node.ugen == "LocalOut":
            return self._local_out(node, inputs)
        callee = self._compiled.callees[node.ugen]
        out = self._reserve(BLOCK * node.channels)
        arguments, taken, rest, size, fast = [out], 0, 0, 0, 0
        for kind in callee.kernel.parameters:
            if kind is float:
                arguments.append(inputs[taken][0])
                taken += 1
            elif kind in _WIDENERS:
                arguments.append(self._at_rate(rate, inputs[taken], kind))
                fast |= (inputs[taken][1] == _AUDIO) << taken
                taken += 1
            elif kind is Remaining:
                rest = len(inputs) - taken
                if node.channels:
                    arguments += [place for place, _ in inputs[taken:]]
                else:  # what it passes on to a bus
                    arguments += [self._at_rate(rate, each, Samples) for each in inputs[taken:]]
            elif kind is Buses:
                size = self._buses if rate == _AUDIO else 0
                arguments.append(0)
            else:
                assert kind is Memory and callee.kernel.memory
                size = callee.kernel.memory(node)
                self._memory += size
                if self._memory > _MEMORY_NUMBERS:
                    raise UnplayableError
                arguments.append(self._reserve(2 * size))  # of 64-bit floats
        self._call(callee, rate, arguments, (node.channels, rest, size, fast))
        return out

    def _call(
        self,
        callee: Callee,
        rate: Rate,
        arguments: list[int],
        counts: tuple[int, ...] = (1, 0, 0, 0),
    ) -> None:
        """Add a unit, whose fields are those of `machine.layout`. `counts` are the last four."""
        seed = self._take.seed << 24 | len(self._units)
        call = callee.address, callee.shape, len(self._arguments)
        self._units.append((*call, *_TIMING[rate], False, False, callee.variant, seed, *counts))
        self._arguments += arguments

    def _reserve(self, length: int) -> int:
        place = -(-self._end // BLOCK) * BLOCK
        self._end = place + length
        return place

    def _value(self, value: float) -> int:
        self._values[self._end] = value
        self._end += 1
        return self._end - 1

    def _constant(self, source: Source) -> Location:
        if isinstance(source, (str, tuple)):  # neither a control nor an earlier output
            raise UnplayableError
        signal = self._signals[source] = self._value(source), _SCALAR
        return signal

    def _at_rate(self, rate: Rate, signal: Location, kind: type) -> int:
        """The place of `signal` with a value for each sample of a UGen at `rate`."""
        place, own = signal
        if own == _AUDIO or (rate != _AUDIO and kind is not Trailing):
            return place
        key = place, _WIDENERS[kind] if own == _CONTROL else "DC"
        if key not in self._widened:
            self._widened[key] = self._reserve(BLOCK)
            self._call(self._compiled.callees[key[1]], own, [self._widened[key], place])
        return self._widened[key]

    def _local_in(self, node: Node) -> int:
        out = self._reserve(BLOCK * node.channels)
        returns = [self._reserve(BLOCK) for _ in range(node.channels)]
        self._feedback.setdefault(node.rate, returns)
        for channel, (place, default) in enumerate(zip(returns, node.inputs, strict=False)):
            if isinstance(default, float):
                self._values.update(dict.fromkeys(range(place, place + BLOCK), default))
            self._call(self._compiled.callees["LocalIn"], node.rate, [out + channel * BLOCK, place])
        return out

    def _local_out(self, node: Node, inputs: list[Location]) -> int:
        returns = self._feedback.get(node.rate, [])
        if len(returns) == len(inputs):  # scsynth ignores any other
            for place, signal in zip(returns, inputs, strict=True):
                arguments = [place, self._at_rate(node.rate, signal, Samples)]
                self._call(self._compiled.callees["LocalOut"], node.rate, arguments)
        return 0


@cache
def _check(ugen: str, inputs: int, channels: int) -> None:
    """Refuse a node that has no kernel, or would make its kernel read or write out of bounds."""
    row = look_up(ugen)
    if ugen not in KERNELS and row.group == "server":
        raise EngineError(f"{ugen} needs a server; use --engine embedded or --engine scsynth")
    if row.needs_scsynth:
        raise EngineError(
            f"the Python engine cannot play {ugen}; use --engine embedded or --engine scsynth"
        )
    if ugen not in KERNELS:
        raise EngineError(
            f"the Python engine cannot play {ugen}, a UGen of {row.package}; "
            "use --engine embedded, or install that and use --engine scsynth"
        )
    if row.inputs_for(inputs) is None or row.channels not in (None, channels):
        raise UnplayableError
