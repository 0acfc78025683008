"""Number sharing: nearly equal levels and times become one number, as in a written patch."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import pairwise

from gepsc.genomes.layers.layer import Layer, Layers, Mode, Segment
from gepsc.genomes.value_ranges import rounded

_WIDEST_GAP = 0.15  # in nepers


def _mapped(layer: Layer, change: Callable[[float], float]) -> Layer:
    """The layer with each number changed that is not a pitch, and so need not be exact."""
    return replace(
        layer,
        envelope=tuple(
            Segment(change(seconds), change(level)) for seconds, level in layer.envelope
        ),
        glide=tuple(Segment(change(seconds), level) for seconds, level in layer.glide),
        body=tuple(Mode(freq, change(level), change(ring)) for freq, level, ring in layer.body),
        curve=change(layer.curve),
    )


def with_shared_numbers(layers: Layers, constants: Collection[float], count: int) -> Layers:
    """`layers`, whose synth has these `constants`, with up to `count` of the closest merged."""
    loose: set[float] = set()

    def noted(number: float) -> float:
        loose.add(number)
        return number

    for layer in layers:
        _mapped(layer, noted)
    loose -= {0.0, 1.0, -1.0}  # every synth has these anyway
    gaps = sorted(
        (abs(math.log(high / low)), low, high)
        for low, high in pairwise(sorted(n for n in constants if rounded(n) == n))
        if low * high > 0 and (low in loose or high in loose)
    )
    merged: dict[float, float] = {}
    for gap, low, high in gaps:
        if gap > _WIDEST_GAP or len(merged) >= count:
            break
        movable = [n for n in (low, high) if n in loose and n not in merged.values()]
        if movable and low not in merged and high not in merged:
            moved = max(movable, key=lambda number: len(str(number)))  # the rounder one stays
            merged[moved] = high if moved == low else low
    return tuple(_mapped(layer, lambda number: merged.get(number, number)) for layer in layers)
