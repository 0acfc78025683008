"""The species of layered genomes: random ones, mutants and crosses, with no target in view."""

import math
from dataclasses import replace
from functools import partial
from random import Random

from gepsc.genomes.gep import operators
from gepsc.genomes.gep.gene import CONSTANT, Alphabet, Codon, Gene, constant
from gepsc.genomes.layers.genome import LOCAL_IDS, LayerGenome
from gepsc.genomes.layers.layer import (
    ARITIES,
    MAX_ARITY,
    SLOTS,
    STRIKE,
    Layer,
    Mode,
    Segment,
    Sketch,
    sketch_of,
    transcribe,
)
from gepsc.genomes.layers.layer_edits import ended, in_every_zone, jittered, with_modulators
from gepsc.genomes.layers.loading import load_layers
from gepsc.genomes.value_ranges import random_between
from gepsc.graph.catalogue import CATALOGUE, SOURCE_GROUPS, Reads
from gepsc.settings import Settings

_MOST_RANDOM_LAYERS = 3
_MOST_BRED_LAYERS = 8


def new_layer_id(rng: Random) -> int:
    return rng.randrange(LOCAL_IDS)


class LayerSpecies:
    """The Species of LayerGenome."""

    def __init__(self, settings: Settings, seconds: float) -> None:
        self.settings, self._seconds = settings, seconds
        functions = tuple(name for name in settings.ugens if name in ARITIES)
        self.alphabet = Alphabet(ARITIES, functions, (CONSTANT,), settings.function_ratio, True)
        self.has_bodies = "Klank" in settings.ugens
        self._processors = [f for f in functions if SLOTS[f] and SLOTS[f][0].reads is Reads.SIGNAL]
        self._sources = [name for name in functions if CATALOGUE[name].group in SOURCE_GROUPS]
        self._modulators = self._sources + 3 * [f for f in functions if f in ("Line", "XLine")]

    load = staticmethod(load_layers)

    def random(self, rng: Random) -> LayerGenome:
        count = rng.randint(1, min(_MOST_RANDOM_LAYERS, self.settings.genes))
        layers = tuple(self.random_layer(rng, self._seconds) for _ in range(count))
        held = self.settings.sustain
        return LayerGenome(layers, self._seconds, sustained=held, release=0.2 if held else 0.01)

    def random_gene(self, rng: Random) -> Gene:
        gene = self.alphabet.random_gene(self.settings.head, rng, MAX_ARITY)
        if gene.head[0].symbol in ("Line", "XLine"):  # alone, an envelope is only a thump
            gene = gene.with_codon(0, Codon(rng.choice(self._sources)))
        return gene

    def random_layer(self, rng: Random, seconds: float) -> Layer:
        gene = self.random_gene(rng)
        level = random_between(0.2, 1, rng)
        attack = (
            random_between(0.001, 0.02, rng)
            if rng.random() < 0.7
            else random_between(0.02, 0.5, rng) * seconds
        )
        envelope = [Segment(attack, level)]
        if not self.settings.sustain:
            decay = max(seconds - attack, 0.01) * random_between(0.15, 1, rng)
            knee = rng.uniform(0.1, 0.7)
            envelope += [
                Segment(decay * knee, level * random_between(0.05, 1, rng)),
                Segment(decay * (1 - knee), level * 1e-4),
            ]
        layer = Layer(gene.head, gene.tail, tuple(envelope), id=new_layer_id(rng))
        if self.has_bodies and not self.settings.sustain and rng.random() < 0.2:
            lowest, ring = random_between(50, 2500, rng), random_between(0.2, 3, rng) * seconds
            ratios = [1.0] + [random_between(1.2, 8, rng) for _ in range(rng.randint(1, 6))]
            body = tuple(
                Mode(lowest * r, random_between(0.3, 1, rng) / r, ring / math.sqrt(r))
                for r in ratios
            )
            layer = replace(layer.with_codon(0, Codon(STRIKE)), body=body)
        elif layer.is_pitched and rng.random() < 0.3:
            layer = replace(
                layer,
                glide=(
                    Segment(0, random_between(0.5, 8, rng)),
                    Segment(random_between(0.01, 0.3, rng), 1),
                ),
            )
        return layer.tidied()

    def restructured(self, layer: Layer, others: tuple[Layer, ...], rng: Random) -> Layer:
        """The layer after one change to the shape of its tree."""
        alphabet, rates = self.alphabet, self.settings.rates
        weights = [
            rates.mutation,
            rates.transposition,
            rates.root_transposition,
            rates.recombination,
        ]
        # Growing a tree in place keeps what it had; the linear operators shift every argument.
        choice = rng.choices(range(5), [*weights, 1.5 * sum(weights) + 1e-9])[0]
        genes: tuple[Layer, ...] = (layer,)
        if choice == 0:
            genes = operators.mutate(genes, alphabet, rng, expressed=True)
        elif choice == 1:
            genes = operators.transpose(genes, alphabet, rng)
        elif choice == 2:
            genes = operators.transpose_root(genes, alphabet, rng)
        elif choice == 3:
            genes = operators.recombine(genes, (rng.choice(others),), rng)
        elif grown := transcribe(self._grown(layer, rng), len(layer.head)):
            return replace(layer, head=grown.head, tail=grown.tail)
        return replace(layer, head=genes[0].head, tail=genes[0].tail)

    def _grown(self, layer: Layer, rng: Random) -> Sketch:
        """The layer's tree under a new processor, or with a modulator in place of a constant."""

        def leaves(name: str) -> list[Sketch]:
            return [(self.alphabet.terminal(rng), []) for _ in SLOTS[name]]

        root = sketch_of(layer.tree)
        nodes = [root]
        for _, children in nodes:
            nodes += children
        constants = [
            (kids, at)
            for _, kids in nodes
            for at, kid in enumerate(kids)
            if kid[0].symbol == CONSTANT
        ]
        if self._processors and (not constants or rng.random() < 0.5):
            name = rng.choice(self._processors)
            arguments = [root, *leaves(name)[1:]]
            if name in ("*", "+"):
                second = rng.choice(self._modulators if name == "*" else self._sources)
                arguments[1] = Codon(second, constant(rng), constant(rng) / 2), leaves(second)
            return Codon(name, constant(rng), constant(rng)), arguments
        if constants:
            (children, at), name = rng.choice(constants), rng.choice(self._modulators)
            depth = operators.nudged(0.5, rng, 0.2)
            children[at] = Codon(name, children[at][0].value, depth), leaves(name)
        return root

    def mutate(self, genome: LayerGenome, rng: Random, strength: float) -> LayerGenome:
        layers = list(genome.layers)
        for index, layer in enumerate(layers):
            nudged = operators.mutate_constants(layer, self.alphabet, rng, 0.15 * strength)
            layers[index] = in_every_zone(nudged, partial(jittered, strength=strength), rng)
            if rng.random() < strength / math.sqrt(len(layers)):
                layers[index] = self.restructured(layers[index], genome.layers, rng)
        if rng.random() < strength / 2 and len(layers) < min(
            _MOST_BRED_LAYERS, self.settings.genes
        ):
            loudest = max(level for layer in layers for _, level in layer.envelope)
            layers.append(self.random_layer(rng, genome.seconds).scaled(min(loudest, 4) / 2))
        if rng.random() < strength / 3 and len(layers) > 1:
            del layers[rng.randrange(len(layers))]
        for modulator in dict.fromkeys(r.modulator for layer in layers for r in layer.routes):
            if rng.random() < strength:
                mutant = {modulator: modulator.mutated(rng, strength)}
                layers = [with_modulators(layer, mutant) for layer in layers]
        return genome.with_layers(tuple(layer.tidied() for layer in layers))

    def cross(self, mother: LayerGenome, father: LayerGenome, rng: Random) -> LayerGenome:
        """Each parent's first layer and some of its others, each for as long as it lasted there.

        Of two versions of one layer, as relatives have, the child gets either.
        """
        seconds = max(mother.seconds, father.seconds)
        firsts: list[Layer] = []
        others: list[Layer] = []
        for parent in (mother, father):
            first, *rest = parent.layers
            if not parent.sustained and (parent.seconds < seconds or mother.sustained):
                first, *rest = (
                    ended(layer, parent.seconds, parent.release).tidied() for layer in parent.layers
                )
            firsts.append(first)
            others += [layer for layer in rest if rng.random() < 0.5]
        by_id: dict[int, Layer] = {}
        for layer in rng.sample(firsts, 2) + rng.sample(others, len(others)):
            by_id.setdefault(layer.id, layer)
        most = max(len(mother.layers), len(father.layers), min(4, self.settings.genes))
        child = replace(mother, seconds=seconds, release=max(mother.release, father.release))
        return child.with_layers(tuple(by_id.values())[:most])

    def breed(self, mother: LayerGenome, father: LayerGenome, rng: Random) -> LayerGenome:
        if rng.random() < self.settings.rates.gene_recombination:
            mother = self.cross(mother, father, rng)
        return self.mutate(mother, rng, self.settings.rates.mutation * rng.random())
