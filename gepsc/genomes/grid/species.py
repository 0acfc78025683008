"""The species of grid genomes: random ones, mutants and crosses."""

from dataclasses import replace
from random import Random

from gepsc.genomes.grid.development import MAX_LOCUS, GridGene, lay_out
from gepsc.genomes.grid.genome import GridGenome, load_grid
from gepsc.genomes.module_macros import with_module_macros
from gepsc.genomes.protocol import Species
from gepsc.settings import Settings

# Without it, a locus that reached 0 or 360 could never leave.
LEAST_ROOM = 6
_ATTEMPTS_AT_WIRING = 20


def mutate_locus(locus: int, rate: float, rng: Random) -> int:
    """With chance `rate`, a step up or down by a share of the way to the nearer end."""
    draw = rng.random()
    if draw >= rate:
        return locus
    step = round((rate - draw) / rate * max(min(locus, MAX_LOCUS - locus), LEAST_ROOM))
    return min(max(locus + (step if rng.random() > 0.5 else -step), 0), MAX_LOCUS)


class GridSpecies(Species[GridGenome]):
    """The Species of GridGenome."""

    def __init__(self, settings: Settings, seconds: float) -> None:
        self._settings, self._seconds = settings, seconds

    load = staticmethod(load_grid)
    with_macros = staticmethod(with_module_macros)

    def random(self, rng: Random) -> GridGenome:
        """Drawn again, a few times, if nothing modulates or feeds its first module."""
        for _ in range(_ATTEMPTS_AT_WIRING):
            genes = tuple(
                GridGene(*(rng.randint(0, MAX_LOCUS) for _ in GridGene._fields))
                for _ in range(self._settings.genes)
            )
            if len(lay_out(genes).sounding()) >= min(2, len(genes)):
                break
        return GridGenome(genes=genes, seconds=self._seconds)

    def mutate(self, genome: GridGenome, rng: Random, strength: float) -> GridGenome:
        # Squared, because a tenth of the loci already makes a distant relative.
        rate = strength**2
        genes = (
            GridGene(*(mutate_locus(locus, rate, rng) for locus in gene)) for gene in genome.genes
        )
        return replace(genome, genes=tuple(genes), macros=())

    def cross(self, mother: GridGenome, father: GridGenome, rng: Random) -> GridGenome:
        """Each whole gene from either parent."""
        genes = [rng.choice(pair) for pair in zip(mother.genes, father.genes, strict=False)]
        return replace(mother, genes=(*genes, *mother.genes[len(genes) :]), macros=())

    def breed(self, mother: GridGenome, father: GridGenome, rng: Random) -> GridGenome:
        rates = self._settings.rates
        if rng.random() < rates.gene_recombination:
            mother = self.cross(mother, father, rng)
        child = self.mutate(mother, rng, rates.mutation * rng.uniform(0.4, 1))
        return replace(child, seconds=self._seconds)
