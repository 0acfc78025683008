"""The scorer `motion`: the mel distance, charged for motion that is wrong or missing."""

import math
from collections.abc import Sequence

import numpy as np

from gepsc.listening.analysis.stft import power
from gepsc.listening.sample_utilities import Floats
from gepsc.listening.scorers.mel_distance import Heard, MelScorer, floor_under

_WOBBLE_WEIGHT, _ATTACK_WEIGHT = 0.5, 0.25
_WOBBLE_BINS = 464  # of the middle resolution: up to 10 kHz
_EDGE_FRAMES = 3  # the start and the end of a note would drown what moves within it
_STILL = 1e-3  # changes with less than this share of a spectrogram's energy hardly count


class _Change:
    """The target's change from frame to frame, in the square roots of magnitudes."""

    def __init__(self, wanted_power: Floats, lag: int) -> None:
        """Powers are shaped (frames, bins or bands), and changes span `lag` frames."""
        self._lag, self._floor = lag, np.float32(floor_under(np.sqrt(wanted_power)) ** 2)
        roots = self._roots(wanted_power)
        self._wanted = roots[lag:] - roots[:-lag]
        self._energy = float(np.vdot(self._wanted, self._wanted) + _STILL * np.vdot(roots, roots))

    def _roots(self, powers: Floats) -> Floats:
        return np.asarray(np.sqrt(np.sqrt(powers + self._floor)))

    def mismatch(self, powers: Floats, by_power: Floats | None = None) -> float:
        """0 for the same changes, 1 for none or unrelated ones. It fills in its derivative."""
        roots, lag = self._roots(powers), self._lag
        got = roots[lag:] - roots[:-lag]
        error, energy = got - self._wanted, self._energy + float(np.vdot(got, got))
        mismatch = float(np.vdot(error, error)) / energy
        if by_power is not None:
            by_change = (error - mismatch * got) * (2 / energy)
            by_power[lag:] += by_change
            by_power[:-lag] -= by_change
            by_power /= 4 * roots * roots * roots
        return mismatch


class MotionScorer(MelScorer):
    """A Scorer of mel spectrograms and of how they change.

    Wobble is change bin by bin over 23 ms: vibrato, tremolo and moving formants, for which hiss
    cannot stand in. Attacks are change band by band over 12 ms. Their mismatch multiplies the mel
    distance, so that it weighs the same in a close match as in a rough one.
    """

    def __init__(self, target: Floats, takes: Sequence[Floats] = ()) -> None:
        super().__init__(target, takes)
        heard = [resolution.hear(self.target) for resolution in self.resolutions[:2]]
        edge = min(_EDGE_FRAMES, len(heard[1].spectra) // 8)
        self._within = np.s_[edge : len(heard[1].spectra) - edge, :_WOBBLE_BINS]
        attacks, wobble = self._powers(heard)
        self._attacks, self._wobble = _Change(attacks, 2), _Change(wobble, 1)

    def _powers(self, heard: list[Heard]) -> tuple[Floats, Floats]:
        return np.square(heard[0].magnitudes.T), power(heard[1].spectra[self._within])

    def _distance(self, heard: list[Heard]) -> float:
        attacks, wobble = self._powers(heard)
        exponent = _exponent(self._attacks.mismatch(attacks), self._wobble.mismatch(wobble))
        return 1 - math.pow(1 - super()._distance(heard), exponent)

    def _distance_and_gradients(self, heard: list[Heard]) -> tuple[float, list[Floats]]:
        mel, by_powers = super()._distance_and_gradients(heard)
        attacks, wobble = self._powers(heard)
        by_attacks, by_wobble = np.zeros_like(attacks), np.zeros_like(wobble)
        exponent = _exponent(
            self._attacks.mismatch(attacks, by_attacks), self._wobble.mismatch(wobble, by_wobble)
        )
        likeness = max(1 - mel, 1e-6)
        score = math.pow(likeness, exponent)
        by_exponent = -score * math.log(likeness)
        for by_power in by_powers:
            by_power *= exponent * score / likeness
        by_band = by_attacks.T * heard[0].magnitudes * (2 * _ATTACK_WEIGHT * by_exponent)
        by_powers[0] += self.resolutions[0].by_power(heard[0], by_band)
        by_powers[1][self._within] += by_wobble * (_WOBBLE_WEIGHT * by_exponent)
        return 1 - score, by_powers


def _exponent(attacks: float, wobble: float) -> float:
    return 1 + _ATTACK_WEIGHT * attacks + _WOBBLE_WEIGHT * wobble
