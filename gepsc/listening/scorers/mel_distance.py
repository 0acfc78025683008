"""The scorer `spectrogram`: a distance between mel spectrograms, with its gradient."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from gepsc.listening.analysis.stft import Complexes, mel_edges, power, stft, triangles, window
from gepsc.listening.sample_utilities import Floats, Reals, is_sound, loudness

# Window sizes and mel bands: the first hears attacks, and the last tells partials apart.
RESOLUTIONS = ((512, 36), (2048, 100), (8192, 240))
LOWEST, HIGHEST = 20.0, 19000.0

_AUDIBLE_DB, _HEARD_DB = 62.0, 72.0
_BANDS_PER_BLOCK = 24


def floor_under(wanted: Floats) -> float:
    """The quietest magnitude that counts beside those of a target."""
    return max(float(wanted.max()), 1e-6) * math.pow(10, -_AUDIBLE_DB / 20)


def floor_of_hearing(wanted: Floats, hertz: Reals) -> Floats:
    """As `floor_under`, but lower at frequencies where the ear would hear fainter sound.

    `wanted` is shaped (frequencies, frames), and the floor (frequencies, 1). Under a loud bass,
    the ear hears treble that is 90 dB weaker. The weights are those of A-weighting.
    """
    squares = np.square(hertz[:, None]) + 1
    poles = (squares + 20.6**2) * np.sqrt((squares + 107.7**2) * (squares + 737.9**2))
    weights = squares**2 / (poles * (squares + 12194.0**2))
    faintest = float((wanted.max(1, keepdims=True) * weights).max()) * 10 ** (-_HEARD_DB / 20)
    return np.asarray(np.minimum(faintest / weights + 1e-12, floor_under(wanted)), np.float32)


def levels_above(floor: float | Floats, magnitudes: Floats) -> Floats:
    """In nepers."""
    levels: Floats = np.log(np.maximum(magnitudes * (1 / floor), 1))
    return levels


class Heard(NamedTuple):
    """A sound at one resolution."""

    spectra: Complexes
    magnitudes: Floats
    levels: Floats


class _Block(NamedTuple):
    """A part of the mel filter bank, which is 0 outside its blocks."""

    bands: slice
    bins: slice
    weights: Floats


@cache
def _blocks(size: int, bands: int) -> list[_Block]:
    bank = triangles(mel_edges(bands, LOWEST, HIGHEST), size)
    cuts = np.linspace(0, 1, 2 + bands // _BANDS_PER_BLOCK) ** 2 * bank.shape[1]
    blocks = []
    for low, high in pairwise(cuts.round().astype(int).tolist()):
        used = np.flatnonzero(bank[:, low:high].any(1)).tolist() or [0]
        rows, bins = slice(used[0], used[-1] + 1), slice(low, high)
        blocks.append(_Block(rows, bins, bank[rows, bins].copy()))
    return blocks


class Resolution:
    """The target as one window size hears it. Band arrays are shaped (bands, frames)."""

    def __init__(
        self,
        target: Floats,
        size: int,
        bands: int,
        hears_faint: bool = False,
        takes: Sequence[Floats] = (),
    ) -> None:
        self.size, self.hop = size, size // 2
        self.edges = mel_edges(bands, LOWEST, HIGHEST)
        self._blocks = _blocks(size, bands)
        self.wanted: Floats = np.mean([self.magnitudes(x) for x in (target, *takes)], 0)
        self.floor: float | Floats = floor_under(self.wanted)
        if hears_faint:
            self.floor = floor_of_hearing(self.wanted, self.edges[1:-1])
        self._wanted_levels = levels_above(self.floor, self.wanted)
        self._shares = [0.25 / (float(x.sum()) + 1e-9) for x in (self.wanted, self._wanted_levels)]

    def magnitudes(self, sound: Floats, hop: int = 0) -> Floats:
        return self._bands(stft(sound, self.size, hop or self.hop))

    def _bands(self, spectra: Complexes) -> Floats:
        powers, bands = power(spectra).T, np.zeros((len(self.edges) - 2, len(spectra)), np.float32)
        for block in self._blocks:
            bands[block.bands] += block.weights @ powers[block.bins]
        return np.sqrt(bands, out=bands)

    def hear(self, sound: Floats) -> Heard:
        spectra = stft(sound, self.size, self.hop)
        magnitudes = self._bands(spectra)
        return Heard(spectra, magnitudes, levels_above(self.floor, magnitudes))

    def distance(self, heard: Heard) -> float:
        pairs = ((heard.magnitudes, self.wanted), (heard.levels, self._wanted_levels))
        return sum(dissimilarity(got, wanted) for got, wanted in pairs) / 2

    def errors(self, magnitudes: Floats, wanted: Floats) -> Floats:
        """Signed errors whose sizes add up to about `distance`, if all frames are given."""
        levels = np.log(np.maximum(magnitudes, self.floor) / np.maximum(wanted, self.floor))
        return np.asarray((magnitudes - wanted) * self._shares[0] + levels * self._shares[1])

    def gradient(self, heard: Heard) -> Floats:
        """The derivative of `distance` by each band's magnitude."""
        magnitudes = heard.magnitudes + np.float32(self.floor * 1e-3)
        # The level term is flat below the floor. Letting it pull up what should be audible
        # lets a layer that is far too quiet find its way.
        pulls = (magnitudes > self.floor) | (self.wanted > self.floor)
        by_level = dissimilarity_gradient(heard.levels, self._wanted_levels) * pulls
        by_magnitude = dissimilarity_gradient(heard.magnitudes, self.wanted)
        by_magnitude += by_level / np.maximum(magnitudes, self.floor)
        return by_magnitude * np.float32(0.5)

    def by_power(self, heard: Heard, by_magnitude: Floats) -> Floats:
        """The derivative by each bin's power, shaped (frames, bins), given that by each band."""
        magnitudes = heard.magnitudes + np.float32(self.floor * 1e-3)
        by_band = (by_magnitude / (2 * magnitudes)).T
        by_bin = np.empty(heard.spectra.shape, np.float32)
        for block in self._blocks:
            np.matmul(by_band[:, block.bands], block.weights, out=by_bin[:, block.bins])
        return by_bin

    def add_by_sample(self, heard: Heard, by_power: Floats, total: Floats) -> None:
        """Add the derivative by each sample to `total`, given that by each bin's power."""
        pieces = np.fft.irfft(heard.spectra * by_power)
        pieces *= window(self.size) * np.float32(self.size)
        overlapped = pieces[:, self.hop :].copy()
        overlapped[:-1] += pieces[1:, : self.hop]
        total += overlapped.ravel()[: len(total)]


