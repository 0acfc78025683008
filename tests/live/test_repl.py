"""The real REPL in a pseudo-terminal, on a real scsynth, judged by what that records.

A busy machine makes JACK's dummy driver lose time, so these hold the typical onset to the grid.
benchmarks/live.py holds every onset to it.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
from pythonosc.udp_client import SimpleUDPClient

from gepsc.live.bounce_set_or_log import sound_of
from tests.live.rig import (
    JACK_RATE,
    Terminal,
    assert_ended,
    free_port,
    jack_environment,
    level_at,
    onsets,
    pitch_at,
    read_take,
    wait_until,
)

pytestmark = [
    pytest.mark.realtime,
    pytest.mark.needs("scsynth", "jackd", "jack_lsp", "jack_connect"),
    pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal"),
]
SLACK = ("--latency", 0.6)


def notes_in(sound):
    times = onsets(sound, JACK_RATE)[:-1]
    return times, np.array([pitch_at(sound, time, JACK_RATE) for time in times])


def test_a_performance_with_a_swap_a_typo_and_code_that_hangs(jack, archive, tmp_path):
    with Terminal(tmp_path, jack, *SLACK) as terminal:
        terminal.enter('tempo(240); record("take.wav")')
        terminal.expect("Recording to")
        terminal.press('play("tic\t')
        terminal.expect('play("tick')
        terminal.press('", "Xxxx",\rstep=1, note="a5", amp=0.4)\r')
        terminal.wait_bars(2)
        assert terminal.status.startswith(" 240 bpm") and terminal.status.endswith("tick")
        terminal.enter('play("tick", "Xxxx", step=1, nite="a6")')
        terminal.expect("tick has no control 'nite'; did you mean 'note'?")
        terminal.enter('tweak("tick", note=["e6"])')  # a pattern, which waits for the bar
        terminal.wait_bars(2)
        terminal.start("while True: pass")
        with suppress(psutil.TimeoutExpired):
            terminal.process.wait(1)
        terminal.press("\x03")
        terminal.expect("Interrupted")
        # PyDLL keeps the interpreter's lock, as 9**9**9 does, but for a known time.
        terminal.enter('__import__("ctypes").PyDLL(None).sleep(3)')
        terminal.wait_bars(1)
        terminal.press("\x07")
        terminal.expect("Silenced.")
        terminal.wait_bars(2)
        terminal.leave()
        assert "Traceback" not in terminal.text
        log = terminal.lines[-1].rpartition(" ")[2]
    sound = read_take(tmp_path / "take.wav")[:, 0]
    times, pitches = notes_in(sound)
    gaps = np.diff(times)
    assert len(times) > 20 and np.median(np.abs(gaps - 0.25)) < 0.001
    assert gaps.min() > 0.1 and gaps.max() < 0.4
    swap = np.argmax(pitches > 1000)
    assert swap > 0 and swap % 4 == 0
    assert pitches[:swap] == pytest.approx(880, rel=0.01)
    assert pitches[swap:] == pytest.approx(1318.5, rel=0.01)
    accented = [level_at(sound, time, JACK_RATE) > 0.35 for time in times]
    assert accented == [place % 4 == 0 for place in range(len(times))]
    assert np.abs(sound[-JACK_RATE // 2 :]).max() < 1e-4
    replayed = sound_of(tmp_path / log, None)[:, 0]
    again = np.array([pitch_at(replayed, time) for time in onsets(replayed)])
    assert np.argmax(again > 1000) == swap


def test_players_come_back_after_the_server_is_killed_and_a_set_reloads(jack, archive, tmp_path):
    lines = 'tempo(240); record("take.wav"); hold("tone", pan=1)\nplay("tick", pan=-1, freq={})'
    (path := tmp_path / "set.py").write_text(lines.format(700))
    with Terminal(tmp_path, jack, path, *SLACK) as terminal:
        terminal.expect("Recording to")
        terminal.wait_bars(2)
        terminal.press("half_typed")
        terminal.scsynth().kill()
        terminal.expect("take-2.wav")
        terminal.wait_bars(2)
        path.write_text(lines.format("oops"))
        terminal.expect("set.py, line 2: NameError")
        path.write_text(lines.format(1400))
        terminal.expect("Loaded", 2)
        terminal.wait_bars(3)
        assert terminal.lines[-2] == ">>> half_typed" and terminal.text.count("half_typed") == 1
        family = terminal.family()
        terminal.process.kill()
        assert_ended(family)
    assert read_take(tmp_path / "take.wav").any()
    left, right = read_take(tmp_path / "take-2.wav").T
    times, pitches = notes_in(left)
    assert sorted(set(np.round(pitches, -2))) == [700, 1400] and np.diff(times).max() < 0.4
    assert pitch_at(right, times[4], JACK_RATE, 0.2) == pytest.approx(220, rel=0.01)


def test_a_running_server_is_shared_and_left_as_it_was(jack, archive, tmp_path):
    port, osc = free_port(), free_port()
    command = ["scsynth", "-u", str(port), "-D", "0", "-R", "0", "-i", "0", "-o", "2", "-l", "1"]
    theirs = subprocess.Popen(command, env=os.environ | jack, stdout=subprocess.PIPE, text=True)
    other = SimpleUDPClient("127.0.0.1", port)

    def ask(address, *arguments):
        other.send_message(address, list(arguments))
        return next(m.params for m in other.get_messages(20) if m.address == f"{address}.reply")

    try:
        assert any("server ready" in line for line in theirs.stdout)
        other.send_message("/notify", 1)  # which takes the server's only login
        with Terminal(tmp_path, jack, "--connect", port, "--osc", osc, *SLACK) as terminal:
            terminal.enter('tempo(240); hold("tone", pan=1, fade=0)')
            terminal.wait_bars(3)  # by when the note has begun
            other.send_message("/g_freeAll", 0)  # as Cmd-. does
            other.send_message("/g_new", [1000, 0, 0])
            terminal.expect("The sound is back.")
            terminal.enter('record("take.wav")')
            with SimpleUDPClient("127.0.0.1", osc) as tidal:
                tidal.send_message("/dirt/play", ["s", "tick", "n", 21, "pan", 0.0])
            terminal.wait_bars(2)
            terminal.press("\x07")
            terminal.expect("Silenced.")
            terminal.leave()
        wait_until(lambda: ask("/status")[4] == 0, "gepsc's SynthDefs to be freed")
        assert ask("/g_queryTree", 0, 0) == [0, 0, 1, 1000, 0]
    finally:
        other.close()
        theirs.send_signal(signal.SIGINT)
        theirs.communicate(timeout=20)
    left, right = read_take(tmp_path / "take.wav").T
    assert pitch_at(left, onsets(left, JACK_RATE)[-1], JACK_RATE) == pytest.approx(880, rel=0.01)
    assert pitch_at(right, 0.2, JACK_RATE, 0.2) == pytest.approx(220, rel=0.01)


def test_the_input_is_heard_and_answered(jack, archive, tmp_path):
    with Terminal(tmp_path, jack, "--input", *SLACK) as terminal:
        terminal.enter('tempo(240); record("take.wav"); improvise()')
        terminal.expect("Recording to")
        ports = ["SuperCollider:out_1", "SuperCollider:in_1"]
        subprocess.run(["jack_connect", *ports], env=os.environ | jack, check=True)
        terminal.enter('once("tone", freq=330, pan=-1)')
        logs = Path(os.environ["GEPSC_DATA"], "performances")
        wait_until(
            lambda: any('"improviser"' in log.read_text() for log in logs.glob("*")),
            lambda: terminal.text,
        )
        terminal.enter("improvise(False); target = heard(30)")
        terminal.enter("from numpy import fft; s = target.sound[:22050]")
        terminal.enter('f"heard {abs(fft.rfft(s, 44100)).argmax()} Hz"')
        terminal.expect("heard 330 Hz")
        terminal.wait_bars(2)
        terminal.leave()
    left, right = read_take(tmp_path / "take.wav").T
    # Only the answer reaches the right channel.
    assert onsets(right, JACK_RATE, 0.003)[0] > onsets(left, JACK_RATE)[0] + 1


@pytest.mark.parametrize("program", ["scsynth", "no-such-program"])
def test_with_no_audio_device_it_says_what_to_do_and_goes_on(archive, tmp_path, program):
    if (program != "scsynth" and Path("/dev/snd").exists()) or sys.platform != "linux":
        pytest.skip("a real sound card might answer")
    environment = jack_environment("gepsc-none") | {"GEPSC_SCSYNTH": program}
    with Terminal(tmp_path, environment) as terminal:
        terminal.expect("found no audio device")
        terminal.enter('play("tick"); rate("tick", 5)')
        terminal.expect("tick has 5 of 5 stars.")
        wait_until(lambda: "NO SOUND" in terminal.status, lambda: terminal.text)
        terminal.leave()


def test_effects_sound_live_as_in_a_bounce_and_ctrl_g_cuts_their_tails(jack, archive, tmp_path):
    code = """tempo(240)
