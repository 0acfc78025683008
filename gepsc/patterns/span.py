"""Spans: the stretches of time for which a pattern is asked."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from gepsc.patterns.events import Event
from gepsc.patterns.reading import Reading

INSTANT = Fraction(1, 2**24)
"""The cycles in which a pattern is asked for its value at one moment."""


class Hit(NamedTuple):
    """The hit for which a value is wanted."""

    number: int
    """How many came before it, which is the index into a list."""
    bar: Fraction
    identity: Hashable
    """What chance is drawn by. It does not depend on the order in which hits are read."""


class Span(NamedTuple):
    """The cycles from `begin` to `end`, as one reading asks for them."""

    begin: Fraction
    end: Fraction
    reading: Reading
    hit: Hit
    is_hit: bool = False
    """Whether it is the very moment of `hit`, which no transform has moved."""

    def over(self, begin: Fraction, end: Fraction) -> Span:
        return Span(begin, end, self.reading, self.hit)

    def read_by(self, reading: Reading) -> Span:
        return Span(self.begin, self.end, reading, self.hit, self.is_hit)

    def filled(self, value: Any) -> list[Event]:
        """The events of a pattern that has this value throughout."""
        return [Event(self.begin, self.end, self.begin, self.end, value)]

    def cycles(self) -> Iterator[tuple[int, Fraction, Fraction]]:
        """Each cycle that it touches, with the part of the span that lies in that cycle."""
        first, last = math.floor(self.begin), math.ceil(self.end) - 1
        for cycle in range(first, last + 1):
            self.reading.budget.spend()
            since = self.begin if cycle == first else Fraction(cycle)
            yield cycle, since, self.end if cycle == last else Fraction(cycle + 1)

    def slices(self, rate: Fraction | int) -> Iterator[tuple[int, Fraction, Fraction]]:
        """Like `cycles`, for slices of which `rate` make a cycle."""
        for place, since, until in self.over(self.begin * rate, self.end * rate).cycles():
            yield place, since / rate, until / rate
