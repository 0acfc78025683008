"""Detuned oscillators: copies of one harmonic series that lie a few cents apart."""

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.partials import interpolate_peak
from gepsc.listening.analysis.stft import fast_size
from gepsc.listening.sample_utilities import Floats, Reals

_CENTS = np.arange(-60, 60.1, 0.25)
_HIGHEST_HERTZ, _MOST_HARMONICS = 9000.0, 60
_LEAST_LEVEL = 0.35  # of the strongest oscillator. Under that, a peak may be the window's own.
_LEAST_POWER = 0.03
_PIECES, _QUIETEST = 12, 0.02
_BEAT_CENTS = np.geomspace(1, 40, 500)
_FASTEST_BEAT, _LEAST_BEAT = 25.0, 0.12  # in Hz, and in nepers
_AUDIBLE = 3e-4  # of the strongest harmonic


def _levelled(sound: Floats) -> Reals:
    """The sound without most of its decay, which would widen every partial."""
    pieces = np.array_split(np.square(sound), _PIECES)
    levels = np.sqrt([piece.mean() for piece in pieces])
    levels = np.maximum.accumulate(levels[::-1])[::-1] + _QUIETEST * levels.max() + 1e-20
    places = (np.arange(_PIECES) + 0.5) * len(sound) / _PIECES
    return np.asarray(sound * np.exp(-np.interp(np.arange(len(sound)), places, np.log(levels))))


def find_oscillators(sound: Floats, hertz: float, most: int) -> list[tuple[float, float]]:
    """The frequency and level of up to `most` oscillators near `hertz`, strongest first.

    A comb slides over one spectrum of the whole sound. Every harmonic has an equal say in it,
    whatever a filter left of that harmonic, and the high ones tell close oscillators apart.
    """
    size = fast_size(4 * len(sound))
    spectrum = np.abs(np.fft.rfft(_levelled(sound) * np.hanning(len(sound)) ** 0.5, size))
    numbers = np.arange(1, min(max(_HIGHEST_HERTZ // hertz, 1), _MOST_HARMONICS) + 1)
    pitches = hertz * 2 ** (_CENTS / 1200)
    bins = np.outer(numbers, pitches) * (size / SAMPLE_RATE)
    teeth = np.interp(bins, np.arange(len(spectrum)), spectrum)
    peaks = teeth.max(1, keepdims=True) + 1e-20
    weights = numbers * (peaks[:, 0] > _AUDIBLE * peaks.max())
    power = np.square(teeth).sum(0)
    comb = weights @ np.square(teeth / peaks)
    is_peak = (comb > np.roll(comb, 1)) & (comb >= np.roll(comb, -1))
    is_peak &= power > _LEAST_POWER * power.max()  # faint aliases can line up by chance
    heights = np.sqrt(np.maximum(comb - np.median(comb), 0) * is_peak)
    return [
        (float(np.interp(interpolate_peak(comb, at), np.arange(len(comb)), pitches)), level)
        for at in np.argsort(-heights)[:most].tolist()
        if (level := float(heights[at] / (heights.max() + 1e-20))) > _LEAST_LEVEL
    ]


def find_beat(step: float, amplitudes: Reals, hertz: float) -> float:
    """The cents between two oscillators, from harmonics shaped (frames, partials), or else 0.

    The nth harmonic beats n times as fast as the first, whatever a vibrato does to them both.
    """
    frames, numbers = len(amplitudes), np.arange(1, amplitudes.shape[1] + 1)
    levels = np.log(np.maximum(amplitudes, _AUDIBLE * amplitudes.max()))
    trend = np.linalg.qr(np.vander(np.linspace(-1, 1, frames), min(4, frames)))[0]
    size = fast_size(8 * frames)
    swings = (levels - trend @ (trend.T @ levels)) * np.hanning(frames)[:, None]
    spectra = np.abs(np.fft.rfft(swings, size, axis=0)) * (4 / frames)
    places = np.outer(hertz * (2 ** (_BEAT_CENTS / 1200) - 1), numbers) * (size * step)
    is_seen = (places > 2 * size / frames) & (places < _FASTEST_BEAT * size * step)
    teeth = spectra[places.round().astype(int).clip(0, len(spectra) - 1), numbers - 1]
    comb = (teeth * is_seen).sum(1) / (is_seen.sum(1) + 4)
    return float(_BEAT_CENTS[comb.argmax()]) * bool(comb.max() > _LEAST_BEAT + np.median(comb))
