"""Onset detection: the moments at which notes begin."""

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.smoothing import neighbourhoods
from gepsc.listening.analysis.stft import stft
from gepsc.listening.sample_utilities import Floats

HOP = 256
_LEAST_GAP, _LEAST_ATTACK_GAP = 0.08, 0.035


def find_attacks(sound: Floats, most: int) -> list[int]:
    """The samples of up to `most` attacks, even of those that come while others still ring."""
    hop = HOP // 2
    roots = np.sqrt(np.abs(stft(sound, 2 * HOP, hop)))
    # Against the most of the last 30 ms, since a deep tone's periods rise and fall too.
    recent = neighbourhoods(np.pad(roots, ((9, 0), (0, 0))), 9, 0)[9:].max(-1)
    flux = np.maximum(roots - np.pad(recent, ((3, 0), (0, 0)))[: len(roots)], 0).sum(1)
    reach = round(_LEAST_ATTACK_GAP * SAMPLE_RATE / hop)
    is_peak = flux == neighbourhoods(flux, reach, reach).max(-1)
    peaks = np.flatnonzero(is_peak & (flux > 0.1 * flux.max()) & (flux > 0.17 * roots.sum(1)))
    peaks = peaks[peaks < len(flux) - 4]  # a sound that is cut off clicks at its end
    strongest = sorted(peaks[np.argsort(-flux[peaks])[:most]].tolist())
    return [max(frame - 1, 0) * hop for frame in strongest]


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
