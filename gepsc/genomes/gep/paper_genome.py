"""The published method: any signal into any argument, and terminals that are controls."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from random import Random
from string import ascii_lowercase
from typing import Any, Literal, Self

from pydantic import Field

from gepsc.genomes.gep import operators, terminal_values
from gepsc.genomes.gep.gene import Alphabet, Gene, Tree, constant, plain, reading_frame, translate
from gepsc.genomes.gep.karva import from_karva, to_karva
from gepsc.genomes.protocol import Species
from gepsc.graph import Builder, Control, Graph, Value
from gepsc.graph.catalogue import CATALOGUE, Reads
from gepsc.record_validation import Record
from gepsc.settings import Linker, Settings, Share

_MAX_DELAY = 0.2
_RELEASE = 0.05
# The inputs that a codon's arguments fill; mul and add follow them where sclang has those.
_ARGUMENTS = {
    row.name: tuple(each for each in row.inputs if each.reads is not Reads.CONSTANT)
    for row in CATALOGUE.values()
    if row.group not in ("plumbing", "server")
}
ARITIES = {name: len(inputs) + 2 * CATALOGUE[name].mul_add for name, inputs in _ARGUMENTS.items()}
_ANY_GENE = Alphabet(ARITIES, (), tuple(ascii_lowercase))


@lru_cache(maxsize=2048)  # most children inherit most of their trees unchanged
def _express(symbols: tuple[str, ...]) -> Graph:
    """The graph of a gene's open reading frame. Its controls have no values yet."""
    builder = Builder()

    def first_terminal(tree: Tree) -> Value:
        leaves = (node for node in tree.walk() if node.codon.symbol not in ARITIES)
        return next(map(signal, leaves), 0.0)

    def signal(tree: Tree) -> Value:
        name = tree.codon.symbol
        if name not in ARITIES:
            return builder.control(name, 0)
        row = CATALOGUE[name]
        # What a UGen has put out before its first sample differs between versions of scsynth,
        # so an input that is read only then takes a terminal.
        inputs = {
            each.name: first_terminal(child) if each.reads is Reads.START else signal(child)
            for each, child in zip(_ARGUMENTS[name], tree.children, strict=False)
        }
        if row.operator is not None:
            return builder.op(name, *inputs.values())
        if "delaytime" in inputs:
            inputs["delaytime"] = builder.clip(inputs["delaytime"], 1e-4, _MAX_DELAY)
        ugen = builder.ar(name, **inputs)
        if not row.mul_add:
            return ugen
        return builder.mul_add(ugen, signal(tree.children[-2]), signal(tree.children[-1]))

    return builder.build(signal(translate(Gene(tuple(map(plain, symbols)), ()), ARITIES)))


@dataclass(frozen=True)
class PaperGenome:
    """The genome of the recipe `paper`."""

    genes: tuple[Gene, ...]
    linker: str
    parameters: tuple[Gene, ...]
    """The companion chromosome: a gene for each terminal."""
    constants: tuple[float, ...]
    seconds: float
    kind = "paper"

    def _control(self, name: str) -> Control:
        # A gene from a parent with more terminals wraps around.
        gene = self.parameters[ascii_lowercase.index(name) % len(self.parameters)]
        value = terminal_values.terminal_value(gene, self.constants)
        return Control(name, value, min(0.0, 2 * value), max(0.0, 2 * value or 1.0))

    def develop(self) -> Graph:
        builder = Builder()
        trees = (_express(reading_frame(gene, ARITIES)) for gene in self.genes)
        genes = (builder.label(builder.include(t)[0], f"gene{n}") for n, t in enumerate(trees, 1))
        joined = reduce(lambda linked, gene: builder.op(self.linker, linked, gene), genes)
        linked = builder.label(builder.ar("LeakDC", joined), "linked")
        # In place of the paper's Normalizer, which delays the sound by 20 ms and still overshoots.
        peak = builder.op("max", builder.ar("PeakFollower", linked, 0.9999), 1e-5)
        graph = builder.build_in_order(linked / peak)
        controls = tuple(map(self._control, sorted(control.name for control in graph.controls)))
        return Graph(graph.nodes, controls, graph.outputs, self.seconds, True, _RELEASE)

    def tuned(self, pitch: float) -> Self:
        return self

    def dump(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "seconds": self.seconds,
            "linker": self.linker,
            "genes": [{"karva": to_karva(gene)} for gene in self.genes],
            "parameters": [{"karva": to_karva(gene)} for gene in self.parameters],
            "constants": list(self.constants),
        }


