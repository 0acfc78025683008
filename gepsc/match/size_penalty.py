"""The size of a chromosome, the limits on it, and the penalty for it."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from gepsc.errors import GraphError
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import Layer, Layers
from gepsc.genomes.layers.playing_laws import PlayingLaws
from gepsc.graph import Graph, Wire
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.cpu_cost import node_cost
from gepsc.graph.size_limits import (
    DEFAULT_LIMITS,
    SMALL_LIMITS,
    fits,
    levelled_playable,
    number_count,
)
from gepsc.match.number_sharing import with_shared_numbers
from gepsc.settings import Settings

# What finishing will add: the output stage with `velocity`, the other playing laws, and so on.
_RESERVED_UGENS, RESERVED_NUMBERS = 24, 50
_LAW_UGENS, _HELD_UGENS, _STEREO_UGENS = 28, 20, 16
_PORTABILITY_UGENS = 8  # which keep its sound at other sample rates
_ROOMY_UGENS = 128  # with fewer, the sound itself comes before those other laws
_STAGE_NUMBERS = 7  # at least
# What each must earn, as a share of the distance, on top of its CPU cost.
_PER_UGEN, _PER_NUMBER, _PER_LINE = 3e-4, 5e-5, 2e-3
# Source that is longer than two screens is hard to read, so further lines must earn more.
_EASY_LINES, _PER_FURTHER_LINE = 86, 6e-3
_VOICE_LINES = 90  # or its upper partials would give way to hiss, which is briefer
_PHRASE_LINES, _PHRASE_DISCOUNT = 130, 0.6  # a phrase has more to say than a note
_SMALL_PER_NUMBER = 3e-3
_ANY_PITCH, _ANY_POLE = 432.01, 0.87654
_CPU_UNIT = 0.1
_DEPTH_UNIT = 10


class _Size(NamedTuple):
    costs: dict[int, float]
    """The CPU cost of each UGen, by a key that it shares with equal ones in other layers."""
    entries: dict[int, int]
    """How many numbers each takes to write."""
    numbers: frozenset[float]
    depth: int


@lru_cache(maxsize=512)
def _size(layer: Layer) -> _Size:
    voice = LayerGenome((layer,), seconds=1).develop()
    keys: list[int] = []
    costs: dict[int, float] = {}
    entries: dict[int, int] = {}
    for place, node in enumerate(voice.nodes):
        inputs = tuple([(keys[s[0]],) if isinstance(s, Wire) else s for s in node.inputs])
        key = hash((node.ugen, node.rate, inputs))
        if key in costs or CATALOGUE[node.ugen].random:
            key = hash((key, layer.id, place))
        keys.append(key)
        costs[key] = node_cost(node)
        constants = sum(isinstance(source, float) for source in node.inputs)
        entries[key] = constants // 2 if node.ugen == "EnvGen" else constants
    return _Size(costs, entries, _constants(voice), voice.depth)


def spare_ugens(layers: Layers, settings: Settings, width: float) -> int:
    ugens = len({key for layer in layers for key in _size(layer).costs})
    mixers = (len(layers) + 1) // 3
    return settings.max_ugens - ugens - mixers - reserved_ugens(settings, width)


def number_estimate(layers: Layers) -> int:
    """The different constants in their graph, before finishing adds its own."""
    return len(frozenset[float]().union(*(_size(layer).numbers for layer in layers)))


def cost_and_depth(layers: Layers) -> tuple[float, int]:
    """The CPU cost and the depth of the layers' graph, but for the sum of them."""
    sizes = [_size(layer) for layer in layers]
    costs = {key: cost for size in sizes for key, cost in size.costs.items()}
    return sum(costs.values()), max(size.depth for size in sizes)


def reserved_ugens(settings: Settings, width: float) -> int:
    laws = (_LAW_UGENS + _HELD_UGENS * settings.sustain) * (settings.max_ugens > _ROOMY_UGENS)
    other_rates = min(settings.max_ugens // 8, _PORTABILITY_UGENS)
    return _RESERVED_UGENS + other_rates + laws + _STEREO_UGENS * (width > 0)


def size_penalty(genome: LayerGenome, settings: Settings, is_phrase: bool = False) -> float:
    """What is added to the logarithm of the distance. Infinite beyond the limits on size."""
    layers = genome.layers
    try:
        sizes = [_size(layer) for layer in layers]
    except GraphError:
        return math.inf
    costs = {key: cost for size in sizes for key, cost in size.costs.items()}
    numbers, cpu = number_estimate(layers), sum(costs.values())
    if (
        spare_ugens(layers, settings, genome.width) < 0
        or numbers + RESERVED_NUMBERS > DEFAULT_LIMITS.numbers
        or cpu > 0.9 * DEFAULT_LIMITS.cpu
        or len(layers) > settings.genes
        or (settings.small and not _is_small(genome, numbers))
    ):
        return math.inf
    entries = {key: count for size in sizes for key, count in size.entries.items()}
    lines = 27 + 3.4 * len(layers) + sum(entries.values()) / 10  # fitted to generated source
    has_voice = any(layer.partials for layer in layers)
    easy = _PHRASE_LINES if is_phrase else _VOICE_LINES if has_voice else _EASY_LINES
    return (
        _PER_UGEN * len(costs)
        + (_SMALL_PER_NUMBER if settings.small else _PER_NUMBER) * numbers
        + _PER_LINE * lines * (_PHRASE_DISCOUNT if is_phrase else 1)
        + _PER_FURTHER_LINE * max(lines - easy, 0)
        + settings.cpu_weight * cpu / _CPU_UNIT
        - settings.depth_weight * max((size.depth for size in sizes), default=0) / _DEPTH_UNIT
    )


@lru_cache(maxsize=8)
def _small_voice(genome: LayerGenome) -> Graph:
    # The pitch and the pole are not known yet, and each will be a number of its own.
    return replace(genome, pitch=_ANY_PITCH, laws=PlayingLaws(_ANY_POLE)).develop()


@lru_cache(maxsize=64)
def _is_small(genome: LayerGenome, numbers: int) -> bool:
    return numbers + _STAGE_NUMBERS <= SMALL_LIMITS.numbers and fits(
        _small_voice(genome), SMALL_LIMITS
    )


def compacted(genome: LayerGenome, settings: Settings) -> Layers:
    """Its layers with as many numbers shared as the limit needs, if they are close enough."""
    try:
        constants = frozenset[float]().union(*(_size(layer).numbers for layer in genome.layers))
        excess = len(constants) + RESERVED_NUMBERS - DEFAULT_LIMITS.numbers
        if settings.small and genome.layers:
            graph = levelled_playable(_small_voice(genome))
            constants, excess = _constants(graph), number_count(graph) - SMALL_LIMITS.numbers
    except GraphError:
        return genome.layers
    if excess <= 0:
        return genome.layers
    return with_shared_numbers(genome.layers, constants, excess)


def _constants(graph: Graph) -> frozenset[float]:
    return frozenset(s for node in graph.nodes for s in node.inputs if isinstance(s, float))
