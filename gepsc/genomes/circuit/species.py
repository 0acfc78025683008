"""The species of circuits: random ones, mutants and crosses."""

from dataclasses import replace
from random import Random

from gepsc.genomes.circuit import operators
from gepsc.genomes.circuit.genome import CircuitGenome, Function, load_circuit
from gepsc.genomes.circuit.operators import Elements
from gepsc.genomes.module_macros import with_module_macros
from gepsc.genomes.protocol import Species
from gepsc.settings import Settings

_FIRST_SOURCES: tuple[Function, ...] = ("sine", "sine", "triangle", "square", "ramp", "noise")
_MOST_RANDOM_STEPS = 5
_CLONE_MUTATION = 3  # times the rate of the other children, since a copy alone is no change
_REFINED = 0.8  # the share of clones that take one step only


def _child(parent: CircuitGenome, elements: Elements) -> CircuitGenome:
    # The parent's macros were chosen for its own sound, and by names that may have moved.
    return replace(parent, elements=operators.collect_garbage(elements), macros=())


class CircuitSpecies(Species[CircuitGenome]):
    """The Species of CircuitGenome."""

    def __init__(self, settings: Settings, seconds: float) -> None:
        self._rates, self._seconds = settings.rates, seconds

    load = staticmethod(load_circuit)
    with_macros = staticmethod(with_module_macros)

    def random(self, rng: Random) -> CircuitGenome:
        source = rng.choice(_FIRST_SOURCES)
        elements: Elements = (operators.random_element(rng, source),)
        for _ in range(int((_MOST_RANDOM_STEPS + 1) * rng.random() ** 2)):
            elements = operators.add_element(elements, rng)
            if rng.random() < 0.3:
                elements = operators.move_connection(elements, rng)
        return CircuitGenome(elements=operators.collect_garbage(elements), seconds=self._seconds)

    def mutate(self, genome: CircuitGenome, rng: Random, strength: float) -> CircuitGenome:
        elements = genome.elements
        for _ in range(1 + int(strength * 2 * len(elements) + rng.random())):
            elements = operators.change_weight(elements, rng, 0.05 + strength)
        if rng.random() < strength:
            elements = operators.refine(elements, rng)
        for _ in range(int(2 * strength**1.5 + rng.random())):
            elements = operators.mutate(elements, rng, 1.0)
        return _child(genome, elements)

    def cross(self, mother: CircuitGenome, father: CircuitGenome, rng: Random) -> CircuitGenome:
        join = rng.choice((operators.graft, operators.crossover))
        return _child(mother, join(mother.elements, father.elements, rng))

    def breed(self, mother: CircuitGenome, father: CircuitGenome, rng: Random) -> CircuitGenome:
        rates, elements = self._rates, mother.elements
        if rng.random() < rates.gene_recombination:
            elements = operators.graft(elements, father.elements, rng)
            elements = operators.mutate(elements, rng, rates.mutation)
        elif rng.random() < rates.recombination:
            elements = operators.crossover(elements, father.elements, rng)
            elements = operators.mutate(elements, rng, rates.mutation)
        elif rng.random() < _REFINED:
            elements = operators.refine(elements, rng)
        else:
            elements = operators.mutate(elements, rng, _CLONE_MUTATION * rates.mutation)
        return replace(_child(mother, elements), seconds=self._seconds)
