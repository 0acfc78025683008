"""The curves of a level table, drawn once a block, and the mix of carriers under them."""

import numpy as np

from gepsc.graph import BLOCK, SAMPLE_RATE
from gepsc.listening.analysis.corner_fitting import line_basis
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.parts.dsp.corner_curve import in_order

SHORTEST_SEGMENT = 0.003  # seconds: two blocks
FADES = np.linspace((1, 0), (0, 1), BLOCK, endpoint=False, dtype=np.float32).T.copy()
"""How much each sample of a block has of the gain at the block's start, and of that at its end."""


def block_times(frames: int) -> Reals:
    """The seconds at which each block begins, and at which the last one ends."""
    return np.arange(-(-frames // BLOCK) + 1) * (BLOCK / SAMPLE_RATE)


def in_blocks(sound: Floats) -> Floats:
    """The sound shaped (blocks, BLOCK), with silence to fill the last."""
    blocks = np.zeros((-(-len(sound) // BLOCK), BLOCK), np.float32)
    blocks.ravel()[: len(sound)] = sound
    return blocks


def at_edges(starts: Floats, ends: Floats) -> Floats:
    """The sum at each edge between blocks, of what each block has at its start and at its end."""
    edges = np.zeros((len(starts) + 1, starts.shape[1]), starts.dtype)
    edges[:-1] = starts
    edges[1:] += ends
    return edges


class LevelCurves:
    """Exponential curves through corners at the same `times`, the first of which is 0."""

    def __init__(self, times: Reals, logs: Reals, frames: int) -> None:
        """`logs` is shaped (corners, curves)."""
        self.times, self.logs, self._edges = times, logs, block_times(frames)

    def draw(self) -> Floats:
        """The gains at the edges of the blocks, shaped (blocks + 1, curves)."""
        self._basis = line_basis(self.times, self._edges).astype(np.float32)
        self._gains: Floats = np.exp(self._basis @ self.logs.astype(np.float32))
        return self._gains

    def gradients(self, by_gain: Floats) -> tuple[Reals, Reals]:
        """Derivatives by `times` and by `logs`, given that by the last gains."""
        by_log = by_gain * self._gains
        slopes = np.diff(self.logs, axis=0, append=self.logs[-1:]).astype(np.float32)
        slopes[:-1] /= np.diff(self.times)[:, None]
        segments = np.searchsorted(self.times, self._edges, "right") - 1
        by_delay = -np.einsum("ij,ij->i", by_log, slopes[segments])
        return by_delay @ self._basis, self._basis.T @ by_log

    def keep_order(self, latest: float) -> None:
        """Put the corners back in order, far enough apart, and none after `latest`."""
        spacing = np.arange(len(self.times)) * SHORTEST_SEGMENT
        self.times[:] = in_order(self.times, spacing, latest)


def mix_of(carriers: Floats, gains: Floats) -> Floats:
    """The sum of `carriers`, shaped (blocks, curves, BLOCK), each under its curve's gains."""
    ends = np.stack([gains[:-1], gains[1:]], 1) @ carriers
    return np.asarray(ends[:, 0] * FADES[0] + ends[:, 1] * FADES[1]).ravel()


def correlations(carriers: Floats, sound: Floats) -> Floats:
    """The transpose of `mix_of`: how much of each carrier the sound has at each edge."""
    ends = (in_blocks(sound)[:, None] * FADES) @ carriers.transpose(0, 2, 1)
    return at_edges(ends[:, 0], ends[:, 1])
