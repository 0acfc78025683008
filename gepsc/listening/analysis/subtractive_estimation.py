"""Estimates of the wave, the low-pass filter and its envelope that would give a voice's partials.

A resonance makes many local optima. But these spectra have closed forms, so that thousands of
settings can be compared with the analysed partials without a render.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from gepsc.listening.sample_utilities import Reals

_FRAMES, _COMPRESSION, _FLOOR = 32, 0.35, 1e-3
_WIDTHS = (0.5, 0.48, 0.45, 0.4, 0.33, 0.25, 0.2, 0.15, 0.1)
_WAVES = [("saw", 0.5), *product(("pulse", "triangle"), _WIDTHS)]
_RQS = (0.12, 0.2, 0.33, 0.55, 0.9, 2**0.5)
_LADDER_GAINS = (0.5, 1.5, 2.5, 3.2)
_FILTERS = [*((2, rq) for rq in _RQS), *((4, gain) for gain in _LADDER_GAINS)]
_SEMITONES = np.arange(-6, 97, 2)  # of a cutoff above the pitch


class SubtractiveEstimate(NamedTuple):
    """A wave through a low-pass, whose cutoff an `Env.perc` raises by `depth` semitones."""

    wave: str
    width: float
    poles: int
    resonance: float
    """The `rq` of two poles, or the `gain` of a ladder of four."""
    cutoff: float
    """At rest, in semitones above the pitch."""
    depth: float
    attack: float
    decay: float
    curve: float


def estimate_subtractive(times: Reals, amplitudes: Reals, count: int) -> list[SubtractiveEstimate]:
    """The best setting of each likely wave, for `amplitudes` shaped (frames, partials)."""
    frames = np.linspace(0, len(times) - 1, _FRAMES).round().astype(int)
    numbers, times, end = np.arange(1, amplitudes.shape[1] + 1), times[frames], float(times[-1])
    notches = np.abs(np.sin(np.pi * np.outer([width for _, width in _WAVES], numbers)))
    slopes = np.array([[1 + (name == "triangle")] for name, _ in _WAVES])
    waves = np.vstack([1 / numbers, (notches / numbers**slopes)[1:]])
    ratios = numbers / 2 ** (_SEMITONES[:, None] / 12)
    ladders = np.abs(np.add.outer(_LADDER_GAINS, (1 + 1j * ratios) ** 4))
    responses = np.vstack([np.hypot(1 - ratios**2, np.multiply.outer(_RQS, ratios)), ladders])
    spectra = waves[:, None, None] / responses  # by wave, filter, cutoff and partial
    models, heard = (
        np.maximum(x, _FLOOR * x.max(-1, keepdims=True)).astype(np.float32) ** _COMPRESSION
        for x in (spectra, amplitudes[frames])
    )
    likeness = np.square(models @ heard.T) / np.square(models).sum(-1, keepdims=True)
    shapes = list(
        product((0.001, 0.1 * end, 0.5 * end), end * np.geomspace(0.2, 4, 7), (0.01, 4, 8))
    )
    attack, decay, curve = np.array(shapes).T[:, :, None]
    rise, fall = (
        np.expm1(-curve * x.clip(0, 1)) / np.expm1(-curve)
        for x in (times / attack, (times - attack) / decay)
    )
    spans = list(product(_SEMITONES[:40:2].tolist(), range(0, 85, 6)))
    cutoff, depth = np.array(spans).T[:, :, None, None]
    places = ((cutoff + depth * (rise - fall) - _SEMITONES[0]) / 2).round().astype(int)
    cells = places.clip(0, len(_SEMITONES) - 1) * _FRAMES + np.arange(_FRAMES)
    estimates = []
    for wave in np.argsort(-likeness.max(2).sum(-1).max(1))[:count]:
        totals = likeness[wave].reshape(len(_FILTERS), -1)[:, cells].sum(-1)
        kind, span, shape = map(int, np.unravel_index(totals.argmax(), totals.shape))
        setting = *_WAVES[wave], *_FILTERS[kind], *spans[span], *shapes[shape]
        estimates.append(SubtractiveEstimate._make(setting))
    return estimates
