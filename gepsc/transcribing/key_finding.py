"""The key of some notes: the scale and the root in which a set writes them as degrees."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from gepsc.patterns.scales import SCALES, Key
from gepsc.transcribing.tracks import Note, chords_of

# Each with how much better than major and minor it has to fit.
_MODES = {"minor": 0, "major": 0, "dorian": 0.15, "mixolydian": 0.18, "phrygian": 0.25}
_MODES |= {"harmonic_minor": 0.25, "lydian": 0.35}
_STRAY_COST = 0.6


def find_key(notes: Sequence[Note]) -> Key:
    """The likeliest key. Its scale is widened by any notes that lie outside it."""
    shares, lowest = np.zeros(12), np.zeros(12)
    for place, chord in enumerate(chords_of(notes)):
        lowest[chord[0].key % 12] += 1 + 3 * (place == 0)
        for note in chord:
            shares[note.key % 12] += np.sqrt(note.frames + 1)
    shares, lowest = shares / shares.sum(), lowest / lowest.sum()
    lowest[min(note.key for note in notes) % 12] += 0.1

    def strays(mode: str, root: int) -> set[int]:
        return {(note.key - root) % 12 for note in notes} - set(SCALES[mode])

    def merit(mode: str, root: int) -> float:
        triad = np.roll(shares, -root)[list(SCALES[mode][:5:2])] @ (1, 0.4, 0.5)
        return float(triad + lowest[root] - _MODES[mode] - _STRAY_COST * len(strays(mode, root)))

    mode, root = max(product(_MODES, range(12)), key=lambda pair: merit(*pair))
    return Key(tuple(sorted({*SCALES[mode], *strays(mode, root)})), root)


def degree_of(note: int, key: Key, octave: int) -> int:
    """The inverse of `Key.note`, for a root that may be out of tune."""
    octaves, semitones = divmod(note - round(key.root) - 12 * (octave + 1), 12)
    return octaves * len(key.semitones) + key.semitones.index(semitones)
