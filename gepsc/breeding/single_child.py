"""Breeds a single child, quickly enough for the next bar."""

from dataclasses import replace
from random import Random

from gepsc.breeding.distinct_offspring import OffspringSampler
from gepsc.errors import LiveError
from gepsc.genomes.protocol import Genome
from gepsc.search.parents import mating_genomes, species_of
from gepsc.synth import Synth

_FIRST_RATE = 0.2
_MAX_ANCESTORS = 20


def breed_one(parents: list[Synth], amount: float, rng: Random) -> Synth:
    """A mutant of one parent or a child of two, which makes a sound and is audibly its own."""
    genomes = mating_genomes(parents)
    species = species_of(parents[0], genomes[0].kind)

    def vary(rate: float) -> Genome:
        genome = species.cross(genomes[0], genomes[-1], rng) if len(parents) > 1 else genomes[0]
        # The nursery's rate rises to 1 while children sound too like their parents.
        strength = amount + (1 - amount) * (rate - _FIRST_RATE) / (1 - _FIRST_RATE)
        child: Genome = species.mutate(genome, rng, strength) if strength else genome
        return child

    offspring, _ = OffspringSampler("auto", None).offspring(vary, _FIRST_RATE, 1, genomes)
    if not offspring:
        raise LiveError(f"no child of {parents[0].name} made a sound of its own; try again")
    # A parent that was never kept is a gap in the archive's lineage, so its own come along.
    ids = [parent.id for parent in parents]
    ids += [each for parent in parents if parent.name.endswith("'") for each in parent.parents]
    return replace(
        offspring[0].synth,
        name=parents[0].name.rstrip("'")[:190] + "'",
        parents=tuple(dict.fromkeys(ids))[:_MAX_ANCESTORS],
        settings=parents[0].settings,
    )
