"""Convolution of a long source with a short response, and its derivatives."""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from gepsc.listening.analysis.stft import Complexes, fast_size, scaled_rfft
from gepsc.listening.sample_utilities import Floats


class BlockConvolution:
    """Overlap-add for sources of `frames` and responses of `tail` samples.

    A batch of short transforms takes a fraction of the time of one long one.
    """

    def __init__(self, frames: int, tail: int) -> None:
        self._frames, self._tail = frames, tail
        self._size = fast_size(tail + min(max(2 * tail, 2048), frames))
        self._hop = self._size - tail
        self._blocks = -(-frames // self._hop)

    def spectra(self, source: Floats) -> Complexes:
        blocks = np.pad(source, (0, self._blocks * self._hop - self._frames)).reshape(-1, self._hop)
        return scaled_rfft(blocks * np.float32(self._size), self._size)

    def convolved(self, spectra: Complexes, response: Floats) -> Floats:
        self._spectra = spectra
        self._filter = scaled_rfft(response * np.float32(self._size), self._size)
        pieces = np.fft.irfft(spectra * self._filter, self._size)
        pieces[1:, : self._tail] += pieces[:-1, self._hop :]
        return np.asarray(pieces[:, : self._hop].ravel()[: self._frames])

    def gradients(self, by_sample: Floats, source_too: bool) -> tuple[Floats, Floats]:
        """Derivatives by the last response and, if wanted, by its source."""
        padded = np.zeros(self._blocks * self._hop + self._tail, np.float32)
        np.multiply(by_sample, self._size, out=padded[: self._frames])
        strides = self._hop * padded.itemsize, padded.itemsize
        spectra = scaled_rfft(as_strided(padded, (self._blocks, self._size), strides))
        by_response = np.asarray(np.fft.irfft((spectra * self._spectra.conj()).sum(0), self._size))
        if source_too:
            by_sample = np.asarray(np.fft.irfft(spectra * self._filter.conj(), self._size))
            by_sample = by_sample[:, : self._hop]
        return np.asarray(by_response[: self._tail]), by_sample.ravel()[: self._frames]
