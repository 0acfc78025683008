"""Modulators: slow signals that several layers share, as sums of genes and of corners."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from random import Random
from typing import NamedTuple, Self

from gepsc.genomes.gep import operators
from gepsc.genomes.gep.gene import CONSTANT, Alphabet, Codon, Gene, Tree, translate
from gepsc.genomes.value_ranges import clamped, from_unit, rounded
from gepsc.graph import Builder, Value
from gepsc.graph.builder import range_of
from gepsc.graph.catalogue import Range

VIBRATO = "vibrato"
"""The name of a pitch modulator that stays on one note."""
MAX_TERMS = 4
MAX_CORNERS = 128
HEAD = 4
ARITIES = {"SinOsc": 1, "Line": 0, "XLine": 0, "LFNoise1": 0, "*": 2, "+": 2}
"""An LFO, whose argument is its phase; a rise to 1; a fall from 1; slow noise; arithmetic."""
ALPHABET = Alphabet(ARITIES, tuple(ARITIES), (CONSTANT,), has_constants=True)
VALUE_SPANS = {
    "SinOsc": (0.2, 40.0),
    "LFNoise1": (0.2, 40.0),
    "Line": (0.01, 10.0),
    "XLine": (0.01, 30.0),
    CONSTANT: (-math.pi, math.pi),
}
"""What a codon's first constant stands for: hertz, seconds, or itself."""
GAINS = (0.05, 20.0)
"""What the second constant of a generator stands for. At the root, the term's weight does that."""
FALLEN = 0.001


class Term(NamedTuple):
    """A gene, times a weight."""

    gene: Gene
    weight: float

    @property
    def tree(self) -> Tree:
        return translate(self.gene, ARITIES)

    def signal(self, builder: Builder, time: Value, rate: Value = 1.0) -> Value:
        """Its UGens, without the weight. `rate` scales its LFOs."""
        return _expressed(builder, self.tree, time, rate)


class Corner(NamedTuple):
    """A straight move to `value` that takes `seconds`."""

    seconds: float
    value: float


@dataclass(frozen=True)
class Modulator:
    """A control-rate signal, in semitones or decibels. Layers share one by holding equal ones."""

    name: str
    """Its variable in generated source."""
    terms: tuple[Term, ...] = ()
    corners: tuple[Corner, ...] = ()
    """What no term explains. The first takes no time, and the last value holds."""

    def __hash__(self) -> int:  # the search hashes layers all the time, and corners are many
        return hash((self.name, len(self.corners), self.corners[:3], len(self.terms)))

    @property
    def is_noisy(self) -> bool:
        nodes = (node for term in self.terms for node in term.tree.walk())
        return any(node.codon.symbol == "LFNoise1" for node in nodes)

    @property
    def highest(self) -> float:
        """A bound on its value."""
        return bounds(self)[1]

    def polyline(self, builder: Builder, time: Value) -> Value:
        """Its corners, at audio rate: at control rate every segment would lose up to a block."""
        if len(self.corners) < 2:
            return self.corners[0].value if self.corners else 0.0
        times, values = zip(*self.corners, strict=True)
        return builder.envelope(values, times[1:], timeScale=time)

    def signal(self, builder: Builder, time: Value, rate: float = 1.0) -> Value:
        """Its UGens. `time` stretches the corners and the lines, and `rate` scales the LFOs."""
        total = builder.slowed(self.polyline(builder, time))
        terms = [term.signal(builder, time, rate) * term.weight for term in self.terms]
        return builder.label(builder.mix([*terms, total]), self.name)

    def stretched(self, factor: float) -> Self:
        corners = (Corner(min(rounded(t * factor), 60), value) for t, value in self.corners)
        return replace(self, corners=tuple(corners))

    def mutated(self, rng: Random, strength: float) -> Self:
        """The modulator with one gene varied, or with a first one if it has none."""
        if not self.terms:
            values = [value for _, value in self.corners] or [0.0]
            weight = rounded(min(max(values) - min(values), 2) * strength / 4, 2)
            return replace(self, terms=(Term(ALPHABET.random_gene(HEAD, rng), weight),))
        at = rng.randrange(len(self.terms))
        gene = operators.mutate_constants(self.terms[at].gene, ALPHABET, rng, 0.15 * strength)
        if rng.random() < strength:
            (gene,) = operators.mutate((gene,), ALPHABET, rng, expressed=True)
        # A new tree may swing much further than the old one did.
        scale = _reach(self.terms[at].gene) / _reach(gene) * 2 ** rng.gauss(0, strength)
        term = Term(gene, rounded(clamped(self.terms[at].weight * scale, (-200, 200))))
        return replace(self, terms=(*self.terms[:at], term, *self.terms[at + 1 :]))


@lru_cache(maxsize=256)
def bounds(modulator: Modulator) -> Range:
    return range_of(modulator.signal(Builder(), 1.0))


def lfo_rate(term: Term) -> float:
    """That of its first LFO, or 1 if it has none."""
    return next((_value_of(n.codon) for n in term.tree.walk() if n.codon.symbol == "SinOsc"), 1.0)


def _value_of(codon: Codon) -> float:
    return rounded(
        from_unit(codon.value, VALUE_SPANS[codon.symbol]), 4 if codon.symbol == "SinOsc" else 3
    )


def _gain_of(tree: Tree) -> float:
    return rounded(from_unit(tree.codon.depth, GAINS)) if tree.position else 1.0


def _reach(gene: Gene) -> float:
    low, high = range_of(_expressed(Builder(), translate(gene, ARITIES), 1.0))
    return max(-low, high, 1e-3)


def _expressed(builder: Builder, tree: Tree, time: Value, rate: Value = 1.0) -> Value:
    name = tree.codon.symbol
    children = [_expressed(builder, each, time, rate) for each in tree.children]
    if name in ("*", "+"):
        return builder.op(name, *children)
    value = _value_of(tree.codon)
    if name == CONSTANT:
        return value
    if name in ("Line", "XLine"):
        ends = (0.0, 1.0) if name == "Line" else (1.0, FALLEN)
        return builder.kr(name, *ends, value * time) * _gain_of(tree)
    return builder.kr(name, value * (rate if name == "SinOsc" else 1.0), *children) * _gain_of(tree)
