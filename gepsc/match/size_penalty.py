"""The penalty on a chromosome's size and CPU cost."""

import math
from functools import lru_cache
from typing import NamedTuple

from gepsc.errors import GraphError
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import Layer
from gepsc.graph.cpu_cost import cpu_cost
from gepsc.settings import Settings

# A match is a small synthesizer and not a recording, so its constants are limited too.
_MOST_NUMBERS = 400
_STAGE_AND_MACRO_UGENS = 26
# What each must earn, as a share of the distance, on top of its CPU cost.
_PER_UGEN, _PER_NUMBER = 6e-4, 2.5e-4
_SHARED = ("ratio", "time", "strike", "below")  # labels of UGens that serve every layer
_CPU_UNIT = 0.1
_DEPTH_UNIT = 10


class _Size(NamedTuple):
    own_ugens: int
    shared_ugens: frozenset[str]
    numbers: frozenset[float]
    cpu: float
    depth: int


@lru_cache(maxsize=512)
def _size(layer: Layer) -> _Size:
    voice = LayerGenome((layer,), seconds=1).develop()
    shared = frozenset(node.label for node in voice.nodes if node.label.startswith(_SHARED))
    numbers = frozenset(s for node in voice.nodes for s in node.inputs if isinstance(s, float))
    own = len(voice.nodes) - len(shared) - ("ratio" in shared)  # the ratio takes two UGens
    return _Size(own, shared, numbers, cpu_cost(voice), voice.depth)


def size_penalty(layers: tuple[Layer, ...], settings: Settings) -> float:
    """What is added to the logarithm of the distance. Infinite beyond the limits on size."""
    try:
        sizes = [_size(layer) for layer in layers]
    except GraphError:
        return math.inf
    shared = {label for size in sizes for label in size.shared_ugens}
    mixers = (len(layers) + 1) // 3
    ugens = sum(size.own_ugens for size in sizes) + len(shared) + mixers + _STAGE_AND_MACRO_UGENS
    numbers = len({number for size in sizes for number in size.numbers})
    if ugens > settings.max_ugens or numbers > _MOST_NUMBERS or len(layers) > settings.genes:
        return math.inf
    return (
        _PER_UGEN * ugens
        + _PER_NUMBER * numbers
        + settings.cpu_weight * sum(size.cpu for size in sizes) / _CPU_UNIT
        - settings.depth_weight * max((size.depth for size in sizes), default=0) / _DEPTH_UNIT
    )
