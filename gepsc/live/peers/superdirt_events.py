"""SuperDirt's events, as Tidal, Strudel and Sardine send them, played on archive synths."""

import time
from collections.abc import Mapping
from typing import Any

from gepsc.errors import LiveError
from gepsc.graph.output_stage import DEFAULT_AMP
from gepsc.listening.note_names import frequency
from gepsc.live.argument_checks import number
from gepsc.live.patterns.note_controls import PLACE
from gepsc.live.performance.session import Session
from gepsc.live.server.note_and_master_graphs import FOREVER
from gepsc.synth import Synth

MAX_SECONDS_AHEAD = 3.0
_FRESH_SECONDS = 5.0


class Dirt:
    """The handler of /dirt/play."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._found: dict[str, Synth] = {}
        self._found_at = 0.0

    def play(self, event: Mapping[str, Any], seconds_ahead: float) -> None:
        due = self._session.now() + seconds_ahead
        if seconds_ahead > MAX_SECONDS_AHEAD:
            raise LiveError("an event is due too far ahead; set both machines' clocks right")
        name = event.get("s", event.get("sound"))
        if not isinstance(name, str):
            raise LiveError("an event needs `s`, the name of a synth")
        name, _, index = name.partition(":")
        synth = self._synth(name)
        if index.isdecimal() and len(index) < 4:
            event = {"n": int(index), **event}
        self._session.sound(synth, _controls(event, synth), due, _hold(event, synth))

    def _synth(self, name: str) -> Synth:
        """Looking in the archive for every note would be too slow."""
        if time.monotonic() - self._found_at > _FRESH_SECONDS:
            self._found, self._found_at = {}, time.monotonic()
        if name not in self._found:
            synths = self._session.synths
            self._found[name] = synths.admit(synths.archive.find(name))
        return self._found[name]


def _controls(event: Mapping[str, Any], synth: Synth) -> dict[str, float]:
    def read(name: str, default: float) -> float:
        return number(event.get(name, default), name)

    # In SuperDirt `decay` means something else, so the macros keep their own names here.
    own = [control.name for control in synth.graph.controls]
    controls = {name: read(name, 0) for name in (*own, *PLACE) if name in event}
    # In SuperDirt amp is 0.4 by default, gain is raised to the fourth, and pan runs from 0 to 1.
    controls["amp"] = read("amp", 0.4) / 0.4 * DEFAULT_AMP * min(abs(read("gain", 1)), 2) ** 4
    controls["pan"] = 2 * read("pan", 0.5) - 1
    if pitch := synth.graph.control("freq"):
        freq = pitch.default
        if event.keys() & {"n", "note", "midinote", "octave"}:
            note = read("note", read("n", 0)) + 12 * read("octave", 5)
            freq = frequency(read("midinote", note))
        controls["freq"] = read("freq", freq) * abs(read("speed", 1))
    return controls


def _hold(event: Mapping[str, Any], synth: Synth) -> float:
    if "sustain" in event:
        return min(max(number(event["sustain"], "sustain"), 0.0), FOREVER)
    delta = number(event.get("delta", synth.graph.seconds), "delta")  # Sardine sends none
    return min(max(delta * number(event.get("legato", 1), "legato"), 0.0), FOREVER)
