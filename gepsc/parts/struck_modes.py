"""Struck modes: decaying partials, as a bell, a drum or a string has them after a strike."""

import math
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.graph.value_ranges import random_between, rounded
from gepsc.listening.missing_partials import MODE_FREQUENCIES, Mode
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.parts.body import MODE_LEVEL, Body, mode_variables
from gepsc.parts.dsp.modal_response import RING_TIMES, ModalResponse
from gepsc.parts.envelope import Envelope, enveloped
from gepsc.parts.interface.amplifier import Amplifier
from gepsc.parts.interface.evidence import Evidence, proposal
from gepsc.parts.interface.fast_model import FastModel, TimeLimits, Variables
from gepsc.parts.interface.parameter import PITCH, SECONDS, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring
from gepsc.parts.interface.words import counted
from gepsc.parts.interface.zone_laws import Table, law_levels
from gepsc.parts.strike import Strike, StrikeTrain

_FFT_SIZES = (1024, 2048, 4096, 8192, 16384)
_FREQ = Parameter("freq", PITCH._replace(name="mode in Hz", tolerance=0.02), MODE_FREQUENCIES, 440)
_PERIODS = 6  # that a window needs to tell harmonics apart
_SIGN_TRIALS = 5
_QUICK_RING = 0.5


def _carried_upward(hertz: Table, ratios: Sequence[float]) -> Reals:
    """Modes shaped (zones, modes). One that is too high for a key is as in the key below."""
    table = np.array(hertz)
    for zone in range(1, len(table)):
        is_too_high = table[zone] >= MODE_FREQUENCIES[1]
        table[zone, is_too_high] = table[zone - 1, is_too_high] * ratios[zone] / ratios[zone - 1]
    return table


def _frequency(hertz: Reals, ratios: Sequence[float]) -> Parameter:
    """The parameter of one mode on several keys. An ear forgives more in a higher partial."""
    tolerance = PITCH.tolerance * (1 + (hertz / ratios).mean() / 500)
    return _FREQ._replace(unit=PITCH._replace(tolerance=tolerance))


class StruckModes(Body):
    """A `Klank` whose rings are heard as time, and whose modes always follow the key."""

    symbol = "StruckModes"
    columns = (_FREQ, MODE_LEVEL, Parameter("ring", SECONDS, RING_TIMES, 0.5))

    def ugens(self, wiring: Wiring) -> BandedSignal:
        scope = wiring.scope
        if not (scope.laws and scope.is_on_keys):
            return self.klank(wiring, wiring.laws(self.columns), scope.ratio, scope.time)
        hertz = _carried_upward(wiring.table(0), scope.laws.ratios)
        freqs = [scope.law(_frequency(x, scope.laws.ratios), x.tolist()) for x in hertz.T]
        spectra = scope.key_spectra(hertz.tolist())
        levels = scope.laws.spectral(spectra, wiring.table(1), "amplitude")
        rings = scope.laws.spectral(spectra, wiring.table(2), "ring")
        return self.klank(wiring, (freqs, levels, rings), scope.ratio, scope.time)

    @classmethod
    def as_exported(cls, versions: Sequence[Part], ratios: Sequence[float]) -> Sequence[Part]:
        tables = np.array([each.rows for each in versions])
        hertz = _carried_upward(tables[:, :, 0].tolist(), ratios)
        lawful = [law_levels(_frequency(x, ratios), x.tolist(), ratios, 0) for x in hertz.T]
        is_heard = tables[:, :, 0] < MODE_FREQUENCIES[1]
        tables[:, :, 0][is_heard] = (np.array(lawful) * ratios).T[is_heard]
        pairs = zip(versions, tables.tolist(), strict=True)
        return [part.having(rows=tuple(map(tuple, rows))) for part, rows in pairs]

    def described(self, inputs: Sequence[str]) -> str:
        return counted(len(self.rows), "struck mode")

    def tidied(self) -> Self:
        """The modes in order. One that dies at once is too broad to need a fifth digit."""
        rows = ((f if ring > 0.1 else rounded(f, 4), level, ring) for f, level, ring in self.rows)
        return self.having(rows=tuple(sorted(rows)))

    def model(self, frames: int) -> FastModel | None:
        is_struck = isinstance(self.inputs[0], Strike)
        return _StruckModel(self, frames) if is_struck else super().model(frames)

    def growth(self, tree: Part, evidence: Evidence, boldly: bool) -> Callable[[Part], Part] | None:
        """On several keys, new modes would have to be found for each."""
        return None if evidence.is_on_keys else super().growth(tree, evidence, boldly)

    def missing_modes(self, tree: Part, evidence: Evidence, count: int) -> list[Mode]:
        assert isinstance(tree, Amplifier)
        rng, (times, logs) = evidence.rng, tree.corners()
        if self.inputs[0].rows:
            span = rng.choice(evidence.target.attack_spans or [(0, 4096)])
            return evidence.residual.partials_between(*span).modes(count, rng, np.exp(logs[-1]))
        partials = evidence.residual.partials(_FFT_SIZES, rng)
        gain = np.exp(np.interp(partials.times, times, logs))
        return partials.modes(count, rng, np.maximum(gain, tree.peak / 30))


