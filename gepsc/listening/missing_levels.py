"""The levels that a mix lacks over time, in partials and in bands, as a level table needs them."""

import math
from collections.abc import Sequence

import numpy as np

from gepsc.graph import BLOCK, SAMPLE_RATE
from gepsc.listening.analysis.partials import interpolate_peak
from gepsc.listening.analysis.smoothing import gaussian_smoothed, neighbourhoods
from gepsc.listening.analysis.stft import Complexes, bin_frequencies, power, stft
from gepsc.listening.missing_partials import MODE_FREQUENCIES
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.listening.scorers.mel_distance import floor_of_hearing

_HOP, _MOST_FRAMES = 256, 600
_LEAST_MISSING = 0.02  # of the target's power, so that fitting has something to raise
_WIDEST_OFFSET = 3.0  # Hz
_LEAST_HEIGHT, _CHANCE_HEIGHT = 0.05, 2.0  # nepers, the latter over the count of frames
_LEAST_WORTH, _LOUDEST_WORTH = 0.1, 5.0  # of a sine, in the same nepers
_RUMBLE_HERTZ, _TREBLE_HERTZ = 400.0, 1500.0
_LEAST_GAP = 0.06  # of the largest, for a band
_ERB_CORNER = 229.0  # Hz: auditory filters are evenly spaced in the logarithm of this plus hertz
_BAND_WINDOW = 1024
_NOISE_FRAMES = 30  # over which the chance in a noise's level averages out
_HIGHEST_BAND = 18000.0


