"""The GES paper's scorer, which gives up to 10 points for the statistics of frame features."""

import numpy as np

from gepsc.listening.analysis.frame_features import COEFFICIENTS, frame_features
from gepsc.listening.sample_utilities import Floats, is_sound

# Errors are capped at 1, so decibel cepstra are brought to about that scale.
_MFCC_SPAN = 100.0
_WEIGHTS = np.array([0.1] * COEFFICIENTS + [1.0] * 3)


def _statistics(sound: Floats) -> Floats:
    found = frame_features(sound / max(sound.max(), -sound.min()))
    height = np.log(np.maximum(found.centroid / 20, 1)) / np.log(1000)  # 20 Hz to 20 kHz
    table = np.column_stack([found.mfcc / _MFCC_SPAN, found.flatness, height, found.amplitude])
    return np.stack([table.mean(0), table.std(0)])


class PaperScorer:
    """A Scorer: 10 less the weighted errors in the mean and deviation of each feature."""

    perfect = 10.0

    def __init__(self, target: Floats) -> None:
        self._wanted = _statistics(target)

    def score(self, sound: Floats) -> float:
        if not is_sound(sound):
            return 0.0
        errors = np.minimum(np.abs(_statistics(sound) - self._wanted), 1)
        return self.perfect - float((errors * _WEIGHTS).sum())
