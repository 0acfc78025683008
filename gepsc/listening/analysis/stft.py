"""Short-time spectra, in 32-bit floats because the search computes little else.

It uses numpy alone: importing scipy.fft would take each process a quarter of a second.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Floats

Complexes = NDArray[np.complex64]


@cache
def window(size: int) -> Floats:
    return np.hanning(size + 1)[:-1].astype(np.float32)


@cache
def bin_frequencies(size: int) -> NDArray[np.float64]:
    return np.linspace(0, SAMPLE_RATE / 2, size // 2 + 1, dtype=np.float64)


def frames(sound: Floats, size: int, hop: int) -> Floats:
    """Frames centred on multiples of `hop`, shaped (frames, size), with silence beyond the ends."""
    padded = np.zeros(len(sound) + size, np.float32)
    padded[size // 2 : size // 2 + len(sound)] = sound
    step = padded.itemsize
    return as_strided(padded, (len(sound) // hop + 1, size), (hop * step, step), writeable=False)


def scaled_rfft(sounds: Floats, size: int | None = None) -> Complexes:
    """The transform over its size. Without a factor, numpy would compute it in 64 bits."""
    return np.asarray(np.fft.rfft(sounds, size, norm="forward"))


def fast_size(least: int) -> int:
    """The next even size with no prime factor above 5."""
    odds = (1, 3, 5, 9, 15, 25, 27, 45, 75)
    return min(odd << max((-(-least // odd) - 1).bit_length(), 1) for odd in odds)


@cache
def _sized_window(size: int) -> Floats:
    return window(size) * np.float32(size)


def stft(sound: Floats, size: int, hop: int) -> Complexes:
    """Shaped (frames, bins)."""
    return scaled_rfft(frames(sound, size, hop) * _sized_window(size))


def inverse_stft(spectra: Complexes, frames: int) -> Floats:
    """The sound of spectra whose windows overlap by half."""
    pieces = np.fft.irfft(spectra).astype(np.float32)
    hop = pieces.shape[1] // 2
    joined = pieces[:, hop:].copy()
    joined[:-1] += pieces[1:, :hop]
    return joined.ravel()[:frames]


def power(spectra: Complexes) -> Floats:
    magnitudes: Floats = np.abs(spectra)
    return np.square(magnitudes, out=magnitudes)


def triangles(edges: NDArray[np.float64], size: int) -> Floats:
    """Overlapping bands that peak at 1 on the inner `edges`, shaped (bands, bins)."""
    hertz = bin_frequencies(size)
    low, centre, high = edges[:-2, None], edges[1:-1, None], edges[2:, None]
    slopes = np.minimum((hertz - low) / (centre - low), (high - hertz) / (high - centre))
    return np.asarray(np.maximum(slopes, 0), np.float32)


def mel_edges(bands: int, low: float, high: float) -> NDArray[np.float64]:
    return np.geomspace(low + 700, high + 700, bands + 2) - 700
