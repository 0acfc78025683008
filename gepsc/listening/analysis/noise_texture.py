"""The texture of a noise: the separate clicks of a rattle, or the steady partials of a cymbal."""

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.smoothing import gaussian_smoothed
from gepsc.listening.analysis.stft import power, stft
from gepsc.listening.sample_utilities import Floats

_FRAME = 2048
_FEWEST_FRAMES = 3
_QUIETEST = 0.01  # of the loudest frame's power
_LEAST_EXCESS = 3.0  # of kurtosis, over the 3 of smooth noise
_TREBLE = slice(186, 650)  # the bins from 4 to 14 kHz
_FEWEST_RINGING_FRAMES = 8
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


def ringing(sound: Floats) -> float:
    """How alike the treble is early and late, bin by bin: 0 for noise, 1 for steady partials."""
    powers = power(stft(sound, _FRAME, _FRAME // 2))[:, _TREBLE].astype(float) + 1e-20
    heard = powers[powers.sum(1) > _QUIETEST**2 * powers.sum(1).max()]
    if len(heard) < _FEWEST_RINGING_FRAMES:
        return 0.0
    levels = np.log(heard)
    fine = levels - gaussian_smoothed(levels.T, 4).T
    early, late = (half[1:].mean(0) for half in np.array_split(fine, 2))
    return float(2 * early @ late / (early @ early + late @ late + 1e-20))
