"""Convolution of a long source with a short response, and its derivatives."""

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from gepsc.listening.analysis.stft import Complexes
from gepsc.listening.sample_utilities import Floats


class BlockConvolution:
    """Overlap-add for sources of `frames` and responses of `tail` samples.

    A batch of short transforms takes a fraction of the time of one long one.
    """

    def __init__(self, frames: int, tail: int) -> None:
        self._frames, self._tail = frames, tail
        self._size = scipy.fft.next_fast_len(tail + min(max(2 * tail, 2048), frames), real=True)
        self._hop = self._size - tail
        self._blocks = -(-frames // self._hop)

    def spectra(self, source: Floats) -> Complexes:
        blocks = np.pad(source, (0, self._blocks * self._hop - self._frames)).reshape(-1, self._hop)
        return np.asarray(scipy.fft.rfft(blocks, self._size))

    def convolved(self, spectra: Complexes, response: Floats) -> Floats:
        self._spectra, self._filter = spectra, scipy.fft.rfft(response, self._size)
        pieces = scipy.fft.irfft(spectra * self._filter, self._size, overwrite_x=True)
        pieces[1:, : self._tail] += pieces[:-1, self._hop :]
        return np.asarray(pieces[:, : self._hop].ravel()[: self._frames])

    def gradients(self, by_sample: Floats, source_too: bool) -> tuple[Floats, Floats]:
        """Derivatives by the last response and, if wanted, by its source."""
        padded = np.pad(by_sample, (0, self._blocks * self._hop + self._tail - self._frames))
        spectra = scipy.fft.rfft(sliding_window_view(padded, self._size)[:: self._hop])
        by_response = scipy.fft.irfft((spectra * self._spectra.conj()).sum(0), self._size)
        if source_too:
            by_sample = scipy.fft.irfft(spectra * self._filter.conj(), self._size)[:, : self._hop]
        return by_response[: self._tail], by_sample.ravel()[: self._frames]
