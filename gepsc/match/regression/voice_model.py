"""The voice model: a target's partials in decibels, as a few shared modulators and their weights.

A partial's level is its own mean, plus `loudness`, plus its share of the pitch and of each
`colour`. The share of the pitch keeps formants in place while a vibrato moves the partials.
"""

from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from gepsc.genomes.layers.modulator import VIBRATO, Modulator
from gepsc.genomes.layers.modulator_curves import drawn
from gepsc.genomes.value_ranges import rounded
from gepsc.listening.analysis.harmonics import HarmonicTracks, track_harmonics
from gepsc.listening.analysis.pitch import PitchTrack, pitched_share
from gepsc.listening.analysis.smoothing import neighbourhoods
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.match.regression.fm_estimation import FmEstimate, estimate_fm
from gepsc.match.regression.modulator_search import (
    Tolerance,
    Track,
    fit_modulator,
    modulator_versions,
)
from gepsc.search.state import rng_for
from gepsc.settings import Settings

_STEP, _MOST_FRAMES = 0.005, 1200
_FLOOR = 10 ** (-70 / 20)
_EMPHASIS = 0.8  # the power of its amplitude by which a partial's error in a frame counts
_LEAST_PITCHED = 0.2  # of the target's energy
_VIBRATO_SEMITONES = 0.75  # the widest deviation, as RMS, that is not yet a melody
_VOICED_CONTRAST = (1.6, 2.2)  # of partials over the noise between them: 1.4 for noise alone
_ALTERNATIONS = 6
_RIDGE = 2e-3
_FM_ESTIMATES = 4


class Tolerances(NamedTuple):
    """How closely each of a voice's modulators follows its track."""

    pitch: Tolerance
    loudness: Tolerance
    colours: tuple[Tolerance, ...]


_DETAILED = Tolerances(
    Tolerance(0.018, 0.02, 64), Tolerance(0.3, 0.5, 48), (Tolerance(0.35, 0.5, 28),) * 3
)
_ZONED = Tolerances(Tolerance(0.025, 0.02, 44), Tolerance(0.4, 0.5, 24), (Tolerance(0.5, 0.5, 14),))
_SPARE = Tolerances(Tolerance(0.12, 0.1, 4), Tolerance(0.7, 1.0, 5), ())
_PITCH_VERSIONS = Tolerance(0.02, 0.05, 4), Tolerance(0.02, 0.05, 9)


