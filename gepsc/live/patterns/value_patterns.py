"""Patterns: descriptions of endless streams of values, for any control.

Every pattern can be read in two ways. Its stream gives a value at each hit. Its timeline lays
its values out in cycles, which is what transforms rearrange and what gives a player its rhythm.
"""

from __future__ import annotations

import math
import operator
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Set, Sized
from concurrent.futures import wait
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum
from fractions import Fraction
from functools import cached_property, partial
from itertools import cycle, islice, pairwise, repeat
from numbers import Real
from random import Random
from typing import Any, ClassVar, cast

from gepsc.errors import LiveError, suggestion
from gepsc.live.argument_checks import number
from gepsc.live.error_text import short_repr
from gepsc.live.limits import MAX_CHORD, MAX_NESTING, MAX_PATTERN_ITEMS
from gepsc.live.patterns.events import (
    Event,
    QueryBudget,
    Timeline,
    bare,
    carrying,
    in_order,
)
from gepsc.live.patterns.pitch_names import is_pitch_name, midi_notes
from gepsc.live.patterns.user_code_thread import UserCodeThread
from gepsc.synth import Synth

PATIENCE = 2.0
"""The seconds that a performer's function may take over one value."""
_GLANCE = 0.01
_TOO_LARGE = f"a pattern holds at most {MAX_PATTERN_ITEMS} values, nested {MAX_NESTING} deep"
_MAX_DEPTH, _MAX_EFFORT = 4 * MAX_NESTING, 512  # each term of a sum is a level
_LETTERS_A_VALUE = 32
_REMEMBERED_ONSETS = 256


class Rest(Enum):
    """The value that leaves a note out."""

    REST = "rest"

    def __repr__(self) -> str:
        return "rest"


REST = Rest.REST


@dataclass
class Cursor:
    """A player's position in time. The scheduler moves it before it takes each value."""

    rng: Random
    live: bool = False
    beat: float = 0.0
    """Beats since the performance began."""
    seconds: float = 0.0
    """Seconds since the performance began."""
    tempo: float = 120.0
    bar: float = 0.0
    """Bars since the performance began."""
    meter: int = 4

    def place(self, at: Cursor, bar: Fraction | float) -> None:
        """Move to `bar`, at the tempo and in the meter of `at`."""
        beats = (float(bar) - at.bar) * at.meter
        self.bar, self.beat, self.tempo, self.meter = (
            float(bar),
            at.beat + beats,
            at.tempo,
            at.meter,
        )
        self.seconds = at.seconds + beats * 60 / at.tempo


@dataclass(frozen=True)
class Reading:
    """What the timelines of one pattern and of its parts share."""

    cursor: Cursor
    seed: int
    first: Fraction
    """The cycle at which it begins."""
    budget: QueryBudget = field(default_factory=QueryBudget)
    player_notes: Callable[[Reading], Timeline] | None = None
    """For a transform of a whole player, the notes that it would play untransformed."""

    def own_cursor(self) -> Cursor:
        return replace(self.cursor, rng=Random(self.seed))


class Timing(IntEnum):
    """What moves a pattern on."""

    COUNTED = 0  # each hit, and one round of its values is a cycle
    CONTINUOUS = 1  # time, and a bar is a cycle
    EVENTS = 2  # time too, and it has onsets of its own


