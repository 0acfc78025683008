"""Variation: the making of the genomes that exploring tries."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from gepsc.genomes.protocol import Genome, Species
from gepsc.genomes.registry import make_species
from gepsc.graph.value_ranges import random_between, rounded
from gepsc.settings import Settings

SHORTEST, LONGEST = 0.06, 2.5
_LONGEST_PERCUSSIVE = 0.8
_HELD = (1.0, 2.0)  # seconds for which a sustained sound is heard
_STRENGTHS = (0.2, 0.8)
_GENTLE = 0.08
_CROSSING = 0.1


@dataclass(frozen=True)
class ExploreContext:
    """The context that every task of one exploration shares."""

    settings: Settings
    engine: str
    percussive: bool = False

    @property
    def longest(self) -> float:
        return _LONGEST_PERCUSSIVE if self.percussive else LONGEST


class Variation(NamedTuple):
    """A plan for one genome, which is random if it has no parents."""

    seed: int
    parents: tuple[Genome, ...] = ()
    steering_steps: tuple[tuple[str, int], ...] = ()
    """Axes of the map, each with the cells by which the child should lie from its mother."""


def plan_variation(mother: Genome, mates: Sequence[Genome], rng: Random) -> Variation:
    father = (rng.choice(mates),) if mates and rng.random() < _CROSSING else ()
    return Variation(rng.getrandbits(64), (mother, *father))


def make_genome(context: ExploreContext, variation: Variation) -> Genome:
    rng, settings = Random(variation.seed), context.settings
    lengths = _HELD if settings.sustain else (SHORTEST, context.longest)
    seconds = rounded(random_between(*lengths, rng))
    species: Species[Genome] = make_species(settings.kind, seconds, settings)
    if not variation.parents:
        genome = species.reshaped(species.random(rng), rng, context.percussive)
        return species.trimmed(genome, SHORTEST, context.longest)
    genome, *fathers = variation.parents
    for axis, steps in variation.steering_steps:
        genome = species.steered(genome, axis, steps)
    if genome != variation.parents[0]:
        genome = species.mutate(genome, rng, _GENTLE)
    else:
        genome = species.cross(genome, fathers[0], rng) if fathers else genome
        genome = species.mutate(genome, rng, rng.uniform(*_STRENGTHS))
        genome = species.reshaped(genome, rng, context.percussive)
    return species.trimmed(genome, SHORTEST, context.longest)
