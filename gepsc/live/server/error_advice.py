"""Advice that a musician can act on, for what scsynth prints."""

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
_OFFLINE = "Evolving and `gepsc bounce` work without sound, and gepsc keeps trying."


def while_playing(line: str) -> str | None:
    return next((advice for sign, advice in _WHILE_PLAYING.items() if sign in line), None)


def about_device(device: str | None, log: Iterable[str]) -> str | None:
    """Except on JACK, scsynth lists the devices, and takes the default if none has that name."""
    lines = [line for line in log if line]
    if not device or not lines or sys.platform == "linux":
        return None
    if any(device.rpartition(" : ")[2] in line for line in lines):
        return None
    listing = "".join(f"\n  {line}" for line in lines[:20])
    return f"scsynth lists no device named {device!r}, so it plays on the default one.{listing}"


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
