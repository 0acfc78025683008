"""The echoes in a sound: their delay and their levels, and the sound without them."""

from itertools import product
from typing import NamedTuple

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.stft import fast_size, scaled_rfft
from gepsc.listening.sample_utilities import Floats

DELAYS = (0.05, 1.0)
MOST_FEEDBACK = 0.9
_LEAST_LEVEL, _MOST_LEVEL = 0.1, 0.85
_NEIGHBOURHOOD, _OWN_WIDTH = 1500, 40  # samples
_LEAST_SAVING = 0.12
_FRAME = 512


class Echoes(NamedTuple):
    """Repeats of a sound, `delay` samples apart."""

    delay: int
    level: float
    """Of the first, over the sound's own."""
    feedback: float
    """The level of each further one, over that of the one before."""


def with_echoes(sound: Floats, echoes: Echoes) -> Floats:
    # Echoes are what cancelling those of the opposite sign leaves.
    delay, level, feedback = echoes
    return without_echoes(sound, Echoes(delay, -level, feedback - level))


def without_echoes(sound: Floats, echoes: Echoes) -> Floats:
    delay, level, feedback = echoes
    pieces = np.pad(sound, (0, -len(sound) % delay)).reshape(-1, delay)
    delayed = np.zeros(delay, np.float32)
    for piece in pieces:
        piece -= np.float32(level) * delayed
        delayed = piece + np.float32(feedback) * delayed
    return pieces.ravel()[: len(sound)]


def _spread(sound: Floats) -> float:
    """The sum of the sound's levels over time, to which every echo adds."""
    frames = sound[: len(sound) // _FRAME * _FRAME].reshape(-1, _FRAME)
    return float(np.sqrt(np.einsum("ij,ij->i", frames, frames)).sum())


def find_echoes(sound: Floats) -> Echoes | None:
    """The echoes, if the cepstrum has one lone peak, and cancelling that leaves less sound."""
    first, last = (round(seconds * SAMPLE_RATE) for seconds in DELAYS)
    if (last := min(last, len(sound) * 2 // 3)) <= first:
        return None
    magnitudes = np.abs(scaled_rfft(sound, fast_size(2 * len(sound))))
    cepstrum = np.fft.irfft(np.log(magnitudes + np.float32(1e-4) * magnitudes.max()))
    delay = first + int(cepstrum[first:last].argmax())
    # A pitch has such a peak at each of its periods.
    near = np.abs(cepstrum[delay - _NEIGHBOURHOOD : delay + _NEIGHBOURHOOD])
    near[_NEIGHBOURHOOD - _OWN_WIDTH : _NEIGHBOURHOOD + _OWN_WIDTH] = 0
    if cepstrum[delay] < 2.5 * near.max():
        return None
    best, reach = Echoes(delay, 0.45, 0.4), 0.24
    for _ in range(5):
        options = (
            Echoes(
                delay,
                best.level + a * reach,
                float(np.clip(best.feedback + b * reach, 0, MOST_FEEDBACK)),
            )
            for a, b in product((-1, 0, 1), repeat=2)
        )
        best, reach = min(options, key=lambda x: _spread(without_echoes(sound, x))), reach / 2
    saving = 1 - _spread(without_echoes(sound, best)) / _spread(sound)
    return best if saving > _LEAST_SAVING and _LEAST_LEVEL < best.level < _MOST_LEVEL else None
