"""MFCCs, flatness, centroid and amplitude, frame by frame, all from one STFT."""

from functools import cache
from typing import NamedTuple

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.stft import bin_frequencies, frames, mel_edges, stft, triangles
from gepsc.listening.sample_utilities import Floats

SIZE = 2048
HOP = SAMPLE_RATE // 20  # the paper samples its features 20 times a second
MEL_BANDS = 42
COEFFICIENTS = 20
_TINY = 1e-10


class FrameFeatures(NamedTuple):
    """One value a frame, or for `mfcc` a row of them."""

    mfcc: Floats
    flatness: Floats
    centroid: Floats
    amplitude: Floats


@cache
def _bank() -> Floats:
    return np.ascontiguousarray(triangles(mel_edges(MEL_BANDS, 0, SAMPLE_RATE / 2), SIZE).T)


@cache
def _cosines() -> Floats:
    """The orthonormal DCT-II."""
    orders = np.arange(COEFFICIENTS)
    basis = np.cos(np.outer(np.arange(MEL_BANDS) + 0.5, orders) * np.pi / MEL_BANDS)
    return np.asarray(basis * np.sqrt((1 + (orders > 0)) / MEL_BANDS), np.float32)


def frame_features(sound: Floats, hop: int = HOP) -> FrameFeatures:
    """As librosa computes them (HTK mel scale, unnormalised bands), many times sooner."""
    pieces = frames(sound, SIZE, hop)
    magnitudes = np.abs(stft(sound, SIZE, hop))
    energy = np.square(magnitudes)
    decibels = 10 * np.log10(np.maximum(energy @ _bank(), _TINY))
    np.maximum(energy, _TINY, out=energy)
    hertz = bin_frequencies(SIZE).astype(np.float32)
    return FrameFeatures(
        mfcc=np.maximum(decibels, decibels.max() - 80) @ _cosines(),
        flatness=np.exp(np.log(energy).mean(1)) / energy.mean(1),
        centroid=magnitudes @ hertz / (magnitudes.sum(1) + _TINY),
        amplitude=np.sqrt(np.einsum("ij,ij->i", pieces, pieces) / SIZE),
    )
