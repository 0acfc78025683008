"""OSC over a real socket, MIDI's messages, and Link's timeline."""

import socket
import time

import mido
import numpy as np
import pytest
from pythonosc.osc_bundle_builder import OscBundleBuilder
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg

from gepsc.errors import GepscError
from gepsc.graph import SAMPLE_RATE, Builder
from gepsc.live.bounce import bounce
from gepsc.live.peers.ableton_link import LinkFollower, make_link
from gepsc.live.peers.midi import Keyboard
from gepsc.live.peers.osc import OscServer, pairs
from gepsc.live.peers.superdirt_events import Dirt
from gepsc.live.performance.actions import Adjust, Panic, Release
from gepsc.live.server.host_and_port import parse_address
from gepsc.live.server.note_and_master_graphs import LIMITER_DELAY
from gepsc.synth import Synth
from tests.live.rig import wait_until


@pytest.fixture
def osc(dry):
    """Sends a packet, and waits until it has been dealt with."""
    server = OscServer(dry.session, ("127.0.0.1", 0), dry.said.append)
    done = []
    dry.session.addresses["/done"] = lambda: done.append(True)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as client:
        client.connect(("127.0.0.1", server.port))

        def send(address, *arguments):
            client.send(
                address if isinstance(address, bytes) else build_msg(address, arguments).dgram
            )
            client.send(build_msg("/done").dgram)
            wait_until(lambda: done and done.pop(), "the OSC server")

        send.port = server.port
        yield send
    server.close()


def test_play_set_rate_evolve_and_hush(dry, osc, archive):
    osc("/gepsc/play", "a", "tick", "x...", "note", "a4 a5")
    osc("/gepsc/play", "b", "tone", "")
    osc("/gepsc/set", "a", "amp", 0.25)
    osc("/gepsc/rate", "a", 4.0)
    osc("/gepsc/evolve", "tock")
    dry.until(1)
    assert [(n.controls["freq"], n.controls["amp"]) for n in dry.notes("a")] == [
        (440, 0.25),
        (880, 0.25),
    ]
    assert [note.hold for note in dry.notes("b")] == [None]
    assert archive.find("tick").rating == 4
    assert "evolving tock" in "".join(status() for status in dry.session.statuses)
    osc("/gepsc/stop", "b")
    assert dry.session.names() == ["a"]
    osc("/gepsc/hush")
    assert dry.session.names() == []


def test_a_dirt_event_is_timed_by_its_bundle_and_read_as_superdirt_does(dry, osc):
    bundle = OscBundleBuilder(time.time() + 2)
    event = ["cps", 0.5, "delta", 0.25, "orbit", 0, "s", "tone", "n", 9.0, "gain", 0.5, "pan", 0.0]
    bundle.add_content(build_msg("/dirt/play", event))
    osc(bundle.build().dgram)
    osc("/dirt/play", "s", "tick", "speed", 2.0)
    osc("/dirt/handshake")
    tidal, sardine = dry.notes()
    assert 0.5 < tidal.time <= 2 and tidal.hold == 0.25
    assert tidal.controls == {"freq": 440, "amp": 0.5 / 16, "pan": -1, "_orbit": 0}
    assert (sardine.time, sardine.controls["freq"], dry.said) == (0, 2000, [])


def dirt(**event):
    return [part for pair in event.items() for part in pair]


@pytest.mark.parametrize(
    ("event", "freq"),
    [
        (dirt(s="tone", note="c3", midinote=48), 130.81),
        (dirt(s="tone", note="a3"), 220),
        (dirt(s="tone", note="c3", midinote=48, freq=99), 99),
        (dirt(s="tone", note=9, n=3), 440),
        (dirt(sound="tone:-5"), 196),
        (dirt(sound="tone:0.5"), 269.29),
    ],
)
def test_the_pitch_of_a_dirt_event(dry, osc, event, freq):
    osc("/dirt/play", *event)
    assert dry.notes()[0].controls["freq"] == pytest.approx(freq, abs=0.01)


