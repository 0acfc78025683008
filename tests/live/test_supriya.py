"""gepsc's synths on a user's own supriya objects, and gepsc's server as one of them."""

import asyncio
import subprocess
import time

import numpy as np
import pytest
import soundfile
import supriya
from supriya.patterns import EventPattern, SequencePattern

import gepsc
from gepsc.live.commands import install_commands
from gepsc.live.realtime_session import LiveOptions, open_realtime
from tests.live.rig import JACK_RATE, free_port, onsets, pitch_at, read_take, tone, wait_until
from tests.support import difference_db

pytestmark = pytest.mark.needs("scsynth")


def new_score(synthdef):
    score = supriya.Score(output_bus_channel_count=2, load_synthdefs=False)
    with score.at(0):
        score.add_synthdefs(synthdef)
    return score


def rendered(score, seconds, folder):
    options = {"duration": seconds, "header_format": "wav", "render_directory_path": folder}
    path, _ = asyncio.run(score.render(sample_rate=44100, **options))
    return soundfile.read(path)[0]


def test_a_score_plays_what_render_gives(tmp_path):
    synth = gepsc.load("tine")
    score = new_score(synthdef := synth.to_supriya())
    with score.at(0):
        score.add_synth(synthdef, freq=500, pan=-0.5)
    ours = gepsc.load("tine").render(0.3, engine="scsynth", freq=500, pan=-0.5)
    assert difference_db(rendered(score, 0.4, tmp_path)[: len(ours)], ours) < -40


def test_a_pattern_plays_and_releases_its_notes(tmp_path):
    score = new_score(synthdef := tone().to_supriya())
    notes = EventPattern(synthdef=synthdef, freq=SequencePattern([440, 660]), delta=1, duration=0.5)
    with supriya.OfflineClock().at() as clock:  # at its 120 bpm, a delta of 1 is two seconds
        notes.play(score, clock=clock)
    sound = rendered(score, 4, tmp_path)[:, 0]
    assert onsets(sound) == pytest.approx([0, 2], abs=0.01)
    assert [pitch_at(sound, at) for at in (0.5, 2.5)] == pytest.approx([440, 660], rel=0.01)
    assert np.abs(sound[-20000:]).max() < 1e-3


def test_a_users_own_server_plays_a_synth_that_frees_itself(on_jack):
    server = supriya.Server().boot(port=free_port(), load_synthdefs=False)
    try:
        synthdef = gepsc.load("tine").to_supriya()
        with supriya.SynthDefBuilder() as meter:
            peak = supriya.ugens.Peak.ar(source=supriya.ugens.In.ar(bus=0))
            supriya.ugens.Out.kr(bus=0, source=supriya.ugens.A2K.kr(source=peak))
        for each in (synthdef, meter.build()):
            server.add_synthdefs(each)
        server.sync(timeout=10)
        server.add_synth(meter.build())
        note = server.add_synth(synthdef, stretch=2, pan=-1)
        wait_until(lambda: note in server, "the note")
        wait_until(lambda: note not in server, "the end of the note")
        expected = np.abs(gepsc.load("tine").render(stretch=2, pan=-1)).max()
        assert server.get_bus(server.add_bus("control")) == pytest.approx(expected, rel=0.2)
    finally:
        server.quit()


def test_the_repl_offers_its_server_beside_its_own_players(on_jack, tmp_path, said, capfd):
    with open_realtime(LiveOptions(latency=0.4), said.append) as realtime:
        namespace = install_commands(realtime.session, realtime) | {"tone": tone().to_supriya()}
        exec('play("tick", "x", pan=-1)', namespace)
        assert realtime.start(), said
        realtime.recorder.start(tmp_path / "take.wav")
        exec("s = server(); s.add_synthdefs(tone); s.sync(timeout=9)", namespace)
        exec("note = s.add_synth(tone, freq=330, pan=1)", namespace)
        server = namespace["s"]
        assert isinstance(server, supriya.Server) and eval("server()", namespace) is server
        wait_until(lambda: namespace["note"] in server, "the note")
        time.sleep(1.5)
        exec("hush()", namespace)
        wait_until(lambda: namespace["note"] not in server, "the end of the note")
    left, right = read_take(tmp_path / "take.wav").T
    assert len(onsets(left, JACK_RATE)) > 4
    began = onsets(right, JACK_RATE)[0]
    assert pitch_at(right, began + 0.5, JACK_RATE, 0.2) == pytest.approx(330, rel=0.01)
    assert "Traceback" not in capfd.readouterr().err


@pytest.mark.filterwarnings("ignore:/notify too many users")
def test_a_server_whose_one_client_is_sclang_still_plays(on_jack, said):
    port = free_port()
    command = ["scsynth", "-u", str(port), "-D", "0", "-R", "0", "-l", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as theirs:
        try:
            assert any("server ready" in line for line in theirs.stdout)
            first = supriya.Server().connect(port=port)
            with open_realtime(LiveOptions(connect=("127.0.0.1", port)), said.append) as realtime:
                namespace = install_commands(realtime.session, realtime)
                exec('hold("tone")', namespace)
                assert realtime.start(), said
                wait_until(lambda: "freq: 220" in str(first.query_tree()), lambda: said)
                with pytest.raises(gepsc.GepscError, match="larger maxLogins"):
                    exec("server()", namespace)
            first.disconnect()
        finally:
            theirs.terminate()
