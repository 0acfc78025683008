"""The keys that sound in one spectrum: the few harmonic series that best account for its peaks.

Levels are the square roots of amplitudes. A series accounts for a peak that is not far above what
its timbre leads one to expect there, and pays for each harmonic that is far below. So an overtone
has nothing left to account for, and a note under the true ones has too many harmonics missing.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, percentile_filter

from gepsc.listening.sample_utilities import Floats, Reals

RATE = 11025
KEYS = np.arange(24.0, 101)
HARMONICS = np.arange(1, 25)
PLAIN_TIMBRES = np.array(
    [HARMONICS**-slope for slope in (0.25, 0.5, 0.9, 1.5, 3.0)]
    + [HARMONICS**-0.5 * np.where(HARMONICS % 2, 1, 0.3)]
)
"""What is expected before an instrument has been heard, shaped (timbres, harmonics)."""
_SIZE = 8192
_HERTZ = np.fft.rfftfreq(_SIZE, 1 / RATE)
_HIGHEST = 5000.0
_FLOOR_STEP, _FAINTEST = 8, 0.06  # bins; of the strongest peak's level
_SLACK, _MISSING_COST = 1.7, 0.7
_LEVELS = np.array([0.15, 0.22, 0.32, 0.45, 0.62, 0.85])  # of a series' strongest harmonic
_MOST_KEYS, _BEAM = 5, 6
_LEAST_GAIN = 0.12


class Spectrum(NamedTuple):
    """The amplitudes of one stretch of a recording, over a fine grid of frequencies."""

    amplitudes: Reals
    width: float
    """The half-width of a steady partial's peak, in Hz."""

    @classmethod
    def of(cls, sound: Floats) -> "Spectrum":
        taper = np.hanning(len(sound) + 2)[1:-1]
        return cls(np.abs(np.fft.rfft(sound * taper, _SIZE)) / taper.sum(), RATE / len(sound))

    def at(self, hertz: Reals) -> Reals:
        """The amplitude of the strongest bin close to each frequency."""
        widened = maximum_filter1d(self.amplitudes, 1 + 2 * round(0.4 * self.width / _HERTZ[1]))
        return np.asarray(np.interp(hertz, _HERTZ, widened, right=0))

    def least_at(self, hertz: Reals) -> Reals:
        """The amplitude of the weakest bin close to each frequency."""
        return -self._replace(amplitudes=-self.amplitudes).at(hertz)


class Peaks(NamedTuple):
    """A spectrum's peaks, with the levels by which they stand out from its noise."""

    hertz: Reals
    levels: Reals

    @classmethod
    def of(cls, spectrum: Spectrum, before: Spectrum) -> "Peaks":
        """What is only ringing on from `before` counts for less."""
        amplitudes = spectrum.amplitudes
        is_peak = amplitudes == maximum_filter1d(amplitudes, int(2.6 * spectrum.width / _HERTZ[1]))
        places = np.flatnonzero(is_peak & (_HERTZ > 25) & (_HERTZ < _HIGHEST))
        coarse = percentile_filter(amplitudes[::_FLOOR_STEP], 25, 21, mode="reflect")
        floor = 2.0 * np.interp(places, np.arange(len(coarse)) * _FLOOR_STEP, coarse)
        own, earlier = amplitudes[places], before.at(_HERTZ[places])
        new = np.sqrt(np.maximum(own**2 - (0.7 * earlier) ** 2, (0.25 * own) ** 2))
        levels = np.sqrt(new * np.maximum(1 - floor / (own + 1e-12), 0.05))
        is_heard = levels > _FAINTEST * levels.max(initial=0)
        return cls(_HERTZ[places][is_heard], levels[is_heard])


class Sounding(NamedTuple):
    """A key that sounds in a spectrum."""

    key: int
    level: float
    gain: float
    """The levels that no other key accounts for, less what its missing harmonics cost."""
    hertz: float
    """Its fundamental, as its peaks show it."""


def fundamentals(keys: Reals, tuning: float) -> Reals:
    return np.asarray(440 * 2 ** ((keys + tuning - 69) / 12))