class _StruckModel(FastModel):
    """The modes and their strike together, so that the engine has nothing to play."""

    def __init__(self, part: StruckModes, frames: int) -> None:
        self._part, self._modes = part, ModalResponse(part.rows)
        self._strikes = StrikeTrain(rows, frames) if (rows := part.inputs[0].rows) else None

    def variables(self) -> list[Variables]:
        strengths = [Variables(self._strikes.log_strengths, 1.5, "same")] if self._strikes else []
        return mode_variables(self._modes, "by key") + strengths

    def play(self, source: Floats) -> Floats:
        response = self._modes.response(len(source))
        return self._strikes.repeated(response) if self._strikes else response

    def gradients(self, by_sample: Floats, source_too: bool) -> tuple[list[Reals], Floats]:
        if self._strikes is None:
            return list(self._modes.gradients(by_sample)), by_sample
        by_response, by_strengths = self._strikes.gradients(by_sample)
        return [*self._modes.gradients(by_response), by_strengths], by_sample

    def keep_within(self, limits: TimeLimits) -> None:
        self._modes.keep_within(limits.ring)

    def fitted(self) -> Part:
        inputs = (self._strikes.strike(),) if self._strikes else self._part.inputs
        return self._part.having(rows=self._modes.modes(), inputs=inputs)


def _ringing(evidence: Evidence, modes: list[Mode], attack: float) -> Part:
    """The modes under an envelope that is open, with corners at which fitting can bend it."""
    seconds = evidence.time_limits.corner
    rows = (0, 1 / 8), (attack, 1), (seconds / 8, 1), (seconds / 2, 1)
    return Envelope.of(StruckModes.of(Strike.of(), rows=modes), rows=rows)


@proposal(odds=1.5)
def struck(evidence: Evidence) -> list[Part]:
    """The decaying partials that are missing most, struck once."""
    rng, residual = evidence.rng, evidence.residual
    candidates = [
        _ringing(evidence, modes, random_between(0.001, 0.01, rng))
        for _ in range(2)
        if (modes := residual.partials(_FFT_SIZES, rng).modes(evidence.row_count(10, 24), rng))
    ]
    return candidates + enveloped(evidence, [each.inputs[0] for each in candidates])


@proposal(odds=2.5)
def struck_again(evidence: Evidence) -> list[Part]:
    """The decaying partials that follow one of the target's attacks, struck at several."""
    rng, attacks, candidates = evidence.rng, evidence.target.attacks, list[Part]()
    for _ in range(4 * bool(attacks)):
        partials = evidence.residual.partials_between(*rng.choice(evidence.target.attack_spans))
        if modes := [
            m._replace(ring=min(m.ring, 1.5))
            for m in partials.modes(evidence.row_count(5, 16), rng)
        ]:
            strengths = evidence.residual.strengths_for(
                ModalResponse(modes).response(4096), attacks
            )
            level = float(strengths.max()) + 1e-9
            heard = strengths > 0.02 * level
            waits = np.diff(np.array(attacks)[heard], prepend=0) / SAMPLE_RATE
            source = StruckModes.of(
                Strike.of(rows=np.c_[waits, strengths[heard] / level].tolist()), rows=modes
            )
            candidates.append(Envelope.of(source, rows=[(0, level / 8), (0.001, level)]))
    return candidates


def _series(evidence: Evidence, first: int, count: int, longest: float = math.inf) -> list[Part]:
    """So many harmonics of a zone's own pitch as modes, with several choices of their signs."""
    rng, pitch, voice = evidence.rng, evidence.target.hertz, evidence.target.voice
    if pitch is None or not evidence.is_on_keys:
        return []
    ratios = voice.ratios.tolist() if voice else [1.0]
    ratios += [ratios[-1] + more for more in range(1, first + count)]
    sizes = [size for size in _FFT_SIZES[1:] if size >= _PERIODS * SAMPLE_RATE / pitch]
    partials = evidence.residual.partials((min(sizes, default=_FFT_SIZES[-1]),), rng)
    modes = [partials.mode_near(pitch * ratio) for ratio in ratios[first - 1 :][:count]]
    modes = [mode._replace(ring=min(mode.ring, longest)) for mode in modes]
    # Signs are the only phases that modes have, and a low note's pulses depend on them.
    return [
        _ringing(evidence, [m._replace(level=m.level * rng.choice((-1, 1))) for m in modes], 0.004)
        for _ in range(_SIGN_TRIALS)
    ]


@proposal(odds=0, in_every_zone=True)
def struck_harmonics(evidence: Evidence) -> list[Part]:
    """The first 24 harmonics of each key."""
    return _series(evidence, 1, 24)


@proposal(odds=0, in_every_zone=True)
def struck_upper_harmonics(evidence: Evidence) -> list[Part]:
    """The next 24 harmonics of each key."""
    return _series(evidence, 25, 24)


@proposal(odds=0, in_every_zone=True)
def second_decay(evidence: Evidence) -> list[Part]:
    """The first 12 harmonics of each key once more, for the quick first stage of a string's decay.

    If it took the slow stage on some keys, the keys between those and the others would have none.
    """
    return _series(evidence, 1, 12, _QUICK_RING)
