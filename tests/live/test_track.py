"""In the real REPL: a performance is packed from its log, and recorded on bar lines."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

from gepsc.live.bounce import bounce
from gepsc.live.performance.log_reader import Log
from gepsc.live.pieces import Piece
from tests.live.dry_run import assert_same_notes
from tests.live.rig import JACK_RATE, Terminal, free_port, onsets, pitch_at, read_take, wait_until
from tests.support import difference_db, run_gepsc

pytestmark = [
    pytest.mark.realtime,
    pytest.mark.needs("scsynth", "jackd", "jack_lsp"),
    pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal"),
]
SLACK = ("--latency", 0.6)


def test_a_performance_with_evolution_a_scene_and_a_mistake_comes_back_as_a_set(
    jack, archive, tmp_path, monkeypatch
):
    with Terminal(tmp_path, jack, *SLACK) as terminal:
        terminal.enter('tempo(240); play("tick", "x.x?", degree=irand(8), amp=white(0.1, 0.2))')
        terminal.enter('play("hat", "x.", name="b", amp=0.2); hold("tone", amp=0.1, room=0.2)')
        terminal.enter('group("beat", "tick", "b"); scene("verse")')
        terminal.enter('evolve("tock", "b", generations=2)')
        wait_until(lambda: "paused tock gen 2" in terminal.status, lambda: terminal.text, 120)
        terminal.wait_bars(2)
        terminal.enter('tweak("tick", degre=3)')
        terminal.expect("did you mean 'degree'")
        terminal.enter('mute("tick"); master(lpf=900); tweak("beat", amp=0.5)')
        terminal.expect("(tick)")
        terminal.wait_bars(1)
        terminal.enter('unmute("tick"); keep("b", name="evolved")')
        terminal.wait_bars(1)
        terminal.enter('recall("verse")')
        terminal.wait_bars(2)
        terminal.leave()
        log = Path(
            terminal.text.partition("is logged in ")[2].partition("jsonl")[0].replace("\n", "")
            + "jsonl"
        )
    monkeypatch.setenv("GEPSC_REPO", str(tmp_path / "empty"))
    done = run_gepsc("pack", log, "--out", tmp_path / "packed")
    assert (done.returncode, done.stderr) == (0, "")
    source = (tmp_path / "packed/set.py").read_text()
    assert "degre=" not in source and "replay" not in source

    def bounced(file):
        piece, actions = Piece(file, from_bar_line=True), []

        def perform(session):
            session.listeners.append(actions.append)
            piece.start(session)

        return bounce(perform, piece.end), actions

    sound, actions = bounced(tmp_path / "packed/set.py")
    assert_same_notes(actions, [action for action, _ in Log(log).actions()])
    followed = [a.synth.id for a in actions if getattr(a, "player", "") == "b"]
    assert archive.find("evolved").id in followed and followed[-1] == archive.find("hat").id
    replayed, _ = bounced(log)
    frames = min(len(sound), len(replayed))
    assert difference_db(sound[:frames], replayed[:frames]) < -20


@pytest.mark.needs("sclang")
def test_a_score_plays_in_real_time_on_plain_supercollider(jack, archive, tmp_path):
    (tmp_path / "set.py").write_text('play("tick", delay=0.5, delaytime=1 / 8, delayfeedback=0)')
    done = run_gepsc("bounce", "set.py", "--score", "a.scd", "--seconds", 6, cwd=tmp_path)
    assert done.returncode == 0
    (tmp_path / "listen.scd").write_text(f"""
        Server.default = s = Server(\\own, NetAddr("127.0.0.1", {free_port()}));
        "{tmp_path}/a.scd".load;
        s.doWhenBooted {{
            s.record("{tmp_path}/take.wav", numChannels: 2);
            4.wait; s.stopRecording; 0.5.wait; s.quit({{ 0.exit }}, {{ 0.exit }});
        }};
    """)
    headless = {"QT_QPA_PLATFORM": "offscreen", "QTWEBENGINE_DISABLE_SANDBOX": "1"}
    command, environment = ["sclang", tmp_path / "listen.scd"], os.environ | jack | headless
    subprocess.run(
        command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=60
    )
    gaps = np.diff(onsets(read_take(tmp_path / "take.wav")[:, 0], JACK_RATE))
    assert len(gaps) > 8 and np.median(gaps) == pytest.approx(0.25, abs=0.005)  # with the echoes


def test_a_loop_goes_round_in_time_and_takes_up_a_saved_change(jack, archive, tmp_path):
    piece = 'tempo(240); play("tick", freq=mini("<400 500 {} 700>").ply(2))\nwith at(99): stop()'
    (tmp_path / "set.py").write_text(piece.format(600))
    with Terminal(tmp_path, jack, "set.py", *SLACK) as terminal:
        terminal.expect("Loaded")
        terminal.enter("loop(2, 4)")
        time.sleep(2)
        terminal.enter('record("take.wav")')
        time.sleep(3)
        (tmp_path / "set.py").write_text(piece.format(900))
        terminal.expect("Loaded", 2)
        time.sleep(5)
        assert "loop 2:4" in terminal.status
        terminal.leave()
    sound = read_take(tmp_path / "take.wav")[:, 0]
    times = onsets(sound, JACK_RATE)[1:-1]
    pitches = [round(pitch_at(sound, each, JACK_RATE), -2) for each in times]
    assert set(pitches) == {500, 600, 900} and set(pitches[-4:]) == {500, 900}
    assert np.diff(times) == pytest.approx(0.5, abs=0.1)


def test_a_set_starts_at_a_bar_and_is_recorded_from_bar_line_to_bar_line(jack, archive, tmp_path):
    (tmp_path / "set.py").write_text(
        'tempo(240); play("tick", step=4, freq=list(range(310, 1400, 10)))\n'
        'with at(90): record("a.wav")\nwith at(94): record("b.wav")\nwith at(95): record(False)\n'
    )
    with Terminal(tmp_path, jack, "set.py", "--bar", 88, *SLACK) as terminal:
        terminal.expect("Recorded", 2)
        terminal.leave()
    for name, bars, first in (("a.wav", 4, 90), ("b.wav", 1, 94)):
        # JACK's dummy driver may lose a period or two on a busy machine.
        assert soundfile.info(tmp_path / name).duration == pytest.approx(bars, abs=0.05)
        sound = read_take(tmp_path / name)[:, 0]
        assert onsets(sound, JACK_RATE)[0] < 0.003
        assert pitch_at(sound, 0, JACK_RATE) == pytest.approx(300 + 10 * first, abs=4)
