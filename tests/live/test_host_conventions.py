"""What Tidal, Strudel, a MIDI keyboard and Link's peers expect of the instrument that they play."""

import time
from types import SimpleNamespace

import mido
import pytest

from gepsc.errors import LiveError
from gepsc.live.bounce import bounce
from gepsc.live.commands.connecting import ConnectingCommands
from gepsc.live.peers import ableton_link
from gepsc.live.peers.midi import Keyboard
from gepsc.live.peers.superdirt_events import Dirt
from gepsc.live.performance.actions import Adjust, Release
from tests.live.rig import level_at, wait_until

TIDAL = {"_id_": "1", "cps": 0.5625, "cycle": 3.0, "delta": 0.25, "orbit": 0}


@pytest.mark.parametrize(("velocity", "amp"), [(0.2, 0.1), (0, 0), (-1, 0), (100, 0.5)])
def test_dirt_velocity_scales_the_level_of_a_synth_that_lacks_it(dry, velocity, amp):
    for name in ("tick", "guitar"):
        Dirt(dry.session).play({"s": name, "velocity": velocity}, 0)
    assert [note.controls["amp"] for note in dry.notes()] == [pytest.approx(amp), 0.5]
    assert dry.said == []


@pytest.mark.parametrize(
    ("first", "second", "is_cut"),
    [
        ({"cut": -1}, {"s": "tick", "cut": -1}, False),
        ({"cut": 1}, {"s": "tick", "cut": -1}, False),
        ({"cut": -1}, {"s": "tone:7", "cut": -1}, True),
        ({"cut": 1}, {"s": "tone", "cut": -1}, True),
        ({"cut": -1}, {"s": "tick", "cut": 1}, True),
        ({"cut": -1}, {"s": "tone", "cut": -2}, False),
        ({"cut": -1}, {"s": "tone", "cut": -1, "orbit": 2}, False),
    ],
)
def test_a_negative_dirt_cut_ends_only_the_same_synth(archive, first, second, is_cut):
    def play(session):
        dirt = Dirt(session)
        dirt.play({"s": "tone", "sustain": 1, "pan": 0} | first, 0)
        dirt.play({"pan": 1} | second, 0.1)

    left, _ = level_at(bounce(play, 0.3), 0.2)
    assert (left < 0.01) == is_cut


def test_each_ignored_dirt_control_is_said_once(dry):
    dirt = Dirt(dry.session)
    lacking = {"accelerate": 1, "bandf": 900, "distort": 2, "postgain": 0.5, "x1": 1, "gate": 0}
    lacking |= {f"unheard{n}": 1 for n in range(12)} | {"cutoff": "c0", "vowel": "y", "duck": 1}
    for name in ("tick", "tone", "tick"):
        dirt.play({"s": name, "room": 0.5} | TIDAL | lacking, 0)
    assert [text.split("'")[1] for text in dry.said] == list(lacking)
    assert [note.controls["_room"] for note in dry.notes()] == [0.5] * 3


def test_dirt_controls_that_are_obeyed_pass_without_a_word(dry):
    pitch = {"n": 1, "note": "c3", "midinote": 48, "octave": 4, "freq": 200, "speed": 2}
    length = {"sustain": 1, "legato": 1, "clip": 1, "attack": 0.1, "hold": 0.1, "release": 0.1}
    sends = {"delay": 0.1, "delaysync": 0.1, "delaytime": 0.1, "lock": 1, "duckorbit": 2}
    level = {"amp": 0.4, "gain": 1, "velocity": 1, "pan": 0, "azimuth": 9, "x1": 0.2, "cut": 1}
    Dirt(dry.session).play({"s": "guitar"} | TIDAL | pitch | length | sends | level, 0)
    assert len(dry.notes()) == 1 and dry.said == []


def test_a_note_for_a_synth_that_has_no_pitch_is_said(dry):
    Dirt(dry.session).play({"s": "chug", "note": 7}, 0)
    assert dry.said == ["OSC /dirt/play: 'note' is ignored: chug has no freq control"]


