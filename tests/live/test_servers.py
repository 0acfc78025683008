"""Servers as users have them: chatty, small, or shared with SuperDirt's samples."""

import shutil
import subprocess
import tempfile
import time

import numpy as np
from pythonosc.udp_client import SimpleUDPClient

from gepsc.live.realtime_session import LiveOptions, open_realtime
from gepsc.live.server import recorder
from tests.live.rig import free_port, read_take, wait_until


def test_stale_plugins_odd_device_names_and_odd_folders_do_not_stop_the_sound(
    on_jack, tmp_path, monkeypatch, said
):
    program = tmp_path / "scsynth"
    remarks = r"printf '*** ERROR: API version not found\nKopfh\366rer\n'"
    program.write_text(f'#!/bin/sh\n{remarks}\nexec {shutil.which("scsynth")} "$@"\n')
    program.chmod(0o755)
    monkeypatch.setenv("GEPSC_SCSYNTH", str(program))
    (tmp_path / "take [1]").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "take [1]"))
    monkeypatch.setattr(recorder, "_LARGEST_FILE", 300_000)  # about a second
    with open_realtime(LiveOptions(latency=0.4), said.append) as realtime:
        kick = realtime.session.synth("kick")
        assert len(kick.to_scsyndef()) > 8000  # so that it is loaded from a file
        realtime.session.play("kick", kick, "x")
        assert realtime.start(), said
        realtime.recorder.start(tmp_path / "take.wav")
        wait_until((tmp_path / "take-3.wav").exists, lambda: said)
    assert np.abs(read_take(tmp_path / "take-2.wav")).max() > 0.1


def test_a_small_server_gets_no_clicks_and_keeps_its_buffers(on_jack, tmp_path, said):
    port, samples = free_port(), range(1016, 1024)
    command = ["scsynth", "-u", str(port), "-D", "0", "-R", "0", "-a", "128", "-b", "4096"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as theirs,
        SimpleUDPClient("127.0.0.1", port) as other,
    ):
        try:
            assert any("server ready" in line for line in theirs.stdout)
            for number in samples:
                other.send_message("/b_alloc", [number, 777])
            with open_realtime(LiveOptions(connect=("127.0.0.1", port)), said.append) as realtime:
                assert realtime.start(), said
                realtime.recorder.start(tmp_path / "take.wav")
                time.sleep(1)
            other.send_message("/b_query", list(samples))
            info = next(m.params for m in other.get_messages(20) if m.address == "/b_info")
        finally:
            other.send_message("/quit", [])
    assert info[1::4] == [777] * len(samples)
    sound = read_take(tmp_path / "take.wav")
    assert len(sound) > 20_000 and not sound.any()
