"""Circuits and grids beyond the default engine: through sclang, and on the Python engine."""

from random import Random

import numpy as np
import pytest

from gepsc.archive.exporting import HOSTS, export_files
from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import open_engine, shared_engine
from gepsc.finishing.synth_building import build_synths
from gepsc.genomes.registry import make_species, with_macros
from gepsc.graph import BLOCK
from gepsc.graph.output_stage import audible, playable
from gepsc.listening.scorers.mel_distance import MelScorer
from tests.support import difference_db, run_sclang

FRAMES = 11025


@pytest.fixture(scope="module")
def synths(engine):
    """Three of each kind with no noise in them, and some of the circuits with feedback."""
    chosen, rng = [], Random(1)
    for kind in ("circuit", "grid"):
        species = make_species(kind, 0.25)
        genomes = [species.cross(species.random(rng), species.random(rng), rng) for _ in range(16)]
        found = {}
        for genome, built in zip(genomes, build_synths(genomes, engine, kind), strict=True):
            ugens = {node.ugen for node in built.synth.graph.nodes} if built else {"WhiteNoise"}
            if "WhiteNoise" not in ugens:
                found[genome] = "LocalIn" in ugens
        assert any(found.values()) == (kind == "circuit")
        for number, genome in enumerate(sorted(found, key=found.get)[-3:]):
            finished = with_macros(genome, engine)
            chosen.append(build_synths([finished], engine, f"{kind}{number}")[0].synth)
    return chosen


def has_loop(synth):
    return any(node.ugen == "LocalIn" for node in synth.graph.nodes)


def distances(sounds, references):
    return [MelScorer(r).distance(s) for s, r in zip(sounds, references, strict=True)]


@pytest.mark.parametrize("value", [0, -1e9, 1e30, float("nan")])
def test_no_control_makes_them_hurt(engine, synths, value):
    names = ("freq", "stretch", "amp", "x1", "x2")
    requests = [
        RenderRequest(playable(s.graph), 0, {name: value}) for s in synths for name in names
    ]
    assert np.abs(engine.render(requests, FRAMES // 2, 2)).max() <= 1


@pytest.mark.needs("scsynth")
def test_the_python_engine_plays_them_as_scsynth_does(synths):
    requests = [RenderRequest(audible(synth.graph)) for synth in synths]
    ours, theirs = (shared_engine(n).render(requests, FRAMES)[:, 0] for n in ("python", "scsynth"))
    # A loop can be chaotic, and then grows a rounding error into another take of the same sound.
    for synth, distance in zip(synths, distances(ours, theirs), strict=True):
        assert distance < (0.15 if has_loop(synth) else 0.02)
    assert max(map(difference_db, ours[:, : 4 * BLOCK], theirs[:, : 4 * BLOCK])) < -40


@pytest.mark.needs("scsynth", "sclang")
def test_sclang_builds_the_same_sound_from_their_source(synths, tmp_path):
    lines = []
    for synth in synths:
        assert all(export_files(synth, host) for host in HOSTS)
        synth.save(tmp_path / f"{synth.name}.scd")
        lines.append(f'"{tmp_path.as_posix()}/{synth.name}.scd".load.writeDefFile("{tmp_path}");')
    run_sclang("\n".join(lines), tmp_path)
    scsynth = open_engine("scsynth")
    score = [
        *((0.0, [("/d_recv", (tmp_path / f"{s.name}.scsyndef").read_bytes())]) for s in synths),
        (0.0, [("/s_new", s.name, -1, 0, 0, "out", 2 * at) for at, s in enumerate(synths)]),
        (0.3, [("/g_freeAll", 0)]),
    ]
    built = scsynth.record(score, 2 * len(synths), 30).T[::2, :FRAMES]
    direct = scsynth.render([RenderRequest(playable(synth.graph)) for synth in synths], FRAMES)[
        :, 0
    ]
    assert max(distances(built, direct)) < 0.02
