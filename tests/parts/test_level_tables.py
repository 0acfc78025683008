"""Level tables as they are stored, written, imported and played at other settings."""

import json
from contextlib import closing

import numpy as np
import pytest

from gepsc.archive.importing import read_synths
from gepsc.engines.nrt_score import seeding
from gepsc.engines.registry import open_scsynth
from gepsc.errors import FormatError
from gepsc.finishing.synth_building import build_synths
from gepsc.genomes.layers import steering
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.registry import load_genome
from gepsc.match.size import size_of
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.filter_bank import FilterBank
from gepsc.parts.partials import Partials
from tests.parts.trees import HELD, layer, played, table
from tests.support import difference_db, peak_frequency, rms, run_sclang

SINES = table(Partials, [(220, 0), (3000, 0), (9000, 0)])


def large(kind, heads, *inputs):
    logs = np.random.default_rng(0).uniform(-8, -2, (22, len(heads)))
    return kind.of(*inputs).through(np.array(heads), np.arange(22) * 0.01, logs)


@pytest.fixture(scope="module")
def genome():
    """As many rows as a match has room for."""
    sines = large(Partials, [(hertz, 1.0) for hertz in np.geomspace(60, 12000, 38)])
    bands = large(
        FilterBank, [(x, 0.5) for x in np.geomspace(100, 15000, 6)], ugen("Saw", freq=150)
    )
    return LayerGenome((layer(sines, HELD, 1), layer(bands, HELD, 2)), 0.25)


@pytest.fixture(scope="module")
def synth(genome, engine):
    return build_synths([genome], engine, "tables")[0].synth


def test_the_source_has_a_line_of_decibels_for_each_row_as_its_size_foresaw(genome, synth):
    source = synth.to_sclang()
    assert source.count(").dbamp") == 2
    assert source.count("\n") == pytest.approx(size_of(genome).lines, rel=0.15)


@pytest.mark.needs("sclang", "scsynth")
def test_sclang_compiles_the_source_to_the_same_sound_within_a_stock_servers_wires(synth, tmp_path):
    (tmp_path / "tables.scd").write_text(synth.to_sclang())
    run_sclang(f'"{tmp_path}/tables.scd".load.writeDefFile("{tmp_path}");', tmp_path)
    sounds = []
    for scgf in ((tmp_path / "tables.scsyndef").read_bytes(), synth.to_scsyndef()):
        start = [*seeding(0), ("/d_recv", scgf), ("/s_new", "tables", 1000, 0, 0, "freq", 500.0)]
        score = [(0.0, start), (0.25, [("/g_freeAll", 0)])]
        with closing(open_scsynth("scsynth")) as scsynth:
            sounds.append(scsynth.record(score, 2, 20))
    assert rms(sounds[1]) > 0.01 and difference_db(*sounds) < -50


def test_the_source_is_imported_again(synth, engine, tmp_path):
    (tmp_path / "tables.scd").write_text(synth.to_sclang())
    ((again, _),) = read_synths(tmp_path / "tables.scd", engine)
    assert difference_db(again.render(0.25), synth.render(0.25)) < -80


def test_it_is_stored_whole_and_can_be_bred(genome, synth):
    assert load_genome(json.loads(json.dumps(genome.dump())), "it") == genome
    assert synth.mutate(0.6, seed=1).id != synth.id


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda gene: gene[1]["times"].pop(), "Partials needs 1 to 40 rows of 5"),
        (lambda gene: gene[1]["times"].__setitem__(0, -1), "times is -1"),
        (lambda gene: gene[1]["rows"][0].__setitem__(4, 9000), "more than 250 decibels"),
        (lambda gene: gene[0].update(times=[0.1]), "Envelope has no times"),
    ],
)
def test_a_damaged_table_is_refused_with_the_cause(spoil, cause):
    data = json.loads(json.dumps(LayerGenome((layer(SINES),), 1).dump()))
    spoil(data["genes"][0]["zones"][0])
    with pytest.raises(FormatError, match=cause):
        load_genome(data, "it")


def test_freq_transposes_the_partials_and_mutes_one_that_would_alias(engine):
    sound = played(engine, layer(SINES, HELD), freq=220 * 3.5)[10000:]
    spectrum, hertz = (
        np.abs(np.fft.rfft(sound * np.hanning(len(sound)))),
        np.fft.rfftfreq(len(sound), 1 / 44100),
    )
    assert peak_frequency(sound) == pytest.approx(10500, rel=1e-3)
    assert spectrum[hertz > 11000].max() < 1e-3 * spectrum.max()


def test_the_low_partials_sound_on_once_a_high_one_with_a_moving_level_is_muted(engine):
    sines = layer(large(Partials, [(220, 0), (9000, 0)]), HELD)
    sound = played(engine, sines, freq=220 * 3.5)
    assert np.isfinite(sound).all()
    assert peak_frequency(sound) == pytest.approx(770, rel=1e-2)


def test_a_stretched_genome_sounds_as_the_control_stretches_it(engine):
    genome = LayerGenome((layer(SINES, HELD),), 0.3)
    (slower,) = steering.stretched(genome, 2).layers
    assert difference_db(played(engine, slower), played(engine, *genome.layers, stretch=2)) < -60
