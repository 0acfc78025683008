"""Patterns that are defined by their timelines: the parts of mini-notation and of transforms."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import accumulate, count, repeat
from typing import Any

from gepsc.live.argument_checks import number
from gepsc.live.limits import MAX_CHORD
from gepsc.live.patterns.events import (
    INSTANT,
    Event,
    Timeline,
    WithControls,
    bare,
    carrying,
    chance_at,
    exact,
    overlapping,
)
from gepsc.live.patterns.value_patterns import (
    REST,
    Compound,
    Cursor,
    Pattern,
    Reading,
    Timing,
    notes_of,
)

_ROUNDING = 1e-7  # bars: a hit that adds up to just short of a step still reads that step
_OPEN_SPEEDS = 64


def reading_of(pattern: Pattern, cursor: Cursor) -> Reading:
    first = 0 if pattern.timing is Timing.COUNTED else math.floor(cursor.bar + _ROUNDING)
    return Reading(cursor, cursor.rng.getrandbits(48), Fraction(first))


def euclidean(hits: int, steps: int, turn: int = 0) -> list[int]:
    """`hits` ones spread as evenly as can be over `steps`, by Bjorklund's pairing."""
    front, back = [[1]] * hits, [[0]] * (steps - hits)
    while front and len(back) > 1:
        paired = [a + b for a, b in zip(front, back, strict=False)]
        front, back = paired, front[len(paired) :] + back[len(paired) :]
    row = [step for group in front + back for step in group]
    return row[turn % steps :] + row[: turn % steps]


class CyclePattern(Pattern, ABC):
    """A pattern whose stream gives whatever its timeline holds at the moment of each hit."""

    @abstractmethod
    def timeline(self, reading: Reading) -> Timeline: ...

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        reading = reading_of(self, cursor)
        line, is_counted = self.timeline(reading), self.timing is Timing.COUNTED
        for hit in count():
            now = Fraction(hit, self.period) if is_counted else Fraction(cursor.bar + _ROUNDING)
            reading.budget.renew()
            notes = [note for event in line(now, now + INSTANT) for note in notes_of(event.value)]
            yield tuple(notes[:MAX_CHORD]) if len(notes) > 1 else notes[0] if notes else REST


@dataclass(frozen=True)
class EachCycle(CyclePattern):
    """One event that fills each cycle."""

    value: Any

    @property
    def timing(self) -> Timing:
        return Timing.EVENTS

    def leaves(self) -> Iterator[Any]:
        yield self.value

    def timeline(self, reading: Reading) -> Timeline:
        return lambda begin, end: [
            Event(Fraction(cycle), Fraction(cycle + 1), since, until, self.value)
            for cycle, since, until in reading.budget.cycles(begin, end)
            if self.value is not REST
        ]


@dataclass(frozen=True)
class Rearranged(CyclePattern, Compound, ABC):
    """A pattern of the values of its items, at other times. It is timed as the first of them."""

    @cached_property
    def timing(self) -> Timing:
        return self.items[0].timing

    @cached_property
    def period(self) -> int:
        return self.items[0].period

    def _lines(self, reading: Reading) -> list[Timeline]:
        return [item.timeline(reading) for item in self.items]


@dataclass(frozen=True)
class _WithArguments(Rearranged, ABC):
    """The later items are patterns of the numbers by which the first is rearranged."""

    def leaves(self) -> Iterator[Any]:
        return self.items[0].leaves()

    def _under_arguments(self, reading: Reading, make: Callable[..., Timeline]) -> Timeline:
        lines = [item.timeline(reading) for item in self.items[1:]]
        made = lru_cache(_OPEN_SPEEDS)(make)

        def query(begin: Fraction, end: Fraction, *chosen: float) -> list[Event]:
            if len(chosen) == len(lines):
                return made(*chosen)(begin, end)
            return [
                event
                for argument in lines[len(chosen)](begin, end)
                for value in notes_of(argument.value)
                if value is not REST
                for event in query(
                    argument.since, argument.until, *chosen, number(bare(value), "a factor")
                )
            ]

        return query


