"""Both parents of a cross are heard in the child, and neither disturbs the other's layers."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

import gepsc
from gepsc.engines.protocol import RenderRequest
from gepsc.genomes.registry import load_genome
from gepsc.graph import SAMPLE_RATE
from gepsc.offspring.mating import Parents, genome_of
from gepsc.offspring.single_child import breed_one
from gepsc.synth import Synth
from tests.support import assert_same_sound, peak_frequency, rms, struck, voice


def layer_ids(synth):
    return {layer.id for layer in genome_of(synth).layers}


def test_strangers_share_no_layer_ids_though_their_files_do(engine):
    bass, squelch = gepsc.load("bass"), gepsc.load("squelch")
    stored = ({gene["mark"] for gene in synth.genome["genes"]} for synth in (bass, squelch))
    assert len(set.intersection(*stored)) == 10
    assert not layer_ids(bass) & layer_ids(squelch)
    assert layer_ids(bass) & layer_ids(bass.mutate(0.1, seed=1))
    assert_same_sound(engine, genome_of(bass).develop(), bass.graph)


def test_two_searches_with_one_seed_store_different_ids():
    sounds = struck(seconds=0.1), struck(((300, 1), (800, 0.5)), 0.1)
    options = {"sample_rate": SAMPLE_RATE, "generations": 1, "population": 2, "jobs": 1}
    one, other = (gepsc.evolve(sound, **options).genome["genes"] for sound in sounds)
    assert not {gene["mark"] for gene in one} & {gene["mark"] for gene in other}


def test_a_parents_macros_move_only_its_own_layers():
    bass, squelch = gepsc.load("bass"), gepsc.load("squelch")
    parents = Parents([bass, squelch], "auto")
    for seed in range(10):
        child = parents.child(0, 1, Random(seed), 0)
        ids = {layer.id for layer in child.layers}
        assert ids & layer_ids(bass) and ids & layer_ids(squelch)
        assert child.macros
        assert not {each for macro in child.macros for each in macro.layer_ids} & layer_ids(squelch)


@pytest.mark.parametrize(
    "names", [("hat", "tine"), ("tine", "hat"), ("kick", "bell"), ("pad", "clap"), ("hat", "drone")]
)
def test_each_parent_is_heard_and_the_child_lasts_as_long_as_the_longer(engine, names):
    mother, father = map(gepsc.load, names)
    for seed in range(4):
        child = mother.cross(father, seed=seed)
        genome = load_genome(child.genome, "child")
        assert child.graph.seconds == max(mother.graph.seconds, father.graph.seconds)
        assert child.graph.sustained == mother.graph.sustained
        peaks = []
        for parent in (mother, father):
            part = genome.with_layers(tuple(x for x in genome.layers if x.id in layer_ids(parent)))
            frames = round(genome.seconds * SAMPLE_RATE)
            sound = np.abs(engine.render([RenderRequest(part.develop())], frames)[0, 0])
            peaks.append(sound.max())
            after = sound[round((parent.graph.seconds + 0.02) * SAMPLE_RATE) :]
            assert parent.graph.sustained or after.max(initial=0) < 0.01 * sound.max()
        assert min(peaks) > max(peaks) / 4


def test_parents_of_different_kinds_are_both_heard_and_follow_freq():
    quiet = voice(lambda b: b.ar("SinOsc", b.control("freq", 3000)) * 0.01, seconds=1, gain=90)
    child = gepsc.load("kick").cross(Synth("whistle", quiet), seed=1)
    sound, late = child.render()[:, 0], slice(SAMPLE_RATE // 2, None)
    assert child.graph.seconds == 1
    assert peak_frequency(sound[late]) == pytest.approx(3000, rel=0.01)
    low = np.convolve(sound, np.ones(147) / 147)
    assert rms(low[:4410]) > rms(sound[late]) / 4
    higher = child.render(freq=2 * child.controls["freq"])[late, 0]
    assert peak_frequency(higher) == pytest.approx(6000, rel=0.01)


def test_lineage_leads_past_unkept_parents_whatever_their_names():
    hat = replace(gepsc.load("hat"), name="hi-hat'", parents=("0" * 16,))
    line = [hat]
    for seed in range(3):
        line.append(breed_one([line[-1]], 0.2, Random(seed), kept={hat.id, "0" * 16}))
    assert [synth.parents for synth in line[1:]] == [
        (hat.id,),
        *((p.id, hat.id) for p in line[1:3]),
    ]
    assert line[-1].name == "hi-hat'"
