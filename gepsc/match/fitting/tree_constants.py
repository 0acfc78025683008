"""The tuning of a tree's constants, which lie inside the engine where no gradient reaches."""

import math
from random import Random

from gepsc.genomes.gep.gene import CONSTANT
from gepsc.genomes.layers.layer import SLOTS, Layer, Layers
from gepsc.match.fitting.layer_fitter import LayerFitter

_TRIALS = 6


def _constants(layer: Layer) -> list[tuple[int, str, float]]:
    """The position and field of each constant that is heard, and a useful step for it."""
    constants = []
    for node in layer.tree.walk():
        for slot, child in zip(SLOTS.get(node.codon.symbol, ()), node.children, strict=True):
            if slot.musical:
                constants.append((child.position, "value", 0.002 if slot.unit == "pitch" else 0.05))
            if child.codon.symbol != CONSTANT and (slot.musical or slot.name == "b"):
                constants.append((child.position, "depth", 0.06))
        if node.children and SLOTS[node.codon.symbol][-1].name == "a":  # a waveshaper's drive
            constants.append((node.position, "depth", 0.1))
    return constants


def tune_constants(
    fitter: LayerFitter, layer: Layer, rest: Layers, noise_seed: int, rounds: int, rng: Random
) -> Layer:
    """The layer after an evolution strategy on its constants and its gain.

    The rounds are too few for CMA-ES to learn a covariance, so the step only follows success.
    """
    constants = _constants(layer)
    if not constants:
        return layer

    def moved(steps: list[float]) -> Layer:
        result = layer.scaled(math.exp(0.15 * steps[-1]))
        for (position, field, size), step in zip(constants, steps, strict=False):
            codon = result.codons[position]
            value = round(min(max(getattr(codon, field) + size * step, 0.0), 1.0), 5)
            result = result.with_codon(
                position,
                codon._replace(depth=value) if field == "depth" else codon._replace(value=value),
            )
        return result.tidied()

    spread, centre = rng.choice((0.4, 1.0, 2.0)), [0.0] * (len(constants) + 1)
    (least,) = fitter.distances([layer], rest, noise_seed)
    for _ in range(rounds):
        offspring = [[x + rng.gauss(0, spread) for x in centre] for _ in range(_TRIALS)]
        distances = fitter.distances([moved(steps) for steps in offspring], rest, noise_seed)
        if min(distances) < least:
            least, centre = min(zip(distances, offspring, strict=True))
            spread *= 1.2
        else:
            spread *= 0.5
    return moved(centre)
