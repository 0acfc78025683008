"""The examples that need `gepsc live` itself, on scsynth and JACK's dummy driver."""

import subprocess
import sys

import pytest

from gepsc.live.performance.actions import Sound
from gepsc.live.repl import main
from tests.docs.pages import runs
from tests.live.rig import wait_until

pytestmark = [pytest.mark.realtime, pytest.mark.needs("scsynth", "jackd")]


@pytest.fixture
def perform(jack, gepsc, monkeypatch):
    """Runs the command, with what `typist(stage, notes)` yields in place of the keyboard."""
    wiring = {"SC_JACK_DEFAULT_INPUTS": "system", "SC_JACK_DEFAULT_OUTPUTS": "system"}
    for name, value in (jack | wiring).items():
        monkeypatch.setenv(name, value)

    def run(commands, typist):
        def typed_code(realtime, _):
            notes = []
            realtime.session.listeners.append(lambda a: isinstance(a, Sound) and notes.append(a))
            wait_until(
                lambda: realtime.state == "playing" and realtime.session.now() > 0, "the server"
            )
            yield from typist(realtime, notes)
            raise SystemExit

        monkeypatch.setattr(main, "typed_code", typed_code)
        printed = gepsc(*commands).out
        assert "Error" not in printed
        return printed

    interval = sys.getswitchinterval()
    yield run
    sys.setswitchinterval(interval)


def listen(realtime, notes):
    wait_until(lambda: notes, "a note")
    yield "hush()"


@runs("README.md", "sh: gepsc live")
def test_the_first_set(examples, perform):
    assert "groove.py" in perform(examples.take().commands, listen)


@runs("automata.md", "sh: gepsc live")
def test_the_set_of_automata(examples, perform):
    assert "automata.py" in perform(examples.take().commands, listen)


@runs("text.md", "sh: gepsc live")
def test_the_set_of_messages(examples, perform):
    assert "messages.py" in perform(examples.take().commands, listen)


@runs("live-tutorial.md", r"sh: gepsc live|python: evolve\(heard")
def test_the_prompt_and_the_microphone(examples, perform):
    def typist(realtime, notes):
        # What gepsc plays stands in for the sound at the microphone.
        subprocess.run(["jack_connect", "SuperCollider:out_1", "SuperCollider:in_1"], check=True)
        yield 'tempo(400); play("pluck", "x..............."); once("pluck")'
        wait_until(lambda: realtime.input_buffer.level() > 0.05, "sound at the input")
        yield examples.take("improvise").text
        assert "evolving input" in "".join(status() for status in realtime.session.statuses)
        yield 'pause(); stop("pluck"); once("kick")'
        wait_until(lambda: any(note.player == "improviser" for note in notes), "an answer")

    perform([*examples.take().commands, "--input"], typist)
