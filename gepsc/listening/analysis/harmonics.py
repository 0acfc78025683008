"""Harmonic analysis: the partials of one voice, followed along its pitch.

The sound is resampled so that every period of the voice is equally long. Its partials then stand
still, however the pitch moves, and a short window can tell them apart.
"""

import math
from typing import NamedTuple

import numpy as np
import soxr
from numpy.typing import NDArray

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.partials import interpolate_peak
from gepsc.listening.analysis.pitch import PitchTrack
from gepsc.listening.analysis.stft import fast_size, power, stft, window
from gepsc.listening.sample_utilities import Floats, Reals

_HIGHEST_HERTZ = 16000.0
_MOST_PARTIALS = 80
_WINDOW_SECONDS, _FEWEST_PERIODS = 0.018, 4
_OVERSAMPLING = 4
_REFINEMENTS = 3
_PERIODS_FOR_RATIOS = 32
_STRETCH_REACH = 0.2  # of the fundamental: how far a partial may lie from where it is expected


class HarmonicTracks(NamedTuple):
    """One voice over time. `amplitudes` is shaped (frames, partials)."""

    times: Reals
    hertz: Reals
    ratios: Reals
    """Of each partial to `hertz`. Those of a stiff string lie above whole numbers."""
    amplitudes: Reals
    noise: Reals
    """What the noise between the partials adds to each amplitude."""


class _Warped:
    """A sound resampled to `period` samples for each period of a pitch."""

    def __init__(self, oversampled: Floats, times: Reals, hertz: Reals) -> None:
        self.period = fast_size(math.ceil(SAMPLE_RATE / hertz.min()))
        rate = SAMPLE_RATE * _OVERSAMPLING
        instants = np.arange(0, len(oversampled) + 16, 16)
        places = np.cumsum(np.interp(instants / rate, times, hertz)) * (16 / rate * self.period)
        places -= places[0]
        sources = np.interp(np.arange(int(places[-1])), places, instants)
        self.sound = np.interp(sources, np.arange(len(oversampled)), oversampled).astype(np.float32)
        self._centres = np.interp(times * rate, instants, places).round().astype(int)

    def partials(self, ratios: Reals, periods: int) -> NDArray[np.complexfloating]:
        """Each partial's amplitude in each frame, and its phase against a steady one's."""
        size = periods * self.period
        padded = np.pad(self.sound, (size // 2, size))
        pieces = np.lib.stride_tricks.sliding_window_view(padded, size)[self._centres]
        turns = (np.outer(np.arange(size) / self.period, ratios) % 1).astype(np.float32) * math.tau
        taper = window(size)[:, None] * np.float32(4 / size)
        found = pieces @ (np.cos(turns) * taper) - 1j * (pieces @ (np.sin(turns) * taper))
        starts = np.outer(self._centres / self.period, ratios)
        return np.asarray(found * np.exp(-1j * math.tau * starts))

    def ratios(self, highest: float) -> Reals:
        """Where the partials stand: each is looked for one spacing above the last."""
        size = _PERIODS_FOR_RATIOS * self.period
        spectrum = np.sqrt(power(stft(self.sound, size, size // 2))).sum(0, dtype=float) + 1e-12
        ratios, stretch = [1.0], 0.0
        while len(ratios) < _MOST_PARTIALS and ratios[-1] + 1.5 + stretch < highest:
            number = len(ratios) + 1
            ratio = ratios[-1] + 1 + stretch
            low, high = (round((ratio + s * _STRETCH_REACH) * _PERIODS_FOR_RATIOS) for s in (-1, 1))
            peak = low + int(spectrum[low : high + 1].argmax())
            if low < peak < high and spectrum[peak] > 3 * spectrum[[low, high]].mean():
                ratio = interpolate_peak(spectrum, peak) / _PERIODS_FOR_RATIOS
                stretch = max(3 * (ratio - number) / number, 0) if number > 3 else 0.0
            ratios.append(number if abs(ratio - number) < 0.03 + 0.001 * number else ratio)
        return np.array(ratios, float)


def track_harmonics(sound: Floats, pitch: PitchTrack, step: float) -> HarmonicTracks:
    """The voice that has about this `pitch`, every `step` seconds. Some frames must be pitched."""
    times = np.arange(0, len(sound) / SAMPLE_RATE + step / 2, step)
    typical = math.exp(np.average(np.log(pitch.hertz), weights=pitch.weights))
    # A hiss such as an S can pass for a very high pitch.
    is_near = np.abs(np.log(pitch.hertz / typical)) < math.log(3)
    is_near |= not is_near.any()
    hertz = np.interp(times, pitch.times[is_near], pitch.hertz[is_near])
    hertz = hertz.clip(typical / 3, typical * 3)
    periods = max(_FEWEST_PERIODS, 2 * round(typical * max(_WINDOW_SECONDS, 2 * step) / 2))
    oversampled = soxr.resample(sound, SAMPLE_RATE, SAMPLE_RATE * _OVERSAMPLING, "MQ")
    low = np.arange(1.0, max(2, min(9, _HIGHEST_HERTZ / hertz.max())))
    for _ in range(_REFINEMENTS):
        hertz = hertz + _pitch_error(
            _Warped(oversampled, times, hertz).partials(low, periods), step
        ).clip(-0.03 * hertz, 0.03 * hertz)
        hertz = np.convolve(np.pad(hertz, 1, "edge"), (0.25, 0.5, 0.25), "valid")
    warped = _Warped(oversampled, times, hertz)
    ratios = warped.ratios(min(_HIGHEST_HERTZ / typical, 0.45 * SAMPLE_RATE / hertz.min()))
    amplitudes, between = np.split(
        np.abs(warped.partials(np.r_[ratios, ratios + 0.5], periods)), 2, 1
    )
    noise = np.minimum(between, np.column_stack([between[:, 0], between[:, :-1]]))
    audible = np.outer(hertz, ratios) < 0.45 * SAMPLE_RATE
    return HarmonicTracks(times, hertz, ratios, amplitudes * audible, noise * audible)


def _pitch_error(harmonics: NDArray[np.complexfloating], step: float) -> Reals:
    """In hertz, from how the phases of the first harmonics drift from frame to frame."""
    numbers = np.arange(1, harmonics.shape[1] + 1)
    drifts = harmonics[1:] * harmonics[:-1].conj()
    weights = np.abs(drifts) ** 0.7 * numbers + 1e-12
    errors = (np.angle(drifts) / numbers * weights).sum(1) / weights.sum(1) / (math.tau * step)
    return np.convolve(np.pad(errors, 1, "edge"), (0.5, 0.5), "valid")
