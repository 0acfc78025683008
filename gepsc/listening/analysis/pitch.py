"""The pitch tracker, and the one pitch that a listener would name for a whole sound.

Candidates are the peaks of each frame's normalised autocorrelation, and the Viterbi algorithm
chooses a path through them (Boersma, 1993).
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.partials import interpolate_peak
from gepsc.listening.analysis.stft import bin_frequencies, frames, power, scaled_rfft, stft, window
from gepsc.listening.sample_utilities import Floats, Reals


class _Register(NamedTuple):
    """A range of pitches in Hz, with the window and the lags per sample that suit it."""

    low: float
    high: float
    size: int
    oversampling: float


# A window holds three periods at least. A short one follows a fast vibrato.
_REGISTERS = (_Register(130, 8000, 1024, 2), _Register(33, 135, 4096, 0.25))
_CANDIDATES = 5
_VOICING = 0.5  # the least autocorrelation of a pitched frame
_SILENCE = 1e-4  # of the loudest frame's power
# Every multiple of a period fits as well as the period itself.
_OCTAVE_COST, _SUBHARMONIC_COST = 0.015, 0.06
_JUMP_COST, _SWITCH_COST = 0.35, 0.14  # for an octave and for a change of voicing, in 10 ms

_LONG_WINDOW = 16384
_LOWEST, _HIGHEST = 25.0, 12000.0
_STRONG = 0.08**2  # of the strongest partial's power
_FAINT = 0.02**2  # a violin's lowest notes have a whole series, though much of it is this weak
_EVIDENCE = 5  # harmonics that imply a missing fundamental; a triad's three notes do not


class PitchTrack(NamedTuple):
    """A pitch for each frame. Between pitched frames it is interpolated, and its weight is 0."""

    times: Reals
    hertz: Reals
    weights: Reals
    """The amplitude of the periodic part of the frame."""


def _autocorrelation(windowed: Floats, register: _Register) -> Floats:
    size = register.size * 3 // 2
    lags = round(size * register.oversampling)
    powers = power(scaled_rfft(windowed, size) * np.float32(size))
    return np.asarray(np.fft.irfft(powers, lags)[:, : lags // 4])


@cache
def _window_autocorrelation(register: _Register) -> Floats:
    (values,) = _autocorrelation(window(register.size)[None], register)
    return np.asarray(values / values[0])


def _candidates(sound: Floats, hop: int, register: _Register) -> tuple[Reals, Reals]:
    """The pitch and the periodicity of the best few peaks, shaped (frames, candidates)."""
    pieces = frames(sound, register.size, hop)
    values = _autocorrelation((pieces - pieces.mean(1)[:, None]) * window(register.size), register)
    values /= (values[:, :1] + 1e-20) * _window_autocorrelation(register)
    before, at, after = values[:, :-2], values[:, 1:-1], values[:, 2:]
    is_peak = (at > before) & (at >= after)
    shift = is_peak * (after - before) / np.maximum(2 * (2 * at - before - after), 1e-9)
    hertz = SAMPLE_RATE * register.oversampling / (np.arange(1, at.shape[1] + 1) + shift)
    heights = np.minimum(at + shift * (after - before) / 4, 1)
    # A peak counts only after a dip, or any hiss on a deep tone would be a high pitch.
    is_peak &= heights - np.minimum.accumulate(at, 1) > _VOICING / 2
    heights = np.where(is_peak & (hertz >= register.low) & (hertz <= register.high), heights, -1)
    best = np.argpartition(-heights - _OCTAVE_COST * np.log2(hertz), _CANDIDATES)[:, :_CANDIDATES]
    return np.take_along_axis(hertz, best, 1), np.take_along_axis(heights, best, 1)


def _is_subharmonic(hertz: Reals, heights: Reals) -> Reals:
    """1 for each candidate of whose pitch a multiple fits about as well."""
    ratios = hertz[:, None, :] / hertz[:, :, None]
    is_multiple = (ratios > 1.5) & (np.abs(ratios - ratios.round()) < 0.02 * ratios)
    fits = 1 - heights[:, None, :] < 1.2 * (1 - heights[:, :, None]) + 0.01
    return np.asarray((is_multiple & fits).any(2), float)


def _best_path(merits: Reals, octaves: Reals, hop: int) -> list[int]:
    """A candidate for each frame. The last candidate of each stands for no pitch."""
    costs = _JUMP_COST * np.abs(octaves[1:, :, None] - octaves[:-1, None, :])
    costs[:, -1], costs[:, :, -1], costs[:, -1, -1] = _SWITCH_COST, _SWITCH_COST, 0
    totals, origins = merits[0], []
    for merit, cost in zip(merits[1:], costs * (0.01 * SAMPLE_RATE / hop), strict=True):
        routes = totals - cost
        origins.append(routes.argmax(1))
        totals = routes.max(1) + merit
    path = [int(totals.argmax())]
    for origin in reversed(origins):
        path.append(int(origin[path[-1]]))
    return path[::-1]


def track_pitch(sound: Floats, hop: int = 256) -> PitchTrack:
    """The fundamental of a mono sound, from 33 to 8,000 Hz, every `hop` samples."""
    sound = sound / (np.abs(sound).max() + np.float32(1e-20))
    hertz, heights = map(
        np.hstack, zip(*(_candidates(sound, hop, r) for r in _REGISTERS), strict=True)
    )
    energy = np.square(frames(sound, 1024, hop)).mean(1)
    unpitched = np.where(energy > _SILENCE * energy.max(), _VOICING, 2.0)
    octaves = np.log2(np.column_stack([hertz, hertz[:, 0]]) / 440)
    doubts = _SUBHARMONIC_COST * _is_subharmonic(hertz, heights) - _OCTAVE_COST * octaves[:, :-1]
    merits = np.column_stack([heights - doubts, unpitched])
    path, rows = np.array(_best_path(merits, octaves, hop)), np.arange(len(energy))
    weights = np.sqrt(energy * np.column_stack([heights, 0 * energy])[rows, path].clip(0))
    pitched = np.flatnonzero(weights)
    course = np.interp(rows, pitched, octaves[rows, path][pitched]) if len(pitched) else 0.0 * rows
    return PitchTrack(rows * (hop / SAMPLE_RATE), 440 * 2**course, weights)


def pitched_share(sound: Floats, track: PitchTrack) -> float:
    """How much of the sound's energy has the pitch of its `track`."""
    return float(np.square(track.weights).mean() / np.square(sound / np.abs(sound).max()).mean())


