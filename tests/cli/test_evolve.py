"""The commands, run as a user runs them."""

import json
import os
import re
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
import soundfile

import gepsc
from gepsc.engines.installed_scsynth import InstalledScsynth
from gepsc.engines.nrt_score import NrtScore
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.scorers.mel_distance import MelScorer
from tests.support import peak_frequency, run_gepsc, run_sclang, struck

RESULTS = {"best.json", "best.scsyndef", "best.scd", "best.wav", "report.html", "checkpoint.json"}
posix = pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")


def complaints(done):
    """What went to stderr, but for the notices of falling back to the Python engine."""
    return [line for line in done.stderr.splitlines() if "the Python engine" not in line]


@pytest.fixture(scope="module")
def target(tmp_path_factory):
    path = tmp_path_factory.mktemp("sounds") / "my <b>bell & é.WAV"
    soundfile.write(path, struck(seconds=0.2, decay=20), SAMPLE_RATE, format="WAV")
    return path


@pytest.fixture(scope="module")
def run(target, tmp_path_factory):
    out = tmp_path_factory.mktemp("runs") / "first run"
    done = run_gepsc("evolve", target, "--out", out, "--generations", 2, "--json")
    assert (done.returncode, complaints(done)) == (0, [])
    return out, json.loads(done.stdout)


def test_evolve_leaves_a_synth_in_every_form(run):
    out, summary = run
    assert {path.name for path in out.iterdir()} - {"cheaper"} == RESULTS | {".gepsc-files"}
    synth = gepsc.load(out / "best.json")
    assert synth.scores["score"] == summary["score"] > 0.9
    assert synth.to_supriya().compile() == (out / "best.scsyndef").read_bytes()
    assert peak_frequency(soundfile.read(out / "best.wav")[0][:, 0]) == pytest.approx(440, rel=0.01)
    for cheaper in summary["cheaper"]:
        assert gepsc.load(out / cheaper["file"]).cpu < synth.cpu


def test_the_report_is_whole_in_itself_and_keeps_a_name_as_text(run):
    page = (run[0] / "report.html").read_text("utf-8")
    assert "<h1>my &lt;b&gt;bell &amp; é</h1>" in page
    assert "<b>" not in page
    sources = re.findall(r'(?:src|href)="([^,"]*)', page)
    assert set(sources) == {"data:audio/wav;base64", "data:image/png;base64"}
    assert page.count("<svg") == 4


@pytest.mark.needs("sclang", "scsynth")
def test_sclang_compiles_best_scd_to_the_sound_of_best_scsyndef(run, tmp_path):
    out, _ = run
    run_sclang(
        f'File.use("{tmp_path}/built", "wb", _.write("{out}/best.scd".load.asBytes));', tmp_path
    )

    def played(path):
        start = [("/d_recv", path.read_bytes()), ("/s_new", "my_b_bell_e", 1000, 0, 0)]
        score: NrtScore = [(0, start), (0.2, [("/g_freeAll", 0)])]
        return InstalledScsynth().record(score, 2, 60)[:, 1].copy()

    reference = MelScorer(played(out / "best.scsyndef"))
    of_noise_alone = reference.distance(played(out / "best.scsyndef"))
    assert reference.distance(played(tmp_path / "built")) < 2 * of_noise_alone + 0.002 < 0.1


def test_render_sets_controls(run, tmp_path):
    out = tmp_path / "low.flac"
    arguments = ("--seconds", 0.5, "--set", "freq=220", "pan=-1", "--set", "stretch=2")
    assert run_gepsc("render", run[0] / "best.json", out, *arguments).returncode == 0
    sound, rate = soundfile.read(out)
    assert (len(sound) / rate, np.abs(sound[:, 1]).max()) == (0.5, 0)
    assert peak_frequency(sound[:, 0]) == pytest.approx(220, rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("evolve", "none.wav", "--out", "new"), "cannot read none.wav"),
        (("evolve", "{target}", "--out", "{run}"), "holds an earlier run"),
        (("evolve", "{target}", "--out", "{target}/x"), "cannot write to"),
        (("evolve", "{target}", "--out", "new", "--recipe", "papr"), "did you mean 'paper'"),
        (("evolve", "{target}", "--out", "new", "--engine", "sc"), "unknown engine"),
        (("evolve", "{target}", "--out", "new", "--seconds", "soon"), "--seconds"),
        (("evolve", "{target}"), "--out"),
        (("render", "{run}/best.json", "a.wav", "--set", "frq=3"), "did you mean 'freq'"),
        (("render", "{run}/report.json", "a.wav"), "report.json"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_gets_one_line(run, target, tmp_path, arguments, message):
    done = run_gepsc(*(a.format(target=target, run=run[0]) for a in arguments), cwd=tmp_path)
    assert done.returncode != 0
    assert (done.stdout, len(complaints(done))) == ("", 1)
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def start_run(target, out, scratch):
    scratch.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "gepsc", "evolve", target, "--out", out, "--seconds", "60"]
    process = psutil.Popen(
        command,
        env=os.environ | {"TMPDIR": str(scratch)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    deadline = time.monotonic() + 120
    while not (out / "checkpoint.json").exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    return process, process.children(recursive=True)


def assert_nothing_is_left(children, scratch):
    deadline = time.monotonic() + 30

    def alive(child):
        try:
            return child.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    while any(map(alive, children)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert children
    assert not any(map(alive, children))
    assert not list(scratch.iterdir())


@posix
def test_ctrl_c_writes_the_best_so_far_however_impatient_the_user(target, tmp_path):
    process, children = start_run(target, tmp_path / "run", tmp_path / "tmp")
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    assert "interrupted" in process.stderr.readline()
    for number in (signal.SIGINT, signal.SIGHUP, signal.SIGTERM):
        os.killpg(process.pid, number)
    assert "Continue with --resume" in process.communicate(timeout=120)[1]
    assert process.returncode == 130
    assert {path.name for path in (tmp_path / "run").iterdir()} >= RESULTS
    assert_nothing_is_left(children, tmp_path / "tmp")


@posix
def test_resume_continues_after_kill_9(target, run, tmp_path):
    out = tmp_path / "run"
    process, children = start_run(target, out, tmp_path / "tmp")
    process.kill()
    process.communicate()
    assert_nothing_is_left(children, tmp_path / "tmp")
    assert run_gepsc("evolve", target, "--out", out, "--resume", "--generations", 2).returncode == 0
    assert (out / "best.scsyndef").read_bytes() == (run[0] / "best.scsyndef").read_bytes()


def test_the_demo_says_where_to_look_and_spares_an_earlier_one(tmp_path):
    (tmp_path / "gepsc-demo").mkdir()
    done = run_gepsc("demo", "--seconds", 3, cwd=tmp_path)
    assert f"gepsc-demo-2{os.sep}report.html" in done.stdout
    assert gepsc.load(tmp_path / "gepsc-demo-2/best.json").scores["score"] > 0.7


@pytest.mark.needs("embedded")
def test_doctor_says_how_to_mend_what_is_missing():
    done = run_gepsc("doctor", "--json", env=os.environ | {"GEPSC_SCSYNTH": "no-such-program"})
    findings = {finding["part"]: finding for finding in json.loads(done.stdout)}
    assert done.returncode == 0
    assert findings["embedded engine"]["works"]
    assert not findings["scsynth engine"]["works"]
    assert "install SuperCollider" in findings["scsynth engine"]["cure"]


def test_help_loads_nothing_heavy():
    script = "import sys, gepsc.cli; gepsc.cli.build_app(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "pydantic", "supriya", "fastapi", "prompt_toolkit"} & set(loaded)
