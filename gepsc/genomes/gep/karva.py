"""Karva notation: a gene as its codons in order.

SinOsc a SinOsc . b c d e f g a c d b     symbols between spaces; a dot ends the head
BPF WhiteNoise ?:0.62 . ?:0.3             a codon's constants follow it after colons
"""

from gepsc.errors import suggestion
from gepsc.genomes.gep.gene import Alphabet, Codon, Gene, plain

MAX_CODONS = 1024
_PLAIN = Codon("")


def _spell(codon: Codon) -> str:
    # Not repr, which wraps a number from numpy in the name of its type.
    if codon.depth != _PLAIN.depth:
        return f"{codon.symbol}:{codon.value}:{codon.depth}"
    return codon.symbol if codon.value == _PLAIN.value else f"{codon.symbol}:{codon.value}"


def to_karva(gene: Gene) -> str:
    return " ".join([*map(_spell, gene.head), ".", *map(_spell, gene.tail)])


def _codon(word: str, alphabet: Alphabet) -> Codon:
    symbol, *numbers = word.split(":")
    if symbol not in alphabet.arities and symbol not in alphabet.terminals:
        known = [*alphabet.arities, *alphabet.terminals]
        raise ValueError(f"unknown codon {symbol[:40]!r}{suggestion(symbol[:40], known)}")
    try:
        constants = [float(number) for number in numbers]
    except ValueError:
        constants = [-1.0]
    if len(constants) > 2 or not all(0 <= constant <= 1 for constant in constants):
        raise ValueError(f"{word[:40]!r} may carry two constants, each from 0 to 1")
    return Codon(symbol, *constants) if constants else plain(symbol)


def from_karva(text: str, alphabet: Alphabet) -> Gene:
    """Raises ValueError unless `text` is a well-formed gene."""
    words = text.split(maxsplit=MAX_CODONS + 1)
    if words.count(".") != 1:
        raise ValueError("a gene needs one dot, between its head and its tail")
    head, tail = words[: words.index(".")], words[words.index(".") + 1 :]
    if len(head) + len(tail) > MAX_CODONS or len(head) > 64:
        raise ValueError(f"a gene has at most {MAX_CODONS} codons, 64 of them in its head")
    gene = Gene(*(tuple(_codon(word, alphabet) for word in part) for part in (head, tail)))
    alphabet.check(gene)
    return gene
