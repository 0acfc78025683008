"""The real REPL in a pseudo-terminal, on real scsynth, with a real browser for a phone."""

import re

import pytest
from pythonosc.udp_client import SimpleUDPClient

from tests.live.rig import (
    JACK_RATE,
    PATIENCE,
    Terminal,
    free_port,
    jack_server,
    onsets,
    pitch_at,
    read_take,
    wait_until,
)
from tests.web.rig import chromium

pytestmark = [pytest.mark.realtime, pytest.mark.needs("scsynth", "jackd")]


@pytest.fixture(scope="module")
def realtime(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stage")
    osc = free_port()
    with (
        jack_server(folder / "jack.log", period=2048) as environment,
        Terminal(folder, environment | {"GEPSC_DATA": str(folder)}, "--osc", osc) as terminal,
    ):
        terminal.enter("tempo(240)")
        terminal.wait_bars(1)
        yield terminal, folder, osc
        terminal.leave()


@pytest.mark.needs("chromium")
def test_a_message_typed_on_a_phone_is_heard_and_its_vote_counts(realtime):
    terminal, folder, _ = realtime
    terminal.enter("audience(port=0)")
    link = wait_until(lambda: re.search(r"http://\S+", terminal.text), "the link")[0]
    assert "▄▄▄▄▄" in terminal.text
    with chromium() as browser:
        phone = browser.new_page(viewport={"width": 375, "height": 700})
        phone.set_default_timeout(PATIENCE * 1000)
        phone.goto(link)
        terminal.enter('record("phone.wav")')
        phone.get_by_label("Write something").fill("Fog, <b>cog</b>")
        phone.get_by_role("button", name="Send").click()
        phone.get_by_text("Sent. Listen!").wait_for()
        terminal.expect("played): Fog, <b>cog</b>")
        terminal.wait_bars(6)
        terminal.enter("record(False)")

        terminal.enter('breed("kick")')
        phone.get_by_role("button", name="7", exact=True).click()
        phone.get_by_text("You voted for 7.").wait_for()
        terminal.enter("votes()")
        terminal.expect("1 for number 7")
        terminal.enter('mute("audience")')
        phone.get_by_text("paused messages and votes").wait_for()
        assert phone.get_by_role("button", name="Send").is_disabled()
    terminal.enter('unmute("audience")')

    sound = read_take(folder / "phone.wav").mean(1)
    start = onsets(sound, JACK_RATE)[0]
    assert start > 0.1
    # "fog" and "bcogb" give F and the B flat below it, which meet after 3.8 s at MIDI note 61.5.
    assert pitch_at(sound, start + 4.3, JACK_RATE, 0.2) == pytest.approx(285.3, abs=1)


def test_a_message_comes_by_osc(realtime):
    terminal, _, port = realtime
    SimpleUDPClient("127.0.0.1", port).send_message("/gepsc/message", "\x1b[2Jgrüße")
    terminal.expect("played): [2Jgrüße")
    terminal.enter('stop("message")')


def test_the_arrow_keys_of_the_view_change_what_is_heard(realtime):
    terminal, folder, port = realtime
    terminal.enter('automaton("sine", 90, freq=440, adsr=0, step=1, legato=0.5)')
    terminal.wait_for_prompt()
    terminal.press("watch()\r")
    terminal.expect("· · · · · ██· ██· ██· ██· · · ·")
    # What is said in the meantime must not break the view.
    SimpleUDPClient("127.0.0.1", port).send_message("/gepsc/nowhere", [])
    terminal.press("\x1b[B" * 4 + "\x1b[C" * 12)  # down to freq, and up by twelve semitones
    wait_until(lambda: re.search(r"freq +by hand +880", terminal.text), lambda: terminal.text)
    terminal.press("q")
    wait_until(lambda: terminal.status, lambda: terminal.text)
    terminal.press("\r")
    terminal.enter('record("view.wav")')
    terminal.wait_bars(2)
    terminal.enter("record(False)")
    sound = read_take(folder / "view.wav").mean(1)
    assert pitch_at(sound, onsets(sound, JACK_RATE)[-2], JACK_RATE) == pytest.approx(880, abs=5)
