"""The default scorer: as `motion`, but it hears fainter sound, and tells partials from hiss."""

from collections.abc import Sequence

import numpy as np

from gepsc.listening.analysis.stft import bin_frequencies, power
from gepsc.listening.sample_utilities import Floats
from gepsc.listening.scorers.mel_distance import (
    Heard,
    MelScorer,
    dissimilarity,
    dissimilarity_gradient,
    floor_of_hearing,
    levels_above,
)
from gepsc.listening.scorers.motion_distance import MotionScorer

_WEIGHT = 0.3
_BINS = 464  # of the middle resolution: up to 10 kHz
_SPAN_FRAMES = 8  # enough for noise to be smooth


class _FineMelScorer(MelScorer):
    """The mel distance, blended with that of the spectrum bin by bin over a fifth of a second.

    Mel bands are too wide to tell a row of partials from hiss, or hiss from a row of partials.
    """

    hears_faint = True

    def __init__(self, target: Floats, takes: Sequence[Floats] = ()) -> None:
        super().__init__(target, takes)
        middle = self.resolutions[1]
        powers = power(middle.hear(self.target).spectra[:, :_BINS])
        spans = np.arange(len(powers)) * max(round(len(powers) / _SPAN_FRAMES), 1) // len(powers)
        members = spans == np.arange(spans[-1] + 1)[:, None]
        self._means = (members / members.sum(1, keepdims=True)).astype(np.float32)
        wanted, hertz = self._means @ powers, bin_frequencies(middle.size)[:_BINS]
        self._floor = np.square(floor_of_hearing(np.sqrt(wanted.T), hertz).T)
        self._levels = levels_above(self._floor, wanted)

    def _spectra(self, heard: list[Heard]) -> Floats:
        return np.asarray(self._means @ power(heard[1].spectra[:, :_BINS]))

    def _distance(self, heard: list[Heard]) -> float:
        fine = dissimilarity(levels_above(self._floor, self._spectra(heard)), self._levels)
        return (1 - _WEIGHT) * super()._distance(heard) + _WEIGHT * fine

    def _distance_and_gradients(self, heard: list[Heard]) -> tuple[float, list[Floats]]:
        mel, by_powers = super()._distance_and_gradients(heard)
        got = levels_above(self._floor, spectra := self._spectra(heard))
        by_level = dissimilarity_gradient(got, self._levels) * (got + self._levels > 0) * _WEIGHT
        for by_power in by_powers:
            by_power *= 1 - _WEIGHT
        by_powers[1][:, :_BINS] += self._means.T @ (by_level / np.maximum(spectra, self._floor))
        return (1 - _WEIGHT) * mel + _WEIGHT * dissimilarity(got, self._levels), by_powers


class TextureScorer(MotionScorer, _FineMelScorer):
    """A Scorer that charges for wrong motion on top of a finer and deeper mel distance."""