class VoiceModel:
    """The modulators of the one voice in `tracks`.

    They are corners alone, which is quick, until they are asked for as `evolved`. Those of a small
    or a held synth are evolved at once, since corners cannot stand in for its LFOs.
    """

    def __init__(self, tracks: HarmonicTracks, settings: Settings, hertz: float | None) -> None:
        """`hertz` is given for a zone of an instrument, which must be like the other zones."""
        self._settings, self._may_evolve = settings, settings.evolve_trees and not hertz
        self._tracks: dict[Modulator, tuple[Track, Tolerance]] = {}
        self._evolved: dict[Modulator, Modulator] = {}
        tolerances = _SPARE if settings.small else _DETAILED
        if hertz:  # a held note's corners give way to LFOs, which must have all the wobble
            tolerances = (
                _DETAILED._replace(colours=_DETAILED.colours[:1]) if settings.sustain else _ZONED
            )
        self._times, self.ratios = tracks.times, tracks.ratios
        tonal = np.maximum(tracks.amplitudes**2 - tracks.noise**2, tracks.amplitudes**2 / 100)
        # Where the partials hardly stand out, the frame is noise, which is for other layers.
        contrast = tracks.amplitudes.sum(1) / (tracks.noise.sum(1) + 1e-20)
        contrast = np.sort(neighbourhoods(contrast, 2, 2))[:, 2]
        tonal *= np.interp(contrast, _VOICED_CONTRAST, (0.01, 1))[:, None]
        self._decibels = 10 * np.log10(tonal + tonal.max() * _FLOOR**2)
        self._weights = _weights_of(self._decibels)
        self.importance: Reals = (self._weights * tonal / (tonal + tracks.noise**2 + 1e-20)).sum(0)
        """Of each partial."""

        heard = self._weights.sum(1)
        semitones = 12 * np.log2(tracks.hertz)
        centre = 12 * np.log2(hertz) if hertz else np.average(semitones, weights=heard)
        self.hertz = rounded(2 ** (centre / 12), 5)
        order = np.argsort(semitones)
        middle = np.searchsorted(np.cumsum(heard[order]), heard.sum() / 2)
        self.steady_hertz = float(tracks.hertz[order[middle]])
        """The median, which a scoop at the start does not move."""
        spread = np.sqrt(np.average(np.square(semitones - centre), weights=heard))
        name = VIBRATO if spread < _VIBRATO_SEMITONES else "melody"
        self.pitch = self._modulator(name, semitones - centre, heard, tolerances.pitch)

        power = (10 ** (self._decibels / 10)).sum(1)
        loudness = 10 * np.log10(power / power.max())
        self.loudness = self._modulator("loudness", loudness, heard**0.7, tolerances.loudness)
        self._loudness = drawn(self.loudness, self._times)
        # A partial must not be loud where the target's is quiet, either.
        for _ in range(2):
            levels = self._loudness[:, None] + self._solved([])[1]
            self._weights = _weights_of(np.maximum(self._decibels, levels))
        self.colours: list[Modulator] = []
        for number, tolerance in enumerate(tolerances.colours, 1):
            self.colours.append(self._modulator(f"colour{number}", *self._component(), tolerance))

    @cached_property
    def fm_estimates(self) -> list[FmEstimate]:
        return estimate_fm(self._times, 10 ** (self._decibels / 20), _FM_ESTIMATES)

    @cached_property
    def pitch_versions(self) -> list[Modulator]:
        """Shorter and longer descriptions than `pitch`, for a patch that counts its numbers."""
        name, (track, _) = self.pitch.name, next(iter(self._tracks.values()))
        rng = rng_for(self._settings.seed, name, "versions") if self._may_evolve else None
        versions = (modulator_versions(name, track, each, rng) for each in _PITCH_VERSIONS)
        # The many corners of the second only set the trend aside, so that its terms are LFOs.
        most = _SPARE.pitch.most_corners
        return [x for x in dict.fromkeys(chain(*versions)) if not x.terms or len(x.corners) <= most]

    def _modulator(self, name: str, values: Reals, weights: Reals, wanted: Tolerance) -> Modulator:
        track = Track(float(self._times[1]), values, weights)
        corners = fit_modulator(name, track, wanted, None, self._settings.sustain)
        self._tracks[corners] = track, wanted
        return self.evolved(corners) if self._settings.small or self._settings.sustain else corners

    def evolved(self, modulator: Modulator) -> Modulator:
        """The shortest program found for the track of one of its modulators. Others stay."""
        if not self._may_evolve or modulator not in self._tracks:
            return modulator
        if modulator not in self._evolved:
            # The search's own seed makes it the same in every worker.
            rng, name = rng_for(self._settings.seed, modulator.name), modulator.name
            self._evolved[modulator] = fit_modulator(
                name, *self._tracks[modulator], rng, self._settings.sustain
            )
        return self._evolved[modulator]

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

    def _component(self) -> tuple[Reals, Reals]:
        """The curve that explains most of what the modulators so far leave, and its weights."""
        curves = [drawn(each, self._times) for each in (self.pitch, *self.colours)]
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

    def levels(self, modulators: list[Modulator], partials: list[int], pooled: bool) -> Reals:
        """A row for each of `partials`: its decibels, then its weight for each modulator.

        If `pooled`, they all get the same weights.
        """
        curves = [drawn(each, self._times) for each in modulators]
        return self._solved(curves, partials if pooled else None)[0][partials]


def _weights_of(decibels: Reals) -> Reals:
    return np.asarray(10 ** ((decibels - decibels.max()) * (_EMPHASIS / 20)))


def model_voice(
    sound: Floats, pitch: PitchTrack, settings: Settings, hertz: float | None = None
) -> VoiceModel | None:
    """None for a sound with too little pitch. `hertz` is its pitch, if that is known."""
    if pitched_share(sound, pitch) < _LEAST_PITCHED:
        return None
    if hertz:  # the tracker may have slipped by an octave
        pitch = pitch._replace(hertz=pitch.hertz / 2 ** np.log2(pitch.hertz / hertz).round())
    step = _STEP * (1 + int(pitch.times[-1] / _STEP / _MOST_FRAMES))
    return VoiceModel(track_harmonics(sound, pitch, step), settings, hertz)
