"""Detuned oscillators: copies of one harmonic series that lie a few cents apart."""

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.partials import interpolate_peak
from gepsc.listening.analysis.stft import fast_size
from gepsc.listening.sample_utilities import Floats, Reals

_CENTS = np.arange(-60, 60.1, 0.25)
_HIGHEST_HERTZ, _MOST_HARMONICS = 9000.0, 60
_LEAST_LEVEL = 0.35  # of the strongest oscillator. Under that, a peak may be the window's own.
_PIECES, _QUIETEST = 12, 0.02
_AUDIBLE = 3e-4  # of the strongest harmonic


def _levelled(sound: Floats) -> Reals:
    """The sound without most of its decay, which would widen every partial."""
    pieces = np.array_split(np.square(sound), _PIECES)
    levels = np.sqrt([piece.mean() for piece in pieces])
    levels = np.maximum.accumulate(levels[::-1])[::-1] + _QUIETEST * levels.max() + 1e-20
    places = (np.arange(_PIECES) + 0.5) * len(sound) / _PIECES
    return np.asarray(sound * np.exp(-np.interp(np.arange(len(sound)), places, np.log(levels))))


def find_oscillators(sound: Floats, hertz: float, most: int) -> list[tuple[float, float]]:
    """The frequency and level of up to `most` oscillators near `hertz`, strongest first.

    A comb slides over one spectrum of the whole sound. Every harmonic has an equal say in it,
    whatever a filter left of that harmonic, and the high ones tell close oscillators apart.
    """
    size = fast_size(4 * len(sound))
    spectrum = np.abs(np.fft.rfft(_levelled(sound) * np.hanning(len(sound)) ** 0.5, size))
    numbers = np.arange(1, min(max(_HIGHEST_HERTZ // hertz, 1), _MOST_HARMONICS) + 1)
    pitches = hertz * 2 ** (_CENTS / 1200)
    bins = np.outer(numbers, pitches) * (size / SAMPLE_RATE)
    teeth = np.interp(bins, np.arange(len(spectrum)), spectrum)
    peaks = teeth.max(1, keepdims=True) + 1e-20
    weights = numbers * (peaks[:, 0] > _AUDIBLE * peaks.max())
    comb = weights @ np.square(teeth / peaks)
    is_peak = (comb > np.roll(comb, 1)) & (comb >= np.roll(comb, -1))
    heights = np.sqrt(np.maximum(comb - np.median(comb), 0) * is_peak)
    return [
        (float(np.interp(interpolate_peak(comb, at), np.arange(len(comb)), pitches)), level)
        for at in np.argsort(-heights)[:most].tolist()
        if (level := float(heights[at] / (heights.max() + 1e-20))) > _LEAST_LEVEL
    ]
