"""Events: values that last for a span of cycles, in exact fractions."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from hashlib import blake2b
from typing import Any, NamedTuple

from gepsc.errors import LiveError
from gepsc.live.limits import MAX_QUERY_STEPS

INSTANT = Fraction(1, 2**32)
"""The span in which a pattern is asked for its value at one moment."""
_KEPT_CYCLES = 4
_LONGEST_CATCH_UP = 16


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

    def moved(self, scale: Fraction | int, shift: Fraction | int = 0) -> "Event":
        begin, end, since, until = (time * scale + shift for time in self[:4])
        if scale < 0:
            return Event(end, begin, until, since, self.value)
        return Event(begin, end, since, until, self.value)


Timeline = Callable[[Fraction, Fraction], list[Event]]
"""The events that overlap a span."""


@dataclass(frozen=True)
class WithControls:
    """A value that brings controls of its own to its note, as `jux` brings a `pan`."""

    value: Any
    controls: Mapping[str, Any] = field(default_factory=dict)
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """Controls that give way to the player's own."""


def bare(value: Any) -> Any:
    return value.value if isinstance(value, WithControls) else value


def carrying(value: Any, *sources: Any) -> Any:
    """`value`, with the controls that `sources` bring. A later one wins."""
    controls: dict[str, Any] = {}
    defaults: dict[str, Any] = {}
    for source in sources:
        if isinstance(source, WithControls):
            controls |= source.controls
            defaults |= source.defaults
    return WithControls(bare(value), controls, defaults) if controls or defaults else bare(value)


class QueryBudget:
    """The steps that one query has left. The clock's thread waits for it."""

    def __init__(self) -> None:
        self._left = MAX_QUERY_STEPS

    def renew(self) -> None:
        self._left = MAX_QUERY_STEPS

    def spend(self, steps: int = 1) -> None:
        self._left -= steps
        if self._left < 0:
            raise LiveError(
                "a pattern is too dense to play; use smaller numbers after * or in fast"
            )

    def cycles(self, begin: Fraction, end: Fraction) -> Iterator[tuple[int, Fraction, Fraction]]:
        """Each cycle that a span touches, with the part of the span that lies in it."""
        for cycle in range(math.floor(begin), math.ceil(end)):
            self.spend()
            yield cycle, max(begin, Fraction(cycle)), min(end, Fraction(cycle + 1))


def exact(value: float) -> Fraction:
    """The simple fraction that a float stands for."""
    return Fraction(value).limit_denominator(10**6)


def chance_at(time: Fraction | int, *seeds: int) -> float:
    """A random number below 1, which is the same whenever it is asked for again."""
    digest = blake2b(f"{time} {seeds}".encode(), digest_size=6).digest()
    return int.from_bytes(digest) / 2**48


def overlapping(events: Iterable[Event], begin: Fraction, end: Fraction) -> list[Event]:
    return [
        event._replace(since=max(event.since, begin), until=min(event.until, end))
        for event in events
        if event.since < end and event.until > begin
    ]


def in_order(make_cycle: Callable[[int], list[Event]], first: int, budget: QueryBudget) -> Timeline:
    """The timeline of something that can only go forward, a cycle at a time from `first`."""
    made: dict[int, list[Event]] = {}
    following = first

    def query(begin: Fraction, end: Fraction) -> list[Event]:
        nonlocal following
        found = []
        for cycle, since, until in budget.cycles(begin, end):
            if cycle - following > _LONGEST_CATCH_UP:
                following = cycle
            while following <= cycle:
                made[following] = make_cycle(following)
                following += 1
                if len(made) > _KEPT_CYCLES:
                    del made[next(iter(made))]
            found += overlapping(made.get(cycle, ()), since, until)
        return found

    return query