play("tick", step=8, pan=-1, lpf=500, shape=0.5, delay=0.8, delaytime=1/4, delayfeedback=0.6)
play("tock", step=8, pan=1, hpf=3000, crush=5, vowel="i", amp=1, delay=1, delaytime=3/8)
"""
    (tmp_path / "set.py").write_text(code)
    with Terminal(tmp_path, jack, *SLACK) as terminal:
        terminal.enter('record("take.wav")')
        terminal.expect("Recording to")
        terminal.press(code)
        terminal.wait_bars(5)
        terminal.enter('play("tick", room=1, size=1, delay=1, delayfeedback=0.95); stop("tock")')
        terminal.wait_bars(2)
        terminal.press("\x07")
        terminal.expect("Silenced.")
        terminal.wait_bars(2)
        terminal.leave()
    take, bounced = read_take(tmp_path / "take.wav"), sound_of(tmp_path / "set.py", 1)
    for side, apart in enumerate((0.25, 0.375)):
        first = onsets(take[:, side], JACK_RATE, 0.002)[0]
        times = np.arange(3) * apart
        live = [level_at(take[:, side], first + at, JACK_RATE, 0.1) for at in times]
        assert live == pytest.approx([level_at(bounced[:, side], at) for at in times], rel=0.2)
    assert not take[-JACK_RATE // 2 :].any()
