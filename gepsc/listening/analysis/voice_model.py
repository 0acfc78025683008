"""The voice model: a target's partials in decibels, as a few shared courses and their weights.

A partial's level is its own mean, plus `loudness`, plus its share of the pitch and of each
`colour`. The share of the pitch keeps formants in place while a vibrato moves the partials.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gepsc.graph.value_ranges import rounded
from gepsc.listening.analysis.corner_fitting import Corners, Tolerance, Track, drawn_corners, traced
from gepsc.listening.analysis.detuning import find_beat
from gepsc.listening.analysis.fm_estimation import FmEstimate, estimate_fm
from gepsc.listening.analysis.harmonics import HarmonicTracks, track_harmonics
from gepsc.listening.analysis.pitch import PitchTrack, pitched_share
from gepsc.listening.analysis.smoothing import gaussian_smoothed, neighbourhoods
from gepsc.listening.analysis.subtractive_estimation import (
    SubtractiveEstimate,
    estimate_subtractive,
)
from gepsc.listening.sample_utilities import Floats, Reals

VIBRATO, MELODY = "vibrato", "melody"
"""The names of the course of a pitch that stays on one note, and of one that does not."""
_STEP, _MOST_FRAMES = 0.005, 1200
_FLOOR = 10 ** (-70 / 20)
_EMPHASIS = 0.8  # the power of its amplitude by which a partial's error in a frame counts
_LEAST_PITCHED = 0.2  # of the target's energy
_VIBRATO_SEMITONES = 0.75  # the widest deviation, as RMS, that is not yet a melody
_VOICED_CONTRAST = (1.6, 2.2)  # of partials over the noise between them: 1.4 for noise alone
_CLEAR_CONTRAST, _LEAST_IMPORTANCE = 1.7, 0.002
_LOW_HARMONICS = 8
_ALTERNATIONS = 6
_RIDGE = 2e-3
_ESTIMATES = 4


class Tolerances(NamedTuple):
    """How closely the corners of each of a voice's courses follow its track."""

    pitch: Tolerance
    loudness: Tolerance
    colours: tuple[Tolerance, ...]


class Course(NamedTuple):
    """One quantity of a voice over time: as it was analysed, and as corners."""

    name: str
    track: Track
    tolerance: Tolerance
    corners: Corners


