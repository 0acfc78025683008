"""Commands that take or write folders, and the references that all ways in share."""

import json
import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import soundfile

import gepsc
from gepsc.cli import build_app
from gepsc.errors import GepscError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.instrument_target import UnlikeRecordingsError, read_targets
from gepsc.listening.decoding.target import Samples
from gepsc.live import bounce as bouncing
from gepsc.live.bounce_set_or_log import sound_of
from gepsc.live.performance.synth_lookup import SynthLookup
from gepsc.transcribing.folder import write_transcription
from tests.support import TIME, peak_frequency, rms, run_gepsc, struck
from tests.system.interrupted_writers import beep, kit_of


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command in this process and in `tmp_path`, and gives its output."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with suppress(SystemExit):
            build_app()(list(map(str, arguments)), standalone_mode=False)
        return capsys.readouterr().out

    return run


@pytest.fixture
def ways_in(command, monkeypatch, tmp_path):
    """Functions from a reference to a synth's name: the command's, the REPL's and Python's."""
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    for path in (
        "run/best.json",
        "mine.json",
        "own/purr.scd",
        "own/purr.scsyndef",
        "hat/best.json",
    ):
        beep(Path(path).stem, 110).save(path)
    Path("bare").write_bytes(Path("mine.json").read_bytes())
    Path("snare").write_text("not a synth")
    write_transcription(kit_of(beep("a_kick", 50), beep("a_hat", 5000)), Path("kit"))
    return [
        lambda reference: json.loads(command("repo", "show", reference, "--json"))["name"],
        lambda reference: SynthLookup(None, check_offline=False).find(reference).name,
        lambda reference: gepsc.load(reference).name,
    ]


def test_a_reference_means_the_same_in_a_command_the_repl_and_python(ways_in):
    meant = {"KICK": "kick", "mine.json": "mine", "~/mine.json": "mine", "bare": "mine"}
    meant |= {"run": "best", "hat": "hat", "./hat": "best", "snare": "snare"}
    for find in ways_in:
        assert {reference: find(reference) for reference in meant} == meant


def test_what_is_no_synth_gets_the_same_advice_everywhere(ways_in):
    Path("hit.wav").touch()
    advice = {
        "own/purr.scd": "gepsc repo import own/purr.scd",
        "own/purr.scsyndef": "gepsc repo import own/purr.scsyndef",
        "own": "holds no synth",
        "kit": "holds 2 synths",
        "hit.wav": "is a recording",
        "absent.scd": "there is no file absent.scd",
        "kcik": "did you mean 'kick'",
        "": "no synth named",
        "a" * 5000: "no synth named",
    }
    for find in ways_in:
        for reference, message in advice.items():
            with pytest.raises(GepscError, match=message):
                find(reference)


def test_a_kits_folder_is_added_and_exported_drum_by_drum(command):
    write_transcription(kit_of(beep("a_kick", 50), beep("a_hat", 5000)), Path("kit"))
    Path("kit/other.json").write_text("{}")
    command("repo", "add", "kit", "--tag", "mine")
    assert gepsc.Archive().names(tags=["mine"]) == ["a_hat", "a_kick"]
    command("export", "kit", "--to", "superdirt", "--out", "dirt")
    assert sorted(path.name for path in Path("dirt").glob("*.scd")) == ["a_hat.scd", "a_kick.scd"]


@pytest.mark.parametrize("out", ["file/a.wav", "folder.wav"])
def test_a_path_that_cannot_be_written_fails_before_any_engine_is_opened(command, out, monkeypatch):
    monkeypatch.setattr(bouncing, "open_scsynth", lambda _: pytest.fail("it began to render"))
    monkeypatch.setattr(gepsc.Synth, "render", lambda *_, **__: pytest.fail("it began to render"))
    Path("file").touch()
    Path("folder.wav").mkdir()
    Path("set.py").write_text('play("kick")')
    for start in ("bounce set.py", "render kick", "text hello --out", "automaton --out"):
        with pytest.raises(GepscError, match=f"cannot write {out}"):
            command(*start.split(), out)


