"""Sets and logs: loading, reloading, replaying and bouncing them."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from gepsc.errors import FormatError, GepscError
from gepsc.live.bounce import bounce
from gepsc.live.bounce_set_or_log import sound_of
from gepsc.live.commands import install_commands
from gepsc.live.performance import set_files
from gepsc.live.performance.log_reader import Log
from gepsc.live.performance.log_writer import LogWriter
from gepsc.live.performance.set_files import SetFile, example_sets
from gepsc.system.files import bundled
from tests.live.rig import onsets, pitch_at, tick
from tests.support import difference_db, rms, run_gepsc

LOG = Path(__file__).parents[1] / "fixtures" / "performance-v1.jsonl"


@pytest.fixture
def save(dry, tmp_path):
    playing = SetFile(tmp_path / "set.py", dry.session, dry.namespace)

    def save(code, encoding="utf-8"):
        playing.path.write_text(code, encoding)
        playing.load()

    return save


@pytest.mark.parametrize("name", example_sets())
def test_the_example_sets_bounce(name, said):
    # Loading checks every line of a set, though only its opening is heard.
    sound = sound_of(Path(name), 4, say=said.append)
    assert rms(sound) > 0.003 and np.abs(sound).max() < 1
    assert not [line for line in said if "stopped" in line or "last good" in line]


@pytest.mark.parametrize(
    "name", ["groove", "orbit", "becoming", "ensemble", "dub", "family", "riff"]
)
def test_the_example_sets_play_to_their_end(dry, name):
    SetFile(bundled("sessions") / f"{name}.py", dry.session, dry.namespace).load()
    dry.until(75)
    assert len({note.player for note in dry.notes()}) >= 4
    assert dry.said == dry.session.names() == []


def test_saving_changes_only_the_players_whose_lines_changed(dry, save):
    kept = 'play("tick", freq=[1, 2, 3])\n'
    save(kept + 'play("tock", freq=5)\nhold("tone")\nwith at(3): stop("tock")')
    dry.until(1)
    save(kept + 'play("tock", freq=6)')
    dry.until(6)
    assert [note.controls["freq"] for note in dry.notes("tick")] == [1, 2, 3] * 4
    assert [note.controls["freq"] for note in dry.notes("tock")] == [5] * 4 + [6] * 8
    assert dry.session.names() == ["tick", "tock"]


def test_saving_after_a_hush_starts_the_set_again(dry, save):
    save('play("tick", step=4)')
    dry.until(1)
    dry.run("hush()")
    dry.until(3)
    save('play("tick", step=4)')
    dry.until(5)
    assert dry.times() == [0, 4]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("play(", "line 2: SyntaxError"),
        ("plya()", "line 2: NameError"),
        ('play("tick", "?!")', "line 2: '!' means nothing"),
        ("raise SystemExit", "line 2: SystemExit"),
        ("while True: tempo(99)", "line 2: a set may ask for at most"),
        ("while True: pass", "did not finish"),
    ],
)
def test_a_set_with_a_mistake_changes_nothing(dry, save, monkeypatch, line, message):
    save('play("tick")')
    dry.until(1)
    if "pass" in line:
        dry.session.live = True
        monkeypatch.setattr(set_files, "LOADING_PATIENCE", 0.3)
    with pytest.raises(GepscError, match=message):
        save(f'play("tock", name="tick", step=4); hush()\n{line}')
    dry.until(4)
    assert [note.synth.name for note in dry.notes()] == ["tick"] * 8


def test_a_set_is_waited_for_while_it_brings_new_synths(dry, save, monkeypatch):
    dry.session.live = True
    monkeypatch.setattr(set_files, "LOADING_PATIENCE", 1.0)
    dry.namespace["tick"] = tick
    save('import time\nfor n in range(8): play(tick(f"t{n}")); time.sleep(0.25)')
    assert len(dry.session.names()) == 8


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_set_may_be_saved_in_any_usual_encoding(dry, save, encoding):
    save('# -*- coding: utf-8 -*-\r\nplay("tick", name="né")\r\n', encoding)
    assert dry.session.names() == ["né"]


def test_a_log_sounds_as_the_performance_did_without_its_archive(archive, tmp_path, monkeypatch):
    log_writer = LogWriter(tmp_path / "logs", pytest.fail)
    code = """
play("tick", "x?", freq=white(300, 900), azimuth=white(-90, 90))
hold("tone", degree=chord([0, 3]), step=1, amp=0.1)
zoom(ramp(0, 1, 4))
with at(2): stop(fade=1)
"""

    def perform(session):
        session.listeners.append(log_writer.write)
        log_writer.note_typed(
            0, f"open({str(tmp_path / 'ran')!r}, 'w'); exchange('x?token=secret')"
        )
        exec(code, install_commands(session))

    played = bounce(perform, 3)
    log_writer.close()
    monkeypatch.setenv("GEPSC_REPO", str(tmp_path / "empty"))
    assert difference_db(sound_of(log_writer.path, 3), played) < -45
    assert not (tmp_path / "ran").exists() and "secret" not in log_writer.path.read_text()


def test_a_log_of_the_first_format_replays_even_if_cut_short(tmp_path):
    cut = tmp_path / "cut.jsonl"
    cut.write_text(LOG.read_text() + '{"do":"sou')
    sound = sound_of(cut, None)[:, 0]
    times = onsets(sound)
    assert times[:3] == pytest.approx([0, 0.5, 1], abs=1e-4)
    assert pitch_at(sound, 0.5) == pytest.approx(880, rel=0.01)
    assert not sound[-4410:].any()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 5', "upgrade gepsc"),
        ('"do":"sound"', '"do":"exec"', "damaged"),
        ('"freq":880.0', '"freq":NaN', "damaged at 'sound.controls.freq'"),
        ('"synth":1,', '"synth":9,', "no earlier line defines"),
        ('"SinOsc"', '"DiskOut"', "may not hold DiskOut"),
    ],
)
def test_a_damaged_log_is_refused(tmp_path, old, new, message):
    assert old in LOG.read_text()
    (path := tmp_path / "bad.jsonl").write_text(LOG.read_text().replace(old, new, 1))
    with pytest.raises(FormatError, match=message):
        Log(path)


def test_a_log_cannot_flood_the_server(tmp_path):
    lines = LOG.read_text().splitlines()
    note = next(line for line in lines[1:] if json.loads(line)["do"] == "sound")
    (path := tmp_path / "flood.jsonl").write_text("\n".join([*lines, *[note] * 5000]))
    with pytest.raises(FormatError, match="in one second"):
        Log(path)


def test_the_command_bounces_an_example_by_name_from_any_folder(tmp_path):
    done = run_gepsc("bounce", "orbit", "é x.flac", "--seconds", 1, "--speakers", 4, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    sound, rate = soundfile.read(tmp_path / "é x.flac")
    assert sound.shape == (rate, 4) and rms(sound) > 0.001
    done = run_gepsc("bounce", "grove", "x.wav", cwd=tmp_path)
    assert done.returncode == 1 and done.stderr.endswith("did you mean 'groove'?\n")


def test_paths_begin_at_the_set_only_inside_it(dry, save, archive, tmp_path):
    archive.find("tock").save(tmp_path / "beside.json")
    save('play("beside.json")')
    assert dry.session.names() == ["tock"]
    with pytest.raises(GepscError, match="cannot read"):
        dry.run('play("beside.json")')
