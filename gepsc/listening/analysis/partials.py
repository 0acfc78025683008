"""Partials in a spectrogram: the exact place of a peak, and its track through time."""

import numpy as np

from gepsc.listening.sample_utilities import Reals


def interpolate_peak(values: Reals, at: int) -> float:
    """The place of the peak at `at`, between samples."""
    if not 0 < at < len(values) - 1:
        return at
    before, top, after = np.log(np.maximum(values[at - 1 : at + 2], 1e-20)).tolist()
    bend = before - 2 * top + after
    return at + (min(max((before - after) / (2 * bend), -0.5), 0.5) if bend < 0 else 0)


def track_partial(strength: Reals, frame: int, place: int, leeway: float) -> list[float]:
    """Its bin in each frame, from the given point outward. It moves by up to the share `leeway`."""
    track = [0.0] * len(strength)
    for frames in (range(frame, len(strength)), range(frame, -1, -1)):
        at = place
        for index in frames:
            reach = max(1, round(at * leeway))
            low = max(at - reach, 1)
            nearby = strength[index, low : at + reach + 1]
            at = low + int(
                (nearby / (1 + np.abs(np.arange(len(nearby)) + low - at) / reach)).argmax()
            )
            track[index] = interpolate_peak(strength[index], at)
    return track
