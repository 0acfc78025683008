"""The sine, which follows one partial wherever it goes.

Its phase is a running sum. numpy adds one sample at a time, so here a matrix product does so
within short rows, and only the rows' totals are added in turn.
"""

import math

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.parts.catalogue_ugen import CatalogueUGen
from gepsc.parts.dsp.corner_curve import CornerCurve, counting
from gepsc.parts.envelope import Envelope
from gepsc.parts.glide import GLIDES, Bendable, Glide, traced_glide, under
from gepsc.parts.interface.evidence import Evidence, nothing, proposal
from gepsc.parts.interface.fast_model import FastModel, Modelled, TimeLimits, Variables
from gepsc.parts.interface.part import Part

_ROW = 16
_EARLIER = np.triu(np.ones((_ROW, _ROW), np.float32), 1)
_FROM_HERE = np.tril(np.ones((_ROW, _ROW), np.float32))
_STEADY = ((0.0, 1.0),)
_PITCH_STEP = 0.04


class Sine(CatalogueUGen, Modelled, Bendable, name="SinOsc"):
    """`SinOsc`, whose pitch, phase and glide have gradients."""

    def model(self, frames: int) -> FastModel:
        return _SineModel(self, None, frames)

    def bent_model(self, glide: Glide, frames: int) -> FastModel:
        return _SineModel(self, glide, frames)


class _SineModel(FastModel):
    def __init__(self, sine: Sine, glide: Glide | None, frames: int) -> None:
        self._sine, self._glide = sine, glide
        self._freq, self._phase = sine.value("freq"), np.array([sine.value("phase")])
        self._curve = CornerCurve(glide.rows if glide else _STEADY, frames)

    def variables(self) -> list[Variables]:
        curve = self._curve
        swings = np.abs(np.diff(curve.logs, prepend=curve.logs[0], append=curve.logs[-1]))
        steps = _PITCH_STEP + 0.3 * np.minimum(swings[1:] + swings[:-1], 1)
        return [
            Variables(curve.times, curve.room(), "same"),
            Variables(curve.logs, steps, "by velocity" if self._glide else "same"),
            Variables(self._phase, 2, "same"),
        ]

    def play(self, source: Floats) -> Floats:
        self._bend = self._curve.draw()
        self._phases = _phases(self._freq, self._phase[0], self._bend)
        return np.sin(self._phases)

    def gradients(self, by_sample: Floats, source_too: bool) -> tuple[list[Reals], Floats]:
        by_phase = by_sample * np.cos(self._phases)
        # A higher pitch at one moment moves everything after it earlier.
        by_shift = by_phase * np.float32(math.tau * self._freq / SAMPLE_RATE)
        if self._glide:
            by_curve = self._curve.gradients(_sums_to_end(by_shift) * self._bend)
        else:
            by_pitch = (by_shift @ counting(len(by_shift))) * self._bend[0]
            by_curve = np.zeros(1), np.array([by_pitch], float)
        return [*by_curve, np.array([by_phase.sum()], float)], by_sample

    def keep_within(self, limits: TimeLimits) -> None:
        self._curve.keep_order(limits.corner)
        np.clip(self._curve.logs, *np.log(GLIDES), out=self._curve.logs)

    def fitted(self) -> Part:
        phase, rows = (self._phase[0] + math.pi) % math.tau - math.pi, self._curve.rows()
        if self._glide:
            return Glide.of(Sine.of(freq=self._freq, phase=phase), rows=rows)
        return Sine.of(freq=self._freq * rows[0][1], phase=phase)


def _rows(values: Floats) -> Floats:
    return np.concatenate([values, np.zeros(-len(values) % _ROW, np.float32)]).reshape(-1, _ROW)


def _phases(freq: float, phase: float, bend: Floats) -> Floats:
    rows, step = _rows(bend), freq / SAMPLE_RATE
    phases = rows @ _EARLIER
    totals = phases[:, -1].astype(float) + rows[:, -1]
    turns = (totals.cumsum() - totals) * step
    phases *= np.float32(math.tau * step)
    phases += ((turns - np.floor(turns)) * math.tau + phase).astype(np.float32)[:, None]
    return np.asarray(phases.ravel()[: len(bend)])


def _sums_to_end(values: Floats) -> Floats:
    """Each value plus all later ones."""
    sums = _rows(values) @ _FROM_HERE
    sums[:-1] += sums[:0:-1, 0].cumsum()[::-1, None]
    return np.asarray(sums.ravel()[: len(values)])


@proposal(odds=1, replaces=nothing)
def moving_partial(evidence: Evidence) -> list[Part]:
    """One sine, which follows a missing partial in pitch and in level."""
    rng, candidates = evidence.rng, list[Part]()
    partials = evidence.residual.partials((512, 1024, 2048, 4096), rng)
    for _ in range(4):
        (freqs, levels), step = partials.partial(rng), float(partials.times[1])
        freq, glide = traced_glide(step, freqs, levels, rng.choice((0, 3, 4, 6)))
        source = under(glide, Sine.of(freq=freq))
        candidates.append(Envelope.traced(source, step, levels, evidence.corner_count(4, 9)))
    return candidates


@proposal(odds=1, replaces=nothing)
def steady_partials(evidence: Evidence) -> list[tuple[Part, ...]]:
    """Up to six steady sines, each with its own course in level."""
    partials = evidence.residual.partials((1024, 2048, 4096), evidence.rng)
    sines = [
        Envelope.traced(Sine.of(freq=freq), partials.times[1], levels, evidence.row_count(6, 12))
        for freq, levels in partials.steady(6, evidence.rng)
    ]
    return [tuple(sines)] if sines else []
