import json
from dataclasses import replace
from random import Random
from xml.etree import ElementTree

import numpy as np
import pytest

from gepsc.engines.protocol import RenderRequest
from gepsc.errors import FormatError, GraphError
from gepsc.finishing.synth_building import build_synths
from gepsc.genomes.grid import GridGenome, to_svg
from gepsc.genomes.grid.development import GridGene, lay_out
from gepsc.genomes.grid.species import mutate_locus
from gepsc.genomes.registry import load_genome, make_species
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.scorers.mel_distance import MelScorer
from tests.support import peak_frequency, rms

SPECIES = make_species("grid", 0.25)
SINE, SQUARE, FILTER = 0, 180, 360


def gene(column, row, kind=SINE, **loci):
    """By default its sector is nearly a full circle that covers the grid."""
    usual = GridGene(column * 45 + 20, row * 45 + 20, kind, 0, 359, 360, 180, 0, 180, 0, 0)
    return usual._replace(**loci)


def grid(*genes):
    return GridGenome(genes=genes, seconds=0.5)


def wiring(*genes):
    return [(c.source.number, c.target.number, c.port) for c in lay_out(genes).connections]


def play(engine, genome, **controls):
    return engine.render([RenderRequest(genome.develop(), 0, controls)], SAMPLE_RATE // 2)[0, 0]


@pytest.mark.parametrize(
    ("column", "row", "sector", "connects"),
    [
        (4, 1, {"start": 350, "end": 10}, True),
        (4, 1, {"start": 10, "end": 350}, False),
        (7, 4, {"start": 80, "end": 100}, True),
        (1, 4, {"start": 80, "end": 100}, False),
        (6, 6, {"start": 135, "end": 136}, True),
        (7, 4, {"radius": 68}, True),
        (7, 4, {"radius": 67}, False),
    ],
)
def test_a_module_connects_to_what_lies_in_its_sector(column, row, sector, connects):
    assert bool(wiring(gene(column, row), gene(4, 4, **sector))) == connects


def test_modules_connect_only_to_earlier_ones_by_a_port_that_those_have():
    genes = (gene(0, 0, FILTER), gene(3, 3, port=0), gene(5, 1, port=360))
    assert wiring(*genes) == [(2, 1, "signal"), (3, 1, "resonance"), (3, 2, "amplitude")]


def test_a_gene_lies_dormant_until_its_rival_moves():
    first, sleeper = gene(0, 0), gene(3, 3, SQUARE)
    assert grid(first, gene(3, 3), sleeper).develop() == grid(first, gene(3, 3)).develop()
    woken = grid(first, gene(3, 4), sleeper).develop()
    assert "square3" in {node.label for node in woken.nodes}


def test_a_filter_with_no_signal_is_left_out():
    assert grid(gene(0, 0), gene(3, 3, FILTER)).develop() == grid(gene(0, 0)).develop()
    with pytest.raises(GraphError):
        grid(gene(0, 0, FILTER), gene(3, 3, port=180)).develop()


def test_the_ports_modulate_amplitude_and_frequency(engine):
    tremolo = play(engine, grid(gene(0, 0), gene(3, 3, SQUARE, port=360, frequency=54)))
    assert np.abs(tremolo).max() == pytest.approx(1.5, abs=0.01)
    assert peak_frequency(tremolo) == pytest.approx(320, abs=0.5)
    bent = play(engine, grid(gene(0, 0), gene(3, 3, SQUARE, port=0, frequency=0)))
    assert peak_frequency(bent) == pytest.approx(320 * 1.25, abs=0.5)


def test_the_filter_has_three_modes(engine):
    def levels(mode):
        """Of sines far below the 800 Hz cutoff, and far above it."""
        fed = (gene(3, 3, SINE, frequency=locus, bias=360) for locus in (220, 360))
        return [rms(play(engine, grid(gene(0, 0, FILTER, mode=mode), each))) for each in fed]

    (low, cut), band, (thinned, high) = map(levels, (0, 180, 360))
    assert min(low, high) > 0.65
    assert max(cut, thinned) < 0.1
    assert all(0.03 < each < 0.3 for each in band)


@pytest.mark.parametrize("ratio", [0.5, 1.5, 4])
def test_freq_is_in_tune(engine, ratio):
    genome = grid(gene(0, 0, SQUARE), gene(3, 3, port=360, bias=40, frequency=100))
    synth = build_synths([genome], engine, "x")[0].synth
    assert synth.controls["freq"] == pytest.approx(320, rel=0.001)
    sound = synth.render(freq=320 * ratio)[:, 0]
    assert peak_frequency(sound) == pytest.approx(320 * ratio, rel=0.002)


@pytest.mark.parametrize(("locus", "reach"), [(20, 20), (180, 180), (330, 30)])
def test_point_mutation_is_conservative_near_the_ends(locus, reach):
    rng = Random(0)
    steps = np.array([mutate_locus(locus, 0.4, rng) - locus for _ in range(5000)])
    assert (steps != 0).mean() == pytest.approx(0.4, abs=0.03)
    assert (steps.min(), steps.max()) == pytest.approx((-reach, reach), abs=1)
    assert np.abs(steps[steps != 0]).mean() == pytest.approx(reach / 2, rel=0.06)


@pytest.mark.parametrize("end", [0, 360])
def test_a_locus_can_leave_an_end_but_not_pass_it(end):
    rng = Random(0)
    reached = {mutate_locus(end, 1, rng) for _ in range(100)}
    assert len(reached) > 1
    assert reached <= set(range(361))


def test_the_sound_strays_further_as_the_rate_grows(engine):
    rng, distances = Random(0), {0.0: [], 0.1: [], 0.3: [], 0.8: []}
    for parent in (SPECIES.random(rng) for _ in range(8)):
        rates = list(distances) * 2
        children = [SPECIES.mutate(parent, rng, rate) for rate in rates]
        first, *built = build_synths([parent, *children], engine, "x")
        for rate, child in zip(rates, built, strict=True):
            if first and child:
                distances[rate].append(MelScorer(first.sound).distance(child.sound))
    means = [np.mean(each) for each in distances.values()]
    assert means[0] < 1e-5
    assert all(np.diff(means) > 0)
    assert means[-1] > 10 * means[1]


def test_crossing_takes_whole_genes_from_both():
    rng = Random(0)
    mother, father = SPECIES.random(rng), SPECIES.random(rng)
    child = set(SPECIES.cross(mother, replace(father, genes=father.genes[:6]), rng).genes)
    assert len(child) == 8
    assert child & set(mother.genes) and child & set(father.genes)
    assert child <= {*mother.genes, *father.genes}


def test_it_is_stored_as_integers():
    genome = SPECIES.random(Random(0))
    data = json.loads(json.dumps(genome.dump()))
    assert {type(locus) for locus in data["loci"]} == {int}
    assert load_genome(data, "x") == genome


@pytest.mark.parametrize("loci", [[], [1] * 12, [361] * 11, [-1] * 11, [0.5] * 11, [1] * 11 * 33])
def test_a_damaged_genome_is_refused(loci):
    with pytest.raises(FormatError, match="damaged"):
        load_genome(grid(gene(0, 0)).dump() | {"loci": loci}, "x")


def test_the_drawing_shows_modules_sectors_connections_and_dormant_genes():
    genome = grid(gene(0, 0, FILTER), gene(3, 3), gene(3, 3, SQUARE), gene(5, 1, SQUARE))
    picture = ElementTree.fromstring(to_svg(genome))
    classes = [each.get("class") for each in picture.iter()]
    counts = [classes.count(name) for name in ("module", "sector", "connection", "dormant")]
    assert counts == [3, 2, 3, 1]
    assert "sine2 to the signal of lowpass1" in set(picture.itertext())
