"""Selection: who survives, and who becomes a parent."""

from collections.abc import Sequence
from random import Random

from gepsc.search.state import Individual
from gepsc.settings import Settings


def _spread(values: Sequence[float], among: Sequence[float]) -> list[float]:
    low, high = min(among), max(among)
    return [(value - low) / (high - low) if high > low else 0.0 for value in values]


def weighted_fitness(
    population: Sequence[Individual], settings: Settings, perfect: float
) -> list[float]:
    """Likeness, thrift and depth, weighed. The last two are relative to the population."""
    valid = [member for member in population if member.score > 0]
    if not valid:
        return [0.0] * len(population)
    costs = _spread([m.cpu for m in population], [m.cpu for m in valid])
    depths = _spread([m.depth for m in population], [m.depth for m in valid])
    likeness_weight = 1 - settings.cpu_weight - settings.depth_weight
    return [
        likeness_weight * member.score / perfect
        + settings.cpu_weight * (1 - cost)
        + settings.depth_weight * depth
        if member.score > 0
        else 0.0
        for member, cost, depth in zip(population, costs, depths, strict=True)
    ]


def survivors(fitness: Sequence[float], among: Sequence[int], count: int) -> list[int]:
    """The best `count` places, best first. Equals count once, so that copies crowd nobody out."""
    distinct = {round(fitness[place], 6): place for place in reversed(among)}
    return sorted(distinct.values(), key=fitness.__getitem__, reverse=True)[:count]


def elite(
    population: Sequence[Individual], fitness: Sequence[float], settings: Settings
) -> set[int]:
    """The places of those that live on unchanged. At least one place is left for a child."""
    size = len(population)
    ranked = sorted(range(size), key=fitness.__getitem__, reverse=True)
    likest = max(ranked, key=lambda place: population[place].score)
    kept = list(dict.fromkeys([likest, *ranked]))[: settings.elite]
    if settings.selection == "truncation":
        kept += survivors(fitness, range(size), round(settings.survival * size))
    return set(list(dict.fromkeys(kept))[: size - 1])


def choose_parents(
    fitness: Sequence[float], among: Sequence[int], count: int, settings: Settings, rng: Random
) -> list[int]:
    """`count` places out of `among`. The invalid are chosen only if there is nobody else."""
    size = len(among)
    among = [place for place in among if fitness[place] > 0] or among
    if settings.selection == "tournament":
        rounds = (rng.choices(among, k=settings.tournament) for _ in range(count))
        return [max(entrants, key=fitness.__getitem__) for entrants in rounds]
    if settings.selection == "truncation":
        # Two at least, or in a small neighbourhood the best would only ever mate with itself.
        best = survivors(fitness, among, max(2, round(settings.survival * size)))
        return rng.choices(best, range(len(best), 0, -1), k=count)
    # Any sound at all scores well above 0, so the wheel's slots count from the worst.
    worst = min(fitness[place] for place in among)
    return rng.choices(among, [fitness[place] - worst + 1e-3 for place in among], k=count)


def mating_pairs(
    fitness: Sequence[float], settings: Settings, rng: Random
) -> list[tuple[int, int]]:
    """Parents for each place. With `neighbours`, they come from nearby places on a ring."""
    size, reach = len(fitness), settings.neighbours
    if not reach:
        parents = choose_parents(fitness, range(size), 2 * size, settings, rng)
        return list(zip(parents[::2], parents[1::2], strict=True))
    reach = min(reach, size // 2)
    nearby = ([(place + step) % size for step in range(-reach, reach + 1)] for place in range(size))
    pairs = (choose_parents(fitness, places, 2, settings, rng) for places in nearby)
    return [(mother, father) for mother, father in pairs]
