"""Steering: changes to a layered sound as a whole, which move it along an axis of the map."""

import math
from collections.abc import Callable
from dataclasses import replace

from gepsc.genomes.layers import layer_edits
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import Layer, Segment
from gepsc.genomes.value_ranges import rounded


def _each_layer(genome: LayerGenome, change: Callable[[Layer], Layer]) -> LayerGenome:
    return replace(genome, layers=tuple(map(change, genome.layers)))


def with_attack(genome: LayerGenome, seconds: float) -> LayerGenome:
    return _each_layer(genome, lambda layer: layer_edits.with_attack(layer, seconds))


def stretched(genome: LayerGenome, factor: float) -> LayerGenome:
    longer = replace(genome, seconds=genome.seconds * factor)
    return _each_layer(longer, lambda layer: layer_edits.stretched(layer, factor))


def trimmed_to_envelopes(genome: LayerGenome, shortest: float, longest: float) -> LayerGenome:
    """A one-shot as long as its envelopes, which are hurried if they would outlast `longest`."""
    if not genome.sustained:
        ending = max(sum(each.seconds for each in layer.envelope) for layer in genome.layers)
        # A layer that does not die away by its envelope may have a body that is left to ring.
        seconds = ending if all(map(_dies_away, genome.layers)) else max(ending, genome.seconds)
        genome = stretched(replace(genome, seconds=seconds), min(1.0, longest / seconds))
        genome = replace(genome, seconds=rounded(max(genome.seconds, shortest)))
    return _each_layer(genome, Layer.tidied)


def _dies_away(layer: Layer) -> bool:
    levels = [segment.level for segment in layer.envelope]
    return bool(layer.curve) or levels[-1] < max(levels) / 100


def _brighter(genome: LayerGenome, steps: float) -> LayerGenome:
    return _each_layer(genome, lambda layer: layer_edits.transposed(layer, math.pow(2, steps / 2)))


def _attack(genome: LayerGenome) -> float:
    return max(map(layer_edits.attack_of, genome.layers))


def _longer(genome: LayerGenome, steps: float) -> LayerGenome:
    if genome.sustained:
        return genome
    return with_attack(stretched(genome, 2**steps), _attack(genome))


def _softer(genome: LayerGenome, steps: float) -> LayerGenome:
    return with_attack(genome, min(max(_attack(genome), 0.012) * 4**steps, 1.0))


def _rising(genome: LayerGenome, steps: float) -> LayerGenome:
    def change(layer: Layer) -> Layer:
        if not layer.is_pitched:
            return layer
        start, end = (layer.glide[0].level, layer.glide[-1].level) if layer.glide else (1.0, 1.0)
        glide = (Segment(0, start * 3**-steps), Segment(genome.seconds * 0.6, end))
        return replace(layer, glide=glide)

    return _each_layer(genome, change)


STEERING: dict[str, Callable[[LayerGenome, float], LayerGenome]] = {
    "brightness": _brighter,
    "length": _longer,
    "attack": _softer,
    "sweep": _rising,
}
"""What is likely to move a sound by so many cells along an axis of the map.

Each gives the genome unchanged if it has no hold on that axis.
"""
