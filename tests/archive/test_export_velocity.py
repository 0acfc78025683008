"""`velocity` in the exports: from a Pbind on real sclang, and from a sampler's keys on sfizz."""

import re
from contextlib import closing
from itertools import chain

import numpy as np
import pysfizz
import pytest

import gepsc
from gepsc.archive import Archive
from gepsc.archive.exporting.sfz import sampling_plan
from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import open_engine
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.forms.sclang import to_sclang
from gepsc.graph.named_controls import VELOCITY, VELOCITY_MEANING
from gepsc.graph.output_stage import audible, playable, stretch_control
from gepsc.graph.size_limits import number_count
from gepsc.synth import Synth
from gepsc.system.files import bundled
from tests.support import difference_db, rms, run_sclang, voice

STARTERS = sorted(
    path.stem
    for path in bundled("repository").glob("*.json")
    if f'"{VELOCITY}"' in path.read_text()
)
PBINDS = r"""
SynthDef(\seed, { RandSeed.ir(1, 7) }).writeDefFile("FOLDER");
NAMES.do { |name|
    ("FOLDER" +/+ name ++ ".scd").load;
    SynthDescLib.global[name].def.writeDefFile("FOLDER");
    Pbind(\instrument, Pseq([name])).asScore(1).score.do { |bundle|
        if(bundle[1][0] == 9) { "note %\n".postf(bundle[1][1..].join(" ")) }
    }
};
"""
LAYER_EDGES = (1, 38, 39, 70, 71, 102, 103, 127)


def touched(level, default=0.8, meaning=VELOCITY_MEANING):
    """A tone whose level is a function of the builder and of `velocity`."""

    def make(b):
        velocity = b.clip(b.control(VELOCITY, default, meaning=meaning), 0, 1)
        fade = b.ar("Line", 1, 0, stretch_control(b) * 0.1)
        return b.ar("SinOsc", 441) * fade * level(b, velocity)

    return Synth("touched", voice(make, seconds=0.1))


@pytest.mark.needs("scsynth", "sclang")
def test_a_plain_pbind_plays_the_sound_that_was_scored(tmp_path):
    for name in STARTERS:
        gepsc.load(name).save(tmp_path / f"{name}.scd")
    source = PBINDS.replace("NAMES", repr(STARTERS)).replace("FOLDER", tmp_path.as_posix())
    lines = run_sclang(source, tmp_path).splitlines()
    notes = [line.split()[1:] for line in lines if line.startswith("note ")]
    assert [name for name, *_ in notes] == STARTERS and {"cello", "snaredrum"} < set(STARTERS)

    def played(name, controls):
        """One note of the SynthDef that sclang built, with the same noise each time."""
        loads = [("/d_recv", (tmp_path / f"{n}.scsyndef").read_bytes()) for n in ("seed", name)]
        note = ("/s_new", name, 1000, 0, 0, *chain(*controls.items()))
        score = [(0.0, [*loads, ("/s_new", "seed", 10, 0, 0)]), (0.01, [note])]
        return engine.record([*score, (0.4, [("/g_freeAll", 0)])], 2, 30)

    with closing(open_engine("scsynth")) as engine:
        for name, _, _, _, *pairs in notes:
            sent = dict(zip(pairs[::2], map(float, pairs[1::2]), strict=True))
            sent["freq"] = gepsc.load(name).controls["freq"]
            plain = played(name, sent)
            assert sent.pop(VELOCITY) == 64
            assert difference_db(plain, played(name, sent)) < -100, name


@pytest.mark.parametrize("default", [0.8, 1.0, 0.37])
def test_velocity_is_a_share_up_to_1_and_in_midis_units_from_2(each_engine, default):
    graph = touched(lambda b, velocity: velocity, default).graph
    meant = {
        0.25: 0.25,
        1: 1,
        1.5: 1,
        32: default / 2,
        64: default,
        127: min(127 / 64 * default, 1),
    }
    requests = [RenderRequest(playable(graph), controls={VELOCITY: v, "pan": -1}) for v in meant]
    requests += [RenderRequest(audible(graph), controls={VELOCITY: v}) for v in meant.values()]
    exported, stored = np.split(each_engine.render(requests, 2000, channels=2)[:, 0], 2)
    assert max(map(difference_db, exported, stored)) < -80


def test_an_imported_velocity_keeps_its_authors_units():
    synth = touched(lambda b, velocity: velocity, meaning="")
    assert np.array_equal(synth.render(velocity=64), synth.render(velocity=1))


def test_midis_units_add_no_number_or_variable_to_a_small_patch():
    def level(b, velocity):
        return b.op("dbamp", b.label(velocity - 1, "force") * 25)

    small, plain = (touched(level, 1, meaning).graph for meaning in (VELOCITY_MEANING, "other"))
    assert number_count(playable(small)) == number_count(playable(plain))
    assert len({to_sclang(playable(each), "synth").count(" = ") for each in (small, plain)}) == 1


def sfizz_levels(synth, folder):
    """In decibels, shaped (sampled keys, LAYER_EDGES, takes)."""
    Archive().export(synth, to="sfz", out=folder)
    path, sfizz = folder / f"{synth.name}.sfz", pysfizz.Synth(SAMPLE_RATE)
    assert sfizz.load_sfz_file(path)
    text = path.read_text()
    assert max(map(float, re.findall(r"volume=(\S+)", text))) <= 0
    keys = map(int, re.findall(r"pitch_keycenter=(\d+)", text))
    takes = range(max(map(int, re.findall(r"seq_length=(\d+)", text)), default=1))
    held, whole = synth.graph.seconds, synth.graph.seconds + 3 * synth.graph.release + 0.1
    levels = [
        [[rms(sfizz.render_note(key, v, held, whole)) for _ in takes] for v in LAYER_EDGES]
        for key in keys
    ]
    return 20 * np.log10(np.array(levels) + 1e-12)


@pytest.mark.parametrize("name", STARTERS)
def test_on_a_sampler_harder_is_never_quieter(tmp_path, monkeypatch, name):
    monkeypatch.setattr(sampling_plan, "_DENSITIES", ((24, 2),))  # every 24th key, to save time
    levels = sfizz_levels(gepsc.load(name), tmp_path)
    assert np.diff(levels, axis=1).min() > -0.2
    assert (levels[:, -1] - levels[:, 0]).min() > 6


@pytest.mark.parametrize(
    "level",
    [
        lambda b, velocity: velocity * velocity * 7,
        lambda b, velocity: 1.1 - velocity,
        lambda b, velocity: b.op(">", velocity, 0.4),
        lambda b, velocity: b.ar("Impulse", 37) * (b.op(">", velocity, 0.9) * 6) + 1,
    ],
    ids=["beyond full scale", "falling", "silent when soft", "spiky when hard"],
)
def test_harder_is_never_quieter_whatever_the_synth_does(tmp_path, level):
    levels = sfizz_levels(touched(level), tmp_path)
    assert np.diff(levels, axis=1).min() > -0.05 and levels.max() > -40