def test_the_demo_keeps_a_users_drum_and_names_only_its_own_flags(command):
    Path("hand_drum.wav").write_text("mine")
    with pytest.raises(GepscError, match=r"hand_drum\.wav was not written by gepsc"):
        command("demo", "--out", ".")
    beep("best", 110).save("run/best.json")
    with pytest.raises(GepscError, match=r"holds an earlier run; choose another --out$"):
        command("demo", "--out", "run")


@pytest.mark.parametrize("length", [17, 7200])
def test_a_loop_that_is_too_long_is_told_the_kits_own_limit(command, length):
    with pytest.raises(GepscError, match="at most 16 s"):
        command("kit", "loop.wav", "--out", "kit", "--length", length)


def test_a_kick_and_a_snare_are_unlike_although_both_hiss():
    time, noise = TIME[:8000], np.random.default_rng(0).standard_normal(8000)
    kick = np.sin(2 * np.pi * (50 * time - 3 * np.exp(-40 * time))) + 0.3 * noise * np.exp(
        -50 * time
    )
    snare = 0.4 * (np.sin(2 * np.pi * 240 * time) + noise)
    hits = [Samples(each * np.exp(-30 * time), SAMPLE_RATE) for each in (kick, snare)]
    with pytest.raises(UnlikeRecordingsError, match="far deeper"):
        read_targets(hits)


@pytest.fixture(scope="module")
def one_shots(tmp_path_factory):
    folder, time = tmp_path_factory.mktemp("hits"), TIME[:4000]
    hiss = np.diff(np.random.default_rng(0).standard_normal(4001)) * np.exp(-60 * time) / 10
    soundfile.write(folder / "808 low.wav", struck([(110, 1)], 0.15, 25), SAMPLE_RATE)
    soundfile.write(folder / "hiss.flac", hiss, SAMPLE_RATE)
    return folder


def test_evolve_makes_a_synth_of_each_unlike_file(one_shots, tmp_path):
    flags = "--out", tmp_path, "--seconds", 0.2, "--tag", "hits", "--json"
    refused = run_gepsc("evolve", one_shots, *flags, "--name", "one")
    assert refused.returncode == 1 and "--name goes with one synth" in refused.stderr
    done = run_gepsc("evolve", one_shots, *flags)
    made = json.loads(done.stdout or pytest.fail(done.stderr))["synths"]
    assert [each["out"] for each in made] == [f"{tmp_path}{os.sep}{n}" for n in ("808 low", "hiss")]
    assert gepsc.load(tmp_path / "808 low").controls["freq"] == pytest.approx(110, rel=0.03)
    assert gepsc.load(tmp_path / "hiss").features.noisiness > 0.5
    assert gepsc.Archive().names(tags=["hits"]) == ["808 low", "hiss"]


@pytest.mark.needs("scsynth")
def test_kit_makes_a_drum_of_each_file_and_a_set_that_plays_them_in_turn(one_shots, tmp_path):
    done = run_gepsc("kit", one_shots, "--out", tmp_path, "--seconds", 0.2, "--json")
    made = json.loads(done.stdout or pytest.fail(done.stderr))
    assert made["synths"] == {"synth_808_low": "x...", "hiss": ".x.."}
    low, hiss, rest, _ = np.split(sound_of(tmp_path / "set.py", 2, say=pytest.fail)[:, 0], 4)
    assert peak_frequency(low) == pytest.approx(110, rel=0.05) and peak_frequency(hiss) > 3000
    assert rms(rest) < 0.01 * rms(hiss)


def test_evolve_saves_under_a_name_with_tags(one_shots, command):
    flags = "evolve", one_shots / "808 low.wav", "--out", "run", "--seconds", 0.01, "--jobs", 1
    refused = run_gepsc(*flags, "--save", "--name", " ")
    assert "a name needs" in refused.stderr and not Path("run").exists()
    command(*flags, "--save", "--name", "Sub é", "--tag", "low", "--tag", "mine")
    saved = gepsc.load("sub é")
    assert (saved.id, saved.tags) == (gepsc.load("run").id, ("low", "mine"))
