"""The envelopes of a synthesizer's panel: attack and decay, or all of ADSR, with one curve."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any, Self

import numpy as np

from gepsc.graph import SAMPLE_RATE, Value
from gepsc.graph.value_ranges import rounded
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.parts.dsp.corner_curve import SHORTEST_SEGMENT
from gepsc.parts.interface.amplifier import LEVELS, Amplifier
from gepsc.parts.interface.fast_model import FastModel, TimeLimits, Variables
from gepsc.parts.interface.parameter import AMOUNT, LEVEL, SECONDS, Parameter, Unit
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.patch_controls import envelope_control
from gepsc.parts.interface.wiring import BandedSignal, Wiring

_TIMES = (SHORTEST_SEGMENT, 60.0)
_LEVEL = Parameter("level", LEVEL, LEVELS, 1)
_ATTACK = Parameter("att", SECONDS, _TIMES, 0.005, usual=(0.001, 0.1), control="att")
_DECAY = Parameter("dec", SECONDS, _TIMES, 0.5, usual=(0.05, 2), control="dec")
_SUSTAIN = Parameter("sus", AMOUNT, (1e-3, 1), 0.5, control="sus")
_HOLD = Parameter("hold", SECONDS, _TIMES, 0.5)
_RELEASE = Parameter("rel", SECONDS, _TIMES, 0.2, control="rel")
_BEND = Unit("curve", 0.25, 2.0, is_logarithmic=False)
_CURVE = Parameter("curve", _BEND, (-20, 60), 4, usual=(0, 8))
"""How much faster each move is at its start than at its end: minus SuperCollider's curve."""
_STRAIGHT = 1e-3  # EnvGen draws a line for any curve below this
_LONGEST = 8  # times the target's length
_PER_CURVE = 0.25  # a curve of 4 more is about as audible as a neper of time
_INSTANT = 0.003  # a modulator's attack that is shorter than this needs no control
_POOLED = 8  # samples, over which the gain is taken as steady for its derivatives
_NUDGE = 0.02  # in nepers


class Curved(Amplifier):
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
        curve = -values[-1] if abs(values[-1]) > _STRAIGHT else _STRAIGHT
        start, gain = 0.0, np.zeros_like(times)
        for first, last, length in zip(levels, levels[1:], seconds, strict=False):
            piece = slice(*np.searchsorted(times, (start, start + length)))
            way = np.expm1((times[piece] - start) * (curve / length))
            gain[piece], start = first + way * ((last - first) / math.expm1(curve)), start + length
        return gain

    @abstractmethod
    def gain(self, wiring: Wiring) -> Value:
        """Its envelope as a signal."""

    @abstractmethod
    def length(self, wiring: Wiring) -> Value:
        """The seconds until it is over, before any `stretch`."""

    def control_for(self, parameter: Parameter, target: str) -> str:
        return "level" if parameter is _LEVEL and self.peak != 1 else parameter.control

    def ugens(self, wiring: Wiring) -> BandedSignal:
        signal, top = wiring.input(0)
        if wiring.scope.controls:
            wiring.scope.controls.lengths.append(self.length(wiring))
        return BandedSignal(signal * self.gain(wiring), top)

    def _envelope(self, wiring: Wiring, levels: Any, times: Any, **inputs: Any) -> Value:
        scope, curve = wiring.scope, -self.value("curve") + 0.0
        envelope = wiring.builder.envelope(
            levels, times, curve, timeScale=scope.time, doneAction=scope.done_action, **inputs
        )
        return wiring.builder.label(envelope, "ampEnv") if scope.controls else envelope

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
        ways = [*alone, *alone[:-1] + alone[-1]]
        for step, way in product((0.5, 0.34, 0.34, 0.18, 0.18, 0.1, 0.1, 0.05, 0.02), ways):
            nearby = (_values(_places(best[1]) + sign * step * way) for sign in (1, -1))
            best = max(best, *map(explained, nearby))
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


