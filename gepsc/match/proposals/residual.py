"""The residual: what the target has and the mix lacks, as partials, bands and envelopes."""

import math
from functools import cached_property
from random import Random
from typing import NamedTuple

import numpy as np

from gepsc.genomes.layers.layer import MODE_FREQUENCIES, Layer, Mode, Segment
from gepsc.genomes.layers.layer_edits import segments_through
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.partials import best_path, interpolate_peak, track_partial
from gepsc.listening.analysis.smoothing import gaussian_smoothed
from gepsc.listening.analysis.stft import bin_frequencies, stft
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.listening.scorers.mel_distance import (
    MelScorer,
    Resolution,
    floor_under,
    levels_above,
)
from gepsc.match.fitting.breakpoint_curves import envelope_curve, fit_breakpoints
from gepsc.match.fitting.modal_response import SIXTY_DB, level_for, ring_for
from gepsc.match.regression.corner_fitting import fit_polyline
from gepsc.match.regression.modulator_search import Track

MODE_SIZES = (1024, 2048, 4096, 8192, 16384)
_MOST_FRAMES, _MOST_ENVELOPE_FRAMES = 200, 400
_NEAR = 0.008  # of a frequency
_LEAP_COST = 0.04  # for each band squared, in frames of a formant's usual worth


class Gap(NamedTuple):
    """The missing magnitudes and their worth, both shaped (frames, frequencies)."""

    missing: Reals
    worth: Reals
    """About how much the distance would fall if it were filled."""


def _gap(wanted: Floats, got: Floats) -> Gap:
    floor = floor_under(wanted)
    wanted_levels, levels = levels_above(floor, wanted), levels_above(floor, got)
    worth = np.maximum(wanted - got, 0) / wanted.sum()
    worth += np.maximum(wanted_levels - levels, 0) / wanted_levels.sum()
    return Gap(np.sqrt(np.maximum(wanted**2 - got**2, 0)) + floor / 10, worth)


def _draw(weights: Reals, rng: Random, greed: float) -> int:
    """A place in the flattened array. The greedier, the likelier its largest."""
    odds = np.cumsum((weights.ravel() / (weights.max() + 1e-30)).astype(float) ** greed)
    return min(int(np.searchsorted(odds, rng.random() * odds[-1])), len(odds) - 1)


def envelope_through(times: Reals, levels: Reals, points: int) -> tuple[Segment, ...]:
    levels = np.maximum(levels, levels.max() * 1e-3 + 1e-12)
    times = np.maximum(times, min(0.001, times[1] / 2))
    peak = int(levels.argmax())
    last = min(int(np.flatnonzero(levels >= levels[peak] * 2e-3)[-1]) + 1, len(levels) - 1)
    weights = (levels / levels[peak]) ** 0.25
    return fit_breakpoints(times, np.log(levels), weights, [0, peak, last], points)


