"""Spectral peaks, and the carriers and modulators whose sidebands they could be."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.partials import interpolate_peak
from gepsc.listening.analysis.stft import fast_size
from gepsc.listening.sample_utilities import Floats, Reals

_LONGEST = 2 * SAMPLE_RATE
_FAINTEST = 10 ** (-65 / 20)
_APART, _APART_HERTZ = 0.012, 6.0  # nearer peaks are one partial, with its beats or its vibrato
_CARRIERS, _COMPARED = 6, 24
_ORDERS = np.arange(-9, 10)
_INDICES = np.geomspace(0.1, 9, 24)


class Peak(NamedTuple):
    """A partial of a whole sound."""

    hertz: float
    level: float
    """Its amplitude over the strongest one's."""


class Sidebands(NamedTuple):
    """A carrier and a modulator in Hz. A `depth`, or index, of 0 stands for ring modulation."""

    carrier: float
    spacing: float
    depth: float


def find_peaks(sound: Floats, most: int) -> list[Peak]:
    """The sound's partials, strongest first. The window favours its start, where they all sound."""
    sound, rise = sound[:_LONGEST], min(len(sound) // 8, 2048)
    taper = np.r_[
        np.hanning(2 * rise)[:rise], np.hanning(2 * (len(sound) - rise))[len(sound) - rise :]
    ]
    size = fast_size(2 * len(sound))
    spectrum = np.abs(np.fft.rfft(sound * taper, size)) + 1e-20
    per_hertz = size / SAMPLE_RATE
    is_peak = (spectrum > np.roll(spectrum, 1)) & (spectrum >= np.roll(spectrum, -1))
    left = spectrum * is_peak
    left[: round(20 * per_hertz)] = left[round(20000 * per_hertz) :] = 0
    peaks, top = list[Peak](), float(left.max())
    while len(peaks) < most and left[at := int(left.argmax())] > _FAINTEST * top:
        reach = max(round(_APART * at), round(_APART_HERTZ * per_hertz), 4)
        around = spectrum[max(at - 4 * reach, 0) : at + 4 * reach]
        if spectrum[at] > 3 * np.median(around):
            peaks.append(
                Peak(interpolate_peak(spectrum, at) / per_hertz, float(spectrum[at]) / top)
            )
        left[max(at - reach, 0) : at + reach] = 0
    return peaks


@cache
def _amplitudes() -> Reals:
    """The size of each order of sideband at each index, as a falling index blurs them."""
    phases = np.linspace(0, math.tau, 64, endpoint=False)
    indices = np.multiply.outer(_INDICES, (0.6, 1, 1.4))[..., None]
    spectra = np.abs(np.fft.fft(np.exp(1j * indices * np.sin(phases))))[..., _ORDERS] / 64
    return np.asarray(spectra.mean(1))


def find_sidebands(peaks: list[Peak], count: int) -> list[Sidebands]:
    """The likeliest few pairs. Sidebands below 0 Hz fold back, which is what makes FM bells."""
    if len(peaks) < 2:
        return []
    hertz, levels = np.array(peaks[:_COMPARED]).T
    roots = np.sqrt(levels) / np.linalg.norm(np.sqrt(levels))
    strong = hertz[:_CARRIERS].tolist()
    pairs = {
        (c, round(abs(x + s * c), 2)) for c in strong for x in strong if x != c for s in (1, -1)
    }
    rated = []
    for carrier, spacing in sorted(pairs):
        places = np.abs(carrier + _ORDERS * spacing)
        is_there = np.abs(places[:, None] - hertz) < 1.5 + 0.001 * hertz
        models = _amplitudes() * (places < 20000)
        # Each peak counts once, however many orders fall on it. An order without a peak costs.
        found = np.sqrt(models @ is_there)
        lengths = np.sqrt(np.square(found).sum(1) + models @ ~is_there.any(1))
        likeness = found @ roots / lengths
        index = float(_INDICES[likeness.argmax()])
        rated.append((float(likeness.max()), Sidebands(carrier, spacing, index)))
    low, high = sorted(hertz[:2].tolist())
    rated.append(
        (float(roots[:2].sum()) / 2**0.5, Sidebands((high + low) / 2, (high - low) / 2, 0))
    )
    best: list[Sidebands] = []
    for _, each in sorted(rated, reverse=True):
        if all(abs(each[0] - x[0]) + abs(each[1] - x[1]) > 3 for x in best):
            best.append(each)
    return best[:count]
