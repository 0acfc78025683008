"""The oscillator stack: detuned copies of one source, which beat against each other."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from gepsc.errors import GraphError
from gepsc.graph import Rate
from gepsc.graph.value_ranges import rounded
from gepsc.listening.note_names import semitones
from gepsc.parts.interface.evidence import Evidence
from gepsc.parts.interface.numbers import pitches_of, transposed, with_pitches_times
from gepsc.parts.interface.parameter import AMOUNT, CENTS, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring, alike_product
from gepsc.parts.interface.words import counted

_NEAR = 0.3  # semitones


class Stack(Part):
    """Its input, and for each row a copy of it that is detuned by some cents."""

    symbol, needs, group, role = "Stack", ("+",), "ensemble", "stack"
    input_count, row_counts = 1, (1, 6)
    variable = "stack"
    columns = (
        Parameter("detune", CENTS, (-100, 100), 7, usual=(-20, 20)),
        Parameter("level", AMOUNT, (0.01, 2), 1, usual=(0.5, 1)),
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        if self.is_nested:
            raise GraphError("a stack cannot hold another stack")
        builder, scope = wiring.builder, wiring.scope
        if scope.is_patch:  # or each copy might need an A2K of its own
            scope = replace(scope, pitch=builder.slowed(scope.pitch))
        if scope.controls:
            return self._under_one_control(wiring._replace(scope=scope))
        signal, top = wiring.input(0, scope)
        signals = [signal]
        for cents, level in zip(*wiring.laws(self.columns), strict=True):
            ratio = builder.op("midiratio", cents * (scope.speed / 100))
            pitch = scope.pitch * (rounded(ratio, 6) if isinstance(ratio, float) else ratio)
            signals.append(wiring.input(0, replace(scope, pitch=pitch)).signal * level)
        return BandedSignal(builder.mix(signals), top)

    def _under_one_control(self, wiring: Wiring) -> BandedSignal:
        """The copies as alike branches, which source writes as one line with an array."""
        builder, scope = wiring.builder, wiring.scope
        spread = rounded(self.spread) or 1.0
        detune, total = builder.label(scope.control("detune", spread, self), "cents"), None
        for cents, level in [(0.0, 1.0), *self.rows]:
            semitones = alike_product(builder, detune, rounded(cents / spread / 100, 4))
            ratio = builder.unmerged("midiratio", Rate.CONTROL, semitones)
            pitch = alike_product(builder, scope.pitch, ratio)
            signal, top = wiring.input(0, replace(scope, pitch=pitch))
            total = alike_product(builder, signal, level, total)
        assert total is not None
        return BandedSignal(total, top)

    @property
    def is_nested(self) -> bool:
        """Whether it holds another stack, so that their UGens would multiply."""
        return any(isinstance(part, Stack) for _, part in self.inputs[0].walk())

    @property
    def spread(self) -> float:
        """The cents from its lowest oscillator to its highest."""
        cents = [0.0, *(cents for cents, _ in self.rows)]
        return max(cents) - min(cents)

    def around_tuned_copy(self) -> Self:
        """The same oscillators, counted from the one that is most in tune, as people write them."""
        source, copies = self.inputs[0], [(0.0, 1.0), *self.rows]
        pitch = semitones(min(pitches_of(source), default=440.0) / 440)
        root = min(copies, key=lambda each: abs(math.remainder(pitch + each[0] / 100, 1)))
        copies.remove(root)
        rows = [(cents - root[0], level / root[1]) for cents, level in copies]
        source = with_pitches_times(source, 2 ** (root[0] / 1200))
        return self.of(source, rows=rows)

    def described(self, inputs: Sequence[str]) -> str:
        count, cents = len(self.rows) + 1, f"{self.spread:.2g} cents"
        spread = f"{cents} apart" if count == 2 else f"within {cents}"
        if self.inputs[0].inputs:
            return f"{inputs[0]}, in {counted(count, 'voice')} {spread}"
        noun, comma, rest = inputs[0].partition(" ")[2].partition(" whose")
        return f"{counted(count, noun)} {spread}{comma}{rest}"

    def row_weights(self) -> Sequence[float]:
        return [level for _, level in self.rows] if self.rows[1:] else ()


def detuned(evidence: Evidence, source: Part) -> Part:
    """The source, or a stack of it for some of the target's oscillators if those are near it."""
    target, pitch = evidence.target, min(pitches_of(source))
    # A sweep can pass for a second oscillator, so some get none.
    oscillators = target.oscillators[: evidence.rng.choice((0, 0, 1, 2, 2, 3, 5, 5))]
    if not oscillators or abs(semitones(pitch / oscillators[0][0])) > _NEAR:
        return source
    if target.beat_cents and evidence.rng.random() < (0.25 if oscillators[1:] else 0.6):
        cents = target.beat_cents
        return Stack.of(transposed(source, 2 ** (-cents / 2400)), rows=[(cents, 1)])
    if not oscillators[1:]:
        return source
    (first, _), *others = oscillators
    rows = [(100 * semitones(hertz / first), level) for hertz, level in others]
    return Stack.of(transposed(source, first / pitch), rows=rows).around_tuned_copy()
