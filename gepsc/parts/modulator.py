"""Modulators that layers share, and the parts that put a branch's pitch or level under them."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gepsc.graph import Rate, Value
from gepsc.graph.builder import range_of
from gepsc.listening.analysis.corner_fitting import drawn_corners
from gepsc.listening.analysis.voice_model import VIBRATO, Course
from gepsc.listening.sample_utilities import Reals
from gepsc.parts.dsp.level_curves import block_times
from gepsc.parts.interface.evidence import Evidence
from gepsc.parts.interface.fast_model import FastModel, Modelled
from gepsc.parts.interface.numbers import numbers_of
from gepsc.parts.interface.parameter import (
    DECIBELS,
    ONSET,
    RATE,
    SECONDS,
    SEMITONES,
    Parameter,
    Unit,
)
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring

_FALLEN = 0.001  # where an XLine from 1 ends
_VALUE = Unit("semitones or decibels", 0.01, 0.1, is_logarithmic=False, digits=4)
_LIMITS = (-1000, 1000)
_DRAWN = ("Modulator", "SlowSinOsc", "Rise", "SlowXLine", "*")


class Modulator(Part):
    """A control-rate signal: straight lines through corners, plus the terms that move `offset`."""

    symbol, row_counts = "Modulator", (0, 128)
    parameters = (Parameter("offset", _VALUE, _LIMITS, 0, modulation=Rate.CONTROL, is_fixed=True),)
    columns = (
        Parameter("seconds", ONSET, (0, 60), 0, is_fixed=True),
        Parameter("value", _VALUE, _LIMITS, 0, is_fixed=True),
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, scope = wiring.builder, wiring.scope
        lines: Value = 0.0
        # Zones have corners at different times, so their lines are crossfaded.
        for rows, share in zip(
            wiring.tables, scope.laws.shares if scope.laws else [1.0], strict=True
        ):
            times, values = zip(*rows or [(0.0, 0.0)], strict=True)
            # At control rate, every segment would lose up to a block.
            line = (
                builder.envelope(values, times[1:], timeScale=scope.time) if rows[1:] else values[0]
            )
            lines = builder.mul_add(line, share, lines)
        signal = builder.label(wiring.value("offset") + builder.slowed(lines), self.shared_as)
        if self.shared_as == VIBRATO and not scope.controls:  # there `vibDepth` has the macro
            signal = builder.label(signal * scope.motion, "wobble")
        return BandedSignal(signal)


class Rise(Part):
    """A line from 0 to 1 at control rate, which then holds."""

    symbol, needs, group = "Rise", ("Line",), "modulator"
    parameters = (Parameter("dur", SECONDS, (0.004, 30), 1, usual=(0.004, 4)),)

    def ugens(self, wiring: Wiring) -> BandedSignal:
        return BandedSignal(wiring.builder.kr("Line", 0, 1, wiring.value("dur")))


class Pitch(Modelled):
    """Its input, with every oscillator bent by `semitones`."""

    symbol, input_count, models_modulations = "Pitch", 1, True
    parameters = (Parameter("semitones", SEMITONES, _LIMITS, 0, None, Rate.CONTROL, True),)

    def described(self, inputs: Sequence[str]) -> str:
        terms = (term.source for each in self.modulations for term in each.source.modulations)
        rates = [x for term in terms for p, x in numbers_of(term) if p.unit is RATE]
        return f"{inputs[0]} with " + (
            f"a {rates[0]:.2g} Hz vibrato" if rates else "a moving pitch"
        )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, scope, semitones = wiring.builder, wiring.scope, wiring.value("semitones")
        pitch = builder.label(builder.op("midiratio", semitones) * scope.pitch, "pitch")
        highest = scope.highest_bend * 2 ** (min(range_of(semitones)[1], 120) / 12)
        return wiring.input(0, replace(scope, pitch=pitch, highest_bend=highest))

    def model(self, frames: int) -> FastModel | None:
        source, parts = self.inputs[0], (x for each in self.children[1:] for _, x in each.walk())
        is_drawn = all(part.symbol in _DRAWN for part in parts)
        return source.bent_model(self, frames) if isinstance(source, Bent) and is_drawn else None


class Bent(Part):
    """A source whose fast model can span a Pitch around it."""

    @abstractmethod
    def bent_model(self, pitch: Pitch, frames: int) -> FastModel: ...


class Level(Part):
    """Its input, louder by `decibels`."""

    symbol, input_count = "Level", 1
    parameters = (Parameter("decibels", DECIBELS, _LIMITS, 0, None, Rate.CONTROL, True),)

    def described(self, inputs: Sequence[str]) -> str:
        return inputs[0]

    def ugens(self, wiring: Wiring) -> BandedSignal:
        signal, top = wiring.input(0)
        return BandedSignal(signal * wiring.builder.op("dbamp", wiring.value("decibels")), top)


def drawn(part: Part, times: Reals) -> Reals:
    """What a modulator or one of its terms plays at these times. Noise counts as 0."""
    values: dict[str, Any] = {p.name: x for p, x in zip(part.parameters, part.values, strict=True)}
    for name, source, depth in part.modulations:
        values[name] += depth * drawn(source, times)
    inputs, curve = [drawn(each, times) for each in part.inputs], 0 * times
    match part.symbol:
        case "Modulator":
            curve = values["offset"] + drawn_corners(part.rows, times)
        case "SlowSinOsc":
            curve = np.sin(math.tau * part.value("freq") * times + values["phase"])
        case "Rise":
            curve = np.minimum(times / values["dur"], 1)
        case "SlowXLine":
            curve = _FALLEN ** np.minimum(times / values["dur"], 1)
        case "*":
            curve = inputs[0] * (1 + values["amount"] * (inputs[1] - 1))
    return curve


def bend_of(pitch: Part, frames: int) -> Reals:
    """The ratio by which a Pitch bends its input, in each block of so many frames."""
    times = block_times(frames)[:-1]
    moves = (depth * drawn(source, times) for _, source, depth in pitch.modulations)
    return np.asarray(2 ** (sum(moves, 0 * times + pitch.value("semitones")) / 12))


def modulator_for(evidence: Evidence, course: Course) -> Part:
    """The synth's own modulator for this course of the voice, or else a new one of its corners."""
    new = Modulator.of(rows=course.corners).having(shared_as=course.name)
    return evidence.modulators.get(course.name, new)


def voice_pitch(evidence: Evidence) -> Part:
    """A Pitch that follows the target's voice, and has yet to get its input."""
    assert evidence.target.voice
    return Pitch.of().modulated("semitones", modulator_for(evidence, evidence.target.voice.pitch))


def following_voice(evidence: Evidence, source: Part) -> Part:
    """The source under the voice's pitch, and under its loudness if the synth has that already."""
    return breathing(evidence, voice_pitch(evidence).having(inputs=(source,)))


def breathing(evidence: Evidence, source: Part) -> Part:
    """The source under the voice's loudness, if the synth has that modulator already."""
    loudness = evidence.modulators.get("loudness")
    return Level.of(source).modulated("decibels", loudness) if loudness else source
