"""A body's impulse response as Klank computes it, and its derivatives."""

import math
from collections.abc import Sequence

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.missing_partials import MODE_FREQUENCIES, SIXTY_DB
from gepsc.listening.sample_utilities import Floats, Reals

RING_TIMES = (3e-4, 60.0)
_ROW = 256
_FAINTEST = -25.0  # in nepers; anything less would reach denormal floats, which are slow


class ModalResponse:
    """A bank of modes. Each is a pole's powers, so in rows all of them are one matrix product."""

    def __init__(self, modes: Sequence[Sequence[float]]) -> None:
        freqs, levels, rings = np.array(modes).T
        self.freqs: Reals = freqs.copy()
        self.log_levels: Reals = np.log(np.abs(levels) + 1e-12)
        self.log_rings: Reals = np.log(rings)
        self._signs = np.where(levels < 0, -1, 1)

    def modes(self) -> tuple[tuple[float, ...], ...]:
        levels = self._signs * np.exp(self.log_levels)
        return tuple(map(tuple, np.c_[self.freqs, levels, np.exp(self.log_rings)].tolist()))

    @property
    def bandwidths(self) -> Reals:
        return SIXTY_DB / math.pi * np.exp(-self.log_rings)

    @property
    def frames(self) -> int:
        """How long the slowest mode takes to fall by 90 dB."""
        return int(1.5 * math.exp(self.log_rings.max()) * SAMPLE_RATE) + _ROW

    def keep_within(self, longest_ring: float) -> None:
        np.clip(self.freqs, *MODE_FREQUENCIES, out=self.freqs)
        np.clip(self.log_rings, math.log(RING_TIMES[0]), math.log(longest_ring), out=self.log_rings)

    def response(self, frames: int) -> Floats:
        self._damping = -SIXTY_DB / SAMPLE_RATE * np.exp(-self.log_rings)
        radius = np.exp(self._damping)
        angle = np.arccos(
            2 * radius * np.cos(self.freqs * (math.tau / SAMPLE_RATE)) / (1 + radius**2)
        )
        pole, levels = radius * np.exp(1j * angle), 0.25 * self._signs * np.exp(self.log_levels)
        self._starts = np.arange(0, frames, _ROW)

        def powers(exponents: Reals) -> Floats:
            sizes = np.exp(
                np.maximum(np.outer(exponents, self._damping), _FAINTEST).astype(np.float32)
            )
            turns = np.outer(exponents, angle / math.tau)
            phases = ((turns - np.floor(turns)) * math.tau).astype(np.float32)
            pairs: Floats = np.stack([sizes * np.cos(phases), sizes * np.sin(phases)], -1)
            return pairs.reshape(len(exponents), -1)

        self._along = powers(np.arange(_ROW, dtype=float))
        weights = (levels * (pole - 1 / pole) / (1j * pole.imag)).astype(np.complex64)
        self._down = powers(self._starts.astype(float)).view(np.complex64) * weights
        response: Floats = (self._down.conj().view(np.float32) @ self._along.T).ravel()[:frames]
        response[0] = levels.sum()
        return response

    def gradients(self, by_sample: Floats) -> tuple[Reals, Reals, Reals]:
        """Derivatives by `freqs`, `log_levels` and `log_rings`, given that by the last response."""
        rows = np.zeros((len(self._starts), _ROW), np.float32)
        rows.ravel()[: len(by_sample)] = by_sample
        steps = np.arange(_ROW, dtype=np.float32)[:, None]
        both = (rows @ np.hstack([self._along, self._along * steps])).view(np.complex64)
        plain, timed = (
            both[:, : len(self.freqs)] * self._down,
            both[:, len(self.freqs) :] * self._down,
        )
        by_pole = timed.sum(0) + self._starts @ plain
        by_freq = -by_pole.imag * (math.tau / SAMPLE_RATE)
        return by_freq, plain.sum(0).real.astype(float), -self._damping * by_pole.real