def dissimilarity(got: Floats, wanted: Floats) -> float:
    """The summed difference over the summed values, from 0 to 1, as Bray and Curtis define it."""
    return float(np.abs(got - wanted).sum() / (got.sum() + wanted.sum() + 1e-20))


def dissimilarity_gradient(got: Floats, wanted: Floats) -> Floats:
    error = got - wanted
    total = got.sum() + wanted.sum() + np.float32(1e-20)
    gradient: Floats = (np.sign(error) - np.abs(error).sum() / total) / total
    return gradient


class MelScorer:
    """A Scorer that compares equally loud mel spectrograms, in magnitude and in decibels alike.

    Each comparison is the summed difference over the summed values, so the distance runs from
    0 to 1. Magnitudes follow the dominant partials; decibels follow the quiet texture.
    """

    perfect = 1.0
    hears_faint = False
    """Whether its decibels go down to `floor_of_hearing`."""

    def __init__(self, target: Floats, takes: Sequence[Floats] = ()) -> None:
        """It wants the mean of the spectrograms of the target and of any further `takes`."""
        self.target, *others = (x / np.float32(loudness(x)) for x in (target, *takes))
        self.resolutions = [
            Resolution(self.target, *each, self.hears_faint, others) for each in RESOLUTIONS
        ]

    def score(self, sound: Floats) -> float:
        return 1 - self.distance(sound)

    def distance(self, sound: Floats) -> float:
        if not is_sound(sound):
            return 1.0
        sound = sound / np.abs(sound).max()
        sound /= loudness(sound)
        return self._distance([resolution.hear(sound) for resolution in self.resolutions])

    def distance_and_gradient(self, sound: Floats) -> tuple[float, Floats]:
        """The distance of a valid sound, and its derivative by each sample."""
        scale = 1 / loudness(sound)
        sound = sound * scale
        heard = [resolution.hear(sound) for resolution in self.resolutions]
        distance, by_powers = self._distance_and_gradients(heard)
        gradient = np.zeros_like(sound)
        for resolution, each, by_power in zip(self.resolutions, heard, by_powers, strict=True):
            resolution.add_by_sample(each, by_power, gradient)
        gradient -= sound * (np.dot(gradient, sound) / len(sound))  # a change of level is not heard
        return distance, gradient * scale

    def _distance(self, heard: list[Heard]) -> float:
        return fmean(r.distance(each) for r, each in zip(self.resolutions, heard, strict=True))

    def _distance_and_gradients(self, heard: list[Heard]) -> tuple[float, list[Floats]]:
        """With the derivative by each bin's power, for each resolution."""
        return MelScorer._distance(self, heard), [
            r.by_power(each, r.gradient(each) * np.float32(1 / len(heard)))
            for r, each in zip(self.resolutions, heard, strict=True)
        ]
