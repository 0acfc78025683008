"""`gepsc transcribe`, from the command line, Python and the REPL."""

import json

import mido
import numpy as np
import pytest
import soundfile

import gepsc
from gepsc.errors import SettingsError, TargetError
from gepsc.genomes.registry import load_genome
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.note_names import frequency
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.live.bounce_set_or_log import sound_of
from gepsc.search.deadline import NEVER
from gepsc.search.driver import Budget
from gepsc.transcribing.excerpt import Excerpt
from gepsc.transcribing.mending import with_mended_notes
from gepsc.transcribing.playback import Playback
from gepsc.transcribing.tracks import Note, Track
from gepsc.transcribing.transcriber import Transcriber
from tests.live.dry_run import DryRun
from tests.live.rig import wait_until
from tests.support import drum_loop, run_gepsc
from tests.transcribing.riffs import CHORDS, LINE, STEP, riff, steps_and_keys


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    """The folder and the facts of a bass line over drums."""
    folder = tmp_path_factory.mktemp("line")
    path = folder / '<b>my "riff".wav'
    soundfile.write(path, riff(LINE, 2) + 0.4 * drum_loop(repeats=2), SAMPLE_RATE)
    done = run_gepsc("transcribe", path, "--out", folder / "out", "--generations", 1, "--json")
    return folder / "out", json.loads(done.stdout or pytest.fail(done.stderr))


def played(source, seconds):
    """The time and the key of each note of the bass, with a starter for every synth."""
    with DryRun() as dry:
        dry.run(source.replace(".json", "").replace('"bass"', '"pluck"'))
        dry.until(seconds - 0.01)
    notes = [x for x in dry.notes("pluck") if x.time < seconds - 0.01]
    return [(x.time, round(69 + 12 * np.log2(x.controls["freq"] / 440))) for x in notes]


def test_the_set_is_short_and_sounds_as_the_recording(line):
    out, facts = line
    assert (facts["tempo"], facts["bars"]) == (120, 2)
    assert "bass" in facts["synths"] and len(facts["synths"]) > 1
    assert len((out / "set.py").read_text().splitlines()) <= 20
    wanted = riff(LINE, 2) + 0.4 * drum_loop(repeats=2)
    distance = MelScorer(wanted).distance
    bounced = sound_of(out / "set.py", 4.1, say=pytest.fail).mean(1)[: len(wanted)]
    assert distance(bounced) < 0.6 * distance(riff(LINE, 2))
    assert np.abs(bounced).max() < 0.95


def test_the_midi_file_has_the_notes_and_the_drums_on_channel_10(line):
    now, notes, drums = 0.0, [], set()
    for message in mido.MidiFile(line[0] / "notes.mid"):
        now += message.time
        if message.type == "note_on" and message.channel == 9:
            drums.add(message.note)
        elif message.type == "note_on" and now < 1.95:
            notes.append((round(8 * now), message.note))
    assert notes == steps_and_keys(LINE) and drums


def test_another_scale_and_tempo_give_other_notes(line):
    head, bass, *_ = (line[0] / "set.py").read_text().split("\nplay(")
    source = f"{head}\nplay({bass}"
    assert [(round(8 * time), key) for time, key in played(source, 2)] == steps_and_keys(LINE)
    changed = source.replace('"minor", "a"', '"major", "b"').replace("(120)", "(60)")
    keys = [47, 47, 54, 51, 59, 49, 46]
    assert played(changed, 4) == [(x[0] / 4, key) for x, key in zip(LINE, keys, strict=True)]


def test_the_report_has_both_sounds_a_piano_roll_and_the_name_as_text(line):
    page = (line[0] / "report.html").read_text()
    assert page.count("<audio") == 2 and "Piano roll" in page and "<b>" not in page


def test_an_earlier_result_is_replaced_only_when_asked(line):
    (recording,) = line[0].parent.glob("*.wav")
    again = run_gepsc("transcribe", recording, "--out", line[0])
    assert again.returncode and "--overwrite" in again.stderr


