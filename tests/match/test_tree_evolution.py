"""The evolution and the tuning of audio trees recover the patches that made their targets."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from gepsc.genomes.gep.gene import Codon
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import BANK, Layer, Partial, Route, Segment, sketch, transcribe
from gepsc.genomes.layers.modulator import Modulator
from gepsc.genomes.registry import make_species
from gepsc.genomes.value_ranges import from_unit
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import target_from_samples
from gepsc.match.fitting.differentiable_layer import DifferentiableLayer
from gepsc.match.fitting.layer_fitter import LayerFitter
from gepsc.match.fitting.layer_tuning import tuned_in_mix
from gepsc.match.fitting.source_renderer import SourceRenderer
from gepsc.match.fitting.tree_constants import on_round_numbers
from gepsc.match.proposals.tree_evolution import TreeEvolution
from gepsc.match.proposals.tree_fitness import TreeFitness
from gepsc.match.proposals.tree_variation import Aim, child_of
from gepsc.search.task_context import Evaluator, SearchContext
from gepsc.settings import make_settings

ENVELOPE = (Segment(0.002, 1), Segment(0.3, 0.4), Segment(0.9, 0.1))
NO_RATES = dict.fromkeys(("mutation", "transposition", "root_transposition", "recombination"), 0)


def layer(source, envelope=ENVELOPE, **traits):
    gene = transcribe(source, head=16)
    return Layer(gene.head, gene.tail, envelope, **traits).tidied()


def swept(seconds):
    """A saw whose cutoff falls by three octaves, to 600 Hz."""
    fall = Codon("Line", 0.5, 0.92), sketch("Line", seconds)[1]
    return sketch("RLPF", sketch("Saw", 220), fall, 0.3)


def fitter_of(engine, wanted, **settings):
    """For the sound of the layer `wanted`."""
    sources = SourceRenderer(engine, round(1.25 * SAMPLE_RATE)).play([(wanted, 0)])
    sound = DifferentiableLayer(wanted, sources).play()
    target = target_from_samples(sound / np.abs(sound).max(), SAMPLE_RATE, "patch")
    chosen = make_settings({"small": True} | settings)
    return LayerFitter(Evaluator(SearchContext(target, target.digest, chosen, engine.name)))


def numbers_of(layer):
    return [from_unit(x.codon.value, slot.musical) for slot, x in layer.arguments() if slot.musical]


@pytest.mark.parametrize(
    "right, wrong",
    [
        (swept(0.8), swept(0.4)),
        (sketch("CombL", swept(0.8), 0.0013, 0.03), sketch("CombL", swept(0.8), 0.0013, 0.01)),
    ],
    ids=["a sweep runs faster", "a short echo does not"],
)
def test_a_sped_up_render_tells_the_right_tree_from_a_near_one(engine, right, wrong):
    fitter = fitter_of(engine, layer(right))
    errors = TreeFitness(fitter, fitter.silence, 0).errors([layer(right), layer(wrong)])
    near, far = (np.abs(each).sum() for each in errors)
    assert near < 0.03 and far > 2.5 * near


def test_evolution_grows_the_filter_that_a_bare_wave_lacks_and_tuning_alone_does_not(engine):
    def error(seed, **settings):
        fitter = fitter_of(engine, layer(swept(0.8)), **settings)
        evolution = TreeEvolution(fitter, fitter.silence, 0, Random(seed))
        best = evolution.best([layer(sketch("Saw", 220))], 20)[:1]
        return np.abs(TreeFitness(fitter, fitter.silence, 0).errors(best)[0]).sum()

    assert np.median([error(seed) for seed in range(3)]) < error(0, rates=NO_RATES) / 3


def test_tuning_moves_a_trees_constants_and_its_envelope_together(engine):
    wanted = layer(sketch("RLPF", sketch("Saw", 220), 1500, 0.3))
    fitter = fitter_of(engine, wanted)
    envelope = (Segment(0.002, 1), Segment(0.2, 0.6), Segment(1, 0.05))
    start = layer(sketch("RLPF", sketch("Saw", 220), 1250, 0.5), envelope)
    found = tuned_in_mix(fitter, fitter.levelled((start,), 0)[0], (), 0, 10, "together")
    assert numbers_of(found) == pytest.approx(numbers_of(wanted), rel=0.03)
    assert found.envelope[1].level / found.envelope[2].level == pytest.approx(4, rel=0.1)


def test_tuning_finds_the_levels_of_a_banks_partials(engine):
    def bank(*decibels):
        return layer(sketch(BANK, 220), partials=tuple(map(Partial, (1, 2, 3), decibels)))

    fitter = fitter_of(engine, bank(0, -12, -5))
    found = tuned_in_mix(fitter, fitter.levelled((bank(0, -6, -9),), 0)[0], (), 0, 6, "together")
    levels = np.array([partial.decibels for partial in found.partials])
    assert levels - levels[0] == pytest.approx([0, -12, -5], abs=0.3)


def test_only_close_constants_become_round():
    near, far = (layer(sketch("Pulse", *each)) for each in ((440.6, 0.498), (445, 0.48)))
    assert numbers_of(on_round_numbers(near)) == pytest.approx([440, 0.5], rel=1e-4)
    assert on_round_numbers(far) == far


@pytest.mark.parametrize("palette", [None, "Saw,LPF", "WhiteNoise", "all"])
def test_children_are_well_formed_and_keep_to_the_palette(palette):
    species = make_species("match", 1, make_settings({"small": True, "palette": palette}))
    rng, shapes = Random(0), set()
    tree = layer(sketch("WhiteNoise") if palette == "WhiteNoise" else sketch("Saw", 220))
    for _ in range(400):
        aim = Aim(1.0, rng.choice((None, 220.0)), rng.uniform(20, 19000))
        tree = child_of(tree, [tree], aim, species, rng)
        species.alphabet.check(tree)
        shapes.add(tuple(tree.functions()))
    assert {name for shape in shapes for name in shape} <= set(species.alphabet.functions)
    assert len(shapes) > 5 or palette == "WhiteNoise"


def test_a_pitch_modulator_that_has_shrunk_to_nothing_is_stored():
    still = replace(layer(sketch("Saw", 220)), routes=(Route("pitch", Modulator("vibrato")),))
    genome = LayerGenome((still,), 1.0)
    assert make_species("match", 1, make_settings()).load(genome.dump()) == genome
