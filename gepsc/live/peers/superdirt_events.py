"""SuperDirt's events, as Tidal, Strudel and Sardine send them, played on archive synths."""

import math
import re
import time
from collections.abc import Mapping
from functools import partial
from typing import Any

from gepsc.errors import LiveError
from gepsc.graph.named_controls import VELOCITY
from gepsc.graph.output_stage import DEFAULT_AMP
from gepsc.listening.note_names import frequency
from gepsc.live.controls.effect_controls import DUCK, EFFECTS, VOWELS, effects_of
from gepsc.live.controls.note_controls import PLACE
from gepsc.live.performance.session import Session
from gepsc.live.performance.voice_manager import orbit_name
from gepsc.live.server.note_and_master_graphs import FOREVER
from gepsc.patterns.limits import MAX_CHORD
from gepsc.patterns.pitch_names import midi_note
from gepsc.synth import Synth
from gepsc.system.argument_checks import number
from gepsc.system.error_text import short_repr

MAX_SECONDS_AHEAD = 3.0
_FRESH_SECONDS = 5.0
_CUT_SECONDS = 0.005
_NUMBER = re.compile(r"-?(\d{1,3}(\.\d*)?|\.\d+)", re.ASCII)
_READ_APART = ("release", "delaytime", DUCK)
_CONTROL_BUS = re.compile(r"c\d+", re.ASCII)
_MAX_NOTICES = 256
# The names that are read for every synth, and those that are read for one that has `freq`.
_GENERAL = frozenset(
    {"s", "sound", "orbit", "speed", "amp", "gain", VELOCITY, "pan", *PLACE, "duckorbit"}
    | {"delta", "sustain", "legato", "clip", "hold", "cps", "lock", "delaysync"}
)
_PITCH = frozenset({"midinote", "note", "n", "octave"})
# What Tidal and Strudel send with an event for their own purposes.
_BOOKKEEPING = frozenset({"cycle", "_id_", "duration", "color", "oschost", "oscport"})


class Dirt:
    """The handler of /dirt/play."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._found: dict[str, Synth] = {}
        self._found_at = 0.0
        self._noticed: set[str] = set()
        """The names of the ignored controls that the performer has been told of."""

    def play(self, event: Mapping[str, Any], seconds_ahead: float) -> None:
        due = self._session.now() + seconds_ahead
        if seconds_ahead > MAX_SECONDS_AHEAD:
            raise LiveError("an event is due too far ahead; set both machines' clocks right")
        name = event.get("s", event.get("sound"))
        if not isinstance(name, str):
            raise LiveError("an event needs `s`, the name of a synth")
        if name == "superpanic":
            self._session.hush(panic=True)
            return
        name, _, index = name.partition(":")
        synth = self._synth(name)
        if _NUMBER.fullmatch(index):
            event = {"n": float(index), **event}
        event = self._without_ignored(event, synth)
        if (speed := abs(_read(event, "speed", 1))) == 0:
            return
        values = _controls(event, synth, speed) | _effects(event, synth)
        hold, envelope = _timing(event, synth, speed)
        seconds = _delay_seconds(event)
        if seconds is not None and "delaytime" in effects_of(synth):
            values["delaytime"] = seconds / self._session.scheduler.clock.bar_seconds
        self._session.sound(synth, values | envelope, due, hold)

    def _without_ignored(self, event: Mapping[str, Any], synth: Synth) -> dict[str, Any]:
        """The event without the controls that can have no effect. Each name is reported once."""
        usable = {}
        for name, value in event.items():
            if (reason := _why_ignored(name, value, synth)) is None:
                usable[name] = value
            elif name not in self._noticed and len(self._noticed) < _MAX_NOTICES:
                self._noticed.add(name)
                self._session.say(f"OSC /dirt/play: {short_repr(name)} is ignored: {reason}")
        return usable

    def _synth(self, name: str) -> Synth:
        """The archive's synth of that name, kept for a while, since a look-up is slow."""
        if time.monotonic() - self._found_at > _FRESH_SECONDS:
            self._found, self._found_at = {}, time.monotonic()
        if name not in self._found:
            synths = self._session.synths
            self._found[name] = synths.admit(synths.archive.find(name))
        return self._found[name]


