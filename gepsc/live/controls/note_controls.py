"""The controls of one note, made from the values of a player's patterns."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeVar

from gepsc.errors import LiveError, suggestion
from gepsc.graph.named_controls import (
    VELOCITY,
    VELOCITY_DECIBELS,
    control_name,
    macro_words,
    usual_velocity,
)
from gepsc.listening.note_names import frequency
from gepsc.live.controls.effect_controls import (
    DUCK,
    EFFECTS,
    check_ducked,
    effect_setting,
    effects_of,
    with_delay_time,
)
from gepsc.live.limits import clamp_control
from gepsc.patterns.conversion import as_pattern
from gepsc.patterns.limits import MAX_CHORD
from gepsc.patterns.pattern import Pattern
from gepsc.patterns.pitch_names import midi_note, midi_notes
from gepsc.patterns.scales import Key
from gepsc.patterns.transforms import brought_controls
from gepsc.patterns.values import REST, WithControls, bare, carrying, notes_of, spread
from gepsc.synth import Synth
from gepsc.system.argument_checks import number

T = TypeVar("T")

PITCH = ("degree", "octave", "note")
TIMING = ("step", "legato", "swing")
PLACE = ("azimuth", "elevation")
SYNTH, GAIN, TRANSPOSITION = "<synth>", "<gain>", "<transposition>"
"""What a note's values hold besides controls, under names that no control can have."""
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


def control_names(synth: Synth) -> list[str]:
    """All that can be set on a player of `synth`, but for the effects."""
    own = [control.name for control in synth.graph.controls if control.name != "gate"]
    return ["amp", "pan", *own, *(PITCH if "freq" in own else ()), *TIMING, *PLACE]


def has_control(synth: Synth, name: str) -> bool:
    """Whether a player of `synth` can be given a control or an effect of that name."""
    return name in EFFECTS or name in control_names(synth) or name in macro_words(synth.graph)


def by_own_names(synth: Synth | None, controls: Mapping[str, T]) -> dict[str, T]:
    """The same, with `x1` for `brightness` and so on where the synth's macros mean those."""
    return {control_name(synth.graph, n) if synth else n: value for n, value in controls.items()}


def useful_span(synth: Synth | None, name: str) -> tuple[float, float]:
    """What a knob or an automaton moves a player's control through."""
    own = synth.graph.control(name) if synth else None
    if own:
        return own.low, own.high
    return EFFECTS[name].span if name in EFFECTS else _SPANS.get(name, (0.0, 1.0))


def checked_controls(
    synths: Synth | Sequence[Synth], controls: Mapping[str, object]
) -> dict[str, Pattern]:
    """The controls as patterns, if one of the synths has each and its fixed values make sense."""
    synths = [synths] if isinstance(synths, Synth) else synths
    if len(synths) == 1:
        controls = by_own_names(synths[0], controls)
    patterns = {}
    for name, value in controls.items():
        owner = _owner(synths, name)
        patterns[name] = as_pattern(value)
        for leaf in map(bare, patterns[name].leaves()):
            if leaf is not REST:
                _check_value(owner, name, leaf)
        check_brought_controls(synths, patterns[name])
    return patterns


def check_brought_controls(synths: Sequence[Synth], pattern: Pattern) -> None:
    """Refuse the controls that transforms in `pattern` would set, if the synths lack them."""
    for controls in brought_controls(pattern):
        checked_controls(synths, controls)


def _owner(synths: Sequence[Synth], name: str) -> Synth:
    known: list[str] = []
    for synth in synths:
        known += [*control_names(synth), *macro_words(synth.graph), *effects_of(synth)]
        if name in known:
            return synth
    called = " or ".join(synth.name for synth in synths[:3])
    if name in PITCH:
        raise LiveError(f"{called} has no freq control, so {name} cannot tune it")
    raise LiveError(f"{called} has no control {name!r}{suggestion(name, known)}")


def _check_value(synth: Synth, name: str, value: object) -> None:
    if name == "note":
        midi_notes(value)
    elif name not in EFFECTS or synth.graph.control(name):
        number(value, name)
    elif name == DUCK:
        check_ducked(value)
    else:
        effect_setting(name, value)


def note_rows(values: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The plain values of each note that is not a rest, from one value of each pattern."""
    return list(islice(_rows(values), 2 * MAX_CHORD))


def _rows(given: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    values = dict(given)
    if "note" in values:
        values["note"] = tuple(
            carrying(pitch, each)
            for each in notes_of(values["note"])
            for pitch in ((REST,) if bare(each) is REST else midi_notes(bare(each)))
        )
    if DUCK in values and all(isinstance(name, str) for name in notes_of(values[DUCK])):
        values[DUCK] = frozenset(notes_of(values[DUCK]))  # several players make no chord
    # Every synth of a stack plays the whole chord.
    for synth in notes_of(values.pop(SYNTH, None)):
        for row in spread(values.values()):
            note = dict(zip(values, row, strict=True)) | ({SYNTH: synth} if synth else {})
            if any(bare(value) is REST for value in note.values()):
                continue
            if isinstance(brought := carrying(None, *note.values()), WithControls):
                plain = {name: bare(value) for name, value in note.items()}
                yield from _rows(_overlaid(_overlaid(brought.defaults, plain), brought.controls))
            else:
                yield note


def _overlaid(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """Both, but with the pitch of `over` alone if it has one."""
    tunings = {"freq", "note", "degree"}
    hidden = tunings if over.keys() & tunings else ()
    return {name: value for name, value in under.items() if name not in hidden} | dict(over)


def ducked_players(values: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(sorted(values[DUCK])) if isinstance(values.get(DUCK), frozenset) else ()


def note_controls(
    values: Mapping[str, Any],
    key: Key,
    synth: Synth | None,
    bar_seconds: float = 2.0,
    successor: Synth | None = None,
) -> dict[str, float]:
    """Harmless numbers for the controls and effects, with a degree or a note made into `freq`.

    They are meant for `synth`, though a `successor` may play them in its place.
    """
    controls = {}
    for name, value in by_own_names(synth, values).items():
        if name in ("note", *TIMING, SYNTH, GAIN, TRANSPOSITION) or isinstance(value, frozenset):
            continue
        if name in EFFECTS and not any(s and s.graph.control(name) for s in (synth, successor)):
            name, value = effect_setting(name, value, bar_seconds)
        controls[name] = clamp_control(name, value)
    degree, octave = controls.pop("degree", None), controls.pop("octave", None)
    shift = number(values.get(TRANSPOSITION, 0), "what is added to a player")
    if "note" in values:
        controls["freq"] = frequency(midi_note(values["note"]) + shift)
    elif "freq" not in controls and (degree is not None or octave is not None):
        octave = _own_octave(synth, key) if octave is None else octave
        controls["freq"] = frequency(key.note((degree or 0.0) + shift, octave))
    elif shift and synth and (own := synth.graph.control("freq")):
        controls["freq"] = controls.get("freq", own.default) * frequency(69 + shift) / 440
    return with_delay_time(controls, bar_seconds)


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
