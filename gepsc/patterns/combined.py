"""Patterns that combine the values of others: chords, sums and the like."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from gepsc.errors import LiveError
from gepsc.patterns.events import Event
from gepsc.patterns.limits import MAX_PATTERN_ITEMS
from gepsc.patterns.pattern import Pattern, Timing, value_at
from gepsc.patterns.span import Hit, Span
from gepsc.patterns.values import REST, bare, carrying, notes_of, numbers_of, spread, together
from gepsc.system.argument_checks import number


@dataclass(frozen=True)
class Simultaneous(Pattern):
    """The values of its terms at once. The first term that has onsets gives them."""

    terms: tuple[Pattern, ...]

    @property
    def inner(self) -> tuple[Pattern, ...]:
        return self.terms

    @cached_property
    def timing(self) -> Timing:  # type: ignore[override]
        return max(term.timing for term in self.terms)

    @cached_property
    def period(self) -> int:  # type: ignore[override]
        return min(math.lcm(*(term.period for term in self.terms)), MAX_PATTERN_ITEMS)

    @cached_property
    def effort(self) -> int:
        return 1 + sum(term.effort for term in self.terms)

    def query(self, span: Span) -> list[Event]:
        span = span.read_by(reading := span.reading.of(self))
        if span.is_hit or self.timing is Timing.COUNTED:
            return self._filling(span, span.hit)
        if self.timing is Timing.EVENTS:
            return self._led(span)
        count = reading.recall((span.begin, span.hit.number), lambda count: count)
        return self._filling(span, Hit(count, span.begin, span.begin))

    def _value(self, values: Iterable[Any]) -> Any:
        return together(values)

    def _filling(self, span: Span, hit: Hit) -> list[Event]:
        span.reading.begin_ramps(hit.bar)
        values = [value_at(hit, term, span, at) for at, term in enumerate(self.terms)]
        return span.filled(self._value(values))

    def _led(self, span: Span) -> list[Event]:
        """The events of the first term that has any. Each onset is a hit for the other terms."""
        leader = next(at for at, term in enumerate(self.terms) if term.timing is Timing.EVENTS)
        others = [(at, term) for at, term in enumerate(self.terms) if at != leader]

        def drawn(event: Event, count: int) -> list[Any]:
            span.reading.budget.spend(len(others))
            hit = Hit(count, event.begin, event.begin)
            return [value_at(hit, term, span, at) for at, term in others]

        found = []
        for event in sorted(self.terms[leader].query(span), key=lambda event: event.since):
            values = span.reading.recall(event.begin, partial(drawn, event))
            value = self._value([*values[:leader], event.value, *values[leader:]])
            if value is not REST:
                found.append(event._replace(value=value))
        return found


@dataclass(frozen=True)
class Chord(Simultaneous):
    """Notes that sound together. If all have onsets of their own, all keep them."""

    def _led(self, span: Span) -> list[Event]:
        if any(term.timing is not Timing.EVENTS for term in self.terms):
            return super()._led(span)
        return [event for term in self.terms for event in term.query(span)]


@dataclass(frozen=True)
class Combined(Simultaneous):
    """The result of an operation on the values of patterns, for each note of a chord."""

    operation: Callable[..., Any]

    def _value(self, values: Iterable[Any]) -> Any:
        return together(REST if REST in row else self._result(row) for row in spread(values))

    def _result(self, row: tuple[Any, ...]) -> Any:
        results = notes_of(self.operation(*map(bare, row)))
        return tuple(REST if each is REST else carrying(each, *row, each) for each in results)


@dataclass(frozen=True)
class Mapped(Combined):
    """A pattern of what a function makes of each value of another."""

    def leaves(self) -> Iterator[Any]:
        for leaf in super().leaves():
            yield from notes_of(self._value([leaf]))


@dataclass(frozen=True)
class Arithmetic(Combined):
    """A sum, a product or the like. The name of a note or a chord counts as its MIDI numbers."""

    def _result(self, row: tuple[Any, ...]) -> Any:
        try:
            results = [self.operation(*pair) for pair in spread(map(numbers_of, row))]
        except ZeroDivisionError:
            raise LiveError("a pattern was divided by 0; keep 0 out of the divisor") from None
        return tuple(carrying(number(each, "a pattern's value"), *row) for each in results)

    def leaves(self) -> Iterator[Any]:
        return as_terms(super().leaves())


def as_terms(leaves: Iterable[Any]) -> Iterator[Any]:
    """The same leaves, if each can be counted with. A name stays one, for `note` to take."""
    for leaf in leaves:
        if leaf is not REST:
            numbers_of(leaf)
        yield leaf
