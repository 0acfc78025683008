"""Patterns of a performer's own Python, which runs where it cannot hold up the clock."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from gepsc.errors import LiveError
from gepsc.patterns.events import Event
from gepsc.patterns.limits import MAX_CHORD
from gepsc.patterns.pattern import Pattern, Timing
from gepsc.patterns.span import Span
from gepsc.patterns.values import REST
from gepsc.system.argument_checks import number
from gepsc.system.user_code_thread import UserCodeThread

PATIENCE = 2.0
"""The seconds that a performer's function may take over one value."""
_GLANCE = 0.01
_MOST_WAITING, _WAITING_SHARE = 0.05, 0.5
"""The seconds of glances that can be saved up, and the share of passing time that is saved."""


@dataclass(frozen=True)
class UserCode(Pattern):
    """A performer's function of the beat, or iterator. While it is slow its last value stands."""

    origin: Callable[[float], object] | Iterator[object]
    size = 256  # each takes a thread

    @cached_property
    def timing(self) -> Timing:  # type: ignore[override]
        return Timing.COUNTED if isinstance(self.origin, Iterator) else Timing.CONTINUOUS

    def query(self, span: Span) -> list[Event]:
        reading = span.reading.of(self)
        caller = reading.recall("caller", lambda _: _Caller(reading.cursor.live))
        work = partial(self._value, round(reading.cursor.beat_of(span.begin), 12))
        if self.timing is Timing.CONTINUOUS:
            reading.budget.spend()
            return span.filled(caller.result(work))
        value = reading.of(self).in_order(span.hit.number, lambda *_: caller.result(work))
        return span.filled(REST if value is None else value)

    def _value(self, beat: float) -> Any:
        try:
            origin = self.origin
            return plain(next(origin, REST) if isinstance(origin, Iterator) else origin(beat))
        except (SystemExit, KeyboardInterrupt, StopIteration) as error:
            raise LiveError(f"a function raised {type(error).__name__}") from None


class _Caller:
    """A caller of one function at a time, which in a live performance waits only for a moment."""

    def __init__(self, live: bool) -> None:
        self._live, self._thread = live, UserCodeThread()
        self._answer: Future[Any] | None = None
        self._asked, self._allowance = 0.0, _MOST_WAITING
        self._last: Any = REST

    def result(self, work: Callable[[], Any]) -> Any:
        if self._answer is None:
            earned = (time.monotonic() - self._asked) * _WAITING_SHARE
            allowance = min(self._allowance + earned, _MOST_WAITING)
            self._answer, self._asked = self._thread.submit(work), time.monotonic()
            wait([self._answer], min(_GLANCE, allowance) if self._live else PATIENCE)
            self._allowance = allowance - (time.monotonic() - self._asked)
        if self._answer.done():
            self._last, self._answer = self._answer.result(), None
        elif not self._live or time.monotonic() - self._asked > PATIENCE:
            self._thread.abandon()
            raise LiveError(f"a function took over {PATIENCE:g} s to give a value")
        return self._last


def has_iterator(pattern: Pattern) -> bool:
    """Whether reading a pattern uses up values that a second reading will then lack."""
    return any(type(part) is UserCode and part.timing is Timing.COUNTED for part in pattern.parts())


def plain(value: object) -> Any:
    """A performer's value as a float, a word, a chord of floats or REST."""
    if value is None or value is REST:
        return REST
    if isinstance(value, tuple) and value:
        return tuple(number(note, "a chord's note") for note in value[:MAX_CHORD])
    return value if type(value) is str else number(value, "a pattern's value")