@dataclass(frozen=True)
class Subdivided(Rearranged):
    """A cycle that its items share, in proportion to their weights."""

    weights: tuple[Fraction, ...]

    def timeline(self, reading: Reading) -> Timeline:
        lines, total = self._lines(reading), sum(self.weights)
        edges = [edge / total for edge in accumulate(self.weights, initial=Fraction(0))]

        def query(begin: Fraction, end: Fraction) -> list[Event]:
            found = []
            for cycle, since, until in reading.budget.cycles(begin, end):
                for at in range(bisect_right(edges, since - cycle) - 1, len(lines)):
                    if (start := cycle + edges[at]) >= until:
                        break
                    width = edges[at + 1] - edges[at]
                    shift = start - cycle * width
                    span = (max(since, start) - shift, min(until, start + width) - shift)
                    events = lines[at](span[0] / width, span[1] / width)
                    found += [event.moved(width, shift) for event in events]
            return found

        return query


@dataclass(frozen=True)
class Faster(Rearranged):
    """A pattern at another speed. At 0 it is silent."""

    factor: Fraction

    def timeline(self, reading: Reading) -> Timeline:
        if (factor := self.factor) <= 0:
            return lambda begin, end: []
        line = self.items[0].timeline(replace(reading, first=reading.first * factor))
        return lambda begin, end: [e.moved(1 / factor) for e in line(begin * factor, end * factor)]


@dataclass(frozen=True)
class FasterBy(_WithArguments):
    """A pattern at the speeds that a second one gives."""

    power: int = 1
    """-1 slows it down."""

    def timeline(self, reading: Reading) -> Timeline:
        def at_speed(factor: float) -> Timeline:
            speed = exact(factor)
            return Faster(self.items[:1], speed and speed**self.power).timeline(reading)

        return self._under_arguments(reading, at_speed)


@dataclass(frozen=True)
class Euclidean(_WithArguments):
    """A pattern struck in a Euclidean rhythm. Its further items are the hits, steps and turn."""

    def timeline(self, reading: Reading) -> Timeline:
        values = self.items[0].timeline(reading)

        def struck(hits: float, steps: float, turn: float = 0) -> Timeline:
            # As in Strudel, it turns to the right by at most its length, and with hits below 0
            # the rests are struck.
            size = round(steps)
            row = euclidean(min(abs(round(hits)), size), size, -round(turn) * (abs(turn) < size))

            def query(begin: Fraction, end: Fraction) -> list[Event]:
                return [
                    event._replace(begin=Fraction(step, size), end=Fraction(step + 1, size))
                    for step, since, until in reading.budget.cycles(begin * size, end * size)
                    if row[step % size] == (hits >= 0)
                    for event in values(since / size, until / size)
                ]

            return query

        return self._under_arguments(reading, struck)


