"""Audio devices by name, in the words of each of scsynth's drivers, and ALSA's plugins."""

import os
import platform

from gepsc.live.server.alsa_plugins import point_to_alsa_plugins
from gepsc.live.server.error_advice import about_devices

CORE_AUDIO = ["Number of Devices: 2", '   0 : "Built-in Microphone"', '   1 : "Scarlett 2i2 USB"']
PORTAUDIO = """Device options:
  - MME : Microphone (USB)   (device #0 with 2 ins 0 outs)
  - MME : Speakers (Realtek)   (device #1 with 0 ins 2 outs)
Requested devices:
  In (matching device NOT found):
  - Speakers
  Out (matching device found):
  - Speakers""".splitlines()


def test_macos_needs_the_whole_name():
    assert about_devices("Scarlett 2i2 USB", "Built-in Microphone", CORE_AUDIO) is None
    warning, *listed = about_devices("Scarlett", None, CORE_AUDIO).split("\n  ")
    assert "no output named 'Scarlett'" in warning
    assert listed == ["Built-in Microphone", "Scarlett 2i2 USB"]


def test_windows_echoes_the_name_that_it_did_not_find():
    assert about_devices("Speakers", None, PORTAUDIO) is None
    warning, *listed = about_devices("Speakers", "Speakers", PORTAUDIO).split("\n  ")
    assert "no input named 'Speakers'" in warning and "output" not in warning
    assert listed == ["MME : Microphone (USB)", "MME : Speakers (Realtek)"]


def test_jack_lists_no_devices():
    assert about_devices("gig:gepsc", None, ["JackDriver: client name is 'gepsc'"]) is None


def test_alsas_plugins_are_found_where_debian_keeps_them(tmp_path, monkeypatch):
    (debian := tmp_path / f"lib/{platform.machine()}-linux-gnu/alsa-lib").mkdir(parents=True)
    monkeypatch.setenv("ALSA_PLUGIN_DIR", "the user's own")
    point_to_alsa_plugins(tmp_path)
    assert os.environ.pop("ALSA_PLUGIN_DIR") == "the user's own"
    point_to_alsa_plugins(tmp_path)
    assert os.environ["ALSA_PLUGIN_DIR"] == str(debian)
