"""Pruning: takes away the layers, modes and corners that do not pay for their size."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

from gepsc.genomes.layers.layer import Layers, with_layer, without_layer
from gepsc.genomes.layers.layer_edits import without_least_corner
from gepsc.listening.sample_utilities import Floats, loudness


def pruned(
    layers: Layers, sounds: Sequence[Floats], loss: Callable[[Layers], float], rng: Random
) -> Layers:
    """`layers`, whose `sounds` are given, less any of a few weak parts if that lowers the loss."""

    def better(smaller: Layers) -> Layers:
        return min(layers, smaller, key=loss)

    levels = {
        layer: loudness(sound) * rng.lognormvariate(0, 1)
        for layer, sound in zip(layers, sounds, strict=True)
    }
    for layer in sorted(levels, key=levels.__getitem__)[:2]:
        layers = better(without_layer(layers, layer))
    for _ in range(4):
        if resonant := [layer for layer in layers if len(layer.body) > 1]:
            layer = rng.choice(resonant)
            weakest = min(
                layer.body, key=lambda m: abs(m.level) * m.ring**0.7 * rng.lognormvariate(0, 1)
            )
            body = tuple(mode for mode in layer.body if mode is not weakest)
            layers = better(with_layer(layers, replace(layer, body=body)))
    for _ in range(3):
        layer = rng.choice(layers)
        if layer.glide and rng.random() < 0.5:
            layer = replace(layer, glide=without_least_corner(layer.glide))
        else:
            layer = replace(layer, envelope=without_least_corner(layer.envelope))
        layers = better(with_layer(layers, layer.tidied()))
    return layers
