"""Derived patterns, whose events a rule finds, and arguments that may themselves be patterns."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple

from gepsc.patterns.events import Event, overlapping, whole_event
from gepsc.patterns.pattern import Pattern, Timing, value_at
from gepsc.patterns.span import INSTANT, Hit, Span
from gepsc.patterns.values import REST, bare, notes_of, together

Rule = Callable[..., Iterable[Event]]
"""A function from a span, and then a Derived's arguments, to the events in that span."""


class Patterned(NamedTuple):
    """An argument that is a pattern. The rule is run for each of its events, with its value."""

    pattern: Pattern
    read: Callable[[Any], Any]
    """What turns a value into the rule's argument."""


@dataclass(frozen=True)
class Derived(Pattern):
    """A rule with its arguments. Only the patterns in the first argument give it values."""

    rule: Rule
    arguments: tuple[Any, ...]
    timing: Timing = Timing.COUNTED
    period: int = 1
    moves_time: bool = False

    @cached_property
    def inner(self) -> tuple[Pattern, ...]:
        return tuple(pattern for each in self.arguments for pattern in _patterns_in(each))

    @cached_property
    def _patterned(self) -> list[tuple[int, Patterned]]:
        return [(at, each) for at, each in enumerate(self.arguments) if type(each) is Patterned]

    def leaves(self) -> Iterator[Any]:
        sources = () if type(self.arguments[0]) is Patterned else _patterns_in(self.arguments[0])
        return (leaf for each in sources for leaf in each.leaves())

    def query(self, span: Span) -> list[Event]:
        reading, is_hit = span.reading.of(self), span.is_hit and not self.moves_time
        if self.moves_time:
            reading.begin_ramps(reading.first)
        cases = [(Span(span.begin, span.end, reading, span.hit, is_hit), self.arguments)]
        for at, (pattern, read) in self._patterned:
            cases = [
                (
                    part._replace(begin=event.since, end=event.until),
                    (*given[:at], read(bare(value)), *given[at + 1 :]),
                )
                for part, given in cases
                for event in pattern.query(part.read_by(reading.of_term(at)))
                for value in notes_of(event.value)
                if value is not REST
            ]
            reading.budget.spend(len(cases) // 4)
        return [event for part, given in cases for event in self.rule(part, *given)]


def _patterns_in(argument: object) -> Iterator[Pattern]:
    return (
        each
        for each in (argument if isinstance(argument, tuple) else (argument,))
        if isinstance(each, Pattern)
    )


@dataclass(frozen=True)
class Rounds(Pattern):
    """A counted pattern whose rounds are the cycles of another: a rhythm, or a transformed list."""

    cycles: Pattern
    period: int = 1
    by_hit: Pattern | None = field(default=None, compare=False)
    """What a hit reads instead, where one value a step would miss what a transform did."""
    repeats: bool = False
    """Whether all its rounds are alike, so that each step need be found only once."""

    @property
    def inner(self) -> tuple[Pattern, ...]:
        return (self.cycles,)

    def query(self, span: Span) -> list[Event]:
        if self.by_hit:
            return self.by_hit.query(span)
        now = Fraction(span.hit.number, self.period)
        return span.filled(together(e.value for e in self.between(now, now + INSTANT, span)))

    def between(self, begin: Fraction, end: Fraction, span: Span) -> list[Event]:
        """The events from `begin` to `end`, which are counted in rounds from the first."""
        reading = span.reading.of(self).beginning_at(Fraction(0), "rounds")
        return self.cycles.query(Span(begin, end, reading, span.hit))


def _laid_out(span: Span, pattern: Pattern) -> Iterator[Event]:
    reading, period = span.reading, pattern.period
    first = math.floor(reading.first)
    reading.begin_ramps(span.hit.bar)

    def values(cycle: int, _: int) -> list[Any]:
        reading.budget.spend(period * pattern.effort // 32)
        steps = range((cycle - first) * period, (cycle - first + 1) * period)
        return [value_at(Hit(at, span.hit.bar, at), pattern, span) for at in steps]

    for cycle, since, until in span.cycles():
        if cycle >= first or not reading.is_echo:
            row = reading.recall(cycle, partial(values, cycle))
            steps = (
                whole_event(Fraction(at, period), Fraction(at + 1, period), row[at % period])
                for at in range(math.floor(since * period), math.ceil(until * period))
                if row[at % period] is not REST
            )
            found = overlapping(steps, since, until)
            reading.budget.spend(len(found) // 8)
            yield from found


def in_cycles(argument: Any) -> Any:
    """A pattern or a rule's argument, with each counted pattern laid out as a round a cycle."""
    if isinstance(argument, Patterned):
        return argument._replace(pattern=in_cycles(argument.pattern))
    if isinstance(argument, tuple):
        return tuple(map(in_cycles, argument))
    if isinstance(argument, Rounds):
        return argument.cycles
    if isinstance(argument, Pattern) and argument.timing is Timing.COUNTED:
        return Derived(_laid_out, (argument,), Timing.EVENTS)
    return argument


def timed(rule: Rule, *arguments: Any, timing: Timing = Timing.EVENTS) -> Derived:
    """The pattern of a rule that works in cycles. A list among its arguments fills one."""
    return Derived(rule, in_cycles(arguments), timing, moves_time=True)


def rearranged(rule: Rule, subject: Pattern | tuple[Pattern, ...], *arguments: Any) -> Pattern:
    """What a rule makes of the cycles of its subject. A counted subject stays counted."""
    model = subject if isinstance(subject, Pattern) else subject[0]
    return timed_like(model, timed(rule, subject, *arguments))


def timed_like(model: Pattern, derived: Derived) -> Pattern:
    """`derived`, moved on by whatever moves `model` on."""
    if model.timing is Timing.COUNTED:
        return Rounds(derived, model.period)
    return replace(derived, timing=model.timing, period=model.period)
