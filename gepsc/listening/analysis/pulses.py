"""The pulses of a low note, whose upper harmonics meet once in each period as a click."""

import math
from typing import NamedTuple

import numpy as np

from gepsc.graph import BLOCK, SAMPLE_RATE
from gepsc.listening.analysis.smoothing import gaussian_smoothed
from gepsc.listening.analysis.stft import bin_frequencies, stft
from gepsc.listening.sample_utilities import Floats, Reals

_WINDOW, _LOWEST_HERTZ = 256, 600.0
_REACH = 0.02  # of the pitch
_FILTER_DELAY = 0.0007  # seconds that a band-pass adds


class Pulses(NamedTuple):
    """A train of pulses."""

    hertz: float
    delay: float
    """The seconds before the first."""
    strength: float
    """How much of the treble's level rises and falls with them, from 0 to 1."""


def find_pulses(sound: Floats, hertz: float, bend: Reals) -> Pulses:
    """The pulses at about this pitch, which is multiplied in each block by a ratio of `bend`."""
    treble = np.abs(stft(sound, _WINDOW, BLOCK))[
        : len(bend), bin_frequencies(_WINDOW) > _LOWEST_HERTZ
    ]
    levels = np.sqrt(treble).sum(1)
    trend = gaussian_smoothed(levels, SAMPLE_RATE / BLOCK / hertz)
    seconds = (bend.cumsum() - bend)[: len(levels)] * (BLOCK / SAMPLE_RATE)
    pitches = hertz * np.linspace(
        1 - _REACH, 1 + _REACH, 3 + int(30 * _REACH * hertz * seconds[-1])
    )
    sums = np.exp(1j * math.tau * np.outer(pitches, seconds)) @ (levels - trend)
    best = int(np.abs(sums).argmax())
    turns = np.angle(sums[best]) / math.tau - _FILTER_DELAY * hertz
    return Pulses(pitches[best], turns % 1 / pitches[best], abs(sums[best]) / (trend.sum() + 1e-20))
