"""The notes of a chord, from the partials of a whole sound."""

import math
from collections.abc import Sequence

from gepsc.listening.analysis.sidebands import Peak
from gepsc.listening.note_names import semitones

_LOWEST, _HIGHEST = 38.0, 2100.0
_FAINTEST_NOTE = 0.04  # of the strongest partial
_NEAR = 0.3  # semitones
_MOST_NOTES, _MOST_HARMONICS = 6, 24
_LEAST_EXPLAINED = 0.85


def _harmonic(hertz: float, fundamental: float) -> int:
    """Which harmonic of the fundamental it is, or else 0."""
    number = round(hertz / fundamental)
    is_near = number and abs(semitones(hertz / fundamental / number)) < _NEAR
    return number if is_near and number <= _MOST_HARMONICS else 0


def find_chord(peaks: Sequence[Peak]) -> list[float]:
    """The pitches in Hz, lowest first, if there are several that explain the peaks.

    A note that lies on a harmonic of a lower one, as its octave does, is not told from it.
    """
    notes: list[float] = []
    for hertz, level in sorted(peaks):
        if not (_LOWEST < hertz < _HIGHEST and level > _FAINTEST_NOTE):
            continue
        if any(_harmonic(hertz, note) or abs(semitones(hertz / note)) < 0.7 for note in notes):
            continue
        has_overtones = len({_harmonic(x.hertz, hertz) for x in peaks} & {2, 3, 4, 5, 6}) >= 2
        is_in_tune = not notes or abs(math.remainder(semitones(hertz / notes[0]), 1)) < _NEAR
        if has_overtones and is_in_tune:
            notes.append(hertz)
    explained = sum(x.level for x in peaks if any(_harmonic(x.hertz, note) for note in notes))
    is_chord = 1 < len(notes) <= _MOST_NOTES
    return notes if is_chord and explained > _LEAST_EXPLAINED * sum(x.level for x in peaks) else []