def _why_ignored(name: str, value: object, synth: Synth) -> str | None:
    """The reason why a control of an event can have no effect on `synth`, or None if it can."""
    if name in ("s", "sound") or name in _BOOKKEEPING:
        return None
    if name in _PITCH:
        return None if synth.graph.control("freq") else f"{synth.name} has no freq control"
    is_own = name != "gate" and synth.graph.control(name) is not None
    if not (is_own or name in _GENERAL or (name in EFFECTS and name != DUCK)):
        return f"it is neither an effect of gepsc's nor a control of {synth.name}"
    if isinstance(value, str) and _CONTROL_BUS.fullmatch(value):
        return "it comes on a control bus, which gepsc does not read"
    if name == "vowel" and not is_own and value not in VOWELS:
        return f"gepsc's vowels are a, e, i, o and u, not {short_repr(value)}"
    return None


def _read(event: Mapping[str, Any], name: str, default: float) -> float:
    return number(event.get(name, default), name)


def _controls(event: Mapping[str, Any], synth: Synth, speed: float) -> dict[str, Any]:
    read = partial(_read, event)
    # In SuperDirt `decay` means something else, so the macros keep their own names here.
    own = [control.name for control in synth.graph.controls]
    controls = {name: read(name, 0) for name in (*own, *PLACE) if name in event}
    # In SuperDirt amp is 0.4 by default, gain is raised to the fourth, and pan runs from 0 to 1.
    controls["amp"] = read("amp", 0.4) / 0.4 * DEFAULT_AMP * min(abs(read("gain", 1)), 2) ** 4
    if not synth.graph.control(VELOCITY):  # as in Strudel, it is then a plain factor of the level
        controls["amp"] *= min(max(read(VELOCITY, 1), 0.0), 1.0)
    controls["pan"] = 2 * read("pan", 0.5) - 1
    if pitch := synth.graph.control("freq"):
        controls["freq"] = (_pitch(event) or pitch.default) * speed
    if speed != 1 and not synth.graph.sustained and (stretch := synth.graph.control("stretch")):
        controls["stretch"] = read("stretch", stretch.default) / speed  # as a sample would
    return controls


def _pitch(event: Mapping[str, Any]) -> float | None:
    if "freq" in event:
        return _read(event, "freq", 0)
    if "midinote" in event:
        return frequency(midi_note(event["midinote"]))
    note = event.get("note", event.get("n", 0))
    if isinstance(note, str):
        return frequency(midi_note(note))
    if event.keys() & {"n", "note", "octave"}:
        return frequency(number(note, "note") + 12 * _read(event, "octave", 5))
    return None


def _effects(event: Mapping[str, Any], synth: Synth) -> dict[str, Any]:
    """The event's effects and orbit, under the names that they have at the prompt."""
    names = [name for name in effects_of(synth) if name in event and name not in _READ_APART]
    effects = {name: event[name] for name in names}
    if "duckorbit" in event and DUCK in effects_of(synth):
        given = event["duckorbit"]
        orbits = given[:MAX_CHORD] if isinstance(given, list) else [given]
        effects[DUCK] = frozenset(orbit_name(number(each, "duckorbit")) for each in orbits)
    # Only Strudel leaves the orbit out, and its first is 1.
    return effects | {"_orbit": _read(event, "orbit", 1)}


def _delay_seconds(event: Mapping[str, Any]) -> float | None:
    cycles_a_second = max(_read(event, "cps", 1), 1e-3)
    if "delaytime" in event:
        return _read(event, "delaytime", 0) / (cycles_a_second if event.get("lock") else 1)
    return _read(event, "delaysync", 0) / cycles_a_second if "delaysync" in event else None


def _timing(event: Mapping[str, Any], synth: Synth, speed: float) -> tuple[float, dict[str, float]]:
    """The seconds for which a note is held, and the `release` that ends it."""
    read, graph = partial(_read, event), synth.graph
    length = None  # as with a sample, a one-shot is cut only if the event asks for that
    if "sustain" in event:
        length = read("sustain", 0)
    elif "legato" in event:
        length = read("delta", 1) * read("legato", 1)  # Sardine sends no delta
    elif graph.sustained or "clip" in event:  # Strudel's delta has its clip in it
        length = read("delta", graph.seconds)
    elif speed > 1 and not graph.control("stretch"):
        length = graph.seconds / speed
    length = None if length is None else min(max(length, 0.0), FOREVER)
    if "release" in event and not graph.control("release"):
        # SuperDirt's envelope is attack, hold and release, and the event's end cuts it.
        hold = min(max(read("attack", 0), 0.0) + max(read("hold", 0), 0.0), FOREVER)
        if length is None or hold < length:
            return hold, {"_release": min(read("release", 0), (length or math.inf) - hold)}
    if length is None:
        return graph.seconds, {}
    if graph.sustained:
        return length, {}
    return max(length - _CUT_SECONDS, 0.0), {"_release": _CUT_SECONDS}
