"""Wobble: the vibrato or shimmer that can be measured in a slow curve."""

import math
from typing import NamedTuple

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.stft import Complexes, fast_size, frames, window
from gepsc.listening.sample_utilities import Floats, Reals

STEP = 0.005
HARMONICS = np.arange(1, 7)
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


def first_harmonics(sound: Floats, hertz: float) -> Complexes:
    """The amplitude of each of HARMONICS at every STEP, with its phase against a steady one's."""
    size, hop = fast_size(round(SAMPLE_RATE * max(4 / hertz, 2 * STEP))), round(STEP * SAMPLE_RATE)
    turns = -1j * math.tau * hertz * HARMONICS / SAMPLE_RATE
    waves = (np.exp(np.outer(np.arange(size), turns)) * window(size)[:, None]).astype(np.complex64)
    found = (frames(sound, size, hop) @ waves.view(np.float32)).view(np.complex64)
    edge = size // hop
    return np.asarray(found * np.exp(np.outer(np.arange(len(found)) * hop, turns)))[edge:-edge]


def wobble_of_harmonics(harmonics: Complexes, hertz: float) -> Reals:
    """The RMS of the wobble in cents and in decibels, as a mean over the harmonics by level."""
    offsets = np.angle(harmonics[1:] * harmonics[:-1].conj()) / (math.tau * STEP)
    cents = 1200 / math.log(2) * offsets / (hertz * HARMONICS)
    curves = np.stack([cents, 20 * np.log10(np.abs(harmonics[1:]) + 1e-12)])
    spectra = np.fft.rfft(np.concatenate([curves, curves[:, ::-1]], 1), axis=1)
    rates = np.fft.rfftfreq(2 * len(cents), STEP)
    band = spectra[:, (rates > _TREND_HERTZ) & (rates < _FASTEST_HERTZ)]
    sizes = np.sqrt(np.square(np.abs(band)).sum(1) / 2) / len(cents)
    return np.asarray(np.average(sizes, 1, np.abs(harmonics).mean(0) + 1e-20))
