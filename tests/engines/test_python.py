"""What the Python engine promises besides sounding like scsynth."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.errors import EngineError
from gepsc.graph import BLOCK, SAMPLE_RATE, Control, Graph, Node, Rate, Wire
from gepsc.graph.catalogue import CATALOGUE, Reads
from gepsc.graph.output_stage import playable
from tests.engines.specimens import CORE, LIVE_ONLY
from tests.support import peak_frequency, run_gepsc, struck, voice

TONE = voice(lambda b: b.ar("SinOsc", b.control("freq", 440)))


@pytest.fixture(scope="module")
def python():
    return shared_engine("python")


def test_every_core_ugen_has_a_kernel_that_takes_its_inputs():
    from gepsc.engines.python.kernel_interface import Buses, Memory, Remaining
    from gepsc.engines.python.kernels import KERNELS

    for row in CORE:
        taken = [kind for kind in KERNELS[row.name].parameters if kind not in (Memory, Buses)]
        if row.name not in ("LocalIn", "LocalOut"):  # which are called for each channel
            assert [kind is Remaining for kind in taken] == (
                [False] * len(row.inputs) + [True] * bool(row.repeated)
            ), row.name


def test_a_plugin_is_refused_with_the_engine_that_plays_it(python):
    row = next(row for row in CATALOGUE.values() if row.package != "core")
    with pytest.raises(EngineError, match=f"{row.name}.*sc3-plugins.*--engine embedded"):
        python.render([RenderRequest(voice(lambda b: b.ar(row.name)))], BLOCK)


@pytest.mark.parametrize("name", LIVE_ONLY)
def test_only_what_no_synth_may_hold_is_left_to_a_server(python, name):
    assert CATALOGUE[name].group == "server"
    with pytest.raises(EngineError, match=f"{name} needs a server"):
        python.render([RenderRequest(Graph((Node(name, Rate.AUDIO, ()),), (), ()))], BLOCK)


def test_noise_follows_the_seed_alone(python):
    pair = voice(lambda b: b.ar("WhiteNoise") - b.ar("WhiteNoise"))
    first, other, again = python.render(
        [RenderRequest(pair, 1), RenderRequest(pair, 2), RenderRequest(pair, 1)], 5000
    )[:, 0]
    assert (first == again).all()
    assert abs(np.corrcoef(first, other)[0, 1]) < 0.05
    assert first.var() == pytest.approx(2 / 3, rel=0.1), "two noises are unrelated"


def test_a_long_take_is_seamless_and_released_on_time(python):
    held = playable(replace(TONE, sustained=True))
    sound = python.render([RenderRequest(held, release_at=3.5)], 4 * SAMPLE_RATE + 7)[0, 0]
    steady = sound[: int(3.5 * SAMPLE_RATE)]
    assert peak_frequency(steady) == pytest.approx(440, abs=0.1)
    assert np.abs(np.diff(steady, 2)).max() < 0.002
    assert np.abs(steady[-200:]).max() > 0.3
    assert not sound[int(3.52 * SAMPLE_RATE) :].any()


def fanned(count):
    """A graph that keeps `count` signals waiting before it adds them up."""
    tones = [Node("SinOsc", Rate.AUDIO, (100.0 + k, 0.0)) for k in range(count)]
    sums = [Node("+", Rate.AUDIO, (Wire(count + k - 1), Wire(k))) for k in range(count - 1)]
    return Graph((*tones, *sums), (), (Wire(2 * count - 2),))


@pytest.mark.needs("scsynth")
def test_it_runs_out_of_wire_buffers_where_a_stock_server_does(python):
    requests = [RenderRequest(fanned(count)) for count in (64, 65)]
    for engine in (python, shared_engine("scsynth")):
        assert np.isnan(engine.render(requests, BLOCK)[:, 0, 0]).tolist() == [False, True]


def test_a_take_that_cannot_play_harms_no_other(python):
    def echoes(b):
        sound = b.ar("Impulse", 1)
        for _ in range(40):
            sound = b.ar("DelayN", sound, 2, 1)
        return sound

    def alone(node):
        return Graph((node,), (), (Wire(0),))

    bad = [
        voice(echoes),
        alone(Node("SinOsc", Rate.AUDIO, (440.0,))),
        alone(Node("Pan2", Rate.AUDIO, (0.0, 0.0, 1.0))),
        alone(Node("SinOsc", Rate.AUDIO, (Wire(5), 0.0))),
        alone(Node("SinOsc", Rate.AUDIO, ("undeclared", 0.0))),
    ]
    sounds = python.render([RenderRequest(graph) for graph in (TONE, *bad, TONE)], 100)
    assert np.isnan(sounds[1:-1]).all()
    assert sounds[0].any()
    assert (sounds[0] == sounds[-1]).all()


def test_no_input_takes_a_kernel_out_of_its_bounds(python):
    """Unclamped, as from a file. A stray index crashes, or changes a signal that lies beside."""
    wild = [np.nan, np.inf, -np.inf, 1e38, -1e38, 1e9, -3.0, 0.0, 1e-40, 0.5, 70.0]
    rng = np.random.default_rng(0)
    witness = Node("DC", Rate.AUDIO, (0.25,))
    for row in (row for row in CORE if row.group != "server"):
        inputs = row.inputs + row.repeated * 2
        controls = tuple(Control(f"c{k}", 0) for k in range(len(inputs)))
        sources = tuple(
            float(each.default) if each.reads is Reads.CONSTANT else control.name
            for each, control in zip(inputs, controls, strict=True)
        )
        channels = len(inputs) if row.channels is None else row.channels
        for rate in row.rates:
            nodes = (witness, Node(row.name, rate, sources, channels), witness)
            graph = Graph(nodes, controls, (Wire(0), Wire(2)))
            requests = [
                RenderRequest(
                    graph, controls={control.name: rng.choice(wild) for control in controls}
                )
                for _ in range(20)
            ]
            assert (python.render(requests, 8 * BLOCK, 2) == 0.25).all(), row.name


def test_numba_is_not_imported_until_the_engine_opens():
    check = "import sys, gepsc.engines.registry; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], timeout=60).returncode == 0


# With only the kernels that it needs, so that it compiles in a moment.
_FIRST_USE = """
from gepsc.engines.python.kernels import KERNELS
for name in set(KERNELS) - {"DC", "Out"}:
    del KERNELS[name]
