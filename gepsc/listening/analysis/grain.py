"""The grain of a noise: the separate clicks of a rattle, a shaker or a crackling fire."""

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Floats

_FRAME = 2048
_FEWEST_FRAMES = 3
_QUIETEST = 0.01  # of the loudest frame's power
_LEAST_EXCESS = 3.0  # of kurtosis, over the 3 of smooth noise
_DUST_KURTOSIS = 1.8  # of Dust2, times the share of its samples that are clicks


def grain_density(sound: Floats) -> float:
    """The clicks in a second, by the usual kurtosis of the treble. 0 if the sound is smooth."""
    treble = np.diff(sound)
    squares = np.square(treble[: len(treble) // _FRAME * _FRAME].reshape(-1, _FRAME), dtype=float)
    powers = squares.mean(1)
    is_heard = powers > _QUIETEST * powers.max(initial=0)
    if is_heard.sum() < _FEWEST_FRAMES:
        return 0.0
    excess = float(np.median(np.square(squares[is_heard]).mean(1) / powers[is_heard] ** 2)) - 3
    if excess < _LEAST_EXCESS:
        return 0.0
    # A click that is half as bright lasts twice as long, and overlaps its neighbours sooner.
    brightness = min(float(np.square(np.diff(treble)).sum() / squares.sum()) / 3, 1) ** 0.5
    return float(_DUST_KURTOSIS * SAMPLE_RATE / 2 * brightness / excess)
