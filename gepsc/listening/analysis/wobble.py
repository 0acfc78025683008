"""Wobble: the vibrato or shimmer that can be measured in a slow curve."""

import math
from typing import NamedTuple

import numpy as np

from gepsc.listening.sample_utilities import Reals

STEP = 0.005
_TREND_HERTZ, _FASTEST_HERTZ = 2.0, 12.0
_LFO_HERTZ = (3.5, 9.0)
_LFO_WIDTH = 1.1  # in hertz to either side: a player's rate wanders


class Wobble(NamedTuple):
    """What moves in a curve from 2 to 12 times a second."""

    rate: float
    """The rate of its strongest cycle, in Hz."""
    cyclic: float
    """The RMS near that rate."""
    irregular: float
    """The RMS of the rest."""

    @property
    def size(self) -> float:
        return math.hypot(self.cyclic, self.irregular)


def trend_of(curve: Reals) -> Reals:
    """The part that is slower than a wobble, in a curve with a value every STEP."""
    spectrum = np.fft.rfft(np.r_[curve, curve[::-1]])  # mirrored, so that its ends meet
    hertz = np.fft.rfftfreq(2 * len(curve), STEP)
    return np.fft.irfft(spectrum / (1 + (hertz / _TREND_HERTZ) ** 8))[: len(curve)]


def wobble_of(curve: Reals) -> Wobble:
    wobble, size = curve - trend_of(curve), 4096 + len(curve)
    taper = np.hanning(len(curve) + 2)[1:-1] ** 0.5
    hertz = np.fft.rfftfreq(size, STEP)
    powers = 2 * np.abs(np.fft.rfft(wobble * taper, size)) ** 2 / (size * taper @ taper)
    powers *= hertz < _FASTEST_HERTZ
    rate = float(hertz[(powers * ((hertz > _LFO_HERTZ[0]) & (hertz < _LFO_HERTZ[1]))).argmax()])
    rate = max(rate, _LFO_HERTZ[0])
    is_near = np.abs(hertz - rate) < max(_LFO_WIDTH, 1.5 / (STEP * len(curve)))
    return Wobble(rate, math.sqrt(powers[is_near].sum()), math.sqrt(powers[~is_near].sum()))
