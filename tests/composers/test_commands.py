"""`gepsc text`, `gepsc automaton` and the composers' example sets."""

import json

import pytest
import soundfile
from typer.testing import CliRunner

from gepsc.cli import build_app
from gepsc.errors import GepscError
from gepsc.graph import SAMPLE_RATE
from gepsc.live.performance.set_files import example_sets
from tests.support import peak_frequency, rms, run_gepsc


def gepsc(*arguments):
    return CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)


def test_text_writes_its_sound_and_one_json_value(tmp_path):
    out = tmp_path / "héllo there.wav"
    done = run_gepsc("text", "Hello, my name is Henrik", "--out", out, "--json")
    answer = json.loads(done.stdout)
    assert answer["life_index"] == pytest.approx(0.81032, abs=1e-5)
    assert answer["chord"] == [71, 69, 64, 63, 59]
    sound, rate = soundfile.read(out)
    assert len(sound) / rate == pytest.approx(answer["seconds"], abs=0.001)
    assert all(rms(sound[second * rate :][:rate]) > 0.005 for second in range(10))


def test_text_plays_archive_synths(tmp_path):
    gepsc("text", "a", "--letters", "kick", "--chord", "pad", "--out", tmp_path / "evolved.wav")
    gepsc("text", "a", "--out", tmp_path / "built in.wav")
    evolved, built_in = (soundfile.read(path)[0][:SAMPLE_RATE] for path in tmp_path.glob("*.wav"))
    assert rms(evolved - built_in) > max(0.01, min(rms(evolved), rms(built_in)))


def test_automaton_is_heard_row_by_row(tmp_path):
    out = tmp_path / "rule90.wav"
    settings = ("--set", "freq=hamming:0:1600", "--set", "adsr=0", "--set", "amp=0.5")
    gepsc("automaton", "--rule", 90, "--synth", "sine", "--out", out, "--seconds", 1, *settings)
    rows = soundfile.read(out)[0][:, 0].reshape(4, -1)
    assert [peak_frequency(row) for row in rows] == pytest.approx([100, 300, 400, 600], abs=1)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["automaton", "--rule", 256], "0 to 255"),
        (["automaton", "--set", "freq"], "NAME=MEASURE"),
        (["automaton", "--set", "rule=3"], "not a control"),
        (["automaton", "--synth", "tabbla"], "tabla"),
        (["automaton", "--seconds", "nan"], "--seconds"),
        (["text", "a" * 161], "at most 160"),
        (["text", "hi", "--speech", "missing.wav"], "cannot read"),
    ],
)
def test_mistakes_are_named_and_write_nothing(arguments, complaint, tmp_path):
    with pytest.raises(GepscError, match=complaint):
        gepsc(*arguments, "--out", tmp_path / "out.wav")
    assert not (tmp_path / "out.wav").exists()


def test_the_automata_set_has_eight_voices_mostly_evolved(live, tmp_path):
    live.load(tmp_path / "set.py", example_sets()["automata"].read_text("utf-8"))
    heard = {note.synth for note in live.hear(25)}
    assert len(heard) == 8 and sum(synth.genome is not None for synth in heard) == 7
    assert not live.said


def test_the_messages_set_plays_evolved_synths_and_ends_in_the_interlude(live, tmp_path):
    live.load(tmp_path / "set.py", example_sets()["messages"].read_text("utf-8"))
    heard = {note.synth.name for note in live.hear(40) if note.player == "message"}
    assert heard == {"text_a", "text_b", "tabla", "bell", "pluck", "pad"}
    live.session.closing.close()
    assert "interlude): After the interlude" in live.said[-1]
