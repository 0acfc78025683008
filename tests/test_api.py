"""gepsc as a Python user meets it."""

import base64
import io
import json
import re
import signal
import subprocess
import sys
import warnings

import numpy as np
import pytest
import soundfile

import gepsc
from gepsc.graph import SAMPLE_RATE
from tests.support import peak_frequency, struck

QUICK = {"recipe": "paper", "population": 8, "jobs": 1}


def test_load_takes_a_file_before_a_name_and_explains_what_is_missing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "hat").mkdir()
    gepsc.load("bell").save("bell.json")
    (tmp_path / "bell.json").rename("kick")
    assert [gepsc.load(name).name for name in ("kick", "hat", "SNARE")] == ["bell", "hat", "snare"]
    gepsc.Archive().add("kick", name="ignored, since its sound is there")
    mine = gepsc.Archive().add(gepsc.load("hat").mutate(seed=1), name="AC/DC")
    assert gepsc.load("AC/DC").id == mine.id
    for missing in ("snare.json", tmp_path / "snare"):
        with pytest.raises(gepsc.GepscError, match="cannot read"):
            gepsc.load(missing)


def test_an_array_in_any_layout_gives_the_synth_that_its_file_gives(tmp_path):
    stereo = np.stack([struck(seconds=0.1), struck(((700, 1),), 0.1)], 1)
    soundfile.write(tmp_path / "sound.wav", stereo, 48000, "FLOAT")
    wanted = gepsc.evolve(tmp_path / "sound.wav", generations=1, **QUICK)
    for array in (stereo, stereo.T.astype(float)):
        found = gepsc.evolve(array, sample_rate=np.int64(48000), generations=np.int64(1), **QUICK)
        assert (found.id, found.scores) == (wanted.id, wanted.scores)


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        (struck(), {}, "with its sample_rate"),
        ("a.wav", {"sample_rate": 48000}, "has its own sample rate"),
        (struck(), {"sample_rate": 48}, "in Hz"),
        (struck(), {"sample_rate": 48000, "start": 9}, "lasts only 0.28 s"),
        (np.zeros(9000, np.int16), {"sample_rate": 48000}, "silent"),
        (struck() * np.nan, {"sample_rate": 48000}, "NaN"),
        (struck() * 1j, {"sample_rate": 48000}, "real numbers"),
        ([[1, 2], [3]], {"sample_rate": 48000}, "real numbers"),
        (np.ones((100, 100)), {"sample_rate": 48000}, "100 channels"),
        (struck(), {"sample_rate": 48000, "parents": ["kick"]}, "list of synths"),
        (struck(), {"sample_rate": 48000, "seconds": "3"}, "positive number"),
    ],
)
def test_bad_targets_name_their_cause(target, options, message):
    with pytest.raises(gepsc.GepscError, match=message):
        gepsc.evolve(target, **options)


def test_a_long_sound_is_cut_with_a_warning_unless_an_excerpt_was_chosen():
    long = np.tile(struck(seconds=1, decay=1), 8)
    options = {"sample_rate": SAMPLE_RATE, "generations": 1, **QUICK}
    with pytest.warns(UserWarning, match=r"Took 0.00 to 4.00 s of 8.0 s.*length=") as caught:
        gepsc.evolve(long, **options)
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        assert gepsc.evolve(long, start=2, length=0.2, **options).graph.seconds == 0.2


def test_progress_can_end_the_search_and_the_result_has_its_history_and_alternatives():
    seen = []

    def enough(progress):
        seen.append(progress)
        if progress.generation == 3:
            raise StopIteration

    options = {"population": 2, "jobs": 1, "seconds": 600, "on_progress": enough}
    synth = gepsc.evolve(struck(seconds=0.1), sample_rate=SAMPLE_RATE, **options)
    assert [each.score for each in seen] == [each.best for each in synth.history]
    assert len(seen) == 3 and 0 < seen[0].done < seen[2].done < 1
    assert synth.cheaper and all(each.cpu < synth.cpu for each in synth.cheaper)