@pytest.mark.parametrize(
    ("event", "seconds"),
    [
        (dirt(sustain=0.1), 0.1),
        (dirt(delta=0.5, legato=0.5), 0.25),
        (dirt(delta=0.2, clip=0.4), 0.2),
        (dirt(attack=0.1, hold=0.1, release=0.2), 0.4),
        (dirt(speed=2), 0.5),
        (dirt(delta=0.1), 1),
    ],
)
def test_the_length_of_a_dirt_one_shot(archive, event, seconds):
    b = Builder()
    archive.add(Synth("flat", b.build(b.ar("SinOsc", b.control("freq", 2000)), release=0.002)))
    sound = bounce(lambda session: Dirt(session).play(pairs(["s", "flat", *event]), 0), 1.2)
    end = np.flatnonzero(np.abs(sound[:, 0]) > 1e-3)[-1] / SAMPLE_RATE
    assert end == pytest.approx(seconds, abs=0.008)


def test_dirt_effects_are_in_superdirts_units(dry, osc):
    filtered = dirt(cutoff=800, resonance=0.1, vowel="o", room=0.3, size=0.5, cut=-2, orbit=3)
    osc("/dirt/play", "s", "tick", *filtered, *dirt(delay=0.5, delaytime=0.2))
    osc("/dirt/play", "s", "tick", *dirt(delay=0.5, delaytime=0.2, lock=1, cps=0.25, vowel="ae"))
    osc("/dirt/play", "s", "tick", *dirt(resonance=20, roomsize=4, size=4, duckorbit=[2, 3]))
    tidal, locked, strudel = dry.notes()
    settings = {name[1:]: value for name, value in tidal.controls.items() if name[0] == "_"}
    assert settings == pytest.approx(
        {"lpf": 800, "lpq": 6, "vowel": 3, "room": 0.3, "roomsize": 3**0.5, "cut": -2, "orbit": 3}
        | {"delay": 0.5, "delaytime": 0.2}
    )
    assert locked.controls["_delaytime"] == pytest.approx(0.8)
    assert (strudel.controls["_lpq"], strudel.controls["_roomsize"]) == (20, 4)
    assert strudel.ducks == ("orbit 2", "orbit 3")
    assert len(dry.said) == 1 and "not 'ae'" in dry.said[0]


def test_the_handshake_is_answered_and_superpanic_silences(dry, osc):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as tidal:
        tidal.settimeout(20)
        tidal.sendto(build_msg("/dirt/handshake").dgram, ("127.0.0.1", osc.port))
        reply = OscMessage(tidal.recv(999))
    # Tidal goes on asking until whole numbers follow this word.
    assert (reply.address, reply.params) == ("/dirt/handshake/reply", ["&controlBusIndices", 0])
    osc("/dirt/play", "sound", "superpanic")
    assert [type(action) for action in dry.actions] == [Panic] and dry.said == []