class Percussive(Curved):
    """An `Env.perc`."""

    symbol, parameters = "Percussive", (_LEVEL, _ATTACK, _DECAY, _CURVE)

    @staticmethod
    def segments(values: Sequence[Any]) -> tuple[list[Any], list[Any]]:
        level, attack, decay, _ = values
        return [0.0, level, 0.0], [attack, decay]

    def gain(self, wiring: Wiring) -> Value:
        return self._envelope(wiring, *self.segments(list(wiring.unscaled.values())))

    def length(self, wiring: Wiring) -> Value:
        return wiring.unscaled["att"] + wiring.unscaled["dec"]

    @staticmethod
    def guesses(peak: float, end: float) -> Iterable[tuple[float, ...]]:
        return product([1.0], [peak, 1.5 * peak], end * np.geomspace(0.7, 4, 8), [4.0, 0.0, -4.0])


class Gated(Curved):
    """An amplifier that stays at a level for `hold` seconds, or until a sustained note ends."""

    can_hold = True

    @property
    def gate_seconds(self) -> float:
        return rounded(sum(self.segments(self.values)[1][:-1]))

    def control_for(self, parameter: Parameter, target: str) -> str:
        return "" if parameter is _RELEASE else super().control_for(parameter, target)

    def _release(self, wiring: Wiring) -> Value:
        """Its time as a control, unless the gate never falls."""
        name = "" if isinstance(wiring.scope.gate, float) else _RELEASE.control
        return wiring.scope.control(name, wiring.unscaled["rel"], self)

    def _held(self, wiring: Wiring) -> Value:
        if wiring.scope.gate is not None:
            return 0.0
        if wiring.scope.controls:
            return wiring.scope.control("hold", self.gate_seconds, self)
        return wiring.builder.mix(self.segments(list(wiring.unscaled.values()))[1][:-1])

    def gain(self, wiring: Wiring) -> Value:
        scope, (level, *others) = wiring.scope, wiring.unscaled.values()
        (*levels, _, _), (*times, _, _) = self.segments([1.0, *others])
        gate = scope.gate
        if gate is None:
            gate = wiring.builder.kr("Trig", 1, self._held(wiring) * scope.time)
        shape = [*levels, 0.0], [*times, self._release(wiring)]
        return self._envelope(wiring, *shape, release_node=len(times), gate=gate) * level

    def length(self, wiring: Wiring) -> Value:
        return self._held(wiring) + self._release(wiring)


class Asr(Gated):
    """An `Env.asr`, as an organ has."""

    symbol, parameters = "Asr", (_LEVEL, _ATTACK, _HOLD, _RELEASE, _CURVE)

    @staticmethod
    def segments(values: Sequence[Any]) -> tuple[list[Any], list[Any]]:
        level, attack, hold, release, _ = values
        return [0.0, level, level, 0.0], [attack, hold, release]

    @staticmethod
    def guesses(peak: float, end: float) -> Iterable[tuple[float, ...]]:
        for attack, release in product((0.002, peak, 1.5 * peak), (0.02, 0.1, 0.25, 0.5)):
            left = max(end - attack, 0.01)
            yield 1, attack, (1.01 - release) * left, release * left, 4


class Adsr(Gated):
    """An `Env.adsr`."""

    symbol, parameters = "Adsr", (_LEVEL, _ATTACK, _DECAY, _SUSTAIN, _HOLD, _RELEASE, _CURVE)

    def simpler_versions(self) -> list[Part]:
        level, attack, decay, sustain, hold, release, curve = self.values
        return [Asr((level * sustain, attack, decay + hold, release, curve), inputs=self.inputs)]

    @staticmethod
    def segments(values: Sequence[Any]) -> tuple[list[Any], list[Any]]:
        level, attack, decay, sustain, hold, release, _ = values
        return [0.0, level, level * sustain, level * sustain, 0.0], [attack, decay, hold, release]

    @staticmethod
    def guesses(peak: float, end: float) -> Iterable[tuple[float, ...]]:
        for attack, decay, sustain, release in product(
            (peak, 1.7 * peak), (0.1, 0.3), (0.15, 0.4, 0.8), (0.03, 0.1, 0.25, 0.5)
        ):
            left = max(end - attack, 0.01)
            hold = (1.02 - decay - release) * left
            yield 1, attack, decay * left, sustain, hold, release * left, 4


