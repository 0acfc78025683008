"""A regular vibrato: the one sine that explains most of a pitch's course."""

import math
from typing import NamedTuple

import numpy as np

from gepsc.listening.analysis.corner_fitting import Track

_RATES = np.geomspace(0.8, 14, 400)
_LEAST_EXPLAINED, _LEAST_DEPTH = 0.4, 0.02
_SETTLED = 0.15  # the share of a note after which a scoop or a glide is over


class Lfo(NamedTuple):
    """A sine in semitones, around a `centre`."""

    rate: float
    depth: float
    phase: float
    centre: float


def find_vibrato(track: Track) -> Lfo | None:
    """The vibrato in a track of semitones, if it has one."""
    times, weights = track.times, track.weights * (track.times > _SETTLED * track.times[-1])
    if not weights.any():
        return None
    weights = weights / weights.sum()
    centre = float(weights @ track.values)
    swing = track.values - centre
    sums = np.exp(-1j * math.tau * np.outer(_RATES, times)) @ (2 * weights * swing)
    best = int((np.abs(sums) * (_RATES * times[-1] > 1.5)).argmax())
    depth = float(abs(sums[best]))
    if depth < _LEAST_DEPTH or depth**2 / 2 < _LEAST_EXPLAINED * (weights @ swing**2):
        return None
    return Lfo(float(_RATES[best]), depth, float(np.angle(1j * sums[best])), centre)
