"""Pruning: takes away the layers, modes, partials and corners that do not pay for their size."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from random import Random

from gepsc.genomes.layers.layer import Layer, Layers, with_layer, without_layer
from gepsc.genomes.layers.layer_edits import without_least_corner
from gepsc.listening.sample_utilities import Floats, loudness
from gepsc.match.fitting.layer_fitter import LayerFitter

_MOST_CUTS = 7
_FEW_LAYERS = 4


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
            layer = _without_weakest_mode(rng.choice(resonant), lambda: rng.lognormvariate(0, 1))
            layers = better(with_layer(layers, layer))
    for _ in range(3):
        if options := list(_smaller(rng.choice(layers))):
            layers = better(with_layer(layers, rng.choice(options).tidied()))
    return layers


def _without_weakest_mode(layer: Layer, chance: Callable[[], float] = lambda: 1.0) -> Layer:
    weakest = min(layer.body, key=lambda mode: abs(mode.level) * mode.ring**0.7 * chance())
    return replace(layer, body=tuple(mode for mode in layer.body if mode is not weakest))


def _smaller(layer: Layer) -> Iterator[Layer]:
    """The layer less its weakest mode, its weakest partial, or its least corner."""
    if len(layer.body) > 1:
        yield _without_weakest_mode(layer)
    if len(layer.partials) > 1:
        faintest = min(layer.partials, key=lambda partial: partial.decibels)
        yield replace(layer, partials=tuple(p for p in layer.partials if p is not faintest))
    if len(layer.envelope) > 2:
        yield replace(layer, envelope=without_least_corner(layer.envelope))
    if layer.glide:
        yield replace(
            layer, glide=without_least_corner(layer.glide) if len(layer.glide) > 2 else ()
        )


def within_limits(layers: Layers, fitter: LayerFitter, noise_seed: int) -> Layers:
    """`layers` less the parts that they miss least, until they are small enough, or else ()."""
    for _ in range(_MOST_CUTS):
        if fitter.fits(compact := fitter.compacted(layers)):
            return compact
        options = [with_layer(layers, less.tidied()) for x in layers for less in _smaller(x)]
        if not options:
            break
        layers = min(options, key=lambda option: fitter.distance(option, (noise_seed,)))
    return ()


def simplifications(
    layers: Layers, fitter: LayerFitter, noise_seed: int
) -> Iterator[tuple[float, Layers]]:
    """Ever smaller versions with their distances, each less a layer or the half of one.

    It is the one missed least. Only the cuts that did best before are tried again.
    """
    harms: dict[tuple[int, bool], float] = {}
    distance = fitter.distance(layers, (noise_seed,))
    while True:
        cuts = {(x.id, True): without_layer(layers, x) for x in layers if len(layers) > 1}
        for layer in layers if len(layers) <= _FEW_LAYERS else ():
            if (half := _halved(layer)) != layer:
                cuts[layer.id, False] = with_layer(layers, half)
        if not cuts:
            return
        known = sorted(filter(harms.__contains__, cuts), key=harms.__getitem__)
        tried = [*known[:2], *(cut for cut in cuts if cut not in harms)]
        harms |= {cut: fitter.distance(cuts[cut], (noise_seed,)) - distance for cut in tried}
        least = min(tried, key=harms.__getitem__)
        distance, layers = distance + harms[least], cuts[least]
        yield distance, layers


def _halved(layer: Layer) -> Layer:
    """The layer with the stronger half of its modes or partials."""
    half = layer
    for _ in range((len(layer.body) + len(layer.partials)) // 2):
        half = next(_smaller(half), half)
    return layer if half is layer else half.tidied()
