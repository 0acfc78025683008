"""The strategy of the match recipe: how one generation of layers leads to the next.

The first generation comes from analysis alone. After that each offspring takes its siblings' new
genes that pay, and then spends a quota of effort on moves and on fitting (local_search.py). The
quota is the same for all, so that no worker waits long for another. A first choice of layers is
hard to undo, so several lines of descent compete for a while. The early generations are quick, so
that a short search has several; later gains take more fitting before they show.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple, TypeVar

from gepsc.errors import SettingsError
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import Layers
from gepsc.genomes.protocol import Genome
from gepsc.match.fitting.layer_fitter import LayerFitter, fitter_for, step_effort
from gepsc.match.local_search import LocalSearch
from gepsc.match.pruning import simplifications
from gepsc.match.size_penalty import cost_and_depth
from gepsc.search.deadline import Deadline
from gepsc.search.state import Individual, Population, draw_noise_seed
from gepsc.search.task_context import SearchContext
from gepsc.search.workers import Workers

T = TypeVar("T")

_ATTEMPTS_AT_SOUND = 8
_GENERATIONS_PER_HALVING = 2
_JUDGING_SEEDS = (2**24 + 101, 2**24 + 102)  # which fitting never hears
_MOST_DONORS = 6
_QUICK_GENERATIONS = 7
_FIRST_EVOLVED_MODULATOR = 3  # the generation


class _Quota(NamedTuple):
    """The work for one offspring: gradient steps on the whole, and effort for moves."""

    steps: int
    moves: int


_QUICK, _THOROUGH, _SMALL = _Quota(16, 50), _Quota(30, 200), _Quota(40, 480)


class _OffspringTask(NamedTuple):
    parent: Layers
    donors: list[Layers]
    generation: int
    place: int
    seed: int
    effort: float
    exploration: float
    """The share of the effort for moves. The rest is for fitting all numbers together."""
    is_quick: bool
    deadline: Deadline


class _Rated(NamedTuple):
    loss: float
    individual: Individual


def _make_offspring(context: SearchContext, task: _OffspringTask) -> _Rated | None:
    """The offspring, or its parent if that is still better. None if neither is valid."""
    fitter, rng = fitter_for(context, task.deadline), Random(task.seed)
    offspring = LocalSearch(fitter, task.parent, draw_noise_seed(rng), rng)
    if not task.parent:
        offspring.initialise(task.place)
    elif task.deadline.left:
        offspring.recombine(task.donors)
        offspring.evolve_modulators(max(task.generation + 1 - _FIRST_EVOLVED_MODULATOR, 0))
        offspring.explore(task.exploration * task.effort, task.deadline.part(task.exploration))
        if task.exploration < 1:
            rate = 0.14 * rng.uniform(0.5, 1) / (1 + task.generation / 8) ** 0.3
            offspring.refine(task.effort, rate, boldly=task.is_quick)
    layers = offspring.layers and fitter.levelled(offspring.layers, _JUDGING_SEEDS[0])
    rated = [_rated(fitter, each) for each in dict.fromkeys([layers, task.parent]) if each]
    return min(filter(None, rated), key=lambda each: each.loss, default=None)


def _rated(fitter: LayerFitter, layers: Layers) -> _Rated | None:
    if not fitter.fits(layers) or (distance := fitter.distance(layers, _JUDGING_SEEDS)) >= 1:
        return None
    individual = Individual(fitter.genome(layers), 1 - distance, *cost_and_depth(layers))
    return _Rated(fitter.loss_at(distance, layers), individual)


def _simplified(context: SearchContext, layers: Layers) -> Population:
    fitter = fitter_for(context)
    return tuple(
        Individual(fitter.genome(smaller), 1 - distance, *cost_and_depth(smaller))
        for distance, smaller in simplifications(layers, fitter, _JUDGING_SEEDS[0])
        if distance < 1
    )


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
    """The IslandStrategy of the match recipe. A population is the last offspring, best first."""

    scores_are_replays = True

    def __init__(self, context: SearchContext, workers: Workers) -> None:
        self._context, self._workers, self._settings = context, workers, context.settings

    def first(self, founders: Sequence[Genome], rng: Random, deadline: Deadline) -> Population:
        parents = self._workers.map(_fitted, self._context, [_layers(each) for each in founders])
        for _ in range(_ATTEMPTS_AT_SOUND):
            families = [[parent] for parent in parents or [()]]
            if population := self._generation(families, 0, rng, deadline):
                return population
            parents = []
        raise SettingsError("no gene made a sound; choose another palette, or a larger head")

    def next(
        self, population: Population, generation: int, rng: Random, deadline: Deadline
    ) -> Population:
        if self._settings.neighbours:  # every place keeps its line, and mates nearby
            ranked = (sorted(near, key=lambda m: -m.score) for near in self._nearby(population))
            families = [[_layers(member.genome) for member in near] for near in ranked]
            families = families[: self._settings.population]
        else:
            halvings = generation // _GENERATIONS_PER_HALVING
            members = [_layers(member.genome) for member in population]
            lines = members[: max(1, self._settings.population >> halvings)]
            families = [[lines[0], *members[1:]], *([line] for line in lines[1:])]
        return self._generation(families, generation, rng, deadline) or population

    def admit_migrant(self, population: Population, migrant: Individual) -> Population:
        place = sum(member.score >= migrant.score for member in population)
        return (*population[:place], migrant, *population[place:])

    def simplified(self, best: Individual) -> Population:
        return self._workers.map(_simplified, self._context, [_layers(best.genome)])[0]

    def _nearby(self, ring: Sequence[T]) -> list[list[T]]:
        """Each place's own occupant, then its neighbours from the nearest on."""
        reach = min(self._context.settings.neighbours, len(ring) // 2)
        steps = sorted(range(-reach, reach + 1), key=abs)
        return [[ring[(place + step) % len(ring)] for step in steps] for place in range(len(ring))]

    def _generation(
        self, families: list[list[Layers]], generation: int, rng: Random, deadline: Deadline
    ) -> Population:
        """Each family is the parent of a line, and then the donors of genes."""
        is_quick = generation < _QUICK_GENERATIONS and not self._settings.small
        quota = _SMALL if self._settings.small else _QUICK if is_quick else _THOROUGH
        effort = quota.steps * step_effort(families[0][0]) + quota.moves
        size, tasks = max(self._settings.population, len(families)), []
        for place in range(size):
            sibling, line = divmod(place, len(families))
            parent, *donors = families[line]
            exploration = quota.moves / effort
            if is_quick and sibling < 2:  # one fits the numbers, while the other seeks new genes
                exploration = sibling
            seed, donors = rng.getrandbits(64), donors[:_MOST_DONORS]
            tasks.append(
                _OffspringTask(
                    parent, donors, generation, place, seed, effort, exploration, is_quick, deadline
                )
            )
        rated = list(filter(None, self._workers.map(_make_offspring, self._context, tasks)))
        ranked = sorted(dict.fromkeys(rated), key=lambda each: each.loss)
        if ranked and self._settings.neighbours:
            best = rated.index(ranked[0])
            ranked = rated[best:] + rated[:best]
        return tuple(each.individual for each in ranked)