@dataclass(frozen=True)
class Replicated(Rearranged):
    """Each cycle of a pattern, played several times within that cycle."""

    times: int

    def timeline(self, reading: Reading) -> Timeline:
        (line,), times = self._lines(reading), self.times
        return lambda begin, end: [
            event.moved(Fraction(1, times), Fraction(lag, times))
            for copy, since, until in reading.budget.cycles(begin * times, end * times)
            for lag in [copy - copy // times]
            for event in line(since - lag, until - lag)
        ]


@dataclass(frozen=True)
class Reversed(Rearranged):
    """Each cycle of a pattern, backwards."""

    def timeline(self, reading: Reading) -> Timeline:
        (line,) = self._lines(reading)
        return lambda begin, end: [
            event.moved(-1, 2 * cycle + 1)
            for cycle, since, until in reading.budget.cycles(begin, end)
            for event in line(2 * cycle + 1 - until, 2 * cycle + 1 - since)
        ]


@dataclass(frozen=True)
class Layered(Rearranged):
    """Its items at once, each later by its delay in cycles."""

    delays: tuple[Fraction, ...]

    def timeline(self, reading: Reading) -> Timeline:
        layers = list(zip(self._lines(reading), self.delays, strict=True))

        def query(begin: Fraction, end: Fraction) -> list[Event]:
            reading.budget.spend()
            return [
                e.moved(1, late) for line, late in layers for e in line(begin - late, end - late)
            ]

        return query


@dataclass(frozen=True)
class _OneEachCycle(Rearranged, ABC):
    @abstractmethod
    def _chosen(self, cycle: int, seed: int) -> int: ...

    def timeline(self, reading: Reading) -> Timeline:
        lines = self._lines(reading)
        return lambda begin, end: [
            event
            for cycle, since, until in reading.budget.cycles(begin, end)
            for event in lines[self._chosen(cycle, reading.seed)](since, until)
        ]


@dataclass(frozen=True)
class Every(_OneEachCycle):
    """Its first item, but its second in the first of every few cycles."""

    cycles: int

    def _chosen(self, cycle: int, seed: int) -> int:
        return cycle % self.cycles == 0


@dataclass(frozen=True)
class AnyOne(_OneEachCycle):
    """One of its items in each cycle, at random."""

    salt: int

    def _chosen(self, cycle: int, seed: int) -> int:
        return math.floor(chance_at(cycle, seed, self.salt) * len(self.items))


@dataclass(frozen=True)
class Degraded(Rearranged):
    """A pattern that loses each event by a chance."""

    chance: float
    salt: int

    def timeline(self, reading: Reading) -> Timeline:
        (line,) = self._lines(reading)
        return lambda begin, end: [
            event
            for event in line(begin, end)
            if chance_at(event.begin, reading.seed, self.salt) >= self.chance
        ]


@dataclass(frozen=True)
class Sometimes(Rearranged):
    """Its first item, each of whose events gives way to the second item by a chance."""

    chance: float

    def timeline(self, reading: Reading) -> Timeline:
        plain, changed = self._lines(reading)

        def query(begin: Fraction, end: Fraction) -> list[Event]:
            gives_way = cache(lambda time: chance_at(time, reading.seed, self.size) < self.chance)
            events = plain(begin, end)
            found = [event for event in events if not gives_way(event.begin)]
            for event in changed(begin, end):
                reading.budget.spend(len(events) // 16)
                covering = (each.begin for each in events if each.since <= event.since < each.until)
                if gives_way(max(covering, default=event.begin)):
                    found.append(event)
            return found

        return query


def divided(event: Event, values: list[Any]) -> list[Event]:
    """An event's span, shared equally among `values`."""
    edges = [
        event.begin + (event.end - event.begin) * at / len(values) for at in range(len(values))
    ]
    spans = zip(edges, [*edges[1:], event.end], values, strict=True)
    return overlapping((Event(a, b, a, b, value) for a, b, value in spans), *event[2:4])


@dataclass(frozen=True)
class Stuttered(Rearranged):
    """Each event of a pattern, struck several times within its own span."""

    times: int

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        if self.timing is not Timing.COUNTED:
            return super().stream(cursor)
        return (
            same for value in self.items[0].stream(cursor) for same in repeat(value, self.times)
        )

    def timeline(self, reading: Reading) -> Timeline:
        (line,) = self._lines(reading)

        def query(begin: Fraction, end: Fraction) -> list[Event]:
            events = line(begin, end)
            reading.budget.spend(len(events) * self.times)
            return [
                piece for event in events for piece in divided(event, [event.value] * self.times)
            ]

        return query


@dataclass(frozen=True)
class Controlled(Rearranged):
    """A pattern whose notes get further controls, from the patterns that follow it."""

    names: tuple[str, ...]

    def leaves(self) -> Iterator[Any]:
        return self.items[0].leaves()

    def timeline(self, reading: Reading) -> Timeline:
        line = self.items[0].timeline(reading)
        samplers = dict(zip(self.names, (i.sampler(reading) for i in self.items[1:]), strict=True))

        def controlled(event: Event) -> Event:
            bar = Fraction(reading.cursor.bar) if self.timing is Timing.COUNTED else event.begin
            given = WithControls(None, {name: at(bar) for name, at in samplers.items()})
            notes = (n if n is REST else carrying(n, n, given) for n in notes_of(event.value))
            return event._replace(value=tuple(notes))

        return lambda begin, end: [controlled(event) for event in line(begin, end)]
