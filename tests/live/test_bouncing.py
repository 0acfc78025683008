"""`gepsc bounce`: a piece's end, its bars, its rate, its stems and its score."""

import os
import subprocess
from pathlib import Path
from textwrap import dedent

import mido
import numpy as np
import pytest
import soundfile

from gepsc.errors import GepscError
from gepsc.live.bounce import BounceOptions
from gepsc.live.bounce_set_or_log import Outputs, bounce_file
from gepsc.live.pieces import parse_bars
from tests.live.dry_run import performed
from tests.live.rig import onsets, pitch_at
from tests.support import difference_db, rms, run_gepsc

PIECE = """
tempo(ramp(200, 240, 16))
play("kick", "x...", amp=0.2, duck="pad")
play("hat", "x?", amp=white(0.05, 0.1), pan=0.5, delay=0.4, delayfeedback=0.3)
hold("pad", degree=chord([0, 3]), step=4, amp=0.05, room=0.3)
with at(2):
    play("pluck", "x..", name="né/1", degree=irand(8), azimuth=90, lpf=900, room=0.4, amp=0.1)
    volume(ramp(1, 0.5, 8))
    zoom(0.5, 90)
with at(3):
    master(lpf=sine(500, 4000), shape=0.3)
    once("bell", amp=0.1)
    play("chug", "x.......", amp=0.1)  # which has several noises
with at(6):
    stop(fade=2)
"""


@pytest.fixture
def write(archive, tmp_path, monkeypatch, said):
    monkeypatch.chdir(tmp_path)

    def write(source, sound="mix.wav", bars=None, seconds=None, rate=44100, engine="auto", **more):
        if isinstance(source, str):
            Path("set.py").write_text(dedent(source), "utf-8")
        outputs = Outputs(sound and Path(sound), **{n: Path(path) for n, path in more.items()})
        options = BounceOptions(said.append, rate=rate, engine=engine)
        file = source if isinstance(source, Path) else Path("set.py")
        bounce_file(file, outputs, options, seconds=seconds, bars=bars and parse_bars(bars))
        return sound and read(sound)

    return write


def read(path):
    return soundfile.read(path, dtype="float32")[0]


def test_a_set_is_rendered_to_its_end_with_its_tails(write, said):
    sound = write('play("tick", step=4, room=0.5, roomsize=3)\nwith at(41): stop()', rate=8000)
    assert 78 + 3 < len(sound) / 8000 < 78 + 5 and said == []
    assert rms(sound[79 * 8000 : 80 * 8000]) > 1e-5 > np.abs(sound[-2000:]).max()
    assert [path.name for path in Path().glob(".*")] == []


def test_a_set_with_no_end_lasts_a_minute_and_says_so(write, said):
    assert len(write('play("tick")', rate=8000)) == 60 * 8000 and said == []
    assert len(write('play("tick")\nwith at(61): play("tock")', rate=8000)) == 60 * 8000
    assert "plays on after its last change, in bar 61" in said[0]


@pytest.mark.parametrize(("rate", "engine"), [(22050, "auto"), (48000, "scsynth"), (96000, "auto")])
def test_any_rate_keeps_the_time_and_the_pitch(write, rate, engine):
    sound = write('play("tick", lpf=20000)', "mix.flac", seconds=1.2, rate=rate, engine=engine)[
        :, 0
    ]
    assert soundfile.info("mix.flac").samplerate == rate and len(sound) == round(1.2 * rate)
    assert onsets(sound, rate) == pytest.approx([0, 0.5, 1], abs=2.1 / rate)
    assert pitch_at(sound, 0.5, rate) == pytest.approx(1000, rel=0.01)


def test_some_bars_alone_sound_as_they_do_in_the_whole(write):
    whole = write(PIECE, midi="whole.mid")
    opening = write(PIECE, bars=":3")
    bars = write(PIECE, bars="3:5", midi="bars.mid")
    assert np.array_equal(bars, whole[len(opening) :][: len(bars)]) and rms(bars) > 0.01
    assert np.array_equal(write(PIECE, bars="3:"), whole[len(opening) :])
    assert mido.MidiFile("bars.mid").length == pytest.approx(len(bars) / 44100, abs=0.1)
    tracks = {track.name: track for track in mido.MidiFile("bars.mid").tracks}
    kicks = [message for message in tracks["kick"] if message.type == "note_on"]
    assert len(kicks) == 8 and kicks[0].time == 0 and "pad" in tracks


