"""The reverberation of a sound: a diffuse, steady decay that goes on after its source has stopped.

It is described as the settings of `FreeVerb`, whose eight combs lose a share of their sound on
each round, and more of its treble.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.smoothing import gaussian_smoothed
from gepsc.listening.analysis.stft import bin_frequencies, inverse_stft, power, stft, triangles
from gepsc.listening.sample_utilities import Floats, Reals

_WINDOW, _HOP = 1024, 512
_STEP = _HOP / SAMPLE_RATE
_EDGES = np.geomspace(90, 16000, 10)
_SHORTEST_TAIL, _DROP_FRAMES = round(0.3 / _STEP), round(0.08 / _STEP)
_RANGE, _LEAST_DROP, _MOST_WOBBLE = 60.0, 5.5, 2.2  # decibels
_DECAY_TIMES = (0.45, 8.0)  # seconds to fall by 60 dB
_LEAST_DIFFUSION, _MOST_ERROR = 3.8, 4.0  # decibels. The bins of noise vary by 5.6.
_ROUND_FRAMES = 1378 / _HOP  # of FreeVerb's mean comb
_FIRST_ROUND = 0.053  # the share of its input's power that FreeVerb first gives back
_LATENESS = 1.0  # frames that its all-passes add


class Reverberation(NamedTuple):
    """The `room` and `damp` of a FreeVerb, its gain, and the sound that goes into it."""

    room: float
    damp: float
    level: float
    dry: Floats


def _tail(decibels: Reals) -> slice | None:
    """The frames of a straight decay that follows a sudden drop, if the sound ends in one."""
    stop = int(np.flatnonzero(decibels > decibels.max() - _RANGE)[-1]) - 2
    for start in range(int(decibels.argmax()) + 1, stop - _SHORTEST_TAIL, 2):
        line = np.polyfit(frames := np.arange(start, stop), decibels[start:stop], 1)
        off = decibels[start:stop] - np.polyval(line, frames)
        if off.std() < _MOST_WOBBLE and off[0] < _MOST_WOBBLE and off.max() < 3 * _MOST_WOBBLE:
            before = np.arange(max(start - _DROP_FRAMES, 0), start)
            drop = (decibels[before] - np.polyval(line, before)).max()
            is_steep = _DECAY_TIMES[0] < 60 * _STEP / max(-line[0], 1e-9) < _DECAY_TIMES[1]
            return slice(start, stop) if drop > _LEAST_DROP and is_steep else None
    return None


def _diffusion(powers: Floats) -> float:
    """How much the strongest bins vary around their own decay. A ringing partial hardly does."""
    decibels = 10 * np.log10(powers[:, np.argsort(-np.sqrt(powers).sum(0))[:8]] + 1e-20)
    return float(np.median((decibels - gaussian_smoothed(decibels, 6)).std(0)))


def _reverberant(dry: Reals, hertz: Reals, room: Reals, damp: Reals) -> Reals:
    """The powers that FreeVerb makes of `dry` ones, for each setting. Frames come first."""
    pole = 0.4 * damp[..., None]
    passed = (1 - pole) ** 2 / (1 + pole**2 - 2 * pole * np.cos(math.tau * hertz / SAMPLE_RATE))
    kept = (np.square(0.7 + 0.28 * room[..., None]) * passed) ** (1 / _ROUND_FRAMES)
    wet, late = np.zeros((len(dry), *kept.shape)), round(_ROUND_FRAMES + _LATENESS)
    for frame in range(late, len(dry)):
        wet[frame] = kept * wet[frame - 1] + dry[frame - late] * (_FIRST_ROUND / _ROUND_FRAMES)
    return wet


def find_reverberation(sound: Floats) -> Reverberation | None:
    """The reverberation, if the sound ends in a tail that a FreeVerb would give it."""
    spectra, hertz = stft(sound, _WINDOW, _HOP), bin_frequencies(_WINDOW)
    powers = power(spectra)
    tail = _tail(10 * np.log10(powers.sum(1, dtype=float) + 1e-20))
    if tail is None or _diffusion(powers[tail]) < _LEAST_DIFFUSION:
        return None
    dry = powers * (np.arange(len(powers)) < tail.start - 1)[:, None]
    bands = triangles(_EDGES, _WINDOW).T
    wanted = (powers @ bands)[tail, None]
    rooms, damps = np.array(list(product(np.linspace(0, 0.96, 25), (0.1, 0.5, 0.9)))).T
    got = _reverberant(dry @ bands, _EDGES[1:-1], rooms, damps)[tail]
    errors, weights = 10 * np.log10((wanted + 1e-12) / (got + 1e-12)), wanted**0.25 + 0 * got
    gains = np.average(errors, (0, 2), weights)
    spreads = np.sqrt(np.average(np.square(errors - gains[:, None]), (0, 2), weights))
    if spreads[best := int(spreads.argmin())] > _MOST_ERROR:
        return None
    wet = _reverberant(dry, hertz, rooms[best], damps[best]) * 10 ** (gains[best] / 10)
    # What came before the tail held reverberation too, which did not go into the room again.
    shares = np.clip(1 - gaussian_smoothed(wet, 1) / (gaussian_smoothed(dry, 1) + 1e-20), 0, 1)
    own = max(float((dry * shares).sum() / dry.sum()), 0.3)
    kept = inverse_stft(spectra * np.sqrt(shares * (dry > 0)), len(sound))
    level = 10 ** (gains[best] / 20) / math.sqrt(own)
    return Reverberation(rooms[best], damps[best], level, kept)
