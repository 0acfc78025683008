import json
from random import Random

import pytest
import soundfile

from gepsc.archive.importing import read_synths
from gepsc.engines.protocol import RenderRequest
from gepsc.errors import FormatError
from gepsc.genomes.registry import load_genome, make_species
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.output_stage import audible
from gepsc.graph.validation import check_voice
from gepsc.listening.sample_utilities import is_sound
from gepsc.synth import read_synth
from tests.support import run_gepsc, struck

SOURCE = """
SynthDef('drone', {|out=0,amp=0,a,b,c| Out.ar(out,Pan2.ar(Normalizer.ar(
    ( SinOsc.ar(a, LFTri.ar(b, c, c, c ), c, c ))*( Blip.ar(b, a, c, c ))),0,amp)) })
[ a, 300, b, 40, c, 0.5 ]
SynthDef('pad', {|freq=200, gate=1|
    var tone = RLPF.ar(Pulse.ar([freq, freq + 1]) + (LocalIn.ar(2) * 0.1), 900, 0.4);
    LocalOut.ar(tone);
    Out.ar(0, tone * Env.asr(0.01, 0.5, 0.2).kr(2, gate)) })
"""
SPECIES = make_species("patch", 0.5)


@pytest.fixture(scope="module")
def synths(tmp_path_factory, engine):
    path = tmp_path_factory.mktemp("patch") / "parents.scd"
    path.write_text(SOURCE)
    return [synth for synth, _ in read_synths(path, engine)]


@pytest.fixture(scope="module")
def parents(synths):
    return [load_genome(synth.genome, synth.name) for synth in synths]


def ugens(genome):
    return {node.ugen for node in genome.voice.nodes}


def test_an_imported_genome_develops_into_its_synth(synths, parents):
    assert [genome.develop() for genome in parents] == [synth.graph for synth in synths]


def test_a_long_line_stays_legal_bounded_and_storable(parents):
    rng = Random(1)
    pool = [*parents, SPECIES.random(rng)]
    for _ in range(200):
        mother, father = rng.choice(pool[-12:]), rng.choice(pool)
        child = SPECIES.mutate(SPECIES.breed(mother, father, rng), rng, rng.random())
        check_voice(child.develop())
        assert len(child.voice.nodes) <= max(100, len(mother.voice.nodes))
        assert child.voice.control("gate") == mother.voice.control("gate")
        assert load_genome(json.loads(json.dumps(child.dump())), "child") == child
        pool.append(child)
    assert len(set(pool)) > 190


def test_weak_mutation_moves_numbers_and_strong_mutation_changes_ugens(parents):
    drone, rng = parents[0], Random(2)
    weak = [SPECIES.mutate(drone, rng, 0) for _ in range(20)]
    assert all(child != drone and ugens(child) == ugens(drone) for child in weak)
    assert sum(ugens(SPECIES.mutate(drone, rng, 1)) != ugens(drone) for _ in range(20)) >= 16


def test_crossing_grafts_a_branch_of_the_father(parents):
    drone, pad = parents
    children = [SPECIES.cross(pad, drone, Random(seed)) for seed in range(20)]
    assert sum(bool(ugens(child) & {"SinOsc", "LFTri", "Blip"}) for child in children) >= 16
    assert children[0] == SPECIES.cross(pad, drone, Random(0))


def test_most_mutants_make_a_sound(parents, engine):
    rng = Random(3)
    mutants = [SPECIES.mutate(parent, rng, 0.5) for parent in parents * 20]
    sounds = engine.render([RenderRequest(audible(each.develop())) for each in mutants], 8192)
    assert sum(is_sound(sound[0]) for sound in sounds) >= 32


def test_a_stored_genome_is_checked_like_any_graph(parents):
    data = parents[0].dump()
    data["voice"]["nodes"][0]["ugen"] = "In"
    with pytest.raises(FormatError, match="may not hold In"):
        load_genome(data, "stranger")


def test_evolve_from_an_imported_synth(synths, tmp_path):
    synths[0].save(tmp_path / "drone.json")
    soundfile.write(tmp_path / "bell.wav", struck(), SAMPLE_RATE)
    options = ["--from", tmp_path / "drone.json", "--generations", 6, "--jobs", 1, "--json"]
    done = run_gepsc("evolve", tmp_path / "bell.wav", "--out", tmp_path / "run", *options)
    history = json.loads(done.stdout)["history"]
    assert history[-1] > history[0]
    best = read_synth(tmp_path / "run/best.json")
    assert (best.genome["kind"], best.parents) == ("patch", (synths[0].id,))
