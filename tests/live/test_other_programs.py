"""OSC over a real socket, MIDI's messages, and Link's timeline."""

import socket
import time

import mido
import pytest
from pythonosc.osc_bundle_builder import OscBundleBuilder
from pythonosc.osc_message_builder import build_msg

from gepsc.errors import GepscError
from gepsc.live.peers.ableton_link import LinkFollower, make_link
from gepsc.live.peers.midi import Keyboard
from gepsc.live.peers.osc import OscServer
from gepsc.live.performance.actions import Adjust, Release
from gepsc.live.server.host_and_port import parse_address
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
        beats_apart = (link.beat - clock.beat_at(session.now()) + 2) % 4 - 2
        return abs(beats_apart) < 0.005 and abs(clock.tempo - link.tempo) < 0.5

    wait_until(is_in_step, "the same bar and tempo")
    assert link.tempo == pytest.approx(300)
    assert [note.controls["freq"] for note in dry.notes()] == list(range(1, len(dry.notes()) + 1))
    dry.run("tempo(200)")
    wait_until(lambda: is_in_step() and link.tempo == pytest.approx(200), "Link to follow")
