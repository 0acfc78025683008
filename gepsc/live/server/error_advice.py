"""Advice that a musician can act on, for what scsynth prints."""

import re
import sys
from collections.abc import Iterable

from gepsc.live.server.supervisor_messages import NO_ANSWER

_WHILE_PLAYING = {
    "late ": "notes are reaching the server late; start again with a larger --latency",
    "alloc failed": "the server is out of memory for delays; play fewer long notes",
    "too many nodes": "the server has no room for more notes; play fewer or shorter ones",
    "SynthDef not found": "a synth did not load on the server, so its notes are silent",
    "not installed": "a synth needs a UGen that this server lacks; install sc3-plugins",
}
_AUDIO_CURES = {
    "linux": "start JACK (`jackd -d alsa`), or under PipeWire run `pw-jack gepsc live`",
    "darwin": "choose an output in Audio MIDI Setup, or name one with --device",
}
_NO_AUDIO = ("could not initialize audio", "jack", "portaudio", "world_new", "no default")
_LISTED_DEVICE = re.compile(r'(?:\d+ : "|- )(.*?)(?:"$| +\(device #)')
_OFFLINE = "Evolving and `gepsc bounce` work without sound, and gepsc keeps trying."


def while_playing(line: str) -> str | None:
    return next((advice for sign, advice in _WHILE_PLAYING.items() if sign in line), None)


def about_devices(output: str | None, audio_input: str | None, log: Iterable[str]) -> str | None:
    """Except on JACK, scsynth lists the devices, and takes the default if none has that name."""
    lines = [line.strip() for line in log]
    listed = [found[1] for line in lines if (found := _LISTED_DEVICE.match(line))]
    is_core_audio = any(line.startswith("Number of Devices") for line in lines)
    warnings = []
    for name, side in ((output, "Out"), (audio_input, "In")):
        # PortAudio takes part of a name and says if it failed. Core Audio needs all, and is mute.
        has_failed = any(line.startswith(f"{side} (matching device NOT found)") for line in lines)
        if name and (has_failed or (is_core_audio and name not in listed)):
            warnings.append(
                f"scsynth has no {side.lower()}put named {name!r}, and took the default."
            )
    listing = "".join(f"\n  {name}" for name in dict.fromkeys(listed))
    return " ".join(warnings) + listing if warnings else None


def after_failed_connection(reason: str, address: tuple[str, int]) -> str:
    place = f"{address[0]}:{address[1]}"
    if reason == NO_ANSWER:
        trouble = f"no scsynth answers at {place}; boot it there, or leave out --connect"
    else:
        trouble = f"the scsynth at {place} cannot be used: {reason}"
    return f"No sound: {trouble}. gepsc keeps trying."


def after_failed_boot(reason: str, log: Iterable[str], installed: bool) -> str:
    lines = [line for line in log if line]
    text = " ".join([*lines, reason]).lower()
    if "sample rate" in text and "input" in text:
        return "No sound: the input's and the output's sample rates differ; leave out --input."
    if any(sign in text for sign in _NO_AUDIO) and "did not answer" not in text:
        cure = _AUDIO_CURES.get(sys.platform, "connect one, or name one with --device")
        if not installed:
            cure = "connect one, or install SuperCollider, whose server drives more of them"
        return f"No sound: scsynth found no audio device; {cure}. {_OFFLINE}"
    last = "".join(f"\n  {line}" for line in lines[-6:])
    return f"No sound: scsynth did not start ({reason}); run `gepsc doctor`. {_OFFLINE}{last}"