class VoiceModel:
    """The courses of the one voice in `tracks`, and each partial's share of them."""

    def __init__(self, tracks: HarmonicTracks, tolerances: Tolerances, hertz: float | None) -> None:
        """`hertz` is given for a zone of an instrument, whose pitch is settled already."""
        self._times, self.ratios = tracks.times, tracks.ratios
        tonal = np.maximum(tracks.amplitudes**2 - tracks.noise**2, tracks.amplitudes**2 / 100)
        # Where the partials hardly stand out, the frame is noise, which is for other layers.
        contrast = tracks.amplitudes.sum(1) / (tracks.noise.sum(1) + 1e-20)
        contrast = np.sort(neighbourhoods(contrast, 2, 2))[:, 2]
        shares = np.interp(contrast, _VOICED_CONTRAST, (0.01, 1))
        self.voicing = Track(float(tracks.times[1]), shares, np.ones(len(shares)))
        """The share of each frame's power that is the voice's."""
        tonal *= self.voicing.values[:, None]
        self._decibels = 10 * np.log10(tonal + tonal.max() * _FLOOR**2)
        self._weights = _weights_of(self._decibels)
        self.importance: Reals = (self._weights * tonal / (tonal + tracks.noise**2 + 1e-20)).sum(0)
        """How much each partial is heard."""

        heard = self._weights.sum(1)
        above = (heard @ tracks.amplitudes) / (heard @ tracks.noise + 1e-20)
        is_clear = gaussian_smoothed(above, 1.5) > _CLEAR_CONTRAST
        is_clear &= self.importance > _LEAST_IMPORTANCE * self.importance.max()
        self.clear_harmonics = int(np.flatnonzero(is_clear).max(initial=0)) + 1
        """The number of the highest partial that is heard, and stands out from the noise."""
        upper = np.linalg.norm(tracks.amplitudes[:, _LOW_HARMONICS:], axis=1)
        self.upper_periods = float(upper @ tracks.hertz * tracks.times[1] / (upper.max() + 1e-20))
        """For about how many periods its upper partials sound. A drum's are over in a few."""
        semitones = 12 * np.log2(tracks.hertz)
        centre = 12 * np.log2(hertz) if hertz else np.average(semitones, weights=heard)
        self.hertz = rounded(2 ** (centre / 12), 5)
        order = np.argsort(semitones)
        middle = np.searchsorted(np.cumsum(heard[order]), heard.sum() / 2)
        self.steady_hertz = float(tracks.hertz[order[middle]])
        """The median pitch, which a scoop at the start does not move."""
        spread = np.sqrt(np.average(np.square(semitones - centre), weights=heard))
        name = VIBRATO if hertz or spread < _VIBRATO_SEMITONES else MELODY
        self.pitch = self._course(name, semitones - centre, heard, tolerances.pitch)

        self._tolerances, self._heard = tolerances, heard

    @cached_property
    def loudness(self) -> Course:
        power = (10 ** (self._decibels / 10)).sum(1)
        decibels = 10 * np.log10(power / power.max())
        return self._course("loudness", decibels, self._heard**0.7, self._tolerances.loudness)

    @cached_property
    def _loudness(self) -> Reals:
        return self._drawn(self.loudness)

    @cached_property
    def colours(self) -> list[Course]:
        # A partial must not be loud where the target's is quiet, either.
        for _ in range(2):
            levels = self._loudness[:, None] + self._solved([])[1]
            self._weights = _weights_of(np.maximum(self._decibels, levels))
        colours: list[Course] = []
        for number, tolerance in enumerate(self._tolerances.colours, 1):
            colours.append(self._course(f"colour{number}", *self._component(colours), tolerance))
        return colours

    @cached_property
    def fm_estimates(self) -> list[FmEstimate]:
        return estimate_fm(self._times, 10 ** (self._decibels / 20), _ESTIMATES)

    @cached_property
    def subtractive_estimates(self) -> list[SubtractiveEstimate]:
        return estimate_subtractive(self._times, 10 ** (self._decibels / 20), _ESTIMATES)

    @cached_property
    def beat_cents(self) -> float:
        return find_beat(float(self._times[1]), 10 ** (self._decibels / 20), self.hertz)

    def _course(self, name: str, values: Reals, weights: Reals, tolerance: Tolerance) -> Course:
        track = Track(float(self._times[1]), values, weights)
        return Course(name, track, tolerance, traced(track, tolerance)[1])

    def _drawn(self, course: Course) -> Reals:
        return drawn_corners(course.corners, self._times)

    def _solved(self, curves: list[Reals], pooled: list[int] | None = None) -> tuple[Reals, Reals]:
        """Each partial's mean and weights, and the decibels that they give beside `loudness`."""
        basis = np.column_stack([np.ones(len(self._times)), *curves])
        pairs = (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)
        normal = (self._weights.T @ pairs).reshape(-1, basis.shape[1], basis.shape[1])
        known = (self._weights * (self._decibels - self._loudness[:, None])).T @ basis
        # The ridge keeps a partial in bounds in the frames that say little about it.
        spreads = np.diag(np.r_[0, basis[:, 1:].var(0) + 1e-3])
        normal = normal + _RIDGE * normal[:, :1, :1] * spreads
        solved = np.linalg.solve(normal, known[:, :, None])[:, :, 0]
        if pooled is not None:
            solved[:, 1:] = np.average(solved[pooled, 1:], 0, normal[pooled, 0, 0])
            explained = (normal[:, 0, 1:] * solved[:, 1:]).sum(1)
            solved[:, 0] = (known[:, 0] - explained) / normal[:, 0, 0]
        return solved, basis @ solved.T

    def _component(self, colours: list[Course]) -> tuple[Reals, Reals]:
        """The curve that explains most of what the courses so far leave, and its weights."""
        curves = [self._drawn(each) for each in (self.pitch, *colours)]
        left = self._decibels - self._loudness[:, None] - self._solved(curves)[1]
        shares = np.linalg.svd(left * np.sqrt(self._weights), full_matrices=False)[2][0]
        for _ in range(_ALTERNATIONS):
            shares = shares / np.sqrt(np.average(shares**2, weights=self._weights.sum(0)) + 1e-20)
            weights = self._weights @ shares**2 + 1e-20
            curve = (self._weights * left) @ shares / (weights + 0.02 * weights.mean())
            shares = curve @ (self._weights * left) / (curve**2 @ self._weights + 1e-20)
        # More is brighter, so that the colours of neighbouring zones agree.
        tilt = np.cov(shares, np.log(self.ratios), ddof=0, aweights=self._weights.sum(0))[0, 1]
        return np.copysign(1, tilt) * curve, weights

    def levels(self, courses: list[Course], partials: list[int], pooled: bool) -> Reals:
        """A row for each of `partials`: its decibels, then its weight for each course.

        If `pooled`, they all get the same weights.
        """
        curves = [self._drawn(each) for each in courses]
        return self._solved(curves, partials if pooled else None)[0][partials]


def _weights_of(decibels: Reals) -> Reals:
    return np.asarray(10 ** ((decibels - decibels.max()) * (_EMPHASIS / 20)))


def model_voice(
    sound: Floats, pitch: PitchTrack, tolerances: Tolerances, hertz: float | None = None
) -> VoiceModel | None:
    """The model of a sound's voice, or None if it has too little pitch. `hertz` may give that."""
    if pitched_share(sound, pitch) < _LEAST_PITCHED:
        return None
    if hertz:  # the tracker may have slipped by an octave
        pitch = pitch._replace(hertz=pitch.hertz / 2 ** np.log2(pitch.hertz / hertz).round())
    step = _STEP * (1 + int(pitch.times[-1] / _STEP / _MOST_FRAMES))
    return VoiceModel(track_harmonics(sound, pitch, step), tolerances, hertz)
