"""The genetic operators. Each takes well-formed chromosomes and returns well-formed ones."""

from collections.abc import Callable, Sequence
from random import Random

from gepsc.genomes.gep.gene import Alphabet, Codon, G, translate
from gepsc.settings import Rates

Chromosome = tuple[G, ...]

_LONGEST_TRANSPOSON = 3


def _with_gene(genes: Chromosome[G], index: int, gene: G) -> Chromosome[G]:
    return (*genes[:index], gene, *genes[index + 1 :])


def mutate(
    genes: Chromosome[G], alphabet: Alphabet, rng: Random, expressed: bool = False
) -> Chromosome[G]:
    """Replace one codon. With `expressed`, one that is part of its gene's tree."""
    index = rng.randrange(len(genes))
    gene = genes[index]
    reach = len(translate(gene, alphabet.arities).walk() if expressed else gene.codons)
    position = rng.randrange(reach)
    codon = alphabet.maker_for(position, len(gene.head), rng)(rng)
    if not alphabet.fits(codon, gene):
        return genes
    return _with_gene(genes, index, gene.with_codon(position, codon))


def nudged(number: float, rng: Random, spread: float) -> float:
    return round(min(max(number + rng.gauss(0, spread), 0.0), 1.0), 5)


def insert(gene: G, position: int, transposon: Sequence[Codon]) -> G:
    """Put `transposon` into the head, whose end falls off. The tail stays as it is."""
    head = (*gene.head[:position], *transposon, *gene.head[position:])
    return gene.with_codons(head[: len(gene.head)] + gene.tail)


def transpose(genes: Chromosome[G], alphabet: Alphabet, rng: Random) -> Chromosome[G]:
    """Copy a few codons from anywhere into a head, behind its root."""
    donor, index = rng.choice(genes).codons, rng.randrange(len(genes))
    gene, start = genes[index], rng.randrange(len(donor))
    transposon = donor[start : start + rng.randint(1, _LONGEST_TRANSPOSON)]
    if len(gene.head) < 2 or not all(alphabet.fits(codon, gene) for codon in transposon):
        return genes
    return _with_gene(genes, index, insert(gene, rng.randrange(1, len(gene.head)), transposon))


def transpose_root(genes: Chromosome[G], alphabet: Alphabet, rng: Random) -> Chromosome[G]:
    """Copy a few codons that begin with a function to the root of their own gene."""
    index = rng.randrange(len(genes))
    gene = genes[index]
    start = rng.choice(
        [at for at, codon in enumerate(gene.head) if codon.symbol in alphabet.arities]
    )
    transposon = gene.codons[start : start + rng.randint(1, _LONGEST_TRANSPOSON)]
    return _with_gene(genes, index, insert(gene, 0, transposon))


def transpose_gene(genes: Chromosome[G], rng: Random) -> Chromosome[G]:
    """Move one gene to the front."""
    index = rng.randrange(len(genes))
    return (genes[index], *genes[:index], *genes[index + 1 :])


def exchange(mother: Chromosome[G], father: Chromosome[G], start: int, stop: int) -> Chromosome[G]:
    """The mother with the father's codons from `start` up to `stop`.

    Where two genes differ in shape, the child takes the one whose root it inherits, whole.
    """
    child, offset = list(mother), 0
    for index, (hers, his) in enumerate(zip(mother, father, strict=False)):
        size = len(hers.codons)
        low, high = max(start - offset, 0), min(stop - offset, size)
        offset += size
        if low < high:
            child[index] = his if low == 0 else hers
            if (len(hers.head), size) == (len(his.head), len(his.codons)):
                mixed = hers.codons[:low] + his.codons[low:high] + hers.codons[high:]
                child[index] = child[index].with_codons(mixed)
    return tuple(child)


def _length(genes: Chromosome[G]) -> int:
    return sum(len(gene.head) + len(gene.tail) for gene in genes)


def recombine_one_point(mother: Chromosome[G], father: Chromosome[G], rng: Random) -> Chromosome[G]:
    return exchange(mother, father, rng.randrange(1, _length(mother)), _length(mother))


def recombine_two_point(mother: Chromosome[G], father: Chromosome[G], rng: Random) -> Chromosome[G]:
    start, stop = sorted(rng.sample(range(_length(mother) + 1), 2))
    return exchange(mother, father, start, stop)


def recombine_gene(mother: Chromosome[G], father: Chromosome[G], rng: Random) -> Chromosome[G]:
    index = rng.randrange(min(len(mother), len(father)))
    return _with_gene(mother, index, father[index])


def recombine(mother: Chromosome[G], father: Chromosome[G], rng: Random) -> Chromosome[G]:
    """One-point or two-point recombination, with equal chance."""
    if rng.random() < 0.5:
        return recombine_one_point(mother, father, rng)
    return recombine_two_point(mother, father, rng)


def breed(
    mother: Chromosome[G], father: Chromosome[G], alphabet: Alphabet, rates: Rates, rng: Random
) -> Chromosome[G]:
    """A child of the two, to which each operator applies at its rate."""
    steps: tuple[tuple[float, Callable[[Chromosome[G]], Chromosome[G]]], ...] = (
        (rates.recombination, lambda genes: recombine(genes, father, rng)),
        (rates.gene_recombination, lambda genes: recombine_gene(genes, father, rng)),
        (rates.mutation, lambda genes: mutate(genes, alphabet, rng)),
        (rates.transposition, lambda genes: transpose(genes, alphabet, rng)),
        (rates.root_transposition, lambda genes: transpose_root(genes, alphabet, rng)),
        (rates.gene_transposition, lambda genes: transpose_gene(genes, rng)),
    )
    child = mother
    for rate, step in steps:
        if rng.random() < rate:
            child = step(child)
    return child
