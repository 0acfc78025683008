"""Riffs of a bar at 120 BPM, as `(step, steps held, key)`, and their sound."""

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.note_names import frequency

STEP = SAMPLE_RATE / 8
LINE = [(0, 3, 45), (3, 1, 45), (4, 2, 52), (6, 2, 48), (8, 3, 57), (11, 2, 47), (14, 2, 43)]
CHORDS = [
    (step, held, key)
    for step, held, keys in ((0, 6, (57, 60, 64)), (6, 4, (53, 57, 62)), (10, 6, (55, 59, 62, 65)))
    for key in keys
]


def riff(notes, bars=1):
    """The notes on a plucked string whose second harmonic is its strongest."""
    sound = np.zeros(round(16 * STEP * bars), np.float32)
    for bar in range(bars):
        for step, held, key in notes:
            piece = sound[round((16 * bar + step) * STEP) :][: round((0.9 * held + 0.3) * STEP)]
            time = np.arange(len(piece)) / SAMPLE_RATE
            string = sum(
                level * np.sin(2 * np.pi * n * frequency(key) * time) * np.exp(-(2 + n) * time)
                for n, level in enumerate((0.7, 1, 0.5, 0.35, 0.2, 0.15, 0.1, 0.05), 1)
            )
            piece += 0.1 * string * np.minimum(500 * time, 1) * np.minimum(27 * time[::-1], 1)
    return sound


def steps_and_keys(notes):
    return sorted((step, key) for step, _, key in notes)
