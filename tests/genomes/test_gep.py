"""The paper's worked examples, and what every operator must preserve."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gepsc.genomes.gep import operators, terminal_values
from gepsc.genomes.gep.gene import Alphabet, Codon, reading_frame, tail_length, translate
from gepsc.genomes.gep.karva import from_karva, to_karva
from gepsc.genomes.gep.paper_genome import ARITIES, PaperGenome
from gepsc.genomes.registry import make_species
from gepsc.graph.forms.sclang import to_sclang
from gepsc.settings import Rates, make_settings

EXAMPLES = Alphabet(ARITIES, ("SinOsc", "LFSaw", "LFNoise2", "Pulse"), tuple("abcdefghij"))
MOTHER = "SONOdefadifahffbaNNhObddiceedaebcd"
FATHER = "PPNSahihgifbbcdafOePNhaadhgbhhgdee"
LETTERS = {"O": "SinOsc", "S": "LFSaw", "N": "LFNoise2", "P": "Pulse"}


def from_letters(text, head, tail, alphabet):
    """Genes as the paper prints them: a letter a codon, and nothing between genes."""
    words = [LETTERS.get(letter, letter) for letter in text]
    genes = (words[at : at + head + tail] for at in range(0, len(words), head + tail))
    return tuple(from_karva(" ".join([*g[:head], ".", *g[head:]]), alphabet) for g in genes)


def to_letters(genes):
    letters = {name: letter for letter, name in LETTERS.items()}
    return "".join(letters.get(c.symbol, c.symbol) for gene in genes for c in gene.codons)


def written(tree):
    arguments = ",".join(map(written, tree.children))
    return f"{tree.codon.symbol}({arguments})" if arguments else tree.codon.symbol


def trees(text, head):
    genes = from_letters(text, head, tail_length(head, 4), EXAMPLES)
    return [written(translate(gene, ARITIES)) for gene in genes]


def test_tail_length():
    assert (tail_length(3, 4), tail_length(4, 4)) == (10, 13)
    assert 3 + tail_length(3, 4) == len("OaObcdefgacdb")


def test_translation_is_breadth_first():
    assert trees("OaObcdefgacdb", 3) == ["SinOsc(a,SinOsc(d,e,f,g),b,c)"]
    assert trees(MOTHER, 4) == [
        "LFSaw(SinOsc(e,f,a,d),LFNoise2(i,f,a),SinOsc(h,f,f,b),d)",
        "LFNoise2(LFNoise2(b,d,d),h,SinOsc(i,c,e,e))",
    ]


def test_mul_and_add_are_arguments_and_terminals_are_controls():
    one = from_karva("+ k1 k2 . k1 k1 k1 k1", terminal_values.ALPHABET)
    genes = from_letters("OaObcdefgacdb", 3, 10, EXAMPLES)
    genome = PaperGenome(genes, "*", (one,) * 7, (0.25, 0.5, 0, 0), 1.0)
    graph = genome.develop()
    assert "SinOsc.ar(a, SinOsc.ar(d, e, f, g), b, c)" in to_sclang(graph, "example")
    assert {control.default for control in graph.controls} == {0.75}


def test_the_mutation_example_is_one_that_mutate_makes():
    before = from_letters("NcOgadccdhecc", 3, 10, EXAMPLES)
    mutants = {to_letters(operators.mutate(before, EXAMPLES, Random(n))) for n in range(1500)}
    assert "NOOgadccdhecc" in mutants
    assert all(sum(map(str.__ne__, mutant, "NcOgadccdhecc")) <= 1 for mutant in mutants)
    assert trees("NcOgadccdhecc", 3) == ["LFNoise2(c,SinOsc(a,d,c,c),g)"]
    assert trees("NOOgadccdhecc", 3) == ["LFNoise2(SinOsc(a,d,c,c),SinOsc(d,h,e,c),g)"]


def test_the_recombination_example():
    mother, father = (from_letters(text, 4, 13, EXAMPLES) for text in (MOTHER, FATHER))
    children = operators.exchange(mother, father, 3, 19), operators.exchange(father, mother, 3, 19)
    assert list(map(to_letters, children)) == [
        "SONSahihgifbbcdafOehObddiceedaebcd",
        "PPNOdefadifahffbaNNPNhaadhgbhhgdee",
    ]


def test_the_transposition_example():
    first, second = from_letters("SONOdefadjfahffbaNNhObddjceedaebcd", 4, 13, EXAMPLES)
    moved = operators.insert(first, 1, second.codons[1:3])
    assert to_letters((moved, second)) == "SNhOdefadjfahffbaNNhObddjceedaebcd"


def test_root_and_gene_transposition():
    genes = from_letters(MOTHER, 4, 13, EXAMPLES)
    roots = {
        to_letters(operators.transpose_root(genes, EXAMPLES, Random(n)))[:5] for n in range(99)
    }
    assert {"OSONd", "NOSOd", "OdeSd"} <= roots
    orders = {to_letters(operators.transpose_gene(genes, Random(n))) for n in range(20)}
    assert orders == {MOTHER, MOTHER[17:] + MOTHER[:17]}


@pytest.mark.parametrize("ratio", [0.0, 0.3, 0.8])
def test_the_function_ratio_fills_the_head(ratio):
    alphabet = Alphabet(ARITIES, EXAMPLES.functions, EXAMPLES.terminals, ratio)
    heads = [alphabet.random_gene(11, Random(n)).head[1:] for n in range(200)]
    share = sum(codon.symbol in ARITIES for head in heads for codon in head) / 2000
    assert share == pytest.approx(ratio, abs=0.03)


@pytest.mark.parametrize("linker", ["*", "+", "-", "min", "max"])
def test_the_linker_joins_the_genes(linker):
    species = make_species("paper", 1, make_settings({"recipe": "paper", "linker": linker}))
    nodes = species.random(Random(1)).develop().nodes
    (link,) = (nodes[node.inputs[0].node] for node in nodes if node.label == "linked")
    assert link.ugen == linker
    assert [nodes[wire.node].label for wire in link.inputs] == ["gene1", "gene2"]


STEPS = (
    lambda genes, other, alphabet, rng: operators.mutate(genes, alphabet, rng),
    lambda genes, other, alphabet, rng: operators.mutate(genes, alphabet, rng, expressed=True),
    lambda genes, other, alphabet, rng: operators.transpose(genes, alphabet, rng),
    lambda genes, other, alphabet, rng: operators.transpose_root(genes, alphabet, rng),
    lambda genes, other, alphabet, rng: operators.transpose_gene(genes, rng),
    lambda genes, other, alphabet, rng: operators.recombine_one_point(genes, other, rng),
    lambda genes, other, alphabet, rng: operators.recombine_two_point(genes, other, rng),
    lambda genes, other, alphabet, rng: operators.recombine_gene(genes, other, rng),
    lambda genes, other, alphabet, rng: operators.breed(genes, other, alphabet, Rates(), rng),
)
palettes = st.lists(st.sampled_from(sorted(ARITIES)), min_size=1, max_size=6, unique=True)
shapes = st.tuples(palettes, st.integers(1, 9), st.integers(1, 4))


@given(shapes, shapes | st.none(), st.lists(st.sampled_from(STEPS), max_size=40), st.integers())
def test_any_sequence_of_operators_leaves_a_valid_chromosome(hers, his, steps, seed):
    rng = Random(seed)

    def chromosome(palette, head, count):
        alphabet = Alphabet(ARITIES, tuple(palette), EXAMPLES.terminals, 0.7)
        return alphabet, tuple(alphabet.random_gene(head, rng) for _ in range(count))

    (_, genes), (alphabet, other) = chromosome(*hers), chromosome(*(his or hers))
    for step in steps:
        genes = step(genes, other, alphabet, rng)
    assert len(genes) == hers[2]
    for gene in genes:
        alphabet.check(gene)
        nodes = translate(gene, ARITIES).walk()
        assert all(len(node.children) == ARITIES.get(node.codon.symbol, 0) for node in nodes)
        assert reading_frame(gene, ARITIES) == tuple(node.codon.symbol for node in nodes)
        assert from_karva(to_karva(gene), alphabet) == gene


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SinOcs . a a a a", "did you mean 'SinOsc'"),
        ("a . a", "must begin with a function"),
        (". a", "must begin with a function"),
        ("SinOsc . a a", "too short"),
        ("SinOsc . a a a SinOsc", "may not hold"),
        ("SinOsc a a a a", "needs one dot"),
        ("SinOsc:nan . a a a a", "from 0 to 1"),
        ("SinOsc:1:1:1 . a a a a", "two constants"),
        ("SinOsc . " + "a " * 10**5, "at most 1024"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_karva_is_explained(text, message):
    with pytest.raises(ValueError, match=message):
        from_karva(text, EXAMPLES)


words = st.sampled_from([*EXAMPLES.functions, "a", "b", ".", ":", ":1e999", ":-0", ":٣", " ", " "])


@given(st.lists(words | st.text(max_size=2), max_size=30).map("".join))
def test_any_text_is_a_gene_or_is_refused(text):
    try:
        gene = from_karva(text, EXAMPLES)
    except ValueError:
        return
    assert isinstance(translate(gene, ARITIES).codon, Codon)
