"""What a part gets from its table alone holds for every part: storage, checks, edits and zones."""

import json
from random import Random

import pytest

from gepsc.errors import FormatError
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import Layer
from gepsc.genomes.registry import load_genome
from gepsc.graph.forms.sclang import to_sclang
from gepsc.graph.output_stage import playable
from gepsc.graph.validation import check_voice
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.numbers import jittered, numbers_of, stretched, tidied, transposed
from gepsc.parts.interface.part import PARTS
from tests.parts.trees import HELD, layer, played, swept
from tests.support import centroid, peak_frequency

SAW = ugen("Saw", freq=220)


def specimen(kind):
    rng = Random(0)
    rows = [
        [column.drawn(rng) for column in kind.columns] for _ in range(min(3, kind.row_counts[1]))
    ]
    return layer(kind.of(*[SAW] * kind.input_count, rows=rows), HELD)


def stored(genome):
    return json.loads(json.dumps(genome.dump()))


@pytest.mark.parametrize("symbol", PARTS)
def test_it_is_stored_whole_and_exported_with_zones_and_without(symbol):
    plain = specimen(PARTS[symbol])
    other = tidied(jittered(plain.tree, Random(1), 0.5))
    assert other.shape == plain.tree.shape and other != plain.tree
    for each in (plain, Layer((plain.tree, other), 0, (0.0, 7.0))):
        genome = LayerGenome((each,), 0.5)
        assert load_genome(stored(genome), "it") == genome
        check_voice(genome.develop())
        assert "SynthDef(" in to_sclang(playable(genome.develop()), "part")


def test_every_number_has_its_default_and_its_usual_values_within_its_limits():
    for kind in PARTS.values():
        for each in (*kind.parameters, *kind.columns):
            assert each.limits[0] <= min(each.usual or each.limits), (kind, each)
            assert each.limits[0] <= each.default <= each.limits[1], (kind, each)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda gene: gene[1].update(part="RLPFF"), "unknown part 'RLPFF'; did you mean 'RLPF'"),
        (lambda gene: gene[1]["values"].update(rq=9), "rq is 9, and not from 0.01 to 1.1"),
        (lambda gene: gene[1]["values"].update(gain=1), "RLPF has no parameter 'gain'"),
        (lambda gene: gene[1].update(depths=[["freq", 1e4]]), "depth of freq is 10000"),
        (lambda gene: gene[1].update(depths=[["in", 1]]), "'in' that can be modulated"),
        (lambda gene: gene[0].update(rows=[[0.1]]), "Envelope needs 1 to 48 rows of 2"),
        (lambda gene: gene.pop(), "do not make one tree"),
        (lambda gene: gene.pop(0), "must begin with an amplifier"),
        (lambda gene: gene.__setitem__(3, 0), "a modulator that the genome lacks"),
    ],
)
def test_a_damaged_gene_is_refused_with_the_cause(spoil, cause):
    data = stored(LayerGenome((layer(swept(SAW)),), 1))
    spoil(data["genes"][0]["zones"][0])
    with pytest.raises(FormatError, match=cause):
        load_genome(data, "it")


def test_zones_of_different_shapes_are_refused():
    uneven = Layer((layer(SAW).tree, layer(swept(SAW)).tree), 0, (0.0, 7.0))
    with pytest.raises(FormatError, match="must have the same parts"):
        load_genome(stored(LayerGenome((uneven,), 1)), "it")


def test_units_decide_what_a_transposition_and_a_stretch_move():
    def numbers(tree):
        return {parameter.name: number for parameter, number in numbers_of(tree)}

    comb = ugen("CombL", ugen("WhiteNoise"), delaytime=0.004, decaytime=1)
    tree = ugen("RLPF", comb, freq=500, rq=0.3)
    assert numbers(transposed(tree, 2)) == numbers(tree) | {"freq": 1000, "delaytime": 0.002}
    assert numbers(stretched(tree, 3)) == numbers(tree) | {"decaytime": 3}


def test_a_law_passes_through_each_zones_number_and_between_them(engine):
    def filtered(pitch, cutoff):
        return layer(ugen("LPF", ugen("Saw", freq=pitch), freq=cutoff), HELD)

    zoned = Layer((filtered(220, 4000).tree, filtered(440, 1000).tree), 0, (0.0, 12.0))
    for pitch, cutoff in ((220, 4000), (311.13, 2000), (440, 1000)):
        sound = played(engine, zoned, freq=pitch)
        assert peak_frequency(sound) == pytest.approx(pitch, rel=1e-3)
        assert centroid(sound) == pytest.approx(
            centroid(played(engine, filtered(pitch, cutoff))), rel=0.05
        )
    lookups = [node for node in LayerGenome((zoned,), 1).develop().nodes if node.ugen == "IEnvGen"]
    assert len(lookups) == 1  # the pitch follows the key, and so needs no law
