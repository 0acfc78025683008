"""Partials: sines with an envelope each, which stand still or follow the pitch of a voice."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from gepsc.graph import SAMPLE_RATE, Rate
from gepsc.listening.missing_levels import coherent_offsets, missing_amplitudes
from gepsc.listening.missing_partials import MODE_FREQUENCIES
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.parts.dsp.level_curves import correlations, mix_of
from gepsc.parts.dsp.sine_bank import SteadySines, amplitudes, bent_sines
from gepsc.parts.interface.amplifier import Amplifier
from gepsc.parts.interface.evidence import Evidence, Growing, nothing, proposal
from gepsc.parts.interface.fast_model import FastModel, TimeLimits, Variables
from gepsc.parts.interface.parameter import PITCH, Parameter, linear_unit
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import HIGHEST_PARTIAL, BandedSignal, Wiring, alike_product
from gepsc.parts.interface.words import counted
from gepsc.parts.level_table import FIRST_LEVEL, LevelTable, LevelTableModel, opened, table_size
from gepsc.parts.modulator import Bent, Pitch, bend_of

_MOST_PARTIALS, _PARTIAL_UGENS = 40, 4
_LINES_AHEAD = 0.04  # a partial takes as many lines as a band, and fewer UGens
_MUTED = 1e-6  # an exponential envelope that is scaled by 0 gives NaN
_PHASES = (-3.2, 3.2)
_STEADY_WINDOW, _SHORTEST_WINDOW = 0.04, 0.017  # seconds over which a partial's level is read
_PERIODS = 4  # that a window needs to tell harmonics apart


class Partials(LevelTable, Bent, Growing):
    """A sine for each row, at its own frequency and phase."""

    symbol, needs, role, row_counts = "Partials", ("SinOsc",), "partials", (1, _MOST_PARTIALS)
    columns = (
        Parameter("freq", PITCH._replace(name="partial in Hz", spread=0.02), MODE_FREQUENCIES, 440),
        Parameter("phase", linear_unit(_PHASES)._replace(digits=2), _PHASES, 0, is_fixed=True),
        FIRST_LEVEL,
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, scope = wiring.builder, wiring.scope
        sines = [
            builder.unmerged("SinOsc", Rate.AUDIO, alike_product(builder, scope.pitch, freq), phase)
            for freq, phase in zip(*wiring.laws(self.columns[:2]), strict=True)
        ]
        tops = [row[0] * scope.highest_bend for row in self.rows]
        guards = [builder.op("max", scope.below_nyquist(1.0, top), _MUTED) for top in tops]
        guards = [builder.label(guard, "guard") for guard in guards]
        return BandedSignal(self.mixed(wiring, sines, guards), max(tops))

    def described(self, inputs: Sequence[str]) -> str:
        return counted(len(self.rows), "partial")

    def through(self, heads: Reals, times: Reals, logs: Reals) -> "Partials":
        phases = ((heads[:, 1] + math.pi) % math.tau - math.pi).round(1)
        return super().through(np.c_[heads[:, 0], phases], times, logs)

    def row_weights(self) -> Sequence[float]:
        # A high partial is heard at a lower level than a low one.
        levels = np.exp(0.6 * self.corners()[1]).mean(0) * np.minimum(self.heads[:, 0], 3000) ** 0.3
        return (levels**2).tolist() if self.rows[1:] else []

    def model(self, frames: int) -> FastModel:
        return _SteadyModel(self, frames)

    def bent_model(self, pitch: Pitch, frames: int) -> FastModel:
        return _BentModel(self, pitch, frames)

    def growth(self, tree: Part, evidence: Evidence, boldly: bool) -> Callable[[Part], Part] | None:
        count = min(evidence.rng.randint(1, 3) + 2 * boldly, _MOST_PARTIALS - len(self.rows))
        if tree.inputs[0] != self or not count:
            return None
        if not len(hertz := evidence.residual.steady_frequencies(count, self.heads[:, 0].tolist())):
            return None
        heads, step, logs = _steady(evidence, hertz)
        assert isinstance(tree, Amplifier)
        logs = logs - np.interp(np.arange(len(logs)) * step, *tree.corners())[:, None]
        return lambda _: self.with_rows(heads, step, logs - 0.3)


class _SteadyModel(LevelTableModel):
    def __init__(self, table: Partials, frames: int) -> None:
        super().__init__(table, frames)
        self._hertz, self._phases = table.heads.T.copy()
        self._seconds = frames / SAMPLE_RATE

    def variables(self) -> list[Variables]:
        own = (
            Variables(self._hertz, 1.5 / self._seconds, "pitch"),
            Variables(self._phases, 1, "same"),
        )
        return [*super().variables(), *own]

    def play(self, source: Floats) -> Floats:
        self._sines = SteadySines(self._hertz, self._phases, len(source))
        return self._sines.mix(self._curves.draw())[: len(source)]

    def gradients(self, by_sample: Floats, source_too: bool) -> tuple[list[Reals], Floats]:
        by_gain, by_hertz, by_phase = self._sines.gradients(by_sample)
        return [*self._by_curves(by_gain), by_hertz, by_phase], by_sample

    def keep_within(self, limits: TimeLimits) -> None:
        super().keep_within(limits)
        np.clip(self._hertz, *MODE_FREQUENCIES, out=self._hertz)

    def fitted(self) -> Part:
        heads = np.c_[self._hertz, self._phases]
        return self._table.through(heads, self._curves.times, self._curves.logs)


@lru_cache(maxsize=2)
def _carriers(heads: tuple[tuple[float, ...], ...], pitch: Part, frames: int) -> Floats:
    hertz, phases = np.array(heads).T
    return bent_sines(hertz, phases, bend_of(pitch, frames))


class _BentModel(LevelTableModel):
    def __init__(self, table: Partials, pitch: Pitch, frames: int) -> None:
        super().__init__(table, frames)
        self._pitch = pitch.having(inputs=())

    def play(self, source: Floats) -> Floats:
        heads = tuple(row[:2] for row in self._table.rows)
        self._sines = _carriers(heads, self._pitch, len(source))
        return mix_of(self._sines, self._curves.draw())[: len(source)]

    def gradients(self, by_sample: Floats, source_too: bool) -> tuple[list[Reals], Floats]:
        return self._by_curves(correlations(self._sines, by_sample)), by_sample

    def fitted(self) -> Part:
        return self._pitch.having(inputs=(super().fitted(),))


def _steady(evidence: Evidence, hertz: Reals) -> tuple[Reals, float, Reals]:
    """The frequencies and phases of the partials near these, and the levels that the mix lacks."""
    target, mix = evidence.residual.sounds
    sines = SteadySines(hertz, 0 * hertz, len(target))
    wanted, got = (amplitudes(*sines.correlations(sound)) for sound in (target, mix))
    offsets, phases = coherent_offsets(wanted)
    floors = evidence.residual.faintest_sines(hertz)
    return np.c_[hertz + offsets, phases], *missing_amplitudes(wanted, got, floors, _STEADY_WINDOW)


def _partial_count(evidence: Evidence, share: float) -> int:
    return min(int(evidence.spare_ugens * share / _PARTIAL_UGENS), _MOST_PARTIALS)


@proposal(odds=0.1, replaces=nothing)
def partials(evidence: Evidence) -> list[Part]:
    """The steady partials that are missing most."""
    share = 0.3 if evidence.modulators else 0.65  # a voice has the most already
    count, corners = table_size(evidence, _partial_count(evidence, share), share + _LINES_AHEAD)
    if not len(hertz := evidence.residual.steady_frequencies(count, ())):
        return []
    return [opened(Partials.traced(*_steady(evidence, hertz), corners))]


def following(evidence: Evidence, pitch: Part, hertz: Reals, share: float) -> list[Part]:
    """The first of these partials under a Pitch, in a share of the spare UGens and lines."""
    count, corners = table_size(
        evidence, min(_partial_count(evidence, share), len(hertz)), share + _LINES_AHEAD
    )
    target, mix = evidence.residual.sounds
    bend, window = bend_of(pitch, len(target)), max(_PERIODS / hertz[0], _SHORTEST_WINDOW)
    if not len(hertz := hertz[hertz * bend.max() < 0.9 * HIGHEST_PARTIAL][:count]):
        return []
    waves = [bent_sines(hertz, 0 * hertz + phase, bend) for phase in (0, math.pi / 2)]
    wanted, got = (amplitudes(*(correlations(x, sound) for x in waves)) for sound in (target, mix))
    heads, floors = (
        np.c_[hertz, coherent_offsets(wanted, 0)[1]],
        evidence.residual.faintest_sines(hertz),
    )
    table = Partials.traced(heads, *missing_amplitudes(wanted, got, floors, window), corners)
    return [opened(pitch.having(inputs=(table,)))]