from gepsc.engines.registry import open_engine
from gepsc.engines.protocol import RenderRequest
from gepsc.graph import Builder
print(open_engine("python").render([RenderRequest(Builder().build(0.25))], 64).mean())
"""


def first_use(cache):
    return subprocess.Popen(
        [sys.executable, "-c", _FIRST_USE],
        env=os.environ | {"NUMBA_CACHE_DIR": str(cache)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def notices(process):
    sound, said = process.communicate(timeout=180)
    assert sound == "0.25\n", said
    return said


def test_it_compiles_once_even_when_two_start_together_and_mends_its_cache(tmp_path):
    together = [first_use(tmp_path), first_use(tmp_path)]
    assert "Compiling" in "".join(map(notices, together))
    assert len(list((tmp_path / "gepsc-kernels").iterdir())) == 1
    written = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nb?")}
    assert notices(first_use(tmp_path)) == ""
    assert written == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nb?")}
    for path in written:
        path.write_bytes(path.read_bytes()[:100])
    assert "Compiling" in notices(first_use(tmp_path))


def test_it_plays_where_nothing_can_be_cached(tmp_path):
    (tmp_path / "file").touch()
    assert "set NUMBA_CACHE_DIR" in notices(first_use(tmp_path / "file"))


def test_it_evolves_and_renders_with_no_supercollider_at_all(python, tmp_path):
    (tmp_path / "nanosynth.py").write_text("raise ImportError('not installed')")
    bare = os.environ | {
        "PATH": str(tmp_path),
        "GEPSC_SCSYNTH": "scsynth",  # so that it is not sought where installers put it
        "PYTHONPATH": str(tmp_path),
    }
    target, out, sound = tmp_path / "bell.wav", tmp_path / "run", tmp_path / "played.wav"
    soundfile.write(target, struck(), SAMPLE_RATE)

    done = run_gepsc("evolve", target, "--out", out, "--generations", 2, "--json", env=bare)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("Using the Python engine") == 1
    assert json.loads(done.stdout)["score"] > 0.8

    done = run_gepsc("render", out / "best.json", sound, env=bare)
    assert done.returncode == 0, done.stderr
    assert "Using the Python engine" in done.stderr
    assert peak_frequency(soundfile.read(sound)[0][:, 0]) == pytest.approx(440, abs=5)
