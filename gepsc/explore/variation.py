"""Variation: the making of the genomes that exploring tries."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import NamedTuple

from gepsc.explore.directed_mutation import STEERING, stretched, trimmed_to_envelopes, with_attack
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.protocol import Genome, Species
from gepsc.genomes.registry import make_species
from gepsc.genomes.value_ranges import random_between, rounded
from gepsc.settings import Settings

SHORTEST, LONGEST = 0.06, 2.5
_LONGEST_PERCUSSIVE = 0.8
_HELD = (1.0, 2.0)  # seconds for which a sustained sound is heard
_ATTACKS = (0.004, 0.9)
_STRENGTHS = (0.2, 0.8)
_GENTLE = 0.08
_CROSSING = 0.1
_RESHAPING = 0.4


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
        genome = _reshaped(species.random(rng), context, rng)
    elif steered := _steered(variation):
        genome = species.mutate(steered, rng, _GENTLE)
    else:
        genome, *fathers = variation.parents
        if fathers:
            genome = species.cross(genome, fathers[0], rng)
        genome = _reshaped(species.mutate(genome, rng, rng.uniform(*_STRENGTHS)), context, rng)
    if isinstance(genome, LayerGenome):  # whose macros are chosen afresh if it is kept
        return replace(trimmed_to_envelopes(genome, SHORTEST, context.longest), macros=())
    return genome


def _steered(variation: Variation) -> LayerGenome | None:
    mother = genome = variation.parents[0]
    if not isinstance(genome, LayerGenome):
        return None
    for axis, steps in variation.steering_steps:
        genome = STEERING[axis](genome, steps)
    return None if genome == mother else genome


def _reshaped(genome: Genome, context: ExploreContext, rng: Random) -> Genome:
    """Sometimes with a new attack, or at a new pace."""
    if not isinstance(genome, LayerGenome):
        return genome
    if rng.random() < _RESHAPING and not context.percussive:
        genome = with_attack(genome, random_between(*_ATTACKS, rng))
    if rng.random() < _RESHAPING and not genome.sustained:
        genome = stretched(genome, 2 ** rng.gauss(0, 1.2))
    return genome
