"""What gepsc promises of a synth holds for every kind of genome."""

import json
from contextlib import suppress
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from gepsc.engines.installed_scsynth import InstalledScsynth
from gepsc.engines.nrt_score import in_turn, split
from gepsc.engines.protocol import RenderRequest
from gepsc.errors import FormatError, GraphError
from gepsc.genomes.registry import SPECIES, load_genome, make_species, setting_for_kind
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.forms.sclang import to_sclang
from gepsc.graph.output_stage import playable
from gepsc.graph.validation import check_voice
from gepsc.settings import make_settings
from tests.genomes.test_moving_layers import GENOME as MOVING
from tests.support import difference_db, rms, run_sclang

KINDS = [kind for kind in SPECIES if kind != "patch"]  # a patch is only ever imported


def genomes(kind, count, **chosen):
    species = make_species(kind, 0.3, make_settings(setting_for_kind(kind) | chosen))
    return [species.random(Random(seed)) for seed in range(count)]


def voices(population):
    """A circuit can be wired to put out nothing. Every other genome has a voice."""
    developed = []
    for genome in population:
        with suppress(*[GraphError] * (genome.kind == "circuit")):
            developed.append(genome.develop())
    assert len(developed) > len(population) / 2
    return developed


@pytest.mark.parametrize("kind", KINDS)
def test_bred_genomes_are_stored_whole_and_develop_into_sound_voices(kind):
    species, rng = make_species(kind), Random(0)
    mother, father = species.random(rng), species.random(rng)
    line = []
    for _ in range(25):
        child = species.breed(species.mutate(mother, rng, rng.random()), father, rng)
        mother, father = species.cross(father, child, rng), child
        line.append(mother)
        assert load_genome(json.loads(json.dumps(mother.dump())), "child") == mother
    for voice in voices(line):
        check_voice(voice)


@pytest.mark.parametrize("kind", KINDS)
def test_a_damaged_genome_is_named(kind):
    data = genomes(kind, 1)[0].dump()
    for key in data:
        with pytest.raises(FormatError, match="heirloom"):
            load_genome(data | {key: [[None]]}, "heirloom")


@pytest.fixture(scope="module", params=KINDS)
def overdriven(request):
    half = 1000 if request.param in ("match", "paper") else 100
    population = genomes(request.param, half) + genomes(request.param, half, palette="all")
    return [RenderRequest(playable(voice), controls={"amp": 4}) for voice in voices(population)]


def test_random_genomes_are_safe_on_every_engine(overdriven, each_engine):
    sounds = each_engine.render(overdriven, 4096, channels=2)
    assert np.isfinite(sounds).all()
    peaks = np.abs(sounds).max((1, 2))
    assert peaks.max() <= 1
    assert (peaks > 0.001).mean() > 0.5


@pytest.mark.needs("sclang", "scsynth")
def test_sclang_builds_the_same_sound_from_the_source(tmp_path):
    engine = InstalledScsynth()
    population = [genome for kind in KINDS for genome in genomes(kind, 4)]
    population += genomes("match", 40, palette="all")
    population += genomes("paper", 30, palette="all", head=3)
    population += [replace(MOVING, layers=(each,), width=0) for each in MOVING.layers] + [MOVING]
    graphs = [playable(replace(voice, gain=0.3)) for voice in voices(population)]
    for number, graph in enumerate(graphs):
        (tmp_path / f"{number}.scd").write_text(to_sclang(graph, "request"))
    run_sclang(
        f'{len(graphs)}.do {{ |n| var path = "{tmp_path}/" ++ n; '
        'File.use(path ++ ".bin", "wb", _.write((path ++ ".scd").load.asBytes)) };',
        tmp_path,
    )
    requests = [RenderRequest(graph) for graph in graphs]
    score = in_turn(requests, 4096)
    for number, (_, messages) in enumerate(score[1:-1]):
        messages[2] = ("/d_recv", (tmp_path / f"{number}.bin").read_bytes())
    theirs = split(engine.record(score, 1, 60), len(requests), 4096)
    compared = 0
    for graph, ours, built in zip(graphs, engine.render(requests, 4096), theirs, strict=True):
        assert np.isfinite(built).all()
        # sclang orders UGens its own way, so several noises draw other random numbers.
        if sum(CATALOGUE[node.ugen].random for node in graph.nodes) < 2 and rms(ours) > 1e-4:
            assert difference_db(built, ours) < -50, to_sclang(graph, "differs")
            compared += 1
    assert compared > 40
