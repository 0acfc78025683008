"""The first hearing of a recording's notes, before there is an instrument to play them.

At each onset some keys sound. Each gets the odds that it was struck there, and is not ringing on.
The likely ones show the instrument's timbre, with which all onsets are then heard again.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import soxr

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.transcribing.key_levels import KeyLevels, Rise
from gepsc.transcribing.onsets import note_onsets
from gepsc.transcribing.pitch_sets import (
    HARMONICS,
    PLAIN_TIMBRES,
    RATE,
    Peaks,
    Sounding,
    Spectrum,
    sounding_keys,
    tuning_of,
)
from gepsc.transcribing.tracks import Note

_WINDOWS, _WINDOW_BEFORE = (0.075, 0.24), 0.14  # seconds in which the keys at an onset are sought
_HEARINGS = 3
_TILTS = (-0.3, 0.0, 0.4)  # by which one note may be brighter or duller than the rest
_SAME_ONSET = 0.075  # seconds
_LEAST_POLYPHONY = 0.3
_LEAST_ODDS = -3.5
_CONTRAST_HARMONICS = HARMONICS[:12]
_WEIGHTS = np.array([-3.0, 0.3, 0.9, -0.2, 2.0, 1.7, -2.5, 4.0, -4.2, 0.7, 2.9])
"""Of the columns of `_evidence`, by logistic regression on riffs of benchmarks/riffs.py."""


class FoundNotes(NamedTuple):
    """The notes of a recording, in order. Those whose odds are below 0 are only doubtful."""

    notes: list[Note]
    tuning: float
    """The semitones by which its keys lie above those of A at 440 Hz."""
    contrast: float
    """The nepers by which the clearer notes' harmonics stand out. A drum's hardly do."""


class _Stretch(NamedTuple):
    """The sound after an onset, and before it."""

    after: Spectrum
    before: Spectrum
    peaks: Peaks


class _Candidate(NamedTuple):
    """A key that sounds after an onset."""

    onset: int
    sounding: Sounding
    amplitudes: Reals
    """Of each of its harmonics."""
    growth: float
    """The nepers by which those are stronger than before the onset."""
    rise: Rise


def weighted_median(values: Reals, weights: Reals) -> float:
    order = np.argsort(values)
    sums = np.cumsum(weights[order])
    return float(np.interp(sums[-1] / 2, sums - weights[order] / 2, values[order]))


class _Listener:
    """The onsets of one recording, and the keys that sound at them."""

    def __init__(self, sound: Floats) -> None:
        self.times, self.strengths = note_onsets(sound)
        sound = soxr.resample(sound, SAMPLE_RATE, RATE)
        self._padded, self._seconds = np.pad(sound, RATE), len(sound) / RATE
        self.levels = KeyLevels(sound)

    def _spectrum(self, start: float, seconds: float) -> Spectrum:
        return Spectrum.of(self._padded[round((1 + start) * RATE) :][: round(seconds * RATE)])

    def stretches(self, notes: Sequence[int], factor: float) -> list[_Stretch]:
        """For each onset, up to the next that has notes or is `factor` times as strong."""
        is_note = np.isin(np.arange(len(self.times)), notes)
        found = []
        for time, strength in zip(self.times.tolist(), self.strengths.tolist(), strict=True):
            is_end = is_note | (self.strengths > factor * strength)
            later = self.times[(self.times > time + 0.06) & is_end]
            seconds = float(np.clip(later.min(initial=self._seconds) - time, *_WINDOWS))
            lead = min(seconds, _WINDOW_BEFORE)
            after, before = self._spectrum(time, seconds), self._spectrum(time - lead, lead)
            found.append(_Stretch(after, before, Peaks.of(after, before)))
        return found

    def candidates(
        self, stretches: list[_Stretch], timbres: Reals, tuning: float
    ) -> list[_Candidate]:
        found = []
        for onset, (after, before, peaks) in enumerate(stretches):
            for each in sounding_keys(after, peaks, timbres, tuning):
                now, then = (x.at(each.hertz * HARMONICS) for x in (after, before))
                floor = 0.03 * now.max() + 1e-12
                growths = np.log((now + floor) / (then + floor)).clip(-1.5, 1.5)
                growth = float(np.average(growths, weights=now**0.7 + 1e-12))
                rise = self.levels.rise(each.hertz, now, self.times[onset], 1 / after.width)
                found.append(_Candidate(onset, each, now, growth, rise))
        return found


def _evidence(found: list[_Candidate]) -> tuple[Reals, float]:
    """A row of measures for each candidate, and how far the music is of chords, from 0 to 1."""
    onsets = np.array([each.onset for each in found])
    keys, levels, gains, _ = np.array([each.sounding for each in found]).T
    _, leaps, surges = np.array([each.rise for each in found]).T
    growths, together = np.array([each.growth for each in found]), onsets[:, None] == onsets
    gains = gains.clip(1e-9)
    shares = gains / (together * gains).max(1)
    is_further = shares < 1
    weights = gains * ~is_further * (0.1 + np.maximum(growths, leaps).clip(0, 1))

    def against_usual(values: Reals) -> Reals:
        return values - weighted_median(values, weights)

    polyphony = weighted_median((together * shares * is_further * (growths > 0.2)).max(1), weights)
    columns = (
        np.ones(len(found)),
        against_usual(np.log(gains)).clip(-4, 0),
        against_usual(np.log(levels)).clip(-4, 0),
        growths.clip(-1, 0.8),
        leaps.clip(0, 1),
        np.log(shares.clip(0.02)),
        is_further,
        is_further * min(polyphony, 0.6),
        (np.abs(against_usual(keys)) / 12 - 0.8).clip(0, 2),
        surges.clip(-1, 1),
        (together * gains) @ leaps.clip(0, 1) / (together @ gains),
    )
    return np.column_stack(columns), polyphony


def _rated(found: list[_Candidate]) -> list[tuple[float, _Candidate]]:
    """The candidates with their odds, likeliest first. Two onsets cannot share one note."""
    evidence, polyphony = _evidence(found)
    odds, rated = evidence @ _WEIGHTS, list[tuple[float, _Candidate]]()
    for at in np.argsort(-odds).tolist():
        own = found[at]
        rivals = [
            other
            for _, other in rated
            if other.onset != own.onset and abs(other.rise.time - own.rise.time) < _SAME_ONSET
        ]
        if all(other.sounding.key != own.sounding.key for other in rivals):
            is_crowded = rivals and polyphony < _LEAST_POLYPHONY
            rated.append((min(odds[at], -1.0) if is_crowded else float(odds[at]), own))
    return rated


def _contrast(spectrum: Spectrum, hertz: float) -> float:
    """The nepers by which a pitch's harmonics are above what lies between them."""
    harmonics = hertz * _CONTRAST_HARMONICS
    levels = spectrum.at(harmonics) + 1e-12
    between = np.maximum(*(spectrum.least_at(harmonics + x * hertz) for x in (-0.5, 0.5)))
    return float(np.average(np.log(levels / (between + 1e-12)).clip(0, 3), weights=np.sqrt(levels)))


