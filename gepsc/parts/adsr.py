"""The envelopes of a synthesizer's panel: attack and decay, or all of ADSR, with one curve."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any, Self

import numpy as np

from gepsc.graph import SAMPLE_RATE, Rate
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.parts.dsp.corner_curve import SHORTEST_SEGMENT
from gepsc.parts.interface.amplifier import LEVELS, Amplifier
from gepsc.parts.interface.fast_model import FastModel, TimeLimits, Variables
from gepsc.parts.interface.parameter import AMOUNT, LEVEL, SECONDS, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring

_TIMES = (SHORTEST_SEGMENT, 60.0)
_LEVEL = Parameter("level", LEVEL, LEVELS, 1)
_ATTACK = Parameter("att", SECONDS, _TIMES, 0.005, usual=(0.001, 0.1))
_DECAY = Parameter("dec", SECONDS, _TIMES, 0.5, usual=(0.05, 2))
_CURVE = Parameter("curve", AMOUNT._replace(digits=2), (0.1, 40), 4, usual=(1, 8))
"""How much faster each move is at its start than at its end: minus SuperCollider's curve."""
_POOLED = 8  # samples, over which the gain is taken as steady for its derivatives
_NUDGE = 0.02  # in nepers


class _Curved(Amplifier):
    """An amplifier of a few segments, which all have the same curve."""

    @staticmethod
    @abstractmethod
    def segments(values: Sequence[Any]) -> tuple[list[Any], list[Any]]:
        """The levels, from 0 to 0, and the times between them, as numbers or as signals."""

    @staticmethod
    @abstractmethod
    def guesses(peak: float, end: float) -> Iterable[tuple[float, ...]]:
        """Values to try for a sound that is loudest at `peak` and over at `end` seconds."""

    @classmethod
    def drawn(cls, values: Sequence[float], times: Reals) -> Reals:
        levels, seconds = cls.segments(values)
        curve, start, gain = -values[-1], 0.0, np.zeros_like(times)
        for first, last, length in zip(levels, levels[1:], seconds, strict=False):
            piece = slice(*np.searchsorted(times, (start, start + length)))
            way = np.expm1((times[piece] - start) * (curve / length))
            gain[piece], start = first + way * ((last - first) / math.expm1(curve)), start + length
        return gain

    def ugens(self, wiring: Wiring) -> BandedSignal:
        signal, top = wiring.input(0)
        levels, times = self.segments(list(wiring.unscaled.values()))
        curve, time = -self.value("curve"), wiring.scope.time
        gain = wiring.builder.envelope(levels, times, curve, timeScale=time)
        return BandedSignal(signal * gain, top)

    def model(self, frames: int) -> FastModel:
        return _CurvedModel(self, frames)

    @classmethod
    def traced(cls, source: Part, step: float, levels: Reals, corners: int) -> Self:
        times, roots = (np.arange(len(levels)) + 0.25) * step, np.sqrt(levels)
        peak = max(step * int((levels > 0.9 * levels.max()).argmax()), 0.002)
        end = max(step * int(np.flatnonzero(levels >= 0.01 * levels.max())[-1]), 2 * peak)

        def explained(values: tuple[float, ...]) -> tuple[float, tuple[float, ...]]:
            drawn = np.sqrt(np.maximum(cls.drawn(values, times), 0))
            gain = float(drawn @ roots / (drawn @ drawn + 1e-20))
            return gain * float(drawn @ roots), (gain**2 * values[0], *values[1:])

        best, alone = max(map(explained, cls.guesses(peak, end))), np.eye(len(cls.parameters))[1:]
        # A coarse guess would lose to an envelope of many corners before either is fitted.
        # A longer time with a steeper curve is nearly the same, so those also move together.
        for factor, way in product((1.4, 1.2, 1.1, 1.05, 1.02), [*alone, *alone[:-1] + alone[-1]]):
            nearby = best[1] * factor ** np.outer((1, -1), way)
            best = max(best, *map(explained, map(tuple, nearby.tolist())))
        return cls(best[1], inputs=(source,))

    def corners(self) -> tuple[Reals, Reals]:
        attack, *ends = np.cumsum(self.segments(self.values)[1])
        shares = np.array([0.25, 0.5, 0.75, 0.9, 1])
        later = (
            start + (end - start) * shares
            for start, end in zip([attack, *ends], ends, strict=False)
        )
        times = np.concatenate([[attack], *later])
        return times, np.log(np.maximum(self.drawn(self.values, times), 1e-5 * self.peak))

    @property
    def peak(self) -> float:
        return self.value("level")


