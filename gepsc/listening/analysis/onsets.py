"""Onset detection: the moments at which notes begin."""

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Floats

HOP = 256
_LEAST_GAP = 0.08


def find_onsets(sound: Floats, threshold: float) -> list[int]:
    """Where the level jumps to twice what it has just been, and over `threshold`."""
    peaks = np.abs(np.pad(sound, (0, -len(sound) % HOP))).reshape(-1, HOP).max(1)
    padded = np.concatenate([np.zeros(7, np.float32), peaks])
    before = np.lib.stride_tricks.sliding_window_view(padded, 6)[: len(peaks)].max(1)
    onsets: list[int] = []
    for hop in np.flatnonzero((peaks > 2 * before) & (peaks > max(threshold, peaks.max() / 20))):
        if not onsets or hop * HOP - onsets[-1] > _LEAST_GAP * SAMPLE_RATE:
            onsets.append(int(hop) * HOP)
    return onsets