def test_endless_new_dirt_names_do_not_flood_the_prompt(dry):
    Dirt(dry.session).play({"s": "tick"} | {f"name{n}": 1 for n in range(2000)}, 0)
    assert len(dry.said) == 256 and len(dry.notes()) == 1


def keyboard(dry, synth, knobs=None):
    """A function that sends a message's bytes, and gives the actions that they cause."""
    keys = Keyboard(dry.session, synth, knobs or {}, pytest.fail)

    def send(*data):
        before = len(dry.actions)
        keys.hear(mido.Message.from_bytes(data))
        return dry.actions[before:]

    return send


@pytest.mark.parametrize("notes_off", range(123, 128))
def test_all_notes_off_lifts_the_keys_and_the_pedal_still_holds(dry, notes_off):
    send = keyboard(dry, "tone")
    (unpedalled,) = send(0x90, 60, 99)
    assert send(0xB0, notes_off, 0) == [Release(0, unpedalled.handle)]
    send(0xB0, 64, 127)
    (down,) = send(0x90, 62, 99)
    assert send(0xB0, notes_off, 0) == []
    (later,) = send(0x90, 64, 99)
    assert send(0x80, 64, 0) == []
    assert send(0xB0, 64, 0) == [Release(0, down.handle), Release(0, later.handle)]


def test_reset_all_controllers_keeps_volume_pan_sound_and_effect_knobs(dry):
    kept = []
    for number in set(range(120)) - {64}:
        send = keyboard(dry, "tone", {number: "pan"})
        send(0xB0, number, 127), send(0xB0, 121, 0)
        kept += [number] * ("pan" in send(0x90, 60, 99)[0].controls)
    assert kept == [0, 7, 10, 32, *range(70, 80), *range(91, 96)]


def test_reset_all_controllers_reaches_held_notes(dry):
    send = keyboard(dry, "violin", {1: "motion", 2: "lpf", 7: "amp", 11: "amp", 74: "brightness"})
    (note,) = send(0x90, 69, 127)
    for number in (1, 2, 74, 7):
        send(0xB0, number, 127)
    send(0xB0, 11, 0)
    knobs, _ = send(0xB0, 121, 0)
    assert knobs == Adjust(0, note.handle, {"x4": 0.5, "_lpf": 20000, "amp": 1})
    assert send(0x90, 69, 127)[-1].controls == note.controls | {"x1": 1, "amp": 1}


class OfflineLink:
    """Link's own timeline, which stays off the network when it is enabled."""

    def __init__(self, link):
        vars(self)["timeline"] = link

    def __getattr__(self, name):
        return getattr(self.timeline, name)

    def __setattr__(self, name, value):
        if name != "enabled":
            setattr(self.timeline, name, value)


@pytest.mark.realtime
def test_links_beat_is_when_a_note_leaves_the_limiter_and_the_offset(dry, monkeypatch):
    link, session, began = ableton_link.make_link(120), dry.session, time.monotonic()
    monkeypatch.setattr(ableton_link, "make_link", lambda _: OfflineLink(link))
    link.force_beat(0)
    session.now = lambda: time.monotonic() - began
    commands, unlinked = ConnectingCommands(session, SimpleNamespace()), list(session.on_tick)

    def settles_ahead_by(seconds):
        session.advance(session.now() + 0.05)
        clock = session.scheduler.clock
        beats_ahead = (clock.beat_at(session.now()) - link.beat + 2) % 4 - 2
        return abs(beats_ahead / 2 - seconds) < 0.0005 and abs(clock.tempo - 120) < 0.1

    commands.link()
    wait_until(lambda: settles_ahead_by(0.004), "the limiter's delay")
    commands.link(offset=0.02)
    wait_until(lambda: settles_ahead_by(0.024), "the offset")
    assert len(session.on_tick) == len(unlinked) + 1
    with pytest.raises(LiveError, match="offset, in seconds, must be between -1 and 1, not 20"):
        commands.link(offset=20)
    commands.link(False)
    assert session.on_tick == unlinked
