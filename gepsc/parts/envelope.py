"""The envelope of any number of corners, which can follow whatever a recording's level does."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Self

import numpy as np

from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.parts.dsp import corner_curve
from gepsc.parts.dsp.corner_curve import MAX_CORNERS, CornerCurve, corners_of, rows_through
from gepsc.parts.interface.amplifier import LEVELS, Amplifier
from gepsc.parts.interface.evidence import Evidence, Growing
from gepsc.parts.interface.fast_model import FastModel, TimeLimits, Variables
from gepsc.parts.interface.parameter import LEVEL, SECONDS, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring

SEGMENT = Parameter("seconds", SECONDS, (0, 60), 0.1, usual=(0.005, 0.3))


class Cornered(Growing):
    """A part whose rows are the corners of an exponential curve."""

    def tidied(self) -> Self:
        return self.having(rows=corner_curve.spaced(self.rows))

    def row_weights(self) -> Sequence[float]:
        return corner_curve.bends(self.rows) if len(self.rows) > 2 else ()

    def without_row(self, at: int) -> Self:
        return self.having(rows=corner_curve.without_corner(self.rows, at))

    def growth(self, tree: Part, evidence: Evidence, boldly: bool) -> Callable[[Part], Part]:
        count, seed = evidence.rng.randint(1, 2) + boldly, evidence.rng.random()
        latest = evidence.time_limits.corner
        return lambda part: part.having(
            rows=corner_curve.with_more_corners(part.rows, count, latest, Random(seed))
        )


class Envelope(Cornered, Amplifier):
    """A linear rise from 0 to the first level, then exponential moves. The last level holds.

    A first row of no seconds leaves the rise out, which makes the source shorter.
    """

    symbol, can_hold = "Envelope", True
    columns = (SEGMENT, Parameter("level", LEVEL, LEVELS, 1))
    row_counts = (1, MAX_CORNERS)

    def ugens(self, wiring: Wiring) -> BandedSignal:
        signal, top = wiring.input(0)
        times, levels = wiring.laws(self.columns)
        curves = ["exp"] * (len(times) - 1)
        if self.rows[0][0] or not curves:
            levels, curves = [0.0, *levels], ["lin", *curves]
        times = times[-len(curves) :]
        builder, scope = wiring.builder, wiring.scope
        gain = builder.envelope(
            levels, times, curves, timeScale=scope.time, doneAction=scope.done_action
        )
        if scope.controls:
            builder.label(gain, "ampEnv")
        return BandedSignal(signal * gain, top)

    def model(self, frames: int) -> FastModel:
        return _EnvelopeModel(self, frames)

    @classmethod
    def traced(cls, source: Part, step: float, levels: Reals, corners: int) -> Self:
        levels = np.maximum(levels, levels.max() * 1e-3 + 1e-12)
        weights = np.sqrt(levels / levels.max()) + 0.03
        return cls.of(source, rows=corner_curve.traced_rows(step, levels, weights, corners + 1))

    @classmethod
    def through(cls, source: Part, times: Reals, logs: Reals) -> Self:
        """The envelope with these corners, less those that bend it least if they are too many."""
        envelope = cls.of(source, rows=rows_through(times, logs))
        while len(envelope.rows) > MAX_CORNERS:
            envelope = envelope.without_row(int(np.argmin(envelope.row_weights())))
        return envelope

    def corners(self) -> tuple[Reals, Reals]:
        return corners_of(self.rows)

    @property
    def peak(self) -> float:
        return max(level for _, level in self.rows)


class _EnvelopeModel(FastModel):
    def __init__(self, part: Envelope, frames: int) -> None:
        self._part, self.source = part, part.inputs[0]
        self._curve = CornerCurve(part.rows, frames)

    def variables(self) -> list[Variables]:
        curve = self._curve
        return [Variables(curve.times, curve.room(), "same"), Variables(curve.logs, 1.5)]

    def play(self, source: Floats) -> Floats:
        self._gain = self._curve.draw()
        self._sound: Floats = source * self._gain
        return self._sound

    def gradients(self, by_sample: Floats, source_too: bool) -> tuple[list[Reals], Floats]:
        by_source = by_sample * self._gain if source_too else by_sample
        return list(self._curve.gradients(by_sample * self._sound)), by_source

    def keep_within(self, limits: TimeLimits) -> None:
        self._curve.keep_order(limits.corner)
        np.clip(self._curve.logs, *np.log(LEVELS), out=self._curve.logs)
        late = self._curve.logs[max(np.searchsorted(self._curve.times, limits.rise) - 1, 0) :]
        np.minimum.accumulate(late, out=late)

    def fitted(self) -> Part:
        return self._part.having(rows=self._curve.rows())


def enveloped(evidence: Evidence, sources: Sequence[Part]) -> list[Part]:
    """Each source that sounds, under the envelope with which it best fills the residual."""
    return [
        Envelope.traced(source, *evidence.residual.levels_for(sound), evidence.corner_count(3, 6))
        for source, sound in zip(sources, evidence.play(sources), strict=True)
        if sound.any()
    ]
