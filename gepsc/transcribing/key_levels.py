"""The level of one key's harmonics over time, which shows when a note begins and ends."""

from typing import NamedTuple

import numpy as np

from gepsc.listening.analysis.stft import stft
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.transcribing.pitch_sets import HARMONICS, RATE

_HOP, _SHORT_WINDOW, _LONG_WINDOW = 64, 384, 768
_STEP = _HOP / RATE
_LOWEST_FOR_SHORT = 75.0  # Hz
_HEARD_HARMONICS = 10
_MARGIN = 400  # frames of silence at either end
_BEFORE, _AFTER, _EARLIER = 14, 6, 45  # frames around an onset
_SHORTEST, _LONGEST = 0.05, 2.0  # seconds of a note
_FALL_FRAMES, _LEAST_FALL = 9, 0.45  # the latter in nepers


class Rise(NamedTuple):
    """How a key's level rises at an onset."""

    time: float
    """When it begins to, in seconds."""
    leap: float
    """The nepers from its dip to the level that it then keeps."""
    surge: float
    """The nepers by which it then passes its highest of the quarter second before."""


class KeyLevels:
    """The spectrograms of a sound at RATE, read along the harmonics of any pitch."""

    def __init__(self, sound: Floats) -> None:
        self._seconds = len(sound) / RATE
        self._spectrograms = {
            size: np.pad(np.abs(stft(sound, size, _HOP)), ((_MARGIN, _MARGIN), (0, 0)))
            for size in (_SHORT_WINDOW, _LONG_WINDOW)
        }

    def _nepers(
        self, hertz: float, amplitudes: Reals, time: float, span: tuple[int, int], size: int
    ) -> Reals:
        """The mean over the harmonics, by their `amplitudes`, in a span of frames from `time`."""
        bins = (hertz * HARMONICS[:_HEARD_HARMONICS] * size / RATE).round().astype(int)
        bins, frame = bins[bins < 0.46 * size], _MARGIN + round(time / _STEP)
        levels = self._spectrograms[size][frame + span[0] : frame + span[1], bins]
        weights = amplitudes[: len(bins)] ** 0.7 + 1e-12
        return np.asarray(np.log(levels + 0.04 * levels.max() + 1e-12) @ weights / weights.sum())

    def rise(self, hertz: float, amplitudes: Reals, time: float, seconds: float) -> Rise:
        """At an onset, after which there is no other for so many `seconds`."""
        size = _SHORT_WINDOW if hertz > _LOWEST_FOR_SHORT else _LONG_WINDOW
        span = -_BEFORE - _EARLIER, round(min(seconds, 0.14) / _STEP)
        earlier, logs = np.split(self._nepers(hertz, amplitudes, time, span, size), [_EARLIER])
        dip = int(logs[: _BEFORE + _AFTER].argmin())
        kept = logs[max(dip + 2, _BEFORE + _AFTER - 1) :]
        levels = np.exp(logs[dip : _BEFORE + 2 * _AFTER])
        levels = levels[: levels.argmax() + 1] - levels[0]
        frame = dip + np.flatnonzero(levels <= 0.2 * levels[-1])[-1] + 1
        surge = logs[dip:].max() - earlier.max()
        return Rise(time + (frame - _BEFORE) * _STEP, np.median(kept) - logs[dip], surge)

    def end(self, hertz: float, amplitudes: Reals, start: float, limit: float) -> float:
        """When a note is let go: at its steepest fall, or else at the `limit`."""
        seconds = max(min(limit - start, self._seconds - start, _LONGEST), _SHORTEST)
        span = 0, round(seconds / _STEP) + _FALL_FRAMES
        logs = self._nepers(hertz, amplitudes, start, span, _LONG_WINDOW)
        falls = logs[:-_FALL_FRAMES] - logs[_FALL_FRAMES:]
        falls[: round(_SHORTEST / _STEP) - 2] = 0
        frame = int((falls * np.exp(0.3 * logs[:-_FALL_FRAMES])).argmax())
        return start + ((frame + 2) * _STEP if falls[frame] > _LEAST_FALL else seconds)