class Percussive(_Curved):
    """An `Env.perc`."""

    symbol, parameters = "Percussive", (_LEVEL, _ATTACK, _DECAY, _CURVE)

    @staticmethod
    def segments(values: Sequence[Any]) -> tuple[list[Any], list[Any]]:
        level, attack, decay, _ = values
        return [0.0, level, 0.0], [attack, decay]

    @staticmethod
    def guesses(peak: float, end: float) -> Iterable[tuple[float, ...]]:
        return product([1.0], [peak, 1.5 * peak], end * np.geomspace(0.7, 4, 8), [4.0])


class Adsr(_Curved):
    """Attack, decay and sustain, and a release after `hold` seconds of sustain."""

    symbol = "Adsr"
    parameters = (
        *(_LEVEL, _ATTACK, _DECAY),
        Parameter("sus", AMOUNT, (1e-3, 1), 0.5),
        Parameter("hold", SECONDS, _TIMES, 0.5),
        Parameter("rel", SECONDS, _TIMES, 0.2),
        _CURVE,
    )

    @staticmethod
    def segments(values: Sequence[Any]) -> tuple[list[Any], list[Any]]:
        level, attack, decay, sustain, hold, release, _ = values
        return [0.0, level, level * sustain, level * sustain, 0.0], [attack, decay, hold, release]

    @staticmethod
    def guesses(peak: float, end: float) -> Iterable[tuple[float, ...]]:
        left = end - peak
        for decay, sustain, release in product(
            (0.1, 0.3), (0.15, 0.4, 0.8), (0.03, 0.1, 0.25, 0.5)
        ):
            yield 1, peak, decay * left, sustain, (1.02 - decay - release) * left, release * left, 4


class Contour(Part):
    """A rise to 1 and a fall to 0 at control rate, such as a filter's own envelope."""

    symbol, group, parameters = "Contour", "modulator", (_ATTACK, _DECAY, _CURVE)

    def ugens(self, wiring: Wiring) -> BandedSignal:
        times = wiring.unscaled["att"], wiring.unscaled["dec"]
        curve, time = -self.value("curve"), wiring.scope.time
        signal = wiring.builder.envelope([0, 1, 0], times, curve, rate=Rate.CONTROL, timeScale=time)
        return BandedSignal(wiring.builder.label(signal, "contour"))


class _CurvedModel(FastModel):
    """Its derivatives are differences between curves that are drawn coarsely."""

    def __init__(self, part: _Curved, frames: int) -> None:
        self._part, self.source, self._logs = part, part.inputs[0], np.log(part.values)
        self._times = np.arange(1, frames + 1, dtype=np.float32) / np.float32(SAMPLE_RATE)

    def variables(self) -> list[Variables]:
        return [Variables(self._logs[:1], 1.5), Variables(self._logs[1:], 0.8, "same")]

    def play(self, source: Floats) -> Floats:
        self._source = source
        self._gain = self._part.drawn(np.exp(self._logs).tolist(), self._times)
        return np.asarray(source * self._gain)

    def gradients(self, by_sample: Floats, source_too: bool) -> tuple[list[Reals], Floats]:
        times = self._times[_POOLED // 2 :: _POOLED][: len(by_sample) // _POOLED]
        by_gain = (by_sample * self._source)[: len(times) * _POOLED].reshape(-1, _POOLED).sum(1)
        nudges = np.eye(len(self._logs)) * _NUDGE
        above, below = (
            np.array([by_gain @ self._part.drawn(row, times) for row in np.exp(logs).tolist()])
            for logs in (self._logs + nudges, self._logs - nudges)
        )
        by_logs = (above - below).astype(float) / (2 * _NUDGE)
        return [by_logs[:1], by_logs[1:]], np.asarray(by_sample * self._gain)

    def keep_within(self, limits: TimeLimits) -> None:
        np.clip(self._logs, *np.log([p.limits for p in self._part.parameters]).T, out=self._logs)

    def fitted(self) -> Part:
        return self._part.having(values=tuple(np.exp(self._logs).tolist()))