def _hop(frames: int) -> int:
    return _HOP * (1 + frames // (_HOP * _MOST_FRAMES))


def _pooled(amplitudes: Complexes) -> tuple[float, Complexes]:
    """A longer step in seconds, and the means around each such step of values for each block."""
    count = _hop(len(amplitudes) * BLOCK) // BLOCK
    frames = (len(amplitudes) - 1) // count + 1
    padded = np.pad(amplitudes, ((count // 2, count), (0, 0)))[: frames * count]
    return count * BLOCK / SAMPLE_RATE, padded.reshape(frames, count, -1).mean(1)


def missing_amplitudes(
    wanted: Complexes, got: Complexes, floors: Reals, window: float
) -> tuple[float, Reals]:
    """A step in seconds, and the logarithm at each step of what each partial lacks.

    The partials' amplitudes are shaped (blocks, partials), and are read over `window` seconds.
    """
    (step, wanted), (_, got) = _pooled(wanted), _pooled(got)
    theirs, ours = (np.abs(gaussian_smoothed(x, window / step / 5)) ** 2 for x in (wanted, got))
    return step, np.log(np.maximum(theirs - ours, _LEAST_MISSING * theirs) + floors**2) / 2


def coherent_offsets(amplitudes: Complexes, widest: float = _WIDEST_OFFSET) -> tuple[Reals, Reals]:
    """For each partial, the offset in Hz and the phase at which one sine holds most of it."""
    step, pooled = _pooled(amplitudes)
    pooled = gaussian_smoothed(pooled, 2)
    offsets = np.linspace(-widest, widest, 1 + 2 * round(10 * widest * step * len(pooled)))
    turning = np.exp(-1j * math.tau * np.outer(offsets, np.arange(len(pooled)) * step))
    sums = turning @ (pooled * np.abs(pooled))
    best = np.abs(sums).argmax(0)
    return offsets[best], np.angle(sums[best, np.arange(len(best))])


def _sine_worth(wanted: Floats, got: Floats, hertz: Reals) -> Reals:
    """What a steady sine would add at each bin of spectrograms that are shaped (frames, bins)."""
    floor = floor_of_hearing(wanted.T, hertz).T
    levels = np.log((floor + np.maximum(wanted, got)) / (floor + got)).mean(0)
    lower_quarters = np.partition(neighbourhoods(levels, 20, 20)[::4], 10)[:, 10]
    # Below that, a peak may be one that noise or a moving partial has left by chance.
    around = lower_quarters.repeat(4)[: len(levels)] + _LEAST_HEIGHT + _CHANCE_HEIGHT / len(wanted)
    height = np.maximum(levels - around, 0)
    # At the lowest frequencies, the ear takes even noise for a few sines that swell and fade.
    is_sine = np.minimum(height + 1 / (1 + (hertz / _RUMBLE_HERTZ) ** 4), 1)
    missing = np.sqrt(np.maximum(wanted**2 - got**2, 0))
    worth = height * (1 + 2 * levels / (levels.max() + 1e-9)) / np.sqrt(1 + hertz / _TREBLE_HERTZ)
    return np.asarray(worth + _LOUDEST_WORTH * is_sine * missing.sum(0) / wanted.sum(0).max())


def steady_frequencies(target: Floats, mix: Floats, count: int, taken: Sequence[float]) -> Reals:
    """Up to `count` frequencies, apart from those `taken`, at which a sine would add most."""
    size = 8192 if len(target) > 20000 else 4096
    hertz = bin_frequencies(size)
    wanted, got = (np.abs(stft(sound, size, size // 2)) for sound in (target, mix))
    worth = _sine_worth(wanted, got, hertz)
    strength = (np.maximum(wanted**2 - got**2, 0) ** 0.25).sum(0)
    worth *= (strength >= np.roll(strength, 1)) & (strength > np.roll(strength, -1))
    worth *= (hertz > MODE_FREQUENCIES[0]) & (hertz < _HIGHEST_BAND)
    found = list(taken)
    for freq in found:
        worth[np.abs(hertz - freq) < _nearest(freq)] = 0
    while len(found) < len(taken) + count and worth.max() > _LEAST_WORTH:
        found.append(interpolate_peak(strength, int(worth.argmax())) * hertz[1])
        worth[np.abs(hertz - found[-1]) < _nearest(found[-1])] = 0
    return np.array(found[len(taken) :])


def _nearest(hertz: float) -> float:
    """How near another partial may be before one envelope could play the beats of the two."""
    return 8 + 0.012 * hertz


def band_edges(hertz: Reals, worth: Reals, count: int, span: tuple[float, float]) -> Reals:
    """The edges of `count` bands within a span, narrowest where filling the gap is worth most."""
    places = np.log(hertz + _ERB_CORNER)
    is_heard = (
        (worth > _LEAST_GAP * worth.max())
        & (hertz > span[0])
        & (hertz < min(span[1], _HIGHEST_BAND))
    )
    if is_heard.sum() < 2:
        return np.array([])
    first, last = np.flatnonzero(is_heard)[[0, -1]]
    density = (gaussian_smoothed(worth, 2) ** 0.5 * np.gradient(places) ** 0.3)[first : last + 1]
    shares = density.cumsum() - density / 2
    edges = np.interp(
        np.linspace(shares[0], shares[-1], count + 1), shares, places[first : last + 1]
    )
    return np.asarray(np.exp(edges) - _ERB_CORNER)


def band_gains(
    target: Floats, mix: Floats, source: Floats, is_noise: bool, edges: Reals
) -> tuple[float, Reals]:
    """A step in seconds, and at each the logarithm of the gain that each band of `source` needs."""
    hertz, hop = bin_frequencies(_BAND_WINDOW), _hop(len(target))
    wanted, got, has = (power(stft(x, _BAND_WINDOW, hop)) for x in (target, mix, source))
    centres, widths = (edges[1:] + edges[:-1]) / 2, np.maximum(np.diff(edges), 1.5 * hertz[1])
    bands = np.maximum(1 - np.abs(hertz[:, None] - centres) / widths, 0).astype(np.float32)
    bands /= bands.sum(0)
    floor = floor_of_hearing(np.sqrt(wanted.T), hertz).T
    missing = np.maximum(wanted - got, _LEAST_MISSING * wanted) + np.square(floor) / 10
    # A low power of the powers, since noise should not fill in for a partial that is missing.
    root = np.float32(0.1 if is_noise else 0.5)
    needed = (
        missing**root
        @ bands
        / (gaussian_smoothed(has**root @ bands, _NOISE_FRAMES if is_noise else 1.5) + 1e-20)
    ) ** (1 / root)
    return hop / SAMPLE_RATE, np.log(needed) / 2
