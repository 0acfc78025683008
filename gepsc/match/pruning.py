"""Pruning: takes away the layers, parts and rows that do not pay for their size."""

import math
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from itertools import chain, islice
from random import Random
from typing import NamedTuple

import numpy as np

from gepsc.genomes.layers.layer import Layer, Layers, with_layer, without_layer
from gepsc.listening.sample_utilities import loudness
from gepsc.match.objective import Objective
from gepsc.parts.interface.part import Part, Path

_LAYER_TRIES, _CUT_TRIES = 2, 7
_MOST_CUTS, _RETRIED_CUTS = 16, 2


class _Cut(NamedTuple):
    key: Hashable
    odds: int
    make: Callable[[], Layer]


def _without_rows(layer: Layer, path: Path, share: float, rng: Random | None) -> Layer:
    """The layer less that share of one part's rows: the weakest in all zones, one at least."""
    weights = np.sum([np.sqrt(tree.at(path).row_weights()) for tree in layer.trees], 0)
    weights = weights * [rng.lognormvariate(0, 0.5) if rng else 1 for _ in weights]
    weakest = np.argsort(weights)[: max(int(share * len(weights)), 1)].tolist()

    def cut(part: Part) -> Part:
        for at in sorted(weakest, reverse=True):
            part = part.without_row(at) if len(part.rows) > part.row_counts[0] else part
        return part

    return layer.edited(lambda tree: tree.edited(path, cut))


def _cuts(layer: Layer, share: float, rng: Random | None = None) -> Iterator[_Cut]:
    """Ways to take some rows of one part away, or one part that has no rows to spare."""
    for path, part in layer.tree.walk():
        if part.shared_as:
            continue
        if part.row_weights():
            yield _Cut(
                (layer.id, path), len(part.rows), partial(_without_rows, layer, path, share, rng)
            )
        else:
            for at in range(len(part.simpler_versions())):
                yield _Cut((layer.id, path, at), 1, partial(_simpler, layer, path, at))


def _simpler(layer: Layer, path: Path, at: int) -> Layer:
    return layer.edited(lambda tree: tree.edited(path, lambda part: part.simpler_versions()[at]))


def smaller_versions(layer: Layer, rng: Random) -> list[Layer]:
    """The layer less each of its parts, and less one weak row of each part that has rows."""
    return [cut.make() for cut in _cuts(layer, 0, rng)]


def pruned(objective: Objective, layers: Layers, seed: int, rng: Random) -> Layers:
    """`layers` less any of a few faint layers, rows and parts, where that lowers the loss."""
    zone, loss = rng.choice(objective.zones), partial(objective.loss, seed=seed)
    sounds = zone.player.modelled(zone.takes(layers, seed))
    levels = [loudness(sound) * rng.lognormvariate(0, 1) for sound in sounds]
    for layer in [layers[at] for at in np.argsort(levels)[:_LAYER_TRIES]]:
        layers = min(layers, without_layer(layers, layer), key=loss)
    for _ in range(_CUT_TRIES):
        if cuts := [cut for layer in layers for cut in _cuts(layer, 0, rng)]:
            (cut,) = rng.choices(cuts, [each.odds for each in cuts])
            layers = min(layers, with_layer(layers, cut.make()), key=loss)
    return layers


def ever_smaller(objective: Objective, layers: Layers, seed: int, share: float) -> Iterator[Layers]:
    """Versions of `layers`, each less the layer, part or share of rows that is missed least.

    That is measured against the size that it saves. Of known cuts, only the best are tried again.
    """
    harms: dict[Hashable, float] = {}

    def harm(smaller: Layers) -> float:
        distances = (objective.distance(each, seed) + 1e-3 for each in (smaller, layers))
        before, after = (
            objective.size.burden(objective.layout.genome(x)) for x in (layers, smaller)
        )
        saved = before - after
        return math.log(next(distances) / next(distances)) / saved if saved > 0 else math.inf

    while True:
        cuts: dict[Hashable, Layers] = {
            x.id: without_layer(layers, x) for x in layers if layers[1:]
        }
        cuts |= {c.key: with_layer(layers, c.make()) for x in layers for c in _cuts(x, share)}
        known = sorted(filter(harms.__contains__, cuts), key=harms.__getitem__)
        tried = [*known[:_RETRIED_CUTS], *(cut for cut in cuts if cut not in harms)]
        harms |= {cut: harm(cuts[cut]) for cut in tried}
        if not tried or harms[least := min(tried, key=harms.__getitem__)] == math.inf:
            return
        yield (layers := cuts[least])


def without_idle_parts(objective: Objective, layers: Layers, seed: int) -> Layers:
    """`layers` less all that does not pay for its size."""
    for smaller in ever_smaller(objective, layers, seed, 0):
        if objective.loss(smaller, seed) >= objective.loss(layers, seed):
            break
        layers = smaller
    return layers


def within_limits(objective: Objective, layers: Layers, seed: int) -> Layers:
    """`layers` less what they miss least, until they are small enough, or else ()."""
    smaller = islice(ever_smaller(objective, layers, seed, 1 / 12), _MOST_CUTS)
    return next(filter(objective.fits, chain([layers], smaller)), ())
