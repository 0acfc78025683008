"""The oscillator stack: detuned copies of one source, which beat against each other."""

import math
from collections.abc import Sequence
from dataclasses import replace

from gepsc.errors import GraphError
from gepsc.graph.value_ranges import rounded
from gepsc.parts.interface.parameter import AMOUNT, CENTS, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring


class Stack(Part):
    """Its input, and for each row a copy of it that is detuned by some cents."""

    symbol, needs, group, role = "Stack", ("+",), "ensemble", "stack"
    input_count, row_counts = 1, (1, 6)
    columns = (
        Parameter("detune", CENTS, (-100, 100), 7, usual=(-20, 20)),
        Parameter("level", AMOUNT, (0.01, 2), 1, usual=(0.5, 1)),
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        if any(isinstance(part, Stack) for _, part in self.inputs[0].walk()):
            raise GraphError("a stack cannot hold another stack")  # their UGens would multiply
        builder, scope, (signal, top) = wiring.builder, wiring.scope, wiring.input(0)
        signals = [signal]
        for cents, level in zip(*wiring.laws(self.columns), strict=True):
            ratio = builder.op("midiratio", cents * (scope.speed / 100))
            pitch = scope.pitch * (rounded(ratio, 6) if isinstance(ratio, float) else ratio)
            signals.append(wiring.input(0, replace(scope, pitch=pitch)).signal * level)
        return BandedSignal(builder.mix(signals), top)

    def row_weights(self) -> Sequence[float]:
        return [level for _, level in self.rows] if self.rows[1:] else ()


def stacked(source: Part, oscillators: Sequence[tuple[float, float]]) -> Part:
    """The source as the first of these frequencies and levels, with a copy for each other."""
    (first, _), *others = oscillators
    rows = [(1200 * math.log2(hertz / first), level) for hertz, level in others]
    return Stack.of(source, rows=rows)
