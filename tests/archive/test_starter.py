from collections import Counter
from dataclasses import replace
from itertools import combinations
from math import dist
from pathlib import Path

import numpy as np
import pytest

from gepsc.archive import Archive
from gepsc.archive.exporting import export_files
from gepsc.engines.protocol import RenderRequest
from gepsc.genomes.layers.genome import VERSION
from gepsc.genomes.registry import load_genome
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.lowering import synthdef_name
from gepsc.graph.output_stage import playable
from gepsc.system.files import bundled
from tests.support import assert_same_sound

EXPORTS = Path(__file__).parents[2] / "synthdefs"


@pytest.fixture(scope="module")
def synths():
    return {entry.name: entry.load() for entry in Archive(bundled("repository")).entries()}


def test_every_starter_synth_loads_and_can_be_bred_from(synths):
    assert Archive(bundled("repository")).check() == (len(synths), [])
    assert all(synth.genome and synthdef_name(name) == name for name, synth in synths.items())


def test_every_starter_genome_develops_into_its_graph_or_once_converted_its_sound(synths, engine):
    for name, synth in synths.items():
        voice = load_genome(synth.genome, name).develop()
        if synth.genome["kind"] == "match" and synth.genome.get("version", 1) < VERSION:
            assert_same_sound(engine, voice, synth.graph, name)
        else:
            assert replace(synth, graph=voice).id == synth.id, name


def test_the_starter_archive_is_varied(synths):
    assert len(synths) >= 60
    families = Counter(synth.tags[0] for synth in synths.values())
    assert all(families[family] >= 5 for family in ("drum", "bass", "bell", "pad", "texture"))
    timbres = [synth.features.timbre for synth in synths.values()]
    assert min(dist(*pair) for pair in combinations(timbres, 2)) > 0.3


def test_the_names_that_sets_rely_on_are_there(synths):
    struck = ("kick", "snare", "hat", "clap", "tom", "cowbell", "tabla", "bell", "pluck", "bass")
    assert not any(synths[name].graph.sustained for name in struck)
    assert synths["pad"].graph.sustained and synths["drone"].graph.sustained
    assert all(synth.graph.sustained == ("held" in synth.tags) for synth in synths.values())


def test_every_starter_synth_sounds_on_a_stock_server(synths, engine):
    graphs = [playable(synth.graph) for synth in synths.values()]
    assert {CATALOGUE[node.ugen].package for graph in graphs for node in graph.nodes} == {"core"}
    sounds = engine.render([RenderRequest(graph) for graph in graphs], SAMPLE_RATE, channels=2)
    peaks = dict(zip(synths, np.abs(sounds).max((1, 2)), strict=True))
    assert {name: peak for name, peak in peaks.items() if not 0.1 < peak < 0.75} == {}


def test_synthdefs_holds_the_exports_of_the_starter_archive(synths):
    wanted = {}
    for synth in synths.values():
        wanted |= export_files(synth, "sclang")
    found = {path.name: path.read_bytes() for path in EXPORTS.glob("*.sc*")}
    stale = sorted(name for name in wanted | found if wanted.get(name) != found.get(name))
    assert stale == [], "run `python repository/make.py`"