def test_ctrl_c_saves_the_run_and_reaches_the_caller_with_the_best(tmp_path):
    def interrupt(progress):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        gepsc.evolve(struck(), sample_rate=48000, out=tmp_path, on_progress=interrupt, **QUICK)
    assert caught.value.best.id == gepsc.load(tmp_path / "best.json").id
    resumed = gepsc.evolve(struck(), sample_rate=48000, out=tmp_path, resume=True, generations=2)
    assert len(resumed.history) == 2


@pytest.mark.skipif(sys.platform == "win32", reason="which has no such signal to send")
def test_ctrl_c_ends_a_batch_loop():
    script = f"""
import gepsc
for name in ("hat", "kick"):
    gepsc.evolve(gepsc.load(name).render(0.1), sample_rate=44100, seconds=99, **{QUICK},
                 on_progress=lambda progress: print(name, flush=True))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        assert process.stdout.readline() == "hat\n"
        process.send_signal(signal.SIGINT)
        printed, complaint = process.communicate(timeout=60)
    assert process.returncode == -signal.SIGINT
    assert "kick" not in printed and "The best so far" in complaint


@pytest.mark.parametrize("freq", [np.float32(220), np.int16(220), np.array(220.0)])
def test_render_takes_numpys_numbers(freq):
    pluck = gepsc.load("pluck")
    assert np.array_equal(pluck.render(np.float32(0.25), freq=freq), pluck.render(0.25, freq=220))


def test_mutants_are_new_each_time_and_never_share_a_synthdefs_name():
    line = [gepsc.load("hat")]
    for _ in range(3):
        line.append(line[-1].mutate())
    assert len({synth.to_supriya().name for synth in line}) == 4
    assert re.fullmatch(r"hat_\w{6}", line[-1].name) and line[-1].parents == (line[-2].id,)
    assert "x1" in line[-1].controls
    for wrong in ({"amount": 2}, {"amount": "a lot"}, {"seed": 0.5}):
        with pytest.raises(gepsc.GepscError, match="must be"):
            line[0].mutate(**wrong)


def test_a_notebook_shows_a_player_and_a_spectrogram_and_the_name_stays_text(tmp_path):
    synth = gepsc.Archive(tmp_path).rename("ping", '<script>"')
    page = synth._repr_html_()
    assert "<script>" not in page and "&lt;script&gt;" in page
    picture, sound = (base64.b64decode(data) for data in re.findall(r'base64,([^"]*)', page))
    assert picture.startswith(b"\x89PNG")
    heard = peak_frequency(soundfile.read(io.BytesIO(sound))[0][:, 0])
    assert heard == pytest.approx(peak_frequency(synth.render()[:, 0]), rel=0.01)


def test_the_archive_finds_what_sounds_like_an_array_a_file_or_a_synth(tmp_path):
    archive, bell = gepsc.Archive(tmp_path), gepsc.load("bell")
    bell.save(tmp_path / "bell.wav")
    by_array = archive.similar(bell.render(), 1, sample_rate=SAMPLE_RATE)
    for found in (by_array, archive.similar(tmp_path / "bell.wav", 1)):
        assert [entry.name for _, entry in found] == ["bell"]
    others = archive.similar(bell, 3, tags=["drum"])
    assert others == archive.similar("bell", 3, tags=["drum"])
    assert len(others) == 3 and all("drum" in entry.tags for _, entry in others)
    with pytest.raises(gepsc.GepscError, match="add it first"):
        archive.rate(bell.mutate(seed=1), 3)


def test_librosa_and_supriya_stay_off_the_path_to_the_first_sound(tmp_path):
    for name in ("librosa", "supriya"):  # found first, by the workers too
        (tmp_path / f"{name}.py").write_text("raise SystemExit('imported')")
    script = (
        f"import sys; sys.path.insert(0, {str(tmp_path)!r}); from gepsc.cli import main; main()"
    )
    arguments = ["demo", "--seconds", "3", "--json", "--out", tmp_path / "demo"]
    done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True)
    assert json.loads(done.stdout)["score"] > 0.8, done.stderr