def test_stems_add_up_to_the_mix(write, said):
    mix = write(PIECE, stems="stems", rate=48000)
    stems = {path.stem: read(path) for path in Path("stems").glob("*.wav")}
    assert stems.keys() == {
        "kick",
        "hat",
        "pad",
        "né_1",
        "bell",
        "chug",
        "reverb",
        "delay",
        "master_effect",
    }
    assert np.abs(mix).max() < 0.9 and said == []  # so the limiter has left it alone
    assert difference_db(sum(stems.values()), mix) < -90
    assert difference_db(write(PIECE, rate=48000), mix) < -90
    assert all(rms(stem) > 1e-4 for stem in stems.values())
    assert not stems["né_1"][: 48000 * 11 // 10].any() and stems["kick"][:100].any()


def test_stems_that_would_clip_are_all_turned_down_and_old_ones_go(write, said):
    write('play("tock")', None, seconds=1, stems="stems")
    soundfile.write("stems/mine.wav", np.zeros(9), 44100)
    write(
        'play("tick", note="C", amp=2); play("tick", name="soft")', None, seconds=1, stems="stems"
    )
    assert sorted(p.stem for p in Path("stems").glob("*.wav")) == ["mine", "soft", "tick"]
    decibels = int(said[0].split(" dB")[0].split()[-1])
    alone = write('play("tick")', seconds=1)
    assert difference_db(read("stems/soft.wav") * 10 ** (decibels / 20), alone) < -80
    assert 0.85 < np.abs(read("stems/tick.wav")).max() < 1
    with pytest.raises(GepscError, match=r"mine\.wav was not written by gepsc"):
        write('play("tick", name="mine")', None, seconds=1, stems="stems")


def test_a_log_keeps_its_bar_numbers_and_its_stems_begin_on_a_bar_line(write, tmp_path):
    steps = [(0, "tempo(240)"), (1.5, 'play("tick", "....x...", degree=[0, 1, 2, 3, 4, 5])')]
    _, log = performed(tmp_path, steps, 5)
    assert onsets(write(log)[:, 0])[0] == 0
    mix = write(log, stems="stems")
    assert onsets(mix[:, 0])[0] == pytest.approx(0.25, abs=1e-4)
    assert difference_db(read("stems/tick.wav"), mix) < -90
    assert np.array_equal(write(log, bars="4:5"), mix[44100:88200])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bars": "17"}, "as in 17:33"),
        ({"bars": "5:5"}, "is empty"),
        ({"bars": "0:5"}, "between 1 and"),
        ({"bars": "40:"}, "ends in bar 3"),
        ({"bars": "1:2", "seconds": 3}, "give one of them"),
        ({"rate": 100}, "--rate must be between"),
        ({"score": "set.py"}, "--score writes a .scd"),
        ({"stems": "set.py"}, "cannot write"),
    ],
)
def test_bad_options_are_refused(write, options, message):
    with pytest.raises(GepscError, match=message):
        write('play("tick")\nwith at(3): stop()', **options)
    assert not Path("mix.wav").exists()


def rendered_by_sclang(score):
    headless = {"QT_QPA_PLATFORM": "offscreen", "QTWEBENGINE_DISABLE_SANDBOX": "1"}
    command = ["sclang", score, "sclang.wav"]
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=60,
        env=os.environ | headless,
    )
    assert "ERROR" not in done.stdout and "FAILURE" not in done.stdout, done.stdout
    return read("sclang.wav")


@pytest.mark.needs("sclang")
def test_sclang_renders_the_score_to_the_sound_of_the_bounce(write):
    Path("set.py").write_text(PIECE, "utf-8")
    flags = ("--score", "my piece.scd", "--stems", "stems", "--rate", 48000, "--engine", "scsynth")
    done = run_gepsc("bounce", "set.py", "mix.wav", *flags)
    assert (done.returncode, done.stderr) == (0, "")
    assert difference_db(rendered_by_sclang("my piece.scd"), read("mix.wav")) < -60


@pytest.mark.needs("sclang")
def test_the_score_of_some_bars_has_their_notes_and_those_that_are_held(write):
    piece = 'play("tick", degree=[0, 1, 2], pan=-1); hold("tone", pan=1, fade=0); volume(0.5)'
    bars = write(piece, bars="3:4", score="bars.scd")
    theirs = rendered_by_sclang("bars.scd")
    assert difference_db(theirs[441:, 0], bars[441:, 0]) < -40
    assert rms(theirs[:, 1]) == pytest.approx(rms(bars[:, 1]), rel=0.02)
