"""The genetic algorithm, for any genome: score a population, select, breed, and repeat."""

from collections.abc import Sequence
from random import Random

from gepsc.errors import SettingsError
from gepsc.genomes.protocol import Genome
from gepsc.search.deadline import NEVER, Deadline
from gepsc.search.selection import elite, mating_pairs, weighted_fitness
from gepsc.search.state import Individual, Population, draw_noise_seed
from gepsc.search.strategy import IslandStrategy, Turn
from gepsc.search.task_context import SearchContext, evaluator_for
from gepsc.search.workers import Workers, map_batches

_BATCH = 16
_ATTEMPTS_AT_VALIDITY = 12


def _score(
    context: SearchContext, batch: Sequence[tuple[Genome, int, Deadline]]
) -> Sequence[tuple[float, float, int] | None]:
    if not batch[0][2].left:
        return [None] * len(batch)
    return [member[1:] for member in evaluator_for(context).score([each[:2] for each in batch])]


class GeneticAlgorithm(IslandStrategy):
    """The IslandStrategy for any genome and any scorer."""

    scores_are_replays = False

    def __init__(self, context: SearchContext, workers: Workers) -> None:
        self._context, self._workers, self._settings = context, workers, context.settings
        self._evaluator = evaluator_for(context)

    def first(self, founders: Sequence[Genome], turn: Turn) -> Population:
        """The founders and their mutants, or with none, random genomes. All make valid sound."""
        species, size, rng = self._evaluator.species, self._settings.population, turn.rng
        valid: list[Individual] = []
        fresh = list(founders[:size])
        for _ in range(_ATTEMPTS_AT_VALIDITY):
            while len(valid) + len(fresh) < size:
                fresh.append(
                    species.mutate(rng.choice(founders), rng, rng.random() / 2)
                    if founders
                    else species.random(rng)
                )
            valid += [each for each in self.scored(fresh, rng) if each and each.score > 0]
            fresh = []
            if len(valid) == size:
                break
        if not valid:
            raise SettingsError("no genome made a sound; choose another palette, or a larger head")
        return tuple(valid[place % len(valid)] for place in range(size))

    def next(self, population: Population, turn: Turn) -> Population:
        rng, deadline = turn.rng, turn.deadline
        fitness = weighted_fitness(population, self._settings, self._evaluator.scorer.perfect)
        spared = elite(population, fitness, self._settings)
        children = {
            place: self._evaluator.species.breed(
                population[mother].genome, population[father].genome, rng
            )
            for place, (mother, father) in enumerate(mating_pairs(fitness, self._settings, rng))
            if place not in spared
        }
        built = dict(
            zip(children, self.scored(list(children.values()), rng, deadline), strict=True)
        )
        return tuple(built.get(place) or member for place, member in enumerate(population))

    def admit_migrant(self, population: Population, migrant: Individual) -> Population:
        worst = min(range(len(population)), key=lambda place: population[place].score)
        return (*population[:worst], migrant, *population[worst + 1 :])

    def simplified(self, best: Individual) -> Population:
        return ()

    def scored(
        self, genomes: Sequence[Genome], rng: Random, deadline: Deadline = NEVER
    ) -> list[Individual | None]:
        """None for those that there was no time for."""
        candidates = [(genome, draw_noise_seed(rng), deadline) for genome in genomes]
        results = map_batches(self._workers, _score, self._context, candidates, _BATCH)
        return [
            result and Individual(genome, *result)
            for genome, result in zip(genomes, results, strict=True)
        ]
