"""Commands that transform patterns and players."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

from gepsc.errors import LiveError
from gepsc.live.patterns import transforms
from gepsc.live.patterns.arpeggios import ORDERS
from gepsc.live.patterns.pitch_names import is_pitch_name
from gepsc.live.patterns.rhythm import is_rhythm, parse_rhythm
from gepsc.live.patterns.transforms import Change, PlayerNotes, Transform
from gepsc.live.patterns.value_patterns import Pattern, as_pattern
from gepsc.live.performance.session import Session

_NAMES = (
    *("fast", "slow", "rev", "every", "sometimes", "degrade"),
    *("stutter", "off", "jux", "add", "using", "arp"),
)


def transform_commands(session: Session) -> list[Callable[..., Any]]:
    return [_command(getattr(transforms, name), session) for name in _NAMES]


def _command(maker: Callable[..., Change], session: Session) -> Callable[..., Any]:
    """`maker`, which now takes what it is to transform after its own arguments."""
    own = [
        p for p in inspect.signature(maker).parameters.values() if p.kind == p.POSITIONAL_OR_KEYWORD
    ]

    def is_subject(value: object, place: int) -> bool:
        if place >= len(own):
            return True
        # Arguments with defaults may be left out, as in degrade("hat").
        default = own[place].default
        if default is inspect.Parameter.empty:
            return False
        if isinstance(default, str) and isinstance(value, str):
            return value not in ORDERS
        return isinstance(value, Pattern) or (
            not isinstance(default, str) and isinstance(value, str | list | tuple)
        )

    @wraps(maker)
    def command(*arguments: object, **named: object) -> Pattern | Transform | None:
        has_subject = bool(arguments) and is_subject(arguments[-1], len(arguments) - 1)
        change = maker(*arguments[: len(arguments) - has_subject], **named)
        return _transformed(session, change, arguments[-1]) if has_subject else Transform(change)

    return command


def _transformed(session: Session, change: Change, subject: object) -> Pattern | None:
    if isinstance(subject, Transform):
        raise LiveError("to join two transforms, write one after the other: fast(2).rev()")
    if not isinstance(subject, str):
        return change(as_pattern(subject))
    if not session.planned(subject):
        if is_rhythm(subject):
            return change(parse_rhythm(subject))
        if len(subject.split()) > 1 or is_pitch_name(subject):
            return change(as_pattern(subject))
    notes = session.part(subject).transform or PlayerNotes()
    session.tweak(subject, {"transform": Transform(lambda _: change(notes))})
    return None
