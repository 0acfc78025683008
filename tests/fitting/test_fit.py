"""Fits to recordings of the SynthDef itself, whose true settings are known."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import soundfile

import gepsc
from gepsc.engines.registry import shared_engine
from gepsc.errors import GepscError
from gepsc.fitting.run import FitRequest, FitRun
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import Samples
from gepsc.live.packing.folder import pack
from gepsc.live.performance.set_files import SetFile
from tests.fitting.synthdefs import ACID, SQUELCH, InProcess, file_of, recording, synthdef
from tests.live.dry_run import DryRun
from tests.live.rig import wait_until
from tests.support import peak_frequency, run_gepsc, struck

PERC = "Env.perc(0.005, rel).ar(2)"


def fitted(text, sound, generations=1, on_progress=lambda progress: None, **request):
    """On the engine that made the recording."""
    request = FitRequest(
        synth=file_of(text),
        target=Samples(sound, SAMPLE_RATE),
        generations=generations,
        engine=shared_engine().name,
        **request,
    )
    return FitRun(request).execute(on_progress, InProcess())[0]


@pytest.fixture
def studio(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "acid.scd").write_text(ACID)
    soundfile.write("squelch.wav", recording(ACID, SQUELCH, 0.45, 0.25), SAMPLE_RATE, "FLOAT")
    return tmp_path


def test_the_command_finds_the_pitch_the_filter_and_the_release(studio):
    done = run_gepsc("fit", "acid.scd", "squelch.wav", "--out", "run", "--generations", 2, "--json")
    found = json.loads(done.stdout)
    assert found["controls"] == pytest.approx(SQUELCH, rel=0.06)
    assert found["release"] == pytest.approx(0.25, abs=0.006) and found["score"] > 0.97
    lines = (studio / "run/fit.scd").read_text()
    assert found["synth"] in lines and found["pbind"] in lines
    assert "Pbind(\\instrument, \\acid" in (studio / "run/report.html").read_text("utf-8")
    assert gepsc.load("run").controls["cutoff"] == found["controls"]["cutoff"]
    note = soundfile.read("run/best.wav")[0][:, 0]
    assert len(note) / SAMPLE_RATE == pytest.approx(0.38, abs=0.02)


def test_a_ratio_with_a_narrow_optimum_is_found():
    text = synthdef(
        "freq = 440, ratio = 1, index = 1, rel = 0.5",
        f"PMOsc.ar(freq, freq * ratio, index) * {PERC}",
    )
    truth = {"freq": 311.0, "ratio": 3.53, "index": 2.2, "rel": 0.3}
    assert fitted(text, recording(text, truth, 0.3), 3).controls == pytest.approx(truth, rel=0.02)


def test_a_note_may_outlast_the_defaults_and_idle_controls_stay_at_theirs():
    text = synthdef(
        "note = 60, rel = 0.05, level = 0.3, wave = 0",
        f"Select.ar(wave, [SinOsc.ar(note.midicps), Saw.ar(note.midicps)]) * level * {PERC}",
    )
    found = fitted(text, recording(text, {"note": 45, "rel": 0.3, "wave": 1}), 3)
    assert found.controls == pytest.approx(
        {"note": 45, "rel": 0.3, "level": 0.3, "wave": 1}, rel=0.01
    )
    assert "level" not in found.synth_line and found.synth.graph.seconds > 0.25


def test_neither_a_limiters_delay_nor_dc_misleads_it():
    arguments, wave = "freq = 300, width = 0.4, rel = 0.2", "LFPulse.ar(freq, 0, width)"
    dry = recording(synthdef(arguments, f"({wave} - width) * {PERC}"), {"width": 0.2, "rel": 0.3})
    found = fitted(synthdef(arguments, f"Limiter.ar({wave} * 0.5 * {PERC})"), dry, 2)
    assert found.controls["rel"] == pytest.approx(0.3, rel=0.1)
    assert abs(found.controls["width"] - 0.5) == pytest.approx(0.3, abs=0.02)


def test_only_the_named_controls_move_within_their_bounds_and_a_run_repeats():
    sound = recording(ACID, SQUELCH | {"freq": 147}, 0.15)
    found, again = (fitted(ACID, sound, only="rq=0.3:0.4 cutoff") for _ in range(2))
    assert list(found.controls) == ["cutoff", "rq"] and 0.3 <= found.controls["rq"] <= 0.4
    assert "freq was left at 440, but the recording's pitch is about 147" in found.remarks[-1]
    assert found.synth_line == again.synth_line


@pytest.mark.parametrize(("level", "remark"), [("amp", "amp is turned down"), ("1", "it peaks at")])
def test_a_loud_setting_is_turned_down_or_warned_of(level, remark, tmp_path):
    text = synthdef("amp = 1, gain = 1, rel = 0.1", f"SinOsc.ar(440) * gain * {level} * {PERC}")
    found = fitted(text, struck(seconds=0.1), only="gain=30", out=tmp_path)
    assert remark in found.remarks[0]
    assert (
        (found.controls.get("amp") == 0.03)
        == ("\\amp, 0.03" in found.synth_line)
        == (level == "amp")
    )
    for sound in (found.sound, found.synth.render(), soundfile.read(tmp_path / "best.wav")[0]):
        assert 0.1 < np.abs(sound).max() <= 1


def test_settings_at_which_it_blows_up_are_passed_over():
    text = synthdef("coef = 0.5, rel = 0.1", f"FOS.ar(Saw.ar(200), 0.1, 0, coef) * {PERC}")
    found = fitted(text, recording(text, {"coef": 0.95}, 0.12), only="coef=0:3")
    assert found.controls["coef"] == pytest.approx(0.95, abs=0.01)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            synthdef("bus = 4", "In.ar(bus)"),
            {},
            "mine in mine.scd cannot be played: it reaches out",
        ),
        (synthdef("buf", "PlayBuf.ar(1, buf)"), {}, "it needs a buffer"),
        (synthdef("a = 1", "SinOsc.ar(0) * a"), {}, "it is silent"),
        (synthdef("a = 3", "FOS.ar(Saw.ar(200), 1, 0, a)"), {}, "it blows up"),
        (synthdef("amp = 0.1", "SinOsc.ar(440) * amp"), {}, "has no control that shapes its sound"),
        (synthdef("a = 1", "SinOsc.ar(440) * a"), {"only": "a=0"}, "cannot be played with the"),
        ("Pbind().play", {}, "mine.scd holds no SynthDef"),
        ("SCgf\0\0\0\2\0\1\7cut", {}, "cannot read mine.scd: it is damaged or cut short"),
        (ACID + synthdef("a", "Saw.ar"), {}, r"holds 2 SynthDefs \(acid, mine\); choose one"),
        (ACID, {"synthdef": "acd"}, "has no SynthDef 'acd'; did you mean 'acid'"),
        (ACID, {"seconds": 0}, "seconds must be a positive number"),
        (ACID, {"length": -1}, "length"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_the_cause(text, options, message, tmp_path):
    with pytest.raises(GepscError, match=message):
        fitted(text, struck(seconds=0.1), out=tmp_path / "run", **options)
    assert not (tmp_path / "run").exists()


def test_a_folder_is_replaced_only_when_asked_and_an_edited_file_never(tmp_path):
    def fit(**options):
        return fitted(ACID, struck(seconds=0.05), only="rel=0.1", out=tmp_path, **options)

    (tmp_path / "checkpoint.json").write_text('{"format": "gepsc-checkpoint"}')
    with pytest.raises(GepscError, match="holds an earlier run; replace it with --overwrite"):
        fit()
    fit(overwrite=True)
    assert not (tmp_path / "checkpoint.json").exists()
    (tmp_path / "fit.scd").write_text("// my notes")
    with pytest.raises(GepscError, match=r"fit\.scd has been changed"):
        fit(overwrite=True)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_keeps_the_best_so_far(studio):
    soundfile.write("bell.wav", struck(seconds=0.1), SAMPLE_RATE)
    code = (
        "import gepsc\n"
        "try:\n"
        "    gepsc.fit('acid.scd', 'bell.wav', out='run', seconds=170, jobs=1,\n"
        "              on_progress=lambda progress: print(progress.score, flush=True))\n"
        "except KeyboardInterrupt as interrupt:\n"
        "    print(interrupt.best.synth_line)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True) as child:
        first = float(child.stdout.readline())
        os.kill(child.pid, signal.SIGINT)
        line = child.communicate(timeout=120)[0].splitlines()[-1]
    assert line in (studio / "run/fit.scd").read_text() and "Synth(\\acid, [\\freq" in line
    assert gepsc.load("run").scores["score"] > first - 0.02


def test_the_repl_fits_in_the_background_and_says_why_if_it_cannot(studio):
    with DryRun(live=True) as dry:
        dry.run('fit("acid.scd", "squelch.wav", only="cutof")')
        wait_until(lambda: dry.said, "the refusal", 170)
        assert "No fit was made: acid has no control 'cutof'" in dry.said.pop()
        dry.run('fit("acid.scd", "squelch.wav", only="freq", seconds=1)')
        assert "fit of squelch" in [status() for status in dry.session.statuses]
        wait_until(lambda: dry.said, "the fit", 170)
        dry.run('play(1, "x...", name="acid")')
        dry.until(3)
    assert "acid is candidate 1" in dry.said[0] and "Pbind(" in dry.said[0]
    assert dry.notes("acid")[0].synth.controls["freq"] == pytest.approx(110, rel=0.02)


def test_in_a_bounce_a_player_takes_its_fitted_synth(studio):
    soundfile.write("high.wav", gepsc.load("ping").render(0.1, freq=700), SAMPLE_RATE)
    with DryRun() as dry:
        dry.run('play("ping", name="lead"); fit("lead", "high.wav", only="freq")')
        dry.until(1)
    sound = dry.notes("lead")[-1].synth.render(0.1)[:, 0]
    assert peak_frequency(sound) == pytest.approx(700, rel=0.02)


def test_a_packed_set_brings_the_synthdef_that_it_fits(studio):
    (song := studio / "songs/song.py").parent.mkdir()
    song.write_text('fit("../acid.scd", "../squelch.wav", only="freq")\nplay(1, name="acid")\n')
    pack(song, studio / "packed", pytest.fail)
    (studio / "acid.scd").unlink()
    with DryRun() as dry:
        SetFile(studio / "packed/set.py", dry.session, dry.namespace).load()
        dry.until(1)
    assert dry.notes("acid")[0].synth.controls["freq"] == pytest.approx(110, rel=0.02)
