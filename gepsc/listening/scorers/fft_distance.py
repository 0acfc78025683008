"""The circuit paper's scorer: the Euclidean distance between amplitude spectra."""

import math

import numpy as np

from gepsc.listening.analysis.stft import stft
from gepsc.listening.sample_utilities import Floats, is_sound

SIZE = 2048
# A sound that shares nothing with the target must still outscore silence.
_LEAST_SCORE = 1e-6


def _spectra(sound: Floats) -> Floats:
    """The 1,024 bands of every window, scaled to a vector of length 1."""
    sound = sound - sound.mean()
    amplitudes = np.abs(stft(sound / np.abs(sound).max(), SIZE, SIZE // 2))[:, 1:]
    scaled: Floats = amplitudes / np.sqrt(np.square(amplitudes).sum())
    return scaled


class FftScorer:
    """A Scorer that hears the loudest partials to a fraction of a band, and no phase."""

    perfect = 1.0

    def __init__(self, target: Floats) -> None:
        self._wanted = _spectra(target)

    def score(self, sound: Floats) -> float:
        if not is_sound(sound):
            return 0.0
        distance = math.sqrt(np.square(_spectra(sound) - self._wanted).sum())
        # Unit vectors with no negative entries are at most √2 apart.
        return max(1 - distance / math.sqrt(2), _LEAST_SCORE)