def find_pitch(sound: Floats) -> tuple[float, bool]:
    """The pitch in Hz, and whether it stands out enough to be heard as one.

    It is the tracked fundamental of the strongest partial, if that fundamental is there or a
    clear series implies it. For a bell or a chord it is the strongest partial itself.
    """
    hertz = bin_frequencies(_LONG_WINDOW)
    spectrum = power(stft(sound, _LONG_WINDOW, _LONG_WINDOW // 4)).sum(0, dtype=float) + 1e-20
    is_peak = (spectrum > np.roll(spectrum, 1)) & (spectrum >= np.roll(spectrum, -1))
    peaks = spectrum * (is_peak & (hertz > _LOWEST) & (hertz < _HIGHEST))
    if not peaks.any():
        return 440.0, False
    top = int(peaks.argmax())
    strongest = interpolate_peak(spectrum, top) * SAMPLE_RATE / _LONG_WINDOW

    def around(centre: float, ratio: float) -> slice:
        return slice(int(centre / ratio), int(centre * ratio) + 2)

    if tracked := _tracked_fundamental(sound, strongest):
        bands = [around(number * tracked / hertz[1], 1.03) for number in range(1, 13)]
        strong = [peaks[band].max(initial=0) > _STRONG * peaks[top] for band in bands]
        share = sum(spectrum[band].sum() for band in bands) / spectrum.sum()
        if strong[0] and share > 0.5:
            # A steady fundamental is surer than the period, which a stiff string pulls sharp.
            own = bands[0].start + int(peaks[bands[0]].argmax())
            is_steady = spectrum[own - 1 : own + 2].sum() > 0.9 * spectrum[bands[0]].sum()
            return float(interpolate_peak(spectrum, own) * hertz[1]) if is_steady else tracked, True
        faint = [peaks[band].max(initial=0) > _FAINT * peaks[top] for band in bands]
        if share > 0.75 and (sum(strong[:7]) >= _EVIDENCE or sum(faint[:9]) >= 8):
            return tracked, True
    stands_out = spectrum[top] > 10 * np.median(spectrum[around(top, 1.5)])
    return float(strongest), bool(
        stands_out or spectrum[around(top, 1.2)].sum() > 0.6 * spectrum.sum()
    )


def _tracked_fundamental(sound: Floats, partial: float) -> float | None:
    """The usual pitch of the frames that have `partial` as a harmonic, if there are enough."""
    track = track_pitch(sound, 1024)
    numbers = np.clip(np.round(partial / track.hertz), 1, 12)
    weights = track.weights**2 * (np.abs(partial / track.hertz / numbers - 1) < 0.06)
    weights *= numbers == np.bincount(numbers.astype(int), weights).argmax()
    if not weights.sum() > 0.25 * len(weights) * np.square(sound / np.abs(sound).max()).mean():
        return None
    # The mean of the middle half: the median of a vibrato falls where few frames are.
    order = np.argsort(track.hertz)
    middle = np.diff(np.clip(np.cumsum(weights[order]) / weights.sum(), 0.25, 0.75), prepend=0.25)
    return float(np.average(track.hertz[order], weights=middle))