def _nearness(peaks: Peaks, pitches: Reals, width: float) -> tuple[Reals, Reals, Reals]:
    """For each pitch and peak, the nearest harmonic's place and how near it is, from 0 to 1.

    Each pitch is first drawn to its own peaks, and comes back so.
    """
    for is_rough in (True, False):
        ratios = peaks.hertz / pitches[:, None]
        numbers = ratios.round().clip(1, len(HARMONICS))
        off = peaks.hertz - numbers * pitches[:, None]
        reach = np.hypot(0.3 * width, (0.017 if is_rough else 0.011) * peaks.hertz)
        reach = np.minimum(reach, 0.16 * pitches[:, None])
        nearness = np.exp(-((off / reach) ** 4))
        if is_rough:
            weights = nearness * np.square(peaks.levels) * (numbers < 9) * numbers
            drift = (weights * off / peaks.hertz).sum(1) / (weights.sum(1) + 1e-12)
            pitches = pitches * (1 + drift.clip(-0.015, 0.015))
    return numbers.astype(int) - 1, nearness, pitches


def sounding_keys(
    spectrum: Spectrum, peaks: Peaks, timbres: Reals, tuning: float
) -> list[Sounding]:
    """The keys that best account for the peaks, each with one of the timbres, strongest first."""
    if not len(peaks.hertz):
        return []
    top = float(peaks.levels.max())
    places, nearness, pitches = _nearness(peaks, fundamentals(KEYS, tuning), spectrum.width)
    # Peaks that are no further apart than their widths are noise to any series.
    nearness *= (pitches[:, None] / spectrum.width - 1.2).clip(0, 1)
    nearness *= (1 + places / 12) ** -1.0
    expected = (timbres / timbres.max(1, keepdims=True) * _LEVELS[:, None, None] * top).reshape(
        -1, len(HARMONICS)
    )
    hertz = pitches[:, None] * HARMONICS
    heard = np.sqrt(np.maximum.reduce([spectrum.at(hertz * x) for x in (0.996, 1, 1.004)]))
    heard[hertz > _HIGHEST] = np.inf
    missing = _MISSING_COST * np.maximum(expected[:, None] / _SLACK - heard, 0).sum(2)
    covers = np.minimum(_SLACK * expected[:, places], peaks.levels) * nearness
    best, keys = (covers.sum(2) - missing).argmax(0), np.arange(len(KEYS))
    covers, missing = covers[best, keys], missing[best, keys]

    def worth(chosen: tuple[int, ...]) -> float:
        rows = list(chosen)
        return float(covers[rows].max(0, initial=0).sum() - missing[rows].sum())

    chosen = _best_set(covers, missing + _LEAST_GAIN * top)
    found = [
        Sounding(
            int(KEYS[at]),
            float(np.sqrt(np.sqrt((covers[at] ** 4).sum()))),
            worth(chosen) - worth(tuple(other for other in chosen if other != at)),
            float(pitches[at]),
        )
        for at in chosen
    ]
    return sorted(found, key=lambda each: -each.gain)


def _best_set(covers: Reals, costs: Reals) -> tuple[int, ...]:
    """The rows whose cover of the peaks is furthest above their costs, by a beam search."""
    beam: dict[tuple[int, ...], float] = {(): 0.0}
    best: tuple[float, tuple[int, ...]] = 0.0, ()
    for _ in range(_MOST_KEYS):
        larger = {}
        for chosen in beam:
            rows = list(chosen)
            worths = np.maximum(covers, covers[rows].max(0, initial=0)).sum(1)
            worths -= costs + costs[rows].sum()
            worths[rows] = -np.inf
            for at in np.argsort(-worths)[:_BEAM].tolist():
                larger[tuple(sorted((*chosen, at)))] = float(worths[at])
        beam = dict(sorted(larger.items(), key=lambda pair: -pair[1])[:_BEAM])
        best = max(best, *((worth, chosen) for chosen, worth in beam.items()))
    return best[1]


def tuning_of(spectra: list[Peaks]) -> float:
    """The semitones by which the strongest peaks lie above the tempered keys, from -0.5 to 0.5."""
    turns = (
        x.levels**3 * x.hertz.clip(0, 400) @ np.exp(2j * np.pi * 12 * np.log2(x.hertz / 440))
        for x in spectra
    )
    return float(np.angle(sum(turns, 0j)) / (2 * np.pi))
