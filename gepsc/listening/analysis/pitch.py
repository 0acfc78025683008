"""The pitch that a listener would name for a whole sound."""

import numpy as np
from numpy.typing import NDArray

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.stft import bin_frequencies, power, stft
from gepsc.listening.waveform import Floats

_SIZE = 16384
_LOWEST, _HIGHEST = 25.0, 12000.0
_PEAKS = 16
_TOLERANCE = 0.015
_STRONG = 0.08
_EVIDENCE = 5  # harmonics that imply a missing fundamental; a triad's three notes do not


def find_pitch(sound: Floats) -> tuple[float, bool]:
    """The pitch in Hz, and whether it stands out enough to be heard as one.

    It is the highest strong peak whose harmonic series holds most of the other peaks, and for
    an inharmonic sound the strongest peak. A clear series with no fundamental, as a voice or a
    small speaker gives, has the pitch of the one that it lacks.
    """
    hertz = bin_frequencies(_SIZE)
    spectrum = power(stft(sound, _SIZE, _SIZE // 4)).sum(0, dtype=float) + 1e-20
    inner = spectrum[1:-1]
    is_peak = (inner > spectrum[:-2]) & (inner >= spectrum[2:])
    bins = 1 + np.flatnonzero(is_peak & (hertz[1:-1] > _LOWEST) & (hertz[1:-1] < _HIGHEST))
    if not len(bins):
        return 440.0, False
    bins = bins[np.argsort(-spectrum[bins])[:_PEAKS]]
    before, at, after = (np.log(spectrum[bins + step]) for step in (-1, 0, 1))
    peaks = (bins + (before - after) / (2 * (before - 2 * at + after))) * SAMPLE_RATE / _SIZE
    weights = np.sqrt(spectrum[bins] / spectrum[bins[0]])

    def on_series(fundamental: float) -> NDArray[np.bool_]:
        ratios = peaks / fundamental
        is_near = np.abs(ratios - ratios.round()) < _TOLERANCE * np.minimum(ratios, 4)
        return np.asarray(is_near & (ratios < 13))

    def explained(fundamental: float) -> float:
        return float(weights[on_series(fundamental)].sum() / weights.sum())

    pitch = float(peaks[0])
    for lower in sorted(peaks[(weights > _STRONG) & (peaks < pitch)], reverse=True):
        ratio = peaks[0] / lower
        fits = ratio > 1.5 and abs(ratio / round(ratio) - 1) < _TOLERANCE
        if fits and explained(lower) > explained(pitch) + 0.1:
            pitch = float(lower)
    for missing in peaks[0] / np.arange(2, 8):
        harmonics = np.unique((peaks[on_series(missing) & (weights > _STRONG)] / missing).round())
        is_plain = len(harmonics) >= _EVIDENCE and missing > _LOWEST
        if is_plain and explained(missing) > max(0.75, explained(pitch) + 0.3):
            pitch = float(missing)
    around = spectrum[int(bins[0] / 1.5) : int(bins[0] * 1.5) + 2]
    stands_out = spectrum[bins[0]] > 10 * np.median(around)
    is_narrow = spectrum[int(bins[0] / 1.2) : int(bins[0] * 1.2) + 2].sum() > 0.6 * spectrum.sum()
    return pitch, bool(stands_out or is_narrow)
