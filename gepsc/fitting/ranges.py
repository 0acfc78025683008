"""The range within which each control moves: guessed, or given by the user."""

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from gepsc.errors import SettingsError, suggestion
from gepsc.fitting.control_kinds import LOWEST_TONE, Kind, Use, kind_of, uses_of
from gepsc.fitting.given_synth import GivenSynth
from gepsc.synth import Synth
from gepsc.system.error_text import short_repr

Only = str | Iterable[str] | Mapping[str, object] | None
"""Controls as `cutoff`, `rq=0.05:1` or `freq=220`, or by name with None, a pair or a number."""

_PLUMBING = re.compile(r"([ait]_)?(amp|pan|gate|trig|done_?action|(out|in)?_?(bus)?|\w+_slide\w*)")
_WIDEST = 1e9  # a default beyond this stands for infinity
_USUAL_CHOICES = 4.0
_SPREAD = 8.0
"""With nothing else to go by, a control may be this many times its default."""


class ControlRange(NamedTuple):
    """The values that one control may take."""

    name: str
    kind: Kind
    start: float
    low: float
    high: float
    knee: float
    """It moves by steps below about this size, and by ratios above it."""


def ranges_for(given: GivenSynth, only: Only = None) -> list[ControlRange]:
    """The range of each control that `only` names, or else of each that shapes the sound."""
    if only is None:
        names = [name for name in given.written.names if not _is_plumbing(given, name)]
        if not names and not given.gate:
            raise SettingsError(
                f"{given.name} has no control that shapes its sound, so none to fit"
            )
        return [_guessed(given, name) for name in names]
    ranges = [
        _within(_guessed(given, name), bounds)
        for word, bounds in parsed_only(only).items()
        for name in _named(given, word)
    ]
    return list({each.name: each for each in ranges}.values())


def _is_plumbing(given: GivenSynth, name: str) -> bool:
    is_trigger = not isinstance(given.origin, Synth) and name in given.origin.triggers
    is_endless = abs(given.start[name]) > _WIDEST
    return is_trigger or is_endless or bool(_PLUMBING.fullmatch(name.lower()))


def _guessed(given: GivenSynth, name: str) -> ControlRange:
    graph, inner = given.written.graph, given.written.names[name]
    start, uses = min(max(given.start[name], -_WIDEST), _WIDEST), list(uses_of(graph, inner))
    kind = kind_of(name, start, uses)
    low, high, knee = _usual(kind, start, uses)
    for use in uses:
        least, most = use.described.limits or (low, high)
        if least <= start <= most:  # else its author has found a use for what lies beyond
            low, high = max(low, least), min(high, most)
    control = graph.control(inner)
    if isinstance(given.origin, Synth) and control and control.meaning and kind is not Kind.PITCH:
        low, high = control.low, control.high  # gepsc's own controls state their range
        knee = low / 4 if low > 0 else (high - low) / 2
    return ControlRange(name, kind, start, min(low, start), max(high, start), knee)


def _usual(kind: Kind, default: float, uses: list[Use]) -> tuple[float, float, float]:
    """The low end, the high end and the knee."""
    size = abs(default)
    match kind:
        case Kind.PITCH:
            return LOWEST_TONE, max(8000.0, 2 * size), 1.0
        case Kind.NOTE:
            return 12.0, 120.0, 17.0
        case Kind.FREQUENCY:
            return (
                max(min(LOWEST_TONE, size / 4), size / 30),
                max(min(20000.0, 30 * size), size),
                1.0,
            )
        case Kind.RATE:
            return size / 20, max(20.0, 4 * size), (size or 1.0) / 4
        case Kind.RATIO:
            return size / _SPREAD, size * _SPREAD, size / 100
        case Kind.ATTACK:
            return min(size / 4, 5e-4), max(2.0, 4 * size), 2e-3
        case Kind.TIME:
            return min(size / 20, 5e-3), max(4.0, _SPREAD * size), (size or 0.1) / _SPREAD
        case Kind.CURVE:
            return min(-16.0, 4 * default), max(8.0, 4 * default), 2.0
        case Kind.SHARE:
            return 0.0, 1.0, min(size or 0.3, 0.3)
        case Kind.BALANCE:
            return -1.0, 1.0, 0.5
        case Kind.BANDWIDTH:
            return min(size / _SPREAD, 0.02), max(1.0, 2 * size), size / 100
        case Kind.DECIBELS:
            return default - 24, default + 18, max(size, 8.0)
        case Kind.SWITCH:
            choices = [len(use.node.inputs) - 1 for use in uses if use.node.ugen == "Select"]
            return 0.0, max(choices, default=max(default + 1, 2)) - 1.0, 2.0
        case Kind.CHOICE:
            return 0.0, max(_USUAL_CHOICES, 2 * default), 2.0
    low, high = sorted((0.0, _SPREAD * default or 1.0))
    return low, high, (size or 1.0) / 4


def _named(given: GivenSynth, word: str) -> list[str]:
    """The control's name, or for an array the names of its values."""
    movable = [name for name in given.written.names if name not in ("out", "pan", given.gate)]
    if names := [name for name in given.arrays.get(word, (word,)) if name in movable]:
        return names
    if word not in given.start:
        known = [name for name in movable if not _is_plumbing(given, name)]
        raise SettingsError(f"{given.name} has no control {word!r}{suggestion(word, known)}")
    reason = (
        "the moment of release is always found"
        if word == given.gate
        else "it has no effect on the sound of one channel, or only on an envelope's structure"
    )
    raise SettingsError(f"{word} of {given.name} cannot be fitted: {reason}; leave it out")


def parsed_only(only: Only) -> dict[str, tuple[float, float] | None]:
    """Each control that is named, with its bounds if it was given any."""
    if isinstance(only, Mapping):
        pairs = [(str(name), bounds) for name, bounds in only.items()]
    else:
        words = list(only) if isinstance(only, Iterable) and not isinstance(only, str) else [only]
        if not all(isinstance(word, str) for word in words):
            raise SettingsError(f'only is like ["cutoff", "rq=0.05:1"], not {short_repr(only)}')
        split = (
            word.partition("=") for word in " ".join(map(str, words)).replace(",", " ").split()
        )
        pairs = [(name, text.split(":") if sign else None) for name, sign, text in split]
    if not pairs:
        raise SettingsError("only names no control; name some, or leave it out to fit them all")
    return {name: None if bounds is None else _bounds(name, bounds) for name, bounds in pairs}


def _bounds(name: str, given: object) -> tuple[float, float]:
    ends: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    with suppress(TypeError, ValueError, OverflowError):
        numbers = [float(end) for end in ends]
        if len(numbers) in (1, 2) and -_WIDEST <= numbers[0] <= numbers[-1] <= _WIDEST:
            return numbers[0], numbers[-1]
    raise SettingsError(
        f"the range of {name} must be LOW:HIGH with the lower number first, or one number, "
        f"and not {':'.join(map(str, ends))[:40]!r}"
    )


def _within(guess: ControlRange, bounds: tuple[float, float] | None) -> ControlRange:
    if bounds is None:
        return guess
    low, high = bounds
    is_whole = low.is_integer() and high.is_integer()
    kind = Kind.AMOUNT if guess.kind is Kind.SWITCH and not is_whole else guess.kind
    knee = min(guess.knee, high - low or math.inf)
    start = min(max(guess.start, low), high)
    return ControlRange(guess.name, kind, start, low, high, knee)
