"""Sources that gepsc wrote, imported again as they are or after an edit."""

import re

import numpy as np
import pytest

import gepsc
from gepsc.archive.importing import read_synths
from gepsc.engines.registry import shared_engine
from gepsc.graph import SAMPLE_RATE
from tests.support import difference_db, rms, run_sclang


@pytest.fixture
def back(tmp_path):
    def imported(source):
        path = tmp_path / "edited"
        path.write_bytes(source if isinstance(source, bytes) else source.encode())
        ((synth, _),) = read_synths(path, shared_engine())
        return synth

    return imported


def edited(name, pattern, replacement):
    source, count = re.subn(pattern, replacement, gepsc.load(name).to_sclang(), count=1)
    assert count
    return source


def variables(source):
    return set(re.findall(r"(?:var|,) (\w+) = ", source))


def seconds(sound):
    level = np.abs(sound).max(1)
    return np.flatnonzero(level > 0.01 * level.max())[-1] / SAMPLE_RATE


@pytest.mark.parametrize("name", ["acid", "brass", "reese", "kick", "pad", "piano"])
def test_a_source_keeps_its_sound_controls_names_and_parent_and_has_one_stage(back, name):
    synth = gepsc.load(name)
    source = synth.to_sclang()
    again = back(source)
    played = {"stretch": 1.5, "freq": 150, "x1": 0.7}
    assert difference_db(again.render(0.5, **played), synth.render(0.5, **played)) < -80
    assert list(again.controls) == list(synth.controls)
    for control in synth.graph.controls:
        kept = again.graph.control(control.name)
        assert kept[1:4] == pytest.approx(control[1:4], rel=1e-5) and kept[4] == control.meaning
    assert variables(again.to_sclang()) >= variables(source)
    assert again.to_sclang().count("Sanitize") == 1
    assert synth.id in (*again.parents, again.id) and again.id not in again.parents


def test_a_patchs_release_follows_its_new_default_and_its_control(back):
    synth = back(edited("reese", r"rel = [\d.]+", "rel = 2, mine = 3").replace("filtered", "dark"))
    assert synth.graph.release == 2 and "mine" not in synth.controls and "dark" in synth.to_sclang()
    assert seconds(synth.render(rel=4)) > seconds(synth.render()) + 1 > synth.graph.seconds + 2
    assert synth.parents == (gepsc.load("reese").id,)
    assert synth.mutate(seed=1).render(0.2).any()


@pytest.mark.parametrize(("release", "argument"), [("1.5", ""), ("rel", ", rel = 1.5")])
def test_a_longer_release_in_the_stage_is_heard_whole(back, release, argument):
    source = edited("pad", r"\[0, 0\.14\]", f"[0, {release}]")
    synth = back(source.replace("gate = 1|", f"gate = 1{argument}|"))
    assert seconds(synth.render()) == pytest.approx(synth.graph.seconds + 1.5, abs=0.1)
    if argument:
        assert seconds(synth.render(rel=3)) == pytest.approx(synth.graph.seconds + 3, abs=0.15)


def test_distortion_after_amp_sounds_as_it_did_at_the_default(back):
    level = r"(mix \* \(life \* amp\))"
    synth = back(edited("kick", level, r"(\1 * 8).tanh * 0.5"))
    expected = np.tanh(gepsc.load("kick").render(0.15, pan=-1) * 8) * 0.5
    assert rms(synth.render(0.15, pan=-1)) == pytest.approx(rms(expected), rel=0.05)


@pytest.mark.needs("sclang")
def test_sclang_takes_the_metadata_and_what_it_compiles_comes_back(back, tmp_path):
    synth = gepsc.load("acid")
    (tmp_path / "acid.scd").write_text(synth.to_sclang())
    folder = tmp_path.as_posix()
    write = f'File.use("{folder}/acid.scsyndef", "wb", {{ |file| file.write(d.asBytes) }});'
    said = run_sclang(f'd = "{folder}/acid.scd".load; d.metadata.postln; {write}', tmp_path)
    again = back((tmp_path / "acid.scsyndef").read_bytes())
    assert synth.id in said and list(again.controls) == list(synth.controls)
    assert difference_db(again.render(0.5, dec=2), synth.render(0.5, dec=2)) < -60