def _timbres(likely: list[_Candidate]) -> Reals:
    levels = np.sqrt([each.amplitudes for each in likely])
    levels /= np.linalg.norm(levels[:, :8], axis=1, keepdims=True) + 1e-12
    usual = np.array([np.median(x[x > 0]) if x.any() else 0 for x in levels.T]) + 1e-6
    return np.array([usual * HARMONICS**-tilt for tilt in _TILTS])


def _notes(rated: list[tuple[float, _Candidate]], levels: KeyLevels) -> list[Note]:
    """The notes of a chord begin together, and each ends before its key is struck again."""
    likely, notes = [each for odds, each in rated if odds > 0], []
    for odds, own in (pair for pair in rated if pair[0] > _LEAST_ODDS):
        chord = [x.rise.time for x in likely if abs(x.rise.time - own.rise.time) < _SAME_ONSET]
        start, key = max(float(np.median(chord or own.rise.time)), 0), own.sounding.key
        later = [x for x in likely if x.rise.time > start + _SAME_ONSET]
        following, again = (
            min((x.rise.time for x in each), default=np.inf)
            for each in (later, [x for x in later if x.sounding.key == key])
        )
        end = levels.end(own.sounding.hertz, own.amplitudes, start, min(following, again))
        start, end = round(start * SAMPLE_RATE), round(end * SAMPLE_RATE)
        notes.append(Note(start, key, end - start, float(np.linalg.norm(own.amplitudes)), odds))
    return sorted(notes)


def find_notes(sound: Floats) -> FoundNotes:
    """The notes of the one instrument in a sound."""
    listener, timbres = _Listener(sound), PLAIN_TIMBRES
    stretches = listener.stretches([], 0.4)
    tuning = tuning_of([each.peaks for each in stretches])
    for _ in range(_HEARINGS):
        found = listener.candidates(stretches, timbres, tuning)
        rated = _rated(found) if found else []
        if not (likely := [each for odds, each in rated if odds > 0]):
            return FoundNotes([], 0.0, 0.0)
        stretches = listener.stretches([each.onset for each in likely], 2)
        timbres = _timbres(likely)
        keys, _, gains, hertz = np.array([each.sounding for each in likely]).T
        tuning = weighted_median(69 + 12 * np.log2(hertz / 440) - keys, gains.clip(1e-9))
    contrasts = [_contrast(stretches[x.onset].after, x.sounding.hertz) for x in likely]
    return FoundNotes(_notes(rated, listener.levels), tuning, float(np.percentile(contrasts, 75)))