class Pattern(ABC):
    """A description of a stream. Equal ones play alike, so a reloaded set leaves them running."""

    methods: ClassVar[dict[str, Callable[..., Callable[[Pattern], Pattern]]]] = {}
    """The makers of transforms, each of which is also a method of every pattern."""

    @property
    def timing(self) -> Timing:
        return Timing.COUNTED

    @property
    def period(self) -> int:
        """If it is counted, the values in one round."""
        return 1

    @property
    def size(self) -> int:
        """The work of starting it. A loop that doubles a pattern soon passes any bound."""
        return 1

    @property
    def depth(self) -> int:
        """How far its streams call each other. Python's stack is short."""
        return 1

    @property
    def effort(self) -> int:
        """The most streams that one value draws on, while the clock's thread waits."""
        return 1

    @abstractmethod
    def stream(self, cursor: Cursor) -> Iterator[Any]:
        """Numbers, tuples of them (chords) or REST, without end and without ever waiting."""

    def leaves(self) -> Iterator[Any]:
        """The fixed values that it can give, so that a wrong one is refused when it is typed."""
        return iter(())

    def parts(self) -> Iterator[Pattern]:
        """Itself, and all the patterns in it."""
        yield self

    def timeline(self, reading: Reading) -> Timeline:
        cursor = reading.own_cursor()
        if self.timing is not Timing.COUNTED:
            value_at = self.sampler(reading)
            return lambda begin, end: [Event(begin, end, begin, end, value_at(begin))]
        values, period = self.stream(cursor), self.period

        def make_cycle(cycle: int) -> list[Event]:
            # Copies of a pattern, such as the two that `off` plays, must draw the same values.
            cursor.rng.seed(f"{reading.seed} {cycle}")
            cursor.place(reading.cursor, reading.cursor.bar)
            reading.budget.spend(period // 8)
            spans = [cycle + Fraction(place, period) for place in range(period + 1)]
            events = (Event(a, b, a, b, next(values)) for a, b in pairwise(spans))
            return [event for event in events if event.value is not REST]

        return in_order(make_cycle, math.floor(reading.first), reading.budget)

    def sampler(self, reading: Reading) -> Callable[[Fraction], Any]:
        """A function that gives the stream's next value, as if the time were that bar."""
        cursor = reading.own_cursor()
        cursor.place(reading.cursor, reading.first)
        values = self.stream(cursor)

        def value_at(bar: Fraction) -> Any:
            reading.budget.spend()
            cursor.place(reading.cursor, bar)
            return next(values)

        return value_at

    def __getattr__(self, name: str) -> Callable[..., Pattern]:
        if name not in self.methods:
            raise AttributeError(f"a pattern has no {name!r}{suggestion(name, self.methods)}")
        return lambda *arguments, **named: self.methods[name](*arguments, **named)(self)

    def __add__(self, other: object) -> Pattern:
        return Arithmetic((self, as_pattern(other)), operator.add)

    def __radd__(self, other: object) -> Pattern:
        return Arithmetic((as_pattern(other), self), operator.add)

    def __sub__(self, other: object) -> Pattern:
        return Arithmetic((self, as_pattern(other)), operator.sub)

    def __rsub__(self, other: object) -> Pattern:
        return Arithmetic((as_pattern(other), self), operator.sub)

    def __mul__(self, other: object) -> Pattern:
        return Arithmetic((self, as_pattern(other)), operator.mul)

    def __rmul__(self, other: object) -> Pattern:
        return Arithmetic((as_pattern(other), self), operator.mul)

    def __truediv__(self, other: object) -> Pattern:
        return Arithmetic((self, as_pattern(other)), operator.truediv)

    def __rtruediv__(self, other: object) -> Pattern:
        return Arithmetic((as_pattern(other), self), operator.truediv)


@dataclass(frozen=True)
class Constant(Pattern):
    """One value for ever."""

    value: Any

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        return repeat(self.value)

    def leaves(self) -> Iterator[Any]:
        yield self.value


@dataclass(frozen=True)
class Compound(Pattern, ABC):
    """A pattern that is made of others."""

    items: tuple[Pattern, ...]

    def __post_init__(self) -> None:
        if self.size > 2 * MAX_PATTERN_ITEMS:
            raise LiveError(_TOO_LARGE)
        if self.depth > _MAX_DEPTH or self.effort > _MAX_EFFORT:
            raise LiveError(
                f"a value comes from at most {_MAX_EFFORT} patterns, {_MAX_DEPTH} deep; "
                "write it as a list or as a function of the beat"
            )

    @cached_property
    def size(self) -> int:
        return 1 + sum(item.size for item in self.items)

    @cached_property
    def depth(self) -> int:
        return 1 + max(item.depth for item in self.items)

    @cached_property
    def effort(self) -> int:
        gather = sum if isinstance(self, _Simultaneous) else max
        return 1 + gather([item.effort for item in self.items])

    def leaves(self) -> Iterator[Any]:
        for item in self.items:
            yield from item.leaves()

    def parts(self) -> Iterator[Pattern]:
        yield self
        for item in self.items:
            yield from item.parts()


@dataclass(frozen=True)
class _Simultaneous(Compound, ABC):
    @cached_property
    def timing(self) -> Timing:
        return max(item.timing for item in self.items)

    @cached_property
    def period(self) -> int:
        return min(math.lcm(*(item.period for item in self.items)), MAX_PATTERN_ITEMS)


@dataclass(frozen=True)
class Series(Compound):
    """A pattern of its items in turn."""

    each: int = 1

    @property
    def period(self) -> int:
        return min(len(self.items) * self.each, MAX_PATTERN_ITEMS)

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        for inner in cycle([item.stream(cursor) for item in self.items]):
            yield from repeat(next(inner), self.each)


@dataclass(frozen=True)
class Chord(_Simultaneous):
    """A pattern of its items at once."""

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        for values in zip(*(item.stream(cursor) for item in self.items), strict=False):
            yield flat(values)[:MAX_CHORD]

    def timeline(self, reading: Reading) -> Timeline:
        if self.timing is not Timing.EVENTS:
            return super().timeline(reading)
        if any(item.timing is not Timing.EVENTS for item in self.items):
            return _led_by_events(self.items, lambda values: flat(values)[:MAX_CHORD], reading)
        lines = [item.timeline(reading) for item in self.items]
        return lambda begin, end: [event for line in lines for event in line(begin, end)]


@dataclass(frozen=True)
class Combined(_Simultaneous):
    """The result of an operation on the values of patterns. The first with onsets gives them."""

    operation: Callable[..., Any]

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        yield from map(self._value, zip(*(i.stream(cursor) for i in self.items), strict=False))

    def timeline(self, reading: Reading) -> Timeline:
        if self.timing is not Timing.EVENTS:
            return super().timeline(reading)
        return _led_by_events(self.items, self._value, reading)

    def _value(self, terms: Iterable[Any]) -> Any:
        values = flat(REST if REST in row else self._result(row) for row in spread(terms))
        return values[:MAX_CHORD] if len(values) > 1 else values[0]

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
    """The same, if each can be counted with. A name stays one, since only `note` takes it."""
    for leaf in leaves:
        if leaf is not REST:
            numbers_of(leaf)
        yield leaf


def numbers_of(value: Any) -> tuple[float, ...]:
    if isinstance(word := bare(value), str) and is_pitch_name(word):
        return midi_notes(word)
    return (number(word, "a term"),)


def _led_by_events(
    patterns: tuple[Pattern, ...], join: Callable[[list[Any]], Any], reading: Reading
) -> Timeline:
    """The events of the first pattern that has any, joined with the others' values at each."""
    leader = next(at for at, each in enumerate(patterns) if each.timing is Timing.EVENTS)
    line = patterns[leader].timeline(reading)
    others = [
        each.sampler(replace(reading, seed=reading.seed + at))
        for at, each in enumerate(patterns)
        if at != leader
    ]

    drawn: dict[Fraction, list[Any]] = {}  # by onset, so that an event met again keeps its value

    def query(begin: Fraction, end: Fraction) -> list[Event]:
        found = []
        for event in sorted(line(begin, end), key=lambda event: event.since):
            if event.begin not in drawn:
                drawn[event.begin] = [value_at(event.begin) for value_at in others]
                if len(drawn) > _REMEMBERED_ONSETS:
                    del drawn[next(iter(drawn))]
            values = drawn[event.begin]
            if (value := join([*values[:leader], event.value, *values[leader:]])) is not REST:
                found.append(event._replace(value=value))
        return found

    return query


@dataclass(frozen=True)
class UserCode(Pattern):
    """A performer's function of the beat, or iterator. While it is slow its last value stands."""

    origin: Callable[[float], object] | Iterator[object]

    @property
    def size(self) -> int:
        return 256  # each takes a thread

    @property
    def timing(self) -> Timing:
        return Timing.COUNTED if isinstance(self.origin, Iterator) else Timing.CONTINUOUS

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        user_thread, value = UserCodeThread(), REST
        while True:
            answer, asked = user_thread.submit(partial(self._value, cursor.beat)), time.monotonic()
            wait([answer], _GLANCE if cursor.live else PATIENCE)
            while not answer.done():
                if not cursor.live or time.monotonic() - asked > PATIENCE:
                    user_thread.abandon()
                    raise LiveError(f"a function took over {PATIENCE:g} s to give a value")
                yield value
            yield (value := answer.result())

    def _value(self, beat: float) -> Any:
        try:
            origin = self.origin
            return _plain(next(origin, REST) if isinstance(origin, Iterator) else origin(beat))
        except (SystemExit, KeyboardInterrupt, StopIteration) as error:
            raise LiveError(f"a function raised {type(error).__name__}") from None


def _plain(value: object) -> Any:
    if value is None or value is REST:
        return REST
    if isinstance(value, tuple) and value:
        return tuple(number(note, "a chord's note") for note in value[:MAX_CHORD])
    return value if type(value) is str else number(value, "a pattern's value")


def notes_of(value: Any) -> tuple[Any, ...]:
    return value if type(value) is tuple else (value,)


def flat(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(note for value in values for note in notes_of(value))


def spread(values: Iterable[Any]) -> list[tuple[Any, ...]]:
    """A row for each note of the largest chord among `values`. Smaller ones go round."""
    chords = [notes_of(value) for value in values]
    size = max(map(len, chords), default=1)
    return [tuple(chord[at % len(chord)] for chord in chords) for at in range(size)]


def as_pattern(value: object) -> Pattern:
    """A list is a sequence, a tuple a chord, and a string its words in turn, with `.` a rest."""
    return _convert(value, 0, [MAX_PATTERN_ITEMS])


def as_patterns(values: Iterable[object]) -> tuple[Pattern, ...]:
    return _convert_all(values, 0, [MAX_PATTERN_ITEMS])


def listed(value: object) -> list[object] | None:
    """The items of what is like a list, up to one more than a pattern holds."""
    unlike = (str, bytes, bytearray, memoryview, Mapping, Set)
    if not isinstance(value, Sized) or isinstance(value, unlike):
        return None
    try:
        return list(islice(cast(Iterable[object], value), MAX_PATTERN_ITEMS + 1))
    except TypeError:  # such as an array with no dimensions
        return None


def _spend(allowance: list[int], values: int, depth: int) -> None:
    allowance[0] -= values
    if allowance[0] < 0 or depth > MAX_NESTING:
        raise LiveError(_TOO_LARGE)


def _convert_all(given: Iterable[object], depth: int, allowance: list[int]) -> tuple[Pattern, ...]:
    values = list(given)
    _spend(allowance, len(values), depth)
    if not values:
        raise LiveError("a pattern needs at least one value")
    return tuple(_convert(value, depth + 1, allowance) for value in values)


def _convert(value: object, depth: int, allowance: list[int]) -> Pattern:
    if isinstance(value, Pattern):
        return value
    if isinstance(value, Synth):
        return Constant(value)
    if value is None or value is REST or isinstance(value, Real):
        return Constant(_plain(value))
    if isinstance(value, str):
        if len(value) > MAX_PATTERN_ITEMS * _LETTERS_A_VALUE:
            raise LiveError(_TOO_LARGE)
        words = value.split()
        _spend(allowance, max(0, len(value) // _LETTERS_A_VALUE - len(words)), 0)
        if len(words) == 1:
            return Constant(read_word(words[0]))
        return Series(_convert_all(words, depth, allowance))
    if isinstance(value, tuple):
        if len(value) > MAX_CHORD:
            raise LiveError(f"a chord has at most {MAX_CHORD} notes; write a sequence as a list")
        return Chord(_convert_all(value, depth, allowance))
    if isinstance(value, Iterator) or callable(value):
        return UserCode(value)
    if (items := listed(value)) is not None:
        return Series(_convert_all(items, depth, allowance))
    raise LiveError(f"{short_repr(value)} is not a pattern; give a number, a list or a function")


def read_word(word: str) -> Any:
    try:
        return REST if word == "." else number(float(word), "a pattern's value")
    except ValueError:
        return word
