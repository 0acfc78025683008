"""Held notes: a recording's wobble becomes LFOs and slow noise, which go on and never repeat."""

import math
from functools import lru_cache

import numpy as np

from gepsc.genomes.layers.layer import Layer, Layers
from gepsc.graph.value_ranges import rounded
from gepsc.listening.analysis.corner_fitting import Tolerance, Track, traced
from gepsc.listening.analysis.voice_model import MELODY, VIBRATO
from gepsc.listening.analysis.wobble import STEP, trend_of, wobble_of
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.numbers import modulators_of, pitches_of, with_modulators
from gepsc.parts.interface.part import Part
from gepsc.parts.modulator import Level, Modulator, drawn

ATTACK = 0.3  # seconds for which a modulator keeps all of its course
_SETTLING = 0.25  # seconds in which it goes to its usual value at the end
_OF_PITCH, _OF_LEVEL = Tolerance(0.03, 0.02, 16), Tolerance(0.4, 0.5, 16)
_NOISE = ugen("SlowLFNoise1", freq=13)
_NOISE_RMS = 0.37  # of that noise, from 2 to 12 Hz
_WANDER, _WANDER_RADIANS = ugen("SlowLFNoise1", freq=1), 3.0  # of an LFO's phase, and so its rate
_SHIMMER = Modulator.of().modulated("offset", ugen("SlowLFNoise1", freq=3), 0.6)  # in decibels


def _weight(size: float) -> float:
    return round(rounded(size, 2), 2)


@lru_cache(maxsize=64)
def _unending(modulator: Part, seconds: float) -> Part:
    """The modulator with its attack and its trend as corners, and its wobble as terms."""
    name, times = modulator.shared_as, np.arange(0, max(seconds, 8 * STEP), STEP)
    curve, attack = drawn(modulator, times), min(ATTACK, times[-1] / 3)
    # The last tenth is often where the recording begins to die away.
    steady = curve[(times >= attack) & (times <= 0.9 * times[-1])]
    trend, wobble = steady if name == MELODY else trend_of(steady), wobble_of(steady)
    course = np.r_[curve[times < attack], trend]
    tolerance = _OF_PITCH if name in (VIBRATO, MELODY) else _OF_LEVEL
    most = (
        len(modulator.rows) if name == MELODY else min(len(modulator.rows), tolerance.most_corners)
    )
    _, corners = traced(
        Track(STEP, course, np.ones(len(course))), tolerance._replace(most_corners=most)
    )
    usual = trend.mean() if name == VIBRATO else np.median(trend[len(trend) // 2 :])
    usual = round(round(usual / tolerance.resolution) * tolerance.resolution, 2)
    rows = (*corners, (_SETTLING, usual)) if corners[1:] else corners
    unending = Modulator.of(rows=rows).having(shared_as=name)
    if name == MELODY:  # it has no wobble to go on with, and holds its last note
        return unending
    irregular = wobble.irregular if name == VIBRATO else wobble.size
    unending = unending.modulated("offset", _NOISE, _weight(irregular / _NOISE_RMS))
    if name != VIBRATO:
        return unending
    lfo = ugen("SlowSinOsc", freq=round(wobble.rate, 1)).modulated(
        "phase", _WANDER, _WANDER_RADIANS
    )
    return unending.modulated("offset", lfo, _weight(wobble.cyclic * math.sqrt(2)))


@lru_cache(maxsize=256)
def _moving(layer: Layer, seconds: float, shimmers: bool) -> Layer:
    """The layer under unending modulators or, if it is a tone that has none, under a shimmer."""
    is_still = not modulators_of(layer.tree) and not layer.places[1:]
    if shimmers and is_still and pitches_of(layer.tree):
        shimmer, sign = _SHIMMER.having(shared_as="shimmer"), (-1.0) ** layer.id
        return layer.edited(
            lambda x: x.having(inputs=(Level.of(*x.inputs).modulated("decibels", shimmer, sign),))
        )
    recorded = (x for tree in layer.trees for x in modulators_of(tree) if not x.is_random)
    unending = {each: _unending(each, seconds) for each in recorded}
    return layer.edited(lambda tree: with_modulators(tree, unending))


def kept_moving(layers: Layers, seconds: float, shimmers: bool = True) -> Layers:
    """Layers that were fitted to so many `seconds`, made to move for as long as they are held."""
    return tuple(_moving(layer, seconds, shimmers) for layer in layers)