class Contour(Part):
    """A rise to 1 and a fall to `sus`, such as a filter's own envelope."""

    symbol, group, noun = "Contour", "modulator", "envelope"
    steady_levels = (0.0, 0.5, 1.0)
    parameters = (
        _ATTACK,
        _DECAY,
        _SUSTAIN._replace(limits=(0, 1), default=0, usual=(0.1, 0.9)),
        _CURVE,
    )

    def control_for(self, parameter: Parameter, target: str) -> str:
        is_idle = self.value(parameter.name) < {"att": _INSTANT, "sus": 1e-3}.get(parameter.name, 0)
        return "" if is_idle else envelope_control(parameter.control, target)

    def simpler_versions(self) -> list[Part]:
        """The envelope without its sustain, and with the usual curve at the same first slope."""
        versions: list[Part] = [self.with_value("sus", 0.0)] if self.value("sus") else []
        if (curve := self.value("curve")) > 1 and curve != _CURVE.default:
            usual = self.with_value("curve", _CURVE.default)
            versions.append(usual.with_value("dec", self.value("dec") * _CURVE.default / curve))
        return versions

    def ugens(self, wiring: Wiring) -> BandedSignal:
        (attack, decay, sustain, _), scope = wiring.unscaled.values(), wiring.scope
        curve = -self.value("curve") + 0.0
        # At control rate, scsynth 3.14 would start it a block later than 3.13, and miss its levels.
        signal = wiring.builder.envelope(
            [0, 1, sustain], [attack, decay], curve, timeScale=scope.time
        )
        name = "filterEnv" if scope.target == "cutoff" else "modEnv"
        return BandedSignal(wiring.builder.label(signal, name))


class LinearContour(Contour):
    """A Contour that moves a cutoff evenly in hertz, as `range` or `linlin` would."""

    symbol, moves_linearly = "LinearContour", True


def _places(values: Sequence[float]) -> Reals:
    """An amplifier's values on scales where a step of 1 is about as audible in each."""
    return np.append(np.log(values[:-1]), values[-1] * _PER_CURVE)


def _values(places: Reals) -> tuple[float, ...]:
    return (*np.exp(places[:-1]).tolist(), float(places[-1]) / _PER_CURVE)


class _CurvedModel(FastModel):
    """Its derivatives are differences between curves that are drawn coarsely."""

    def __init__(self, part: Curved, frames: int) -> None:
        self._part, self.source, self._places = part, part.inputs[0], _places(part.values)
        self._times = np.arange(1, frames + 1, dtype=np.float32) / np.float32(SAMPLE_RATE)

    def variables(self) -> list[Variables]:
        return [Variables(self._places[:1], 1.5), Variables(self._places[1:], 0.8, "same")]

    def play(self, source: Floats) -> Floats:
        self._source = source
        self._gain = self._part.drawn(_values(self._places), self._times)
        return np.asarray(source * self._gain)

    def gradients(self, by_sample: Floats, source_too: bool) -> tuple[list[Reals], Floats]:
        times = self._times[_POOLED // 2 :: _POOLED][: len(by_sample) // _POOLED]
        by_gain = (by_sample * self._source)[: len(times) * _POOLED].reshape(-1, _POOLED).sum(1)
        nudges = np.eye(len(self._places)) * _NUDGE
        above, below = (
            np.array([by_gain @ self._part.drawn(_values(row), times) for row in places])
            for places in (self._places + nudges, self._places - nudges)
        )
        by_places = (above - below).astype(float) / (2 * _NUDGE)
        return [by_places[:1], by_places[1:]], np.asarray(by_sample * self._gain)

    def keep_within(self, limits: TimeLimits) -> None:
        lows, highs = zip(*(each.limits for each in self._part.parameters), strict=True)
        pairs = zip(self._part.parameters, highs, strict=True)
        longest = [min(x, _LONGEST * limits.corner) if p.unit is SECONDS else x for p, x in pairs]
        np.clip(self._places, _places(lows), _places(longest), out=self._places)

    def fitted(self) -> Part:
        return self._part.having(values=_values(self._places))
