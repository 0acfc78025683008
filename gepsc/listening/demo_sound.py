"""The demo's target. It is computed, so that gepsc ships no recording."""

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Floats

# The lowest modes of an ideal circular membrane, as ratios to the first.
_MEMBRANE = (1.0, 1.594, 2.136, 2.296, 2.653, 2.918, 3.156, 3.501, 3.6, 4.06, 4.154, 4.601)


def hand_drum() -> Floats:
    """A struck skin whose pitch sags as it relaxes, with the slap of the hand."""
    time = np.arange(round(0.7 * SAMPLE_RATE)) / SAMPLE_RATE
    cycles = 174 * (time + 0.18 * 0.05 * -np.expm1(-time / 0.05))
    skin = sum(
        np.sin(2 * np.pi * ratio * cycles) * np.exp(-time * 7 * ratio**1.2) / ratio
        for ratio in _MEMBRANE
    )
    noise = np.random.default_rng(1).standard_normal(len(time))
    slap = np.convolve(noise, np.hanning(9), "same") * np.exp(-time * 70) * -np.expm1(-time * 2000)
    sound = skin + 0.45 * slap
    return np.asarray(0.8 * sound / np.abs(sound).max(), np.float32)
