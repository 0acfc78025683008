"""Positions that are worth trying, from what analysis says of the pitch, release and onset."""

from itertools import combinations

import numpy as np

from gepsc.fitting.comparison import without_drift
from gepsc.fitting.control_kinds import LOWEST_TONE, Kind
from gepsc.fitting.space import LAG, LONGEST_LAG, RELEASE, Space
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.partials import interpolate_peak
from gepsc.listening.analysis.stft import power, stft
from gepsc.listening.note_names import semitones
from gepsc.listening.sample_utilities import Floats, Reals, is_sound

_WINDOW = 8192
_ONSET = 10 ** (-45 / 20)
_LEAST_LAG = 0.002
_LEVEL_STEP = SAMPLE_RATE // 100
_KNEE_FRAMES = 6
_KNEES = 3
_SPACED_PARTIALS, _MODULATORS, _SIDEBAND_ORDERS = 4, 2, 3
_SIDEBAND_HERTZ = 3.0


def strongest_partials(sound: Floats, count: int) -> list[float]:
    """The frequencies of the highest peaks in the sound's spectrum, highest first."""
    if not is_sound(sound):
        return []
    sound = without_drift(sound / np.abs(sound).max())
    spectrum = power(stft(sound, _WINDOW, _WINDOW // 2)).sum(0, dtype=float)
    is_peak = (spectrum > np.roll(spectrum, 1)) & (spectrum >= np.roll(spectrum, -1))
    is_peak[: round(LOWEST_TONE * _WINDOW / SAMPLE_RATE)] = False
    peaks = sorted(np.flatnonzero(is_peak).tolist(), key=lambda at: -spectrum[at])[:count]
    return [interpolate_peak(spectrum, at) * SAMPLE_RATE / _WINDOW for at in peaks]


def transposed(space: Space, position: Reals, places: list[int], ratio: float) -> Reals:
    """`position` with the frequencies at those places multiplied by `ratio`."""
    values = space.values(position)
    for place in places:
        is_note = space.ranges[place].kind is Kind.NOTE
        value = values[place] + semitones(ratio) if is_note else values[place] * ratio
        position = space.moved(position, place, value)
    return position


def carriers_and_modulators(partials: list[float]) -> list[tuple[float, float]]:
    """Pairs of frequencies whose sidebands would be most of the partials, which come loudest first.

    The carrier itself may be too weak to be among them, so each place in the series is offered.
    """
    heard = np.array(partials)
    loudest = heard[:_SPACED_PARTIALS]
    spacings = {abs(a + sign * b) for a, b in combinations(loudest, 2) for sign in (-1, 1)}

    def explained(spacing: float) -> int:
        # A sideband below 0 Hz comes back reflected.
        offsets = np.array([heard - heard[0], heard + heard[0]])
        misses = np.abs(offsets - spacing * np.round(offsets / spacing)).min(0)
        return int((misses < _SIDEBAND_HERTZ).sum())

    modulators: list[float] = []
    for spacing in sorted(spacings, key=lambda each: (-explained(each), -each)):
        if all(abs(spacing - other) > _SIDEBAND_HERTZ for other in modulators):
            modulators.append(float(spacing))
    return [
        (carrier, modulator)
        for modulator in modulators[:_MODULATORS]
        for order in range(-_SIDEBAND_ORDERS, _SIDEBAND_ORDERS + 1)
        if (carrier := abs(partials[0] + order * modulator)) > LOWEST_TONE
    ]


def at_pitch(space: Space, position: Reals, hertz: float) -> Reals:
    """`position` with its first control of pitch at that frequency."""
    place = space.places(Kind.PITCH, Kind.NOTE)[0]
    is_note = space.ranges[place].kind is Kind.NOTE
    return space.moved(position, place, 69 + semitones(hertz / 440) if is_note else hertz)


def release_moments(sound: Floats) -> list[float]:
    """The seconds at which the level turns most steeply down, as it does when a key is let go."""
    pieces = np.pad(sound, (0, -len(sound) % _LEVEL_STEP)).reshape(-1, _LEVEL_STEP)
    powers = np.convolve(np.square(pieces).mean(1), np.ones(3))[1:-1]
    levels = np.pad(np.log(powers + 1e-5 * powers.max()), _KNEE_FRAMES, "edge")
    middle = levels[_KNEE_FRAMES:-_KNEE_FRAMES]
    bends = 2 * middle - levels[: -2 * _KNEE_FRAMES] - levels[2 * _KNEE_FRAMES :]
    # Ripples in a quiet tail are no release.
    bends *= (powers / powers.max()) ** 0.25
    moments = []
    for _ in range(_KNEES):
        at = int(bends.argmax())
        moments.append(at * _LEVEL_STEP / SAMPLE_RATE)
        bends[max(at - _KNEE_FRAMES, 0) : at + _KNEE_FRAMES] = -np.inf
    return moments


def released_at(space: Space, position: Reals, moments: list[float]) -> list[Reals]:
    return [space.moved(position, RELEASE, moment) for moment in moments]


def realigned(
    space: Space, position: Reals, sound: Floats, target: Floats, skipped: float
) -> list[Reals]:
    """`position`, which played `sound`, with each other lag that might put it in step."""
    lag = space.values(position)[LAG]
    lags = [0.0, skipped * (skipped < LONGEST_LAG), lag + _onset(sound) - _onset(target)]
    lags = [each * (abs(each) > _LEAST_LAG) for each in lags]
    others = dict.fromkeys(each for each in lags if abs(each - lag) > _LEAST_LAG / 4)
    return [space.moved(position, LAG, each) for each in others]


def _onset(sound: Floats) -> float:
    rise = np.abs(sound - sound[0])
    return int(np.argmax(rise > _ONSET * rise.max())) / SAMPLE_RATE