def test_playback_mends_a_wrong_key_an_overtone_and_a_missed_note(line, engine):
    genome = load_genome(gepsc.load(line[0] / "bass.json").genome, "it")
    true = [Note(round(step * STEP), key, round(0.9 * held * STEP)) for step, held, key in LINE]
    wrong = [true[0]._replace(key=57), *true[1:5], true[2]._replace(key=71, gain=0.6), true[6]]
    wrong = sorted(note._replace(odds=1) for note in wrong)
    track = Track("bass", genome, tuple(wrong), 0.04, doubtful=(true[5]._replace(odds=-1),))
    (mended,) = with_mended_notes(Playback(riff(LINE), engine.name), (track,), None, NEVER)
    assert [note.key for note in mended.notes] == [note.key for note in true]


def test_chords_with_no_pulse_keep_their_times(tmp_path):
    loose = [({0: 0, 6: 5.3, 10: 10.9}[step], 4, key) for step, _, key in CHORDS]
    made = gepsc.transcribe(riff(loose), sample_rate=SAMPLE_RATE, generations=1, out=tmp_path)
    assert made.bars == 0 and "no steady pulse" in made.remarks[0]
    with DryRun() as dry:
        dry.run(made.source.replace('"keys.json"', '"pluck"'))
        dry.until(1.9)
    notes = sorted((x.time, x.controls["freq"]) for x in dry.notes() if x.time < 1.9)
    wanted = [(step / 8, frequency(key)) for step, _, key in loose]
    assert np.array(notes) == pytest.approx(np.array(wanted), rel=0.01, abs=0.02)


def test_ctrl_c_keeps_the_best_so_far(tmp_path):
    def interrupt(done, doing):
        if doing.startswith("mending"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as raised:
        gepsc.transcribe(
            riff(LINE), sample_rate=SAMPLE_RATE, generations=1, out=tmp_path, on_progress=interrupt
        )
    assert (tmp_path / "set.py").read_text() == raised.value.best.source
    assert [note.key for note in raised.value.best.notes["bass"]] == [key for *_, key in LINE]


def test_what_one_instrument_cannot_explain_is_said_to_be_so():
    rng = np.random.default_rng(0)
    time = np.arange(2 * SAMPLE_RATE) / SAMPLE_RATE
    sirens = sum(np.sin(2 * np.pi * x * (time + 0.1 * np.sin(x * time / 200))) for x in (900, 2300))
    mix = riff(LINE) + 0.04 * sirens + 0.02 * rng.standard_normal(len(time)) * (time % 0.7 < 0.3)
    made = Transcriber(Excerpt(mix.astype(np.float32), "mix"), Budget(3, None)).run(jobs=1)
    assert "Much of it is not explained" in made.remarks[-1]


def test_silence_and_a_wrong_tempo_are_refused():
    with pytest.raises(TargetError, match="silent"):
        gepsc.transcribe(np.zeros(SAMPLE_RATE), sample_rate=SAMPLE_RATE)
    with pytest.raises(SettingsError, match="bpm must be"):
        gepsc.transcribe(riff(LINE), sample_rate=SAMPLE_RATE, bpm=float("nan"))


def test_the_repl_brings_a_riff_in_on_a_bar_and_leaves_the_other_players_alone(tmp_path):
    soundfile.write(tmp_path / "riff.wav", riff(LINE), SAMPLE_RATE)
    with DryRun(live=True) as dry:
        dry.run('tempo(60); scale("major", "f"); play("bass", "x")')
        dry.run(f"transcribe({str(tmp_path / 'riff.wav')!r}, seconds=1)")
        dry.until(1)
        wait_until(lambda: dry.said, "the transcription", 170)
        dry.until(8)
    assert "Its players: bass_2" in dry.said[0]
    notes = [(x.time, x.controls["freq"]) for x in dry.notes("bass_2") if x.time < 8]
    wanted = [(4 + step / 4, frequency(key)) for step, _, key in LINE]
    assert np.array(notes) == pytest.approx(np.array(wanted), rel=0.001)
