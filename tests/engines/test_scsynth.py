"""The two real scsynths: batches, noise seeds, and candidates that break them."""

import os
import signal
from contextlib import closing

import numpy as np
import psutil
import pytest

from gepsc.engines import installed_scsynth, scsynth_base
from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import open_engine, shared_engine
from gepsc.errors import EngineError
from gepsc.graph import Graph, Node, Rate, Wire
from tests.support import peak_frequency, voice

NOISE = voice(lambda b: b.ar("WhiteNoise"))
# RandSeed writes to an output that this one lacks.
CRASHES = Graph((Node("RandSeed", Rate.CONTROL, (1.0, 1.0), 0), *NOISE.nodes), (), (Wire(1),))
# More signals than the server has wire buffers.
REFUSED = Graph(NOISE.nodes * 200, (), (Wire(0),))


@pytest.fixture(
    params=[pytest.param(n, marks=pytest.mark.needs(n)) for n in ("embedded", "scsynth")]
)
def scsynth(request):
    return shared_engine(request.param)


def sine(freq):
    return RenderRequest(voice(lambda b: b.ar("SinOsc", freq)))


def test_each_take_of_a_batch_gets_its_own_slot(scsynth):
    sounds = scsynth.render([sine(300), sine(900), sine(2700)], 5001)
    assert sounds.shape == (3, 1, 5001)
    assert [round(peak_frequency(sound[0]), -1) for sound in sounds] == [300, 900, 2700]


def test_noise_depends_on_the_seed_and_not_on_the_batch(scsynth):
    first, other, again = scsynth.render(
        [RenderRequest(NOISE, 1), RenderRequest(NOISE, 2), RenderRequest(NOISE, 1)], 999
    )
    assert np.array_equal(first, again)
    assert np.array_equal(first, scsynth.render([RenderRequest(NOISE, 1)], 999)[0])
    assert abs(np.corrcoef(first[0], other[0])[0, 1]) < 0.2


@pytest.mark.parametrize("bad", [CRASHES, REFUSED], ids=["crash", "refusal"])
def test_a_take_that_breaks_the_engine_harms_no_other(scsynth, bad):
    before, broken, after = scsynth.render([sine(300), RenderRequest(bad), sine(900)], 4000)
    assert np.isnan(broken).all()
    assert [round(peak_frequency(sound[0]), -1) for sound in (before, after)] == [300, 900]


def test_a_take_that_hangs_the_engine_harms_no_other(scsynth, monkeypatch):
    monkeypatch.setattr(scsynth_base, "_START_SECONDS", 3.0)
    monkeypatch.setattr(scsynth_base, "_SECONDS_PER_NODE_SECOND", 0)
    # So many modes that it would take half a minute: to the engine's caller, a hang.
    bank = Node("Klank", Rate.AUDIO, (Wire(0), 1.0, 0.0, 1.0, *(500.0, 1.0, 1.0) * 10_000))
    hanging = Graph((*NOISE.nodes, *[bank] * 12), (), (Wire(1),))
    stuck, after = scsynth.render([RenderRequest(hanging), sine(900)], 400_000)
    assert np.isnan(stuck).all()
    assert round(peak_frequency(after[0]), -1) == 900


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
@pytest.mark.needs("embedded")
def test_the_embedded_engine_outlives_its_process_and_leaves_none():
    others = set(psutil.Process().children())
    with closing(open_engine("embedded")) as engine:
        engine.render([sine(300)], 640)
        (child,) = set(psutil.Process().children()) - others
        child.send_signal(signal.SIGKILL)
        assert round(peak_frequency(engine.render([sine(300)], 4000)[0, 0]), -1) == 300
    assert set(psutil.Process().children()) <= others


def test_a_missing_or_misspelt_engine_is_explained(monkeypatch):
    monkeypatch.setenv("GEPSC_SCSYNTH", "no-such-program")
    with pytest.raises(EngineError, match="scsynth was not found; install SuperCollider"):
        open_engine("scsynth")
    with pytest.raises(EngineError, match="did you mean 'embedded'"):
        open_engine("embeded")


@pytest.mark.needs("embedded")
def test_a_users_own_plugin_folder_does_not_replace_the_embedded_ones(tmp_path, monkeypatch):
    monkeypatch.setenv("SC_PLUGIN_PATH", str(tmp_path))
    with closing(open_engine("embedded")) as engine:
        assert engine.render([RenderRequest(voice(lambda b: b.ar("SinOsc", 440)))], 640).max() > 0.9


def test_the_newest_supercollider_is_found_where_installers_put_it(tmp_path, monkeypatch):
    for version in ("3.9.3", "3.13.0"):
        (tmp_path / f"SuperCollider-{version}").mkdir()
        (tmp_path / f"SuperCollider-{version}/scsynth.exe").touch()
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("GEPSC_SCSYNTH", raising=False)
    monkeypatch.setattr(
        installed_scsynth, "_USUAL_PLACES", [(tmp_path, installed_scsynth._USUAL_PLACES[-1][1])]
    )
    assert "3.13.0" in installed_scsynth.find_scsynth()
