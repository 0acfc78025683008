"""The comparison of a sound with the target, as errors that least squares can reduce."""

import math
from collections.abc import Sequence

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import Target
from gepsc.listening.sample_utilities import Floats, is_sound, loudness
from gepsc.listening.scorers.mel_distance import RESOLUTIONS, Resolution, levels_above

_DRIFT_REACH = SAMPLE_RATE // 20
_CUT_FADE = SAMPLE_RATE // 50
_SILENCE_AFTER = 0.3  # of the sound's own length
_OPENING_ENERGY = 0.4
_SHORTEST_OPENING = SAMPLE_RATE // 4
_LONGEST_OPENING = SAMPLE_RATE


def fitted_sound(target: Target) -> Floats:
    """The target without the fade that ends an excerpt, and with any silence that follows it."""
    if target.is_cut:
        return target.sound[: max(len(target.sound) - _CUT_FADE, 3 * len(target.sound) // 4)]
    rest = target.total - target.start - target.seconds
    silence = min(max(rest, 0.0), _SILENCE_AFTER * target.seconds)
    return np.pad(target.sound, (0, round(silence * SAMPLE_RATE)), "edge")


def without_drift(sound: Floats) -> Floats:
    """The sound less its moving mean. Many SynthDefs put out DC, which no recording holds."""
    reach = min(_DRIFT_REACH, len(sound) // 2)
    sums = np.cumsum(sound - sound.mean(), dtype=np.float32)
    # Near the ends the mean is that of the first or the last whole window.
    means = (sums[2 * reach - 1 :] - np.append(np.float32(0), sums[: -2 * reach])) / (2 * reach)
    centred = sound - sound.mean()
    centred[:reach] -= means[0]
    centred[reach : reach + len(means)] -= means
    centred[reach + len(means) :] -= means[-1]
    return np.asarray(centred)


class Comparison:
    """A sound as some resolutions of the scorer `spectrogram` hear it, to compare others with."""

    def __init__(self, sound: Floats, resolutions: Sequence[tuple[int, int]] = RESOLUTIONS) -> None:
        self.frames = len(sound)
        self._resolutions = [Resolution(_levelled(sound), *each) for each in resolutions]
        self._levels = [levels_above(each.floor, each.wanted) for each in self._resolutions]

    def errors(self, sound: Floats) -> Floats:
        """Signed errors whose sizes add up to the distance, which is 1 for an invalid sound."""
        sound = _levelled(sound) if is_sound(sound) else np.zeros_like(sound)
        share, errors = 0.5 / len(self._resolutions), []
        for resolution, wanted_levels in zip(self._resolutions, self._levels, strict=True):
            magnitudes = resolution.magnitudes(sound)
            levels = levels_above(resolution.floor, magnitudes)
            pairs = (magnitudes, resolution.wanted), (levels, wanted_levels)
            by_size, by_level = ((a - b) * (share / (a.sum() + b.sum() + 1e-9)) for a, b in pairs)
            errors.append((by_size + by_level).ravel())
        return np.concatenate(errors)


def opening_of(sound: Floats) -> Comparison:
    """A comparison of the sound's beginning, which is quick and has wider optima."""
    energy = np.cumsum(np.square(sound, dtype=float))
    frames = int(np.searchsorted(energy, _OPENING_ENERGY * energy[-1]))
    heard = int(np.searchsorted(energy, 1e-3 * energy[-1]))
    frames = max(min(frames, _LONGEST_OPENING), heard + _SHORTEST_OPENING)
    return Comparison(sound[:frames], RESOLUTIONS[:2])


def _levelled(sound: Floats) -> Floats:
    sound = without_drift(sound / np.abs(sound).max())
    return sound / np.float32(math.hypot(loudness(sound), 1e-9))
