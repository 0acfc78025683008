"""Sines under the curves of a level table: steady ones with gradients, and ones that are bent."""

import math

import numpy as np

from gepsc.graph import BLOCK, SAMPLE_RATE
from gepsc.listening.analysis.stft import Complexes
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.parts.dsp.level_curves import FADES, at_edges, block_times, in_blocks

_WITHIN = np.arange(BLOCK, dtype=np.float32)


def _angles(seconds: Reals, hertz: Reals, phases: Reals) -> Floats:
    """Shaped (times, sines), and small enough for 32 bits."""
    turns = np.outer(seconds, hertz) + phases / math.tau
    return np.asarray((turns - np.floor(turns)).astype(np.float32) * np.float32(math.tau))


class SteadySines:
    """Steady sines. Every block of one is a mix of the same two waves, so all are one product."""

    def __init__(self, hertz: Reals, phases: Reals, frames: int) -> None:
        self._starts = block_times(frames)[:-1]
        angles = _angles(self._starts, hertz, phases)
        self._sines, self._cosines = np.sin(angles), np.cos(angles)
        within = _angles(_WITHIN / SAMPLE_RATE, hertz, 0 * hertz).T
        self._waves = np.concatenate([wave(within) * x for x in FADES for wave in (np.cos, np.sin)])

    def mix(self, gains: Floats) -> Floats:
        """Their sum, under gains shaped (blocks + 1, sines)."""
        self._gains, pair = gains, (self._sines, self._cosines)
        weights = np.concatenate([end * x for end in (gains[:-1], gains[1:]) for x in pair], 1)
        return np.asarray(weights @ self._waves).ravel()

    def correlations(self, sound: Floats) -> tuple[Floats, Floats]:
        """How much the sound has at each edge of each sine, and of its cosine."""
        found = np.split(in_blocks(sound) @ self._waves.T, 4, 1)
        ends = [(found[at], found[at + 1]) for at in (0, 2)]
        return (
            at_edges(*(self._sines * even + self._cosines * odd for even, odd in ends)),
            at_edges(*(self._cosines * even - self._sines * odd for even, odd in ends)),
        )

    def gradients(self, by_sample: Floats) -> tuple[Floats, Reals, Reals]:
        """Derivatives by the last gains, by the frequencies and by the phases."""
        by_gain, by_angle = self.correlations(by_sample)
        by_angle *= self._gains
        edges = block_times(len(by_sample)).astype(np.float32)
        return by_gain, math.tau * (edges @ by_angle), np.ones_like(edges) @ by_angle


def bent_sines(hertz: Reals, phases: Reals, ratios: Reals) -> Floats:
    """Sines whose pitch has a new ratio in each block, shaped (blocks, sines, BLOCK)."""
    starts = (ratios.cumsum() - ratios) * (BLOCK / SAMPLE_RATE)
    steps = np.outer(ratios, hertz * (math.tau / SAMPLE_RATE)).astype(np.float32)
    angles = steps[:, :, None] * _WITHIN
    angles += _angles(starts, hertz, phases)[:, :, None]
    return np.asarray(np.sin(angles, out=angles))


def amplitudes(of_sines: Floats, of_cosines: Floats) -> Complexes:
    """The amplitude and phase of each sine at each edge, from a sound's correlations with it."""
    return np.asarray((of_sines + 1j * of_cosines) * np.float32(2 / BLOCK))
