"""The controls of one note, made from the values of a player's patterns."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

from gepsc.errors import LiveError, suggestion
from gepsc.graph.named_controls import (
    VELOCITY,
    VELOCITY_DECIBELS,
    control_name,
    macro_words,
    usual_velocity,
)
from gepsc.listening.note_names import NOTE_NAME, frequency, note_number
from gepsc.live.argument_checks import number
from gepsc.live.error_text import short_repr
from gepsc.live.limits import clamp_control
from gepsc.live.patterns.value_patterns import REST, Pattern, as_pattern
from gepsc.synth import Synth

T = TypeVar("T")

SCALES = {
    "major": (0, 2, 4, 5, 7, 9, 11),
    "minor": (0, 2, 3, 5, 7, 8, 10),
    "dorian": (0, 2, 3, 5, 7, 9, 10),
    "phrygian": (0, 1, 3, 5, 7, 8, 10),
    "lydian": (0, 2, 4, 6, 7, 9, 11),
    "mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "locrian": (0, 1, 3, 5, 6, 8, 10),
    "harmonic_minor": (0, 2, 3, 5, 7, 8, 11),
    "major_pentatonic": (0, 2, 4, 7, 9),
    "minor_pentatonic": (0, 3, 5, 7, 10),
    "blues": (0, 3, 5, 6, 7, 10),
    "whole_tone": (0, 2, 4, 6, 8, 10),
    "chromatic": tuple(range(12)),
}
PITCH = ("degree", "octave", "note")
TIMING = ("step", "legato", "swing")
PLACE = ("azimuth", "elevation")
_SPANS = {
    "pan": (-1.0, 1.0),
    "degree": (0.0, 14.0),
    "octave": (2.0, 6.0),
    "note": (36.0, 84.0),
    "step": (0.125, 2.0),
    "legato": (0.1, 2.0),
    "swing": (0.0, 0.5),
    "azimuth": (-180.0, 180.0),
    "elevation": (0.0, 90.0),
}
_NOTE_NAME = re.compile(f"{NOTE_NAME}?")


class Key(NamedTuple):
    """A scale on a root."""

    semitones: tuple[float, ...] = SCALES["minor"]
    root: float = 0.0
    """Semitones above C."""

    def note(self, degree: float, octave: float) -> float:
        """Both are rounded, so that any pattern of them stays in the scale."""
        octaves, place = divmod(math.floor(degree + 0.5), len(self.semitones))
        return 12 * (math.floor(octave + 0.5) + octaves + 1) + self.root + self.semitones[place]


def midi_note(value: object) -> float:
    """A MIDI note from its number or its name. `c4` is 60, and so is `c`."""
    if not isinstance(value, str):
        return number(value, "note")
    if not (found := _NOTE_NAME.fullmatch(value)):
        raise LiveError(f"{short_repr(value)} is not a note; write one like 'c3', 'f#4' or 'bb2'")
    return note_number(*found.groups())


def control_names(synth: Synth) -> list[str]:
    """All that can be set on a player of `synth`."""
    own = [control.name for control in synth.graph.controls if control.name != "gate"]
    return ["amp", "pan", *own, *(PITCH if "freq" in own else ()), *TIMING, *PLACE]


def by_own_names(synth: Synth | None, controls: Mapping[str, T]) -> dict[str, T]:
    """The same, with `x1` for `brightness` and so on where the synth's macros mean those."""
    return {control_name(synth.graph, n) if synth else n: value for n, value in controls.items()}


def useful_span(synth: Synth | None, name: str) -> tuple[float, float]:
    """What a knob or an automaton moves a player's control through."""
    own = synth.graph.control(name) if synth else None
    return (own.low, own.high) if own else _SPANS.get(name, (0.0, 1.0))


def checked_controls(synth: Synth, controls: Mapping[str, object]) -> dict[str, Pattern]:
    """The controls as patterns, if the synth has them all and their fixed values make sense."""
    known = control_names(synth)
    patterns = {}
    for name, value in by_own_names(synth, controls).items():
        if name in PITCH and name not in known:
            raise LiveError(f"{synth.name} has no freq control, so {name} cannot tune it")
        if name not in known:
            hint = suggestion(name, [*known, *macro_words(synth.graph)])
            raise LiveError(f"{synth.name} has no control {name!r}{hint}")
        patterns[name] = as_pattern(value)
        for leaf in patterns[name].leaves():
            if leaf is not REST:
                midi_note(leaf) if name == "note" else number(leaf, name)
    return patterns


def note_controls(values: Mapping[str, Any], key: Key, synth: Synth | None) -> dict[str, float]:
    """Harmless numbers for a synth's controls, with a degree or a note made into `freq`."""
    controls = {
        name: clamp_control(name, value)
        for name, value in by_own_names(synth, values).items()
        if name not in ("note", *TIMING)
    }
    degree, octave = controls.pop("degree", None), controls.pop("octave", None)
    if "note" in values:
        controls["freq"] = frequency(midi_note(values["note"]))
    elif "freq" not in controls and (degree is not None or octave is not None):
        octave = _own_octave(synth, key) if octave is None else octave
        controls["freq"] = frequency(key.note(degree or 0.0, octave))
    return controls


def accented(controls: Mapping[str, float], level: float, synth: Synth) -> dict[str, float]:
    """The controls of a hit of this `level`. What `velocity` cannot give is left to `amp`."""
    usual = usual_velocity(synth.graph)
    if usual is None or level == 1:
        return {**controls, "amp": controls["amp"] * level}
    wanted = controls.get(VELOCITY, usual) + 20 * math.log10(level) / VELOCITY_DECIBELS
    velocity = min(max(wanted, 0.0), 1.0)
    beyond = 10 ** ((wanted - velocity) * VELOCITY_DECIBELS / 20)
    return {**controls, VELOCITY: velocity, "amp": controls["amp"] * min(beyond, max(level, 1))}


def _own_octave(synth: Synth | None, key: Key) -> int:
    """The octave whose root lies nearest the synth's own pitch, so that a bass stays a bass."""
    pitch = synth.graph.control("freq") if synth else None
    if pitch is None or pitch.default <= 0:
        return 4
    return round(math.log2(pitch.default / frequency(key.note(0, 0))))
