"""The strategy of the match recipe: how one generation of layers leads to the next.

Each offspring varies its parent's genes and is fitted (moves.py). The best is chosen with
fresh noise, and by gene recombination takes from its siblings each new gene that pays. A first
choice of layers is hard to undo, so several lines of descent compete for a while.
"""

import math
from collections.abc import Sequence
from itertools import chain
from random import Random
from typing import NamedTuple, TypeVar

from gepsc.errors import SettingsError
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import Layers
from gepsc.genomes.protocol import Genome
from gepsc.graph.cpu_cost import cpu_cost
from gepsc.match.fitting.layer_fitter import LayerFitter, fitter_for
from gepsc.match.moves import LocalSearch
from gepsc.match.pruning import simplifications
from gepsc.search.state import Individual, Population, draw_noise_seed
from gepsc.search.task_context import SearchContext
from gepsc.search.workers import Workers

T = TypeVar("T")

_ATTEMPTS_AT_SOUND = 8
_GENERATIONS_PER_HALVING = 2
_JUDGING_SEEDS = 3


class _OffspringTask(NamedTuple):
    parent: Layers
    generation: int
    place: int
    seed: int
    judging_seed: int


class _Rated(NamedTuple):
    loss: float
    layers: Layers


def _judged(fitter: LayerFitter, layers: Layers, first_seed: int) -> _Rated:
    noise_seeds = range(first_seed, first_seed + _JUDGING_SEEDS)
    return _Rated(fitter.loss(layers, noise_seeds), layers)


def _make_offspring(context: SearchContext, variation: _OffspringTask) -> _Rated:
    """The offspring, or its parent if that is still better."""
    fitter, rng = fitter_for(context), Random(variation.seed)
    offspring = LocalSearch(fitter, variation.parent, draw_noise_seed(rng), rng)
    if variation.parent:
        offspring.improve(variation.generation)
    else:
        offspring.initialise(variation.place)
    candidates = [
        _judged(fitter, layers, variation.judging_seed)
        for layers in (offspring.layers, variation.parent)
    ]
    return min(candidates, key=lambda rated: rated.loss)


def _recombined(
    fitter: LayerFitter, best: _Rated, donors: Sequence[Layers], noise_seed: int
) -> _Rated:
    tried = {layer.id for layer in best.layers}
    for layer in (layer for donor in donors for layer in donor):
        if layer.id not in tried:
            tried.add(layer.id)
            richer = _judged(fitter, (*best.layers, layer), noise_seed)
            best = min(best, richer, key=lambda rated: rated.loss)
    return best


def _select(context: SearchContext, work: tuple[list[_Rated], int, int]) -> Population:
    fitter, (ranked, lines, noise_seed) = fitter_for(context), work
    survivors = ranked[:lines]
    survivors[0] = _recombined(
        fitter, ranked[0], [rated.layers for rated in ranked[1:4]], noise_seed
    )
    population = (_individual(fitter, layers, noise_seed) for _, layers in survivors)
    return tuple(member for member in population if member.score > 0)


def _individual(fitter: LayerFitter, layers: Layers, noise_seed: int) -> Individual:
    genome = fitter.genome(fitter.levelled(layers, noise_seed))
    voice = genome.develop()
    distance = fitter.distance(layers, range(noise_seed, noise_seed + _JUDGING_SEEDS))
    return Individual(genome, 1 - distance, cpu_cost(voice), voice.depth)


def _simplified(context: SearchContext, layers: Layers) -> Population:
    fitter = fitter_for(context)
    smaller = (_individual(fitter, each, 0) for each in simplifications(layers, fitter))
    return tuple(member for member in smaller if member.score > 0)


def _fitted(context: SearchContext, layers: Layers) -> Layers:
    """A founder's layers at the target's level, and within this run's limits."""
    fitter = fitter_for(context)
    while layers and not fitter.fits(layers):
        layers = layers[:-1]
    return layers and fitter.fit(fitter.levelled(layers, 0), (), (0,), steps=0, learning_rate=0)


def _layers(genome: Genome) -> Layers:
    assert isinstance(genome, LayerGenome)
    return genome.layers


class MatchStrategy:
    """The IslandStrategy of the match recipe. A population is its lines of descent, best first."""

    scores_are_replays = True

    def __init__(self, context: SearchContext, workers: Workers) -> None:
        self._context, self._workers = context, workers

    def first(self, founders: Sequence[Genome], rng: Random) -> Population:
        parents = self._workers.map(_fitted, self._context, [_layers(each) for each in founders])
        for _ in range(_ATTEMPTS_AT_SOUND):
            if population := self._generation(parents or [()], 0, rng):
                return population
            parents = []
        raise SettingsError("no gene made a sound; choose another palette, or a larger head")

    def next(self, population: Population, generation: int, rng: Random) -> Population:
        members = list(population)
        if self._context.settings.neighbours:
            members = [max(near, key=lambda member: member.score) for near in self._nearby(members)]
        parents = [_layers(member.genome) for member in members]
        return self._generation(parents, generation, rng) or population

    def admit_migrant(self, population: Population, migrant: Individual) -> Population:
        return (*population, migrant)

    def simplified(self, best: Individual) -> Population:
        return self._workers.map(_simplified, self._context, [_layers(best.genome)])[0]

    def _nearby(self, ring: Sequence[T]) -> list[list[T]]:
        """Each place's own occupant, then its neighbours from the nearest on."""
        reach = min(self._context.settings.neighbours, len(ring) // 2)
        steps = sorted(range(-reach, reach + 1), key=abs)
        return [[ring[(place + step) % len(ring)] for step in steps] for place in range(len(ring))]

    def _generation(self, parents: list[Layers], generation: int, rng: Random) -> Population:
        size, noise_seed = self._context.settings.population, draw_noise_seed(rng)
        variations = [
            _OffspringTask(
                parents[place % len(parents)], generation, place, rng.getrandbits(64), noise_seed
            )
            for place in range(max(size, len(parents)))
        ]
        rated = [
            g
            for g in self._workers.map(_make_offspring, self._context, variations)
            if g.loss < math.inf
        ]
        ranked = sorted(dict.fromkeys(rated), key=lambda each: each.loss)
        if not ranked:
            return ()
        if self._context.settings.neighbours:  # every place keeps its line, and mates nearby
            best = rated.index(ranked[0])
            choices = [
                (near, 1, noise_seed) for near in self._nearby(rated[best:] + rated[:best])[:size]
            ]
        else:
            # A small patch cannot grow out of a poor start, so its lines compete for longer.
            halvings = (generation + 1) // (
                _GENERATIONS_PER_HALVING + 2 * self._context.settings.small
            )
            choices = [(ranked, max(1, size >> halvings), noise_seed)]
        return tuple(chain.from_iterable(self._workers.map(_select, self._context, choices)))
