"""The partials that a mix lacks, as steady sines, moving sines and decaying modes."""

import math
from random import Random
from typing import NamedTuple

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.partials import interpolate_peak, track_partial
from gepsc.listening.analysis.stft import bin_frequencies, stft
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.listening.scorers.mel_distance import floor_under, levels_above

MODE_FREQUENCIES = (20.0, 19500.0)
SIXTY_DB = math.log(1000)
_MOST_FRAMES = 200
_NEAR = 0.008  # of a frequency


class Mode(NamedTuple):
    """One resonance of a body."""

    freq: float
    level: float
    ring: float
    """Seconds to fall by 60 dB."""


class Gap(NamedTuple):
    """The magnitudes that a mix lacks and their worth, both shaped (frames, frequencies)."""

    missing: Reals
    worth: Reals
    """About how much the distance would fall if it were filled."""


def gap_between(wanted: Floats, got: Floats) -> Gap:
    floor = floor_under(wanted)
    wanted_levels, levels = levels_above(floor, wanted), levels_above(floor, got)
    worth = np.maximum(wanted - got, 0) / wanted.sum()
    worth += np.maximum(wanted_levels - levels, 0) / wanted_levels.sum()
    return Gap(np.sqrt(np.maximum(wanted**2 - got**2, 0)) + floor / 10, worth)


def draw_place(weights: Reals, rng: Random, greed: float) -> int:
    """A random place in the flattened array. The higher `greed`, the likelier its largest."""
    odds = np.cumsum((weights.ravel() / (weights.max() + 1e-30)).astype(float) ** greed)
    return min(int(np.searchsorted(odds, rng.random() * odds[-1])), len(odds) - 1)


class MissingPartials:
    """The partials that a mix lacks, found bin by bin at one FFT size."""

    def __init__(self, target: Floats, mix: Floats, size: int, most_frames: int = 0) -> None:
        hop = max(size // 4, len(target) // (most_frames or _MOST_FRAMES))
        self._size, self._hertz = size, bin_frequencies(size)
        # Scaled so that a steady sine reads as its amplitude.
        scale = np.float32(4 / size)
        self._wanted, got = (np.abs(stft(sound, size, hop)) * scale for sound in (target, mix))
        self._missing, worth = gap_between(self._wanted, got)
        audible = (self._hertz > MODE_FREQUENCIES[0]) & (self._hertz < MODE_FREQUENCIES[1])
        self._worth = worth * (audible / np.sqrt(1 + self._hertz / 700)).astype(np.float32)
        self.times = np.arange(len(worth)) * (hop / SAMPLE_RATE)

    def _peaks(self, count: int, rng: Random) -> list[tuple[int, float]]:
        """The bin and the exact frequency of up to `count` missing partials."""
        worth, strength = self._worth.sum(0), self._missing.sum(0)
        is_peak = (strength >= np.roll(strength, 1)) & (strength > np.roll(strength, -1))
        # A partial is worth what it stands above the noise around it.
        worth = np.maximum(worth - 0.6 * np.convolve(worth, np.ones(17) / 17, "same"), 0) * is_peak
        peaks: list[tuple[int, float]] = []
        while len(peaks) < count and worth.any():
            at = draw_place(worth, rng, 4)
            worth[max(at - 2, 0) : at + 3] = 0
            peaks.append((at, interpolate_peak(strength, at) * SAMPLE_RATE / self._size))
        return peaks

    def steady(self, count: int, rng: Random) -> list[tuple[float, Reals]]:
        """The frequency of some missing partials, each with its amplitude frame by frame."""
        return [(freq, self._missing[:, at].astype(float)) for at, freq in self._peaks(count, rng)]

    def modes(self, count: int, rng: Random, gain: Reals | float = 1.0) -> list[Mode]:
        """Decaying partials that are missing, as heard through an envelope of `gain`."""
        peaks = self._peaks(count, rng)
        return [self._mode(at, freq, gain, rng.choice((-1, 1))) for at, freq in peaks]

    def mode_near(self, hertz: float) -> Mode:
        """The decaying partial that is missing at about this frequency."""
        if hertz >= MODE_FREQUENCIES[1]:
            return Mode(hertz, 1e-4, 0.1)
        strength, centre = self._missing.sum(0), hertz * self._size / SAMPLE_RATE
        low, high = (round(centre * (1 + side * _NEAR) + side) for side in (-1, 1))
        low = max(low, 0)
        at = low + int(strength[low : high + 1].argmax())
        freq = interpolate_peak(strength, at) * SAMPLE_RATE / self._size
        if not low < at < high:
            at, freq = round(centre), hertz
        return self._mode(at, freq, 1.0, 1)

    def _mode(self, at: int, freq: float, gain: Reals | float, sign: float) -> Mode:
        levels = self._missing[:, at] / gain
        weights = np.sqrt(self._missing[:, at] * (self._worth[:, at] > 0) + 1e-9)
        weights[: int(self._missing[:, at].argmax())] *= 0.3
        steepness, start = np.polyfit(self.times, np.log(levels), 1, w=np.sqrt(weights))
        level = 2 * min(math.exp(min(start, 30)), 3 * levels.max()) * sign
        return Mode(freq, float(level), float(SIXTY_DB / max(-steepness, 0.3)))

    def ridge(self) -> tuple[Reals, Reals, float]:
        """The frequency and amplitude of each frame's highest peak, and its share of the energy."""
        missing, frames = self._missing, np.arange(len(self.times))[:, None]
        bins = (missing[:, 1:].argmax(1)[:, None] + np.arange(-2, 5)).clip(0, missing.shape[1] - 1)
        powers = np.square(missing[frames, bins], dtype=float)
        freqs = (powers * self._hertz[bins]).sum(1) / powers.sum(1)
        share = float(powers.sum() / np.square(missing).sum())
        # A Hann window spreads a sine over one and a half bins' worth of power.
        return np.maximum(freqs, 20), np.sqrt(powers.sum(1) / 1.5), share

    def partial(self, rng: Random) -> tuple[Reals, Reals]:
        """The frequency and amplitude, frame by frame, of one missing partial."""
        frame, place = divmod(draw_place(self._worth, rng, 3), len(self._hertz))
        track = np.array(track_partial(self._missing, frame, place, rng.choice((0.01, 0.05, 0.3))))
        levels = self._missing[
            np.arange(len(track)), track.round().astype(int).clip(0, len(self._hertz) - 1)
        ]
        return np.maximum(track * (SAMPLE_RATE / self._size), 20), levels.astype(float)