def test_nothing_that_arrives_is_executed_or_stops_the_server(dry, osc, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    packets = [
        ("/gepsc/play", "a", "tick", "x", "amp", code),
        ("/gepsc/play", "a", code, "x"),
        ("/gepsc/play", "a", "tick", code),
        ("/gepsc/play", "a"),
        ("/gepsc/play", "a", "tick", "x", "amp"),
        ("/gepsc/play", "a", "tick", "x", "amp", b"blob"),
        ("/gepsc/eval", code),
        ("/dirt/play", "s", "tick", "gain", float("nan")),
        ("/dirt/play", "s", 3),
        (b"\xff\xfe#bundle",),
        (b"#bundle\0" + b"\xff" * 30,),
    ]
    for count, packet in enumerate(packets, 1):
        osc(*packet)
        assert len(dry.said) == count, packet
    dry.until(1)
    assert not (tmp_path / "ran").exists() and dry.notes() == []


def test_a_port_in_use_is_named(dry, osc):
    with pytest.raises(GepscError, match="it is in use"):
        OscServer(dry.session, parse_address(str(osc.port), "--osc"), print)


def test_addresses_are_on_loopback_unless_a_host_is_given():
    assert parse_address("57120", "--osc") == ("127.0.0.1", 57120)
    assert parse_address("0.0.0.0:9000", "--osc") == ("0.0.0.0", 9000)
    for text in ("", "port", "70000", "host:", "²"):
        with pytest.raises(GepscError, match="--osc takes"):
            parse_address(text, "--osc")


def test_midi_keys_pedal_and_knobs(dry):
    dry.run('play("tick")')
    dry.until(0.1)
    keyboard = Keyboard(dry.session, "tone", {1: "pan", 7: "tick.freq"}, pytest.fail)

    def send(*data):
        before = len(dry.actions)
        keyboard.hear(mido.Message.from_bytes(data))
        return dry.actions[before:]

    (note,) = send(0x90, 69, 127)
    assert (note.controls, note.hold) == ({"freq": 440, "amp": 0.8}, None)
    assert send(0xB0, 1, 127) == [Adjust(note.time, note.handle, {"pan": 1})]
    assert send(0xB0, 64, 127) == send(0x90, 69, 0) == []
    assert send(0xB0, 64, 0) == [Release(note.time, note.handle)]
    send(0xB0, 7, 127)
    dry.until(0.6)
    assert dry.notes("tick")[-1].controls["freq"] == pytest.approx(8000)
    with pytest.raises(GepscError, match="did you mean 'freq'"):
        Keyboard(dry.session, None, {7: "tick.frq"}, pytest.fail)


def test_midi_bend_effects_and_channel_mode_messages(dry):
    dry.run('play("tick")')
    keyboard = Keyboard(dry.session, "tone", {74: "lpf", 91: "tick.room"}, pytest.fail)

    def send(*data):
        before = len(dry.actions)
        keyboard.hear(mido.Message.from_bytes(data))
        return dry.actions[before:]

    (note,) = send(0x90, 69, 127)
    assert note.controls["_lpf"] == 20000 and send(0xB0, 74, 0)[0].controls == {"_lpf": 60}
    send(0xB0, 64, 127), send(0x80, 69, 0)
    assert send(0xE0, 0, 0)[0].controls["freq"] == pytest.approx(392, abs=0.01)
    assert send(0xB0, 121, 0) == [Release(0, note.handle)]
    (again,) = send(0x90, 69, 127)
    assert again.controls == note.controls | {"_lpf": 60}
    assert send(0xB0, 120, 0) == [Release(0, each.handle, 0.01) for each in (note, again)]
    send(0xB0, 91, 127)
    dry.until(0.1)
    assert dry.notes("tick")[0].controls["_room"] == 1


@pytest.mark.realtime
def test_the_clock_falls_in_with_link_without_skipping_a_note(dry):
    # Link's own timeline, left off the network.
    link, session, began = make_link(120), dry.session, time.monotonic()
    session.now = lambda: time.monotonic() - began
    session.on_tick.append(LinkFollower(session, link).tick)
    link.tempo = 300
    link.force_beat(1.3)
    dry.run('play("tick", freq=range(1, 200))')

    def is_in_step():
        session.advance(session.now() + 0.2)
        clock = session.scheduler.clock
        beats_apart = (link.beat - clock.beat_at(session.now() - LIMITER_DELAY) + 2) % 4 - 2
        return abs(beats_apart) < 0.005 and abs(clock.tempo - link.tempo) < 0.5

    wait_until(is_in_step, "the same bar and tempo")
    assert link.tempo == pytest.approx(300)
    assert [note.controls["freq"] for note in dry.notes()] == list(range(1, len(dry.notes()) + 1))
    dry.run("tempo(200)")
    wait_until(lambda: is_in_step() and link.tempo == pytest.approx(200), "Link to follow")
