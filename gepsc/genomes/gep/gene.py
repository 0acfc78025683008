"""Genes of a head and a tail, and their breadth-first translation into trees."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from random import Random
from typing import NamedTuple, Self, TypeVar

CONSTANT = "?"


class Codon(NamedTuple):
    """A function or a terminal. Only versions 1 to 3 of a match genome use its two constants."""

    symbol: str
    value: float = 0.5
    depth: float = 0.5


@cache  # one object for each symbol, which makes a population quick to send to workers
def plain(symbol: str) -> Codon:
    return Codon(symbol)


@dataclass(frozen=True)
class Gene:
    """A head that begins with a function, and a tail with enough terminals for any head."""

    head: tuple[Codon, ...]
    tail: tuple[Codon, ...]

    @property
    def codons(self) -> tuple[Codon, ...]:
        return self.head + self.tail

    def with_codons(self, codons: tuple[Codon, ...]) -> Self:
        # What dataclasses.replace does, at a tenth of its cost to the search loop.
        gene = object.__new__(type(self))
        size = len(self.head)
        vars(gene).update(vars(self), head=codons[:size], tail=codons[size:])
        return gene

    def with_codon(self, position: int, codon: Codon) -> Self:
        codons = self.codons
        return self.with_codons((*codons[:position], codon, *codons[position + 1 :]))


G = TypeVar("G", bound=Gene)


class Tree(NamedTuple):
    """An expression tree, each node of which knows its codon's position."""

    codon: Codon
    position: int
    children: list["Tree"]

    @property
    def depth(self) -> int:
        return 1 + max((child.depth for child in self.children), default=0)

    def walk(self) -> list["Tree"]:
        """Every node, breadth first, which is the order of their codons."""
        nodes = [self]
        for node in nodes:
            nodes += node.children
        return nodes


def tail_length(head: int, arity: int) -> int:
    """The terminals needed if every head codon is a function of `arity` arguments."""
    return head * (max(arity, 1) - 1) + 1


def translate(gene: Gene, arities: Mapping[str, int]) -> Tree:
    """The gene's tree: each function takes the next codons that none has taken yet."""
    codons = gene.codons
    nodes = [Tree(codons[0], 0, [])]
    for node in nodes:
        taken = len(nodes)
        for position in range(taken, taken + arities.get(node.codon.symbol, 0)):
            node.children.append(Tree(codons[position], position, []))
        nodes += node.children
    return nodes[0]


def reading_frame(gene: Gene, arities: Mapping[str, int]) -> tuple[str, ...]:
    """The symbols that `translate` would use, which alone decide the shape of the tree."""
    length = 1
    for position, codon in enumerate(gene.head):
        if position >= length:
            break
        length += arities.get(codon.symbol, 0)
    return tuple([codon.symbol for codon in gene.codons[:length]])


def constant(rng: Random) -> float:
    return round(rng.random(), 3)


@dataclass(frozen=True)
class Alphabet:
    """The symbols that genes are made of, and how often a head holds a function."""

    arities: Mapping[str, int]
    """Of every function that a gene may hold, even if new codons are not drawn from it."""
    functions: tuple[str, ...]
    terminals: tuple[str, ...]
    function_ratio: float = 0.5

    def terminal(self, rng: Random) -> Codon:
        return plain(rng.choice(self.terminals))

    def function(self, rng: Random) -> Codon:
        return plain(rng.choice(self.functions))

    def maker_for(self, position: int, head: int, rng: Random) -> Callable[[Random], Codon]:
        is_function = position == 0 or (position < head and rng.random() < self.function_ratio)
        return self.function if is_function else self.terminal

    def random_gene(self, head: int, rng: Random, arity: int | None = None) -> Gene:
        arity = arity or max(self.arities[name] for name in self.functions)
        size = head + tail_length(head, arity)
        codons = tuple(self.maker_for(position, head, rng)(rng) for position in range(size))
        return Gene(codons[:head], codons[head:])

    def fits(self, codon: Codon, gene: Gene) -> bool:
        """Whether the gene's tail is long enough for its head to hold `codon` anywhere."""
        return tail_length(len(gene.head), self.arities.get(codon.symbol, 0)) <= len(gene.tail)

    def check(self, gene: Gene) -> None:
        """Raise ValueError unless `gene` is well formed."""
        if not gene.head or gene.head[0].symbol not in self.arities:
            raise ValueError("a gene must begin with a function")
        for codon in gene.tail:
            if codon.symbol in self.arities:
                raise ValueError(f"a gene's tail may not hold the function {codon.symbol}")
        for codon in gene.head:
            if not self.fits(codon, gene):
                raise ValueError(f"the gene's tail is too short for {codon.symbol}")