def spare_envelope_through(times: Reals, levels: Reals, points: int) -> tuple[Segment, ...]:
    """The best that so few corners can do, which takes longer to find."""
    every = np.s_[:: len(levels) // _MOST_ENVELOPE_FRAMES + 1]
    times, levels = times[every], np.maximum(levels, levels.max() * 1e-3 + 1e-12)[every]
    line = fit_polyline(np.log(levels), np.sqrt(levels / levels.max()) + 0.03, 0.01, points + 1)
    return segments_through(times[line.frames], line.values)


def glide_through(
    times: Reals, freqs: Reals, levels: Reals, points: int
) -> tuple[float, tuple[Segment, ...]]:
    """A track as its typical frequency, and the glide around that if it has one."""
    weights = levels / levels.max()
    centre = float(np.exp(np.average(np.log(freqs), weights=weights**2)))
    heard = np.flatnonzero(weights > 0.06)
    logs = np.log(freqs / centre)
    logs[: heard[0]] = logs[heard[0]]
    if points < 2 or heard[-1] == 0:
        return centre, ()
    return centre, fit_breakpoints(times, logs, np.sqrt(weights), [0, int(heard[-1])], points)


def softened(modes: list[Mode], rng: Random) -> list[Mode]:
    return [mode._replace(level=mode.level * rng.choice((-0.5, 0.5))) for mode in modes]


class MissingPartials:
    """The gap at one FFT size, bin by bin."""

    def __init__(self, target: Floats, mix: Floats, size: int) -> None:
        hop = max(size // 4, len(target) // _MOST_FRAMES)
        self._size, self._hertz = size, bin_frequencies(size)
        # Scaled so that a steady sine reads as its amplitude.
        scale = np.float32(4 / size)
        self._wanted, got = (np.abs(stft(sound, size, hop)) * scale for sound in (target, mix))
        self._missing, worth = _gap(self._wanted, got)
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
            at = _draw(worth, rng, 4)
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

    def mode_near(self, like: Mode) -> Mode:
        """The decaying partial that is missing at about that mode's frequency, with its sign."""
        if like.freq >= MODE_FREQUENCIES[1]:
            return like._replace(level=like.level * 1e-3)
        strength, centre = self._missing.sum(0), like.freq * self._size / SAMPLE_RATE
        low, high = (round(centre * (1 + side * _NEAR) + side) for side in (-1, 1))
        low = max(low, 0)
        at = low + int(strength[low : high + 1].argmax())
        freq = interpolate_peak(strength, at) * SAMPLE_RATE / self._size
        if not low < at < high:
            at, freq = round(centre), like.freq
        return self._mode(at, freq, 1.0, math.copysign(1, like.level))

    def _mode(self, at: int, freq: float, gain: Reals | float, sign: float) -> Mode:
        levels = self._missing[:, at] / gain
        weights = np.sqrt(self._missing[:, at] * (self._worth[:, at] > 0) + 1e-9)
        weights[: int(self._missing[:, at].argmax())] *= 0.3
        steepness, start = np.polyfit(self.times, np.log(levels), 1, w=np.sqrt(weights))
        level = 2 * min(math.exp(min(start, 30)), 3 * levels.max()) * sign
        return Mode(freq, float(level), float(SIXTY_DB / max(-steepness, 0.3)))

    def partial(self, rng: Random) -> tuple[Reals, Reals]:
        """The frequency and amplitude, frame by frame, of one missing partial."""
        frame, place = divmod(_draw(self._worth, rng, 3), len(self._hertz))
        track = np.array(track_partial(self._missing, frame, place, rng.choice((0.01, 0.05, 0.3))))
        levels = self._missing[
            np.arange(len(track)), track.round().astype(int).clip(0, len(self._hertz) - 1)
        ]
        return np.maximum(track * (SAMPLE_RATE / self._size), 20), levels.astype(float)


class Residual:
    """The gap in the scorer's own bands, which suits noise and whole spectra."""

    def __init__(self, scorer: MelScorer, mix: Floats) -> None:
        self._scorer, self._mix = scorer, mix
        self._quick, self._fine = scorer.resolutions[:2]

    def _in(self, resolution: Resolution) -> Gap:
        return _gap(resolution.wanted.T, resolution.magnitudes(self._mix).T)

    @cached_property
    def _over_time(self) -> Gap:
        return self._in(self._quick)

    @cached_property
    def _over_frequency(self) -> Gap:
        return self._in(self._fine)

    def partials(self, sizes: tuple[int, ...], rng: Random) -> MissingPartials:
        fitting = [size for size in sizes if size <= len(self._mix) / 2] or [min(sizes)]
        return MissingPartials(self._scorer.target, self._mix, rng.choice(fitting))

    def partials_between(self, start: int, stop: int) -> MissingPartials:
        """Those of the sound from one sample to another."""
        size = max(size for size in (512, 1024, 2048, 4096) if size <= max((stop - start) / 2, 512))
        piece = np.s_[start : max(stop, start + size)]
        return MissingPartials(self._scorer.target[piece], self._mix[piece], size)

    def strengths_for(self, response: Floats, attacks: list[int]) -> Reals:
        """How hard to strike a body with this `response` at each attack, to fill what rises."""
        missing, hop = self._over_time.missing, self._quick.hop
        has = self._quick.magnitudes(response[: 8 * hop]).T[2:5].mean(0)
        padded = np.pad(missing, ((2, 6), (0, 0)))
        rises = [
            np.square(padded[at + 4 : at + 7].mean(0)) - np.square(padded[at] * (at > 1))
            for at in (attack // hop for attack in attacks)
        ]
        roots = np.sqrt(has)
        return np.asarray((np.maximum(rises, 0) ** 0.25 @ roots / (roots @ roots + 1e-20)) ** 2)

    def frequency(self, rng: Random) -> float:
        """One near which much is missing."""
        return float(self._fine.edges[1 + _draw(self._over_frequency.worth.sum(0), rng, 2)])

    def formant(self, rng: Random) -> Track:
        """The course, in semitones above 1 Hz, of a broad peak in what is missing."""
        worth = self._over_frequency.worth
        semitones, width = 12 * np.log2(self._fine.edges[1:-1]), rng.choice((1.0, 2.0))
        worth = gaussian_smoothed(worth.T, width).T
        centre = semitones[_draw(worth.sum(0), rng, 2)]
        worth = worth * np.exp(-np.square((semitones - centre) / rng.uniform(5, 12)))
        path = best_path(worth / (worth.max(1).mean() + 1e-20), _LEAP_COST)
        weights = worth[np.arange(len(path)), path].astype(float) + 1e-12
        return Track(self._fine.hop / SAMPLE_RATE, semitones[path], weights)

    def envelope_for(
        self, carrier: Floats, points: int, spare: bool = False
    ) -> tuple[Segment, ...]:
        """The envelope under which `carrier` best fills the gap."""
        has = self._quick.magnitudes(carrier).T + 1e-12
        gains = self._over_time.missing / has
        total = has.sum(1)
        levels = np.exp((np.log(gains) * has).sum(1) / total) + (gains * has).sum(1) / total
        smooth = np.convolve(np.pad(levels / 2, 1, "edge"), (0.25, 0.5, 0.25), "valid")
        alive = total > 1e-3 * total.max()
        smooth[~alive] = smooth[alive].min()
        through = spare_envelope_through if spare else envelope_through
        return through(np.arange(len(has)) * (self._quick.hop / SAMPLE_RATE), smooth, points)

    def more_modes(self, layer: Layer, bare: Floats, count: int, rng: Random) -> list[Mode]:
        """For the body of a layer, which without one sounds as `bare`. They begin softly."""
        if layer.is_struck:
            partials = self.partials(MODE_SIZES, rng)
            gain = envelope_curve(layer, len(self._mix) + 1).draw()
            gain = np.maximum(gain, gain.max() / 30)[(partials.times * SAMPLE_RATE).astype(int)]
            return softened(partials.modes(count, rng, gain.astype(float)), rng)
        return softened(self.resonances(bare, count, rng), rng)

    def resonances(self, sound: Floats, count: int, rng: Random) -> list[Mode]:
        """Modes that would colour `sound` into what is missing."""
        missing, worth = self._over_frequency
        has = self._fine.magnitudes(sound).T
        when = has.sum(1) / (has.sum() + 1e-20)
        gains = (when @ missing) / (
            np.convolve(when @ has, np.ones(3) / 3, "same") + 1e-4 * has.max() + 1e-20
        )
        left, edges = np.sqrt(when) @ worth, self._fine.edges
        modes: list[Mode] = []
        widest = rng.choice((2, 5, 12))
        while len(modes) < count and left.any():
            low = high = at = _draw(left, rng, 4)
            while high - low < widest and low > 0 and gains[low - 1] > 0.6 * gains[at]:
                low -= 1
            while (
                high - at < widest and high < len(gains) - 1 and gains[high + 1] > 0.6 * gains[at]
            ):
                high += 1
            left[max(low - 1, 0) : high + 2] = 0
            ring = ring_for(float(edges[high + 2] - edges[low]) / 2)
            modes.append(
                Mode(
                    float(edges[low + 1] + edges[high + 1]) / 2,
                    level_for(float(gains[at]), ring),
                    ring,
                )
            )
        # Neighbours of one sign would cancel between their peaks.
        return [mode._replace(level=mode.level * (-1) ** n) for n, mode in enumerate(sorted(modes))]
