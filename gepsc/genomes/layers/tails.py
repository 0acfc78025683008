"""Tails: the ends that layers get where they would otherwise outlast their sound."""

import numpy as np

from gepsc.genomes.layers.layer import Layer
from gepsc.parts.envelope import Envelope
from gepsc.parts.interface.amplifier import Amplifier
from gepsc.parts.interface.part import Part


def with_tail(layer: Layer, seconds: float, tail: list[tuple[float, float]]) -> Layer:
    """The layer as far as `seconds`, and then at corners so much later and so many nepers lower."""

    def edit(tree: Amplifier) -> Part:
        (times, logs), (delays, falls) = tree.corners(), np.array(tail).T
        # Later corners gather at the end, so that every zone keeps as many.
        ends = np.minimum(times, seconds) if layer.places[1:] else times[times < seconds]
        ends = np.r_[ends, seconds]
        levels = np.array(np.interp(ends, times, logs))
        return Envelope.through(
            tree.inputs[0], np.r_[ends, seconds + delays], np.r_[levels, levels[-1] - falls]
        )

    return layer.edited(edit)
