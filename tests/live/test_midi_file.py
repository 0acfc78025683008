"""`gepsc bounce --midi`, with each file read back."""

import json
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import mido
import pytest
import soundfile

from gepsc.errors import GepscError
from gepsc.live.bounce import BounceOptions, bounce
from gepsc.live.bounce_set_or_log import Outputs, bounce_file, sound_of
from gepsc.live.commands import install_commands
from gepsc.live.performance.log_writer import LogWriter
from tests.live.rig import onsets
from tests.support import difference_db, run_gepsc

FIXTURES = Path(__file__).parents[1] / "fixtures"
STRUDEL = json.loads((FIXTURES / "patterns.json").read_text())


class Note(NamedTuple):
    begin: Fraction
    end: Fraction
    key: int
    channel: int
    velocity: int


def tracks_of(file):
    """The notes of each track, timed in beats."""
    tracks = {}
    for track in file.tracks[1:]:
        beat, down, notes = Fraction(0), [], tracks.setdefault(track.name, [])
        for message in track[1:-1]:
            beat += Fraction(message.time, file.ticks_per_beat)
            if message.type == "note_on":
                down.append((beat, message))
                continue
            begin, on = down.pop([on.note for _, on in down].index(message.note))
            notes.append(Note(begin, beat, on.note, on.channel + 1, on.velocity))
        assert down == []
    return {name: sorted(notes) for name, notes in tracks.items()}


def note_seconds(file):
    seconds = 0.0
    for message in file:
        seconds += message.time
        if message.type == "note_on":
            yield seconds


def of_kind(file, kind):
    return [message for message in file.tracks[0] if message.type == kind]


@pytest.fixture
def written(archive, tmp_path):
    def write(source, seconds=None):
        if isinstance(source, str):
            (tmp_path / "set.py").write_text(source, "utf-8")
            source = tmp_path / "set.py"
        outputs = Outputs(midi=tmp_path / "notes.mid")
        bounce_file(source, outputs, BounceOptions(pytest.fail), seconds=seconds)
        return mido.MidiFile(tmp_path / "notes.mid", charset="utf-8")

    return write


def test_the_file_has_strudels_events(written):
    code = "".join(f'play("tick", note={c}, legato=1, name={c!r})\n' for c in STRUDEL)
    tracks = tracks_of(written(code + "with at(5): stop()", 10))
    assert {name: [note[:3] for note in notes] for name, notes in tracks.items()} == {
        code: sorted((4 * Fraction(begin), 4 * Fraction(end), key) for begin, end, key in events)
        for code, events in STRUDEL.items()
    }


def test_drums_are_on_channel_10_and_each_player_has_a_track(written):
    code = """
play(mini("kick hat snare [thump,openhat]"), name="drüms ♫")
play("tom", note=mini("c2 g2"))
play("piano", "X...o...x.......", note="c4")
once("bell", note="e5")
"""
    tracks = tracks_of(written(code, 2))
    assert {(note.key, note.channel) for note in tracks["drüms ♫"]} == {
        (key, 10) for key in (36, 42, 38, 35, 46)
    }
    assert [note.key for note in (*tracks["tom"], *tracks["bell"])] == [36, 43, 76]
    assert len({notes[0].channel for notes in tracks.values()}) == 4
    accent, soft, plain = (note.velocity for note in tracks["piano"])
    assert soft < plain == 90 < accent


def test_a_held_note_begins_again_at_each_new_key_and_ends_with_its_player(written):
    code = """
hold("tone", note=[60, 60, 62, rest, 64, 64], step=1, pan=sine)
with at(2.25): mute("tone")
with at(2.5): unmute("tone")
play("tick", note=60, step=2, legato=4)
with at(2.75): stop()
"""
    tracks = tracks_of(written(code, 6))
    assert [note[:3] for note in tracks["tone"]] == [(0, 2, 60), (2, 3, 62), (4, 5, 64), (6, 7, 60)]
    assert [note[:2] for note in tracks["tick"]] == [(0, 2), (2, 4), (4, 6), (6, 12)]


def test_the_command_writes_notes_that_fall_where_the_sound_has_them(archive, tmp_path):
    (tmp_path / "set.py").write_text('meter(3); tempo(ramp(90, 180, 6)); play("tick", "x.")')
    done = run_gepsc("bounce", "set.py", "a.wav", "--midi", "a.mid", "--seconds", 3.9, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    file, heard = (
        mido.MidiFile(tmp_path / "a.mid"),
        onsets(soundfile.read(tmp_path / "a.wav")[0][:, 0]),
    )
    assert list(note_seconds(file)) == pytest.approx(heard, abs=1e-3)
    assert [note.begin for note in tracks_of(file)["tick"]] == [at / 2 for at in range(len(heard))]
    assert [message.numerator for message in of_kind(file, "time_signature")] == [3]


def test_a_log_has_the_tempo_and_leads_up_to_its_first_bar_line(written, tmp_path):
    log_writer = LogWriter(tmp_path, pytest.fail)
    code = 'tempo(100)\nwith at(2): play("tick", "....x...")\nwith at(3): tempo(150)'

    def perform(session):
        session.listeners.append(log_writer.write)
        exec(code, install_commands(session))

    bounce(perform, 6.4)
    log_writer.close()
    file = written(log_writer.path)
    assert [note.begin for note in tracks_of(file)["tick"]] == [0, 2, 4, 6]
    assert [round(mido.tempo2bpm(each.tempo)) for each in of_kind(file, "set_tempo")] == [100, 150]
    signatures = [(each.numerator, each.denominator) for each in of_kind(file, "time_signature")]
    assert signatures == [(12, 16), (4, 4)]


def test_a_stored_log_of_version_3_sounds_and_is_written_like_its_set(written, bounced):
    code = 'tempo(ramp(100, 160, 2)); play("tone", "x.", note=[57, 69], glide=0.1, lpenv=2)'
    stored = FIXTURES / "performance-v3.jsonl"
    assert difference_db(sound_of(stored, 1), bounced(code, 1)) < -45
    of_log, of_set = written(stored, 1), written(code, 1)
    assert of_log.tracks == of_set.tracks
    tempos = [mido.tempo2bpm(each.tempo) for each in of_kind(of_log, "set_tempo")]
    assert tempos == pytest.approx([100 + 7.5 * sixteenth for sixteenth in range(9)], abs=0.01)


def test_an_older_log_has_its_times_and_the_tempo_that_was_typed(written, tmp_path):
    header, rest = (FIXTURES / "performance-v1.jsonl").read_text().split("\n", 1)
    typed = json.dumps({"do": "typed", "time": -1, "code": "tempo(90)"})
    (log := tmp_path / "old.jsonl").write_text("\n".join([header, typed, rest]))
    file = written(log)
    assert sorted(set(note_seconds(file)))[:3] == pytest.approx([0, 0.5, 1], abs=1e-3)
    assert round(mido.tempo2bpm(of_kind(file, "set_tempo")[0].tempo)) == 90


@pytest.mark.parametrize(
    ("name", "message"), [(None, "or --midi"), ("set.py", "a .mid file"), ("set.py/a.mid", "a.mid")]
)
def test_a_file_that_cannot_be_written_is_refused_and_nothing_is_lost(tmp_path, name, message):
    (path := tmp_path / "set.py").write_text('play("kick")')
    with pytest.raises(GepscError, match=message):
        bounce_file(path, Outputs(midi=name and tmp_path / name), BounceOptions(), seconds=1)
    assert path.read_text() == 'play("kick")'
