"""Events: values that last for a span of cycles, in exact fractions."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple


class Event(NamedTuple):
    """A value from `begin` to `end`, of which a query found the part from `since` to `until`."""

    begin: Fraction
    end: Fraction
    since: Fraction
    until: Fraction
    value: Any

    @property
    def is_onset(self) -> bool:
        return self.since == self.begin

    def later(self, shift: Fraction | int) -> "Event":
        begin, end, since, until, value = self
        if not shift:
            return self
        if since is begin and until is end:  # as in most events, which halves the work
            return whole_event(begin + shift, end + shift, value)
        return Event(begin + shift, end + shift, since + shift, until + shift, value)

    def scaled(self, factor: Fraction | int) -> "Event":
        """The event with its times multiplied. A factor below 0 mirrors it."""
        begin, end, since, until, value = self
        if factor < 0:
            begin, end, since, until = end, begin, until, since
        if since is begin and until is end:
            return whole_event(begin * factor, end * factor, value)
        return Event(begin * factor, end * factor, since * factor, until * factor, value)


def whole_event(begin: Fraction, end: Fraction, value: Any) -> Event:
    return Event(begin, end, begin, end, value)


def overlapping(events: Iterable[Event], since: Fraction, until: Fraction) -> list[Event]:
    """The parts of the events that lie between two times."""
    return [
        Event(e.begin, e.end, max(e.since, since), min(e.until, until), e.value)
        for e in events
        if e.since < until and e.until > since
    ]


def divided(event: Event, values: list[Any]) -> list[Event]:
    """An event's length, shared equally among `values`."""
    width = (event.end - event.begin) / max(len(values), 1)
    starts = (event.begin + width * at for at in range(len(values)))
    pieces = (whole_event(at, at + width, value) for at, value in zip(starts, values, strict=True))
    return overlapping(pieces, event.since, event.until)


@lru_cache(1024)
def exact(value: float) -> Fraction:
    """The simple fraction that a float stands for."""
    return Fraction(value).limit_denominator(10**6)