class _StoredGene(Record):
    karva: str


class _StoredPaperGenome(Record):
    kind: Literal["paper"]
    seconds: float = Field(gt=0, le=60)
    linker: Linker
    genes: list[_StoredGene] = Field(min_length=1, max_length=32)
    parameters: list[_StoredGene] = Field(min_length=1, max_length=26)
    constants: tuple[Share, Share, Share, Share]


class PaperSpecies(Species[PaperGenome]):
    """The Species of PaperGenome."""

    def __init__(self, settings: Settings, seconds: float) -> None:
        self._settings, self._seconds = settings, seconds
        functions = tuple(name for name in settings.ugens if name in ARITIES)
        terminals = tuple(ascii_lowercase[: settings.terminals])
        self._alphabet = Alphabet(ARITIES, functions, terminals, settings.function_ratio)

    @staticmethod
    def load(data: Mapping[str, Any]) -> PaperGenome:
        stored = _StoredPaperGenome.model_validate(data)
        return PaperGenome(
            tuple(from_karva(gene.karva, _ANY_GENE) for gene in stored.genes),
            stored.linker,
            tuple(from_karva(gene.karva, terminal_values.ALPHABET) for gene in stored.parameters),
            stored.constants,
            stored.seconds,
        )

    def random(self, rng: Random) -> PaperGenome:
        chosen = self._settings
        return PaperGenome(
            tuple(self._alphabet.random_gene(chosen.head, rng) for _ in range(chosen.genes)),
            chosen.linker,
            tuple(
                terminal_values.ALPHABET.random_gene(terminal_values.HEAD, rng)
                for _ in range(chosen.terminals)
            ),
            tuple(constant(rng) for _ in terminal_values.CONSTANTS),
            self._seconds,
        )

    def mutate(self, genome: PaperGenome, rng: Random, strength: float) -> PaperGenome:
        genes, parameters = genome.genes, genome.parameters
        for _ in range(int(6 * strength + rng.random())):
            genes = operators.mutate(genes, self._alphabet, rng, expressed=True)
        for _ in range(int(6 * strength + rng.random())):
            parameters = operators.mutate(parameters, terminal_values.ALPHABET, rng, expressed=True)
        constants = _drifted(genome.constants, rng, 0.002 + 0.05 * strength)
        return replace(genome, genes=genes, parameters=parameters, constants=constants)

    def cross(self, mother: PaperGenome, father: PaperGenome, rng: Random) -> PaperGenome:
        genes = operators.recombine(mother.genes, father.genes, rng)
        parameters = operators.recombine(mother.parameters, father.parameters, rng)
        return replace(mother, genes=genes, parameters=parameters)

    def breed(self, mother: PaperGenome, father: PaperGenome, rng: Random) -> PaperGenome:
        rates, constants = self._settings.rates, mother.constants
        if rng.random() < rates.mutation:
            constants = _drifted(constants, rng, 0.02)
        return PaperGenome(
            operators.breed(mother.genes, father.genes, self._alphabet, rates, rng),
            mother.linker,
            operators.breed(
                mother.parameters, father.parameters, terminal_values.ALPHABET, rates, rng
            ),
            constants,
            self._seconds,
        )


def _drifted(constants: tuple[float, ...], rng: Random, spread: float) -> tuple[float, ...]:
    at = rng.randrange(len(constants))
    return (*constants[:at], operators.nudged(constants[at], rng, spread), *constants[at + 1 :])
