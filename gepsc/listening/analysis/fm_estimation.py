"""Estimates of the two-oscillator FM that would give a voice's partials.

FM has many local optima. But one period of it tells its spectrum, so that thousands of settings
can be compared with the analysed partials without a render.
"""

import math
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from gepsc.listening.sample_utilities import Reals

_PARTIALS, _PERIOD, _FRAMES = 24, 256, 32
_INDICES = np.linspace(0, math.tau, 64)
_PAIRS = [
    (carrier, modulator, phase * math.pi / 4)
    for carrier, modulator, phase in product(range(1, 7), range(1, 9), range(-3, 1))
    if math.gcd(carrier, modulator) == 1
]


class FmEstimate(NamedTuple):
    """`sin(carrier * x + index * sin(modulator * x + phase))`, with a falling index."""

    carrier: int
    modulator: int
    phase: float
    peak_index: float
    shape: str
    """`Line` or `XLine`."""
    seconds: float
    depth: float
    """The share of the index that falls away."""


@cache
def _spectra() -> Reals:
    """Square roots of amplitudes, of length 1, shaped (pairs, indices, partials)."""
    carrier, modulator, phase = np.array(_PAIRS, np.float32).T[:, :, None, None]
    x = np.arange(_PERIOD, dtype=np.float32) * np.float32(math.tau / _PERIOD)
    periods = np.sin(
        carrier * x + _INDICES[:, None].astype(np.float32) * np.sin(modulator * x + phase)
    )
    roots = np.sqrt(np.abs(np.fft.rfft(periods)[:, :, 1 : _PARTIALS + 1]))
    return np.asarray(roots / np.linalg.norm(roots, axis=2, keepdims=True))


def estimate_fm(times: Reals, amplitudes: Reals, count: int) -> list[FmEstimate]:
    """The likeliest few settings, for harmonics' `amplitudes` shaped (frames, partials)."""
    frames = np.linspace(0, len(times) - 1, _FRAMES).round().astype(int)
    roots = np.sqrt(amplitudes[frames, :_PARTIALS])
    likeness = np.square(_spectra()[:, :, : roots.shape[1]] @ roots.T)
    shapes = {"Line": lambda gone: 1 - gone, "XLine": lambda gone: 0.001**gone}
    durations = np.minimum(times[-1] * np.geomspace(0.2, 6, 10), 4).tolist()
    laws = list(product(_INDICES[3::2].tolist(), shapes, durations, (1.0, 0.85, 0.6)))
    courses = [
        index * (1 - depth + depth * shapes[shape](np.minimum(times[frames] / seconds, 1)))
        for index, shape, seconds, depth in laws
    ]
    places = (np.array(courses) / _INDICES[1]).round().astype(int)
    hopeful = np.argsort(-likeness.max(1).sum(1))[: 4 * count]
    totals = likeness[hopeful][:, places, np.arange(_FRAMES)].sum(2)
    best = np.argsort(-totals.max(1))[:count]
    return [FmEstimate(*_PAIRS[hopeful[at]], *laws[totals[at].argmax()]) for at in best]
