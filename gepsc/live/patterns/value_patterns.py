"""Patterns: descriptions of endless streams of values, for any control."""

from __future__ import annotations

import operator
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Set, Sized
from concurrent.futures import wait
from dataclasses import dataclass
from enum import Enum
from functools import cached_property, partial
from itertools import cycle, islice, repeat
from numbers import Real
from random import Random
from typing import Any, cast

from gepsc.errors import LiveError
from gepsc.live.argument_checks import number
from gepsc.live.error_text import short_repr
from gepsc.live.limits import MAX_CHORD, MAX_NESTING, MAX_PATTERN_ITEMS
from gepsc.live.patterns.user_code_thread import UserCodeThread

PATIENCE = 2.0
"""The seconds that a performer's function may take over one value."""
_GLANCE = 0.01
_TOO_LARGE = f"a pattern holds at most {MAX_PATTERN_ITEMS} values, nested {MAX_NESTING} deep"
_MAX_DEPTH, _MAX_EFFORT = 4 * MAX_NESTING, 512  # each term of a sum is a level
_LETTERS_A_VALUE = 32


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


class Pattern(ABC):
    """A description of a stream. Equal ones play alike, so a reloaded set leaves them running."""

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

    def __add__(self, other: object) -> Pattern:
        return Combined((self, as_pattern(other)), operator.add)

    def __radd__(self, other: object) -> Pattern:
        return Combined((as_pattern(other), self), operator.add)

    def __sub__(self, other: object) -> Pattern:
        return Combined((self, as_pattern(other)), operator.sub)

    def __rsub__(self, other: object) -> Pattern:
        return Combined((as_pattern(other), self), operator.sub)

    def __mul__(self, other: object) -> Pattern:
        return Combined((self, as_pattern(other)), operator.mul)

    def __rmul__(self, other: object) -> Pattern:
        return Combined((as_pattern(other), self), operator.mul)

    def __truediv__(self, other: object) -> Pattern:
        return Combined((self, as_pattern(other)), operator.truediv)

    def __rtruediv__(self, other: object) -> Pattern:
        return Combined((as_pattern(other), self), operator.truediv)


@dataclass(frozen=True)
class Constant(Pattern):
    """One value for ever."""

    value: Any

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        return repeat(self.value)

    def leaves(self) -> Iterator[Any]:
        yield self.value


@dataclass(frozen=True)
class _Collection(Pattern, ABC):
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
        gather = sum if isinstance(self, Chord | Combined) else max
        return 1 + gather([item.effort for item in self.items])

    def leaves(self) -> Iterator[Any]:
        for item in self.items:
            yield from item.leaves()


@dataclass(frozen=True)
class Series(_Collection):
    """A pattern of its items in turn."""

    each: int = 1

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        for inner in cycle([item.stream(cursor) for item in self.items]):
            yield from repeat(next(inner), self.each)


@dataclass(frozen=True)
class Choice(_Collection):
    """A pattern of its items at random."""

    weights: tuple[float, ...] | None = None

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        inner = [item.stream(cursor) for item in self.items]
        while True:
            yield next(cursor.rng.choices(inner, self.weights)[0])


@dataclass(frozen=True)
class Chord(_Collection):
    """A pattern of its items at once."""

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        for values in zip(*(item.stream(cursor) for item in self.items), strict=False):
            yield tuple(note for value in values for note in notes_of(value))[:MAX_CHORD]


@dataclass(frozen=True)
class White(Pattern):
    """A pattern of uniform random values."""

    low: float
    high: float

    def stream(self, cursor: Cursor) -> Iterator[float]:
        while True:
            yield cursor.rng.uniform(self.low, self.high)


@dataclass(frozen=True)
class Brown(Pattern):
    """A random walk."""

    low: float
    high: float
    step: float

    def stream(self, cursor: Cursor) -> Iterator[float]:
        value, span = cursor.rng.uniform(self.low, self.high), self.high - self.low
        while True:
            yield value
            value += cursor.rng.uniform(-self.step, self.step)
            value = self.high - abs((value - self.low) % (2 * span) - span) if span else self.low


@dataclass(frozen=True)
class Ramp(Pattern):
    """A straight line in time, which then holds."""

    start: float
    end: float
    beats: float

    def stream(self, cursor: Cursor) -> Iterator[float]:
        def values(first: float) -> Iterator[float]:
            while True:
                share = min(1.0, (cursor.beat - first) / self.beats)
                yield self.start + (self.end - self.start) * share

        return values(cursor.beat)  # timed from the player's start, not from its first note


@dataclass(frozen=True)
class Combined(_Collection):
    """The result of arithmetic on two patterns."""

    operation: Callable[[float, float], float]

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        for pair in zip(*(item.stream(cursor) for item in self.items), strict=False):
            values = tuple(REST if REST in (a, b) else self._result(a, b) for a, b in spread(pair))
            yield values if len(values) > 1 else values[0]

    def _result(self, a: object, b: object) -> float:
        try:
            result = self.operation(number(a, "a term"), number(b, "a term"))
        except ZeroDivisionError:
            raise LiveError("a pattern was divided by 0; keep 0 out of the divisor") from None
        return number(result, "a pattern's value")

    def leaves(self) -> Iterator[Any]:
        return (leaf if leaf is REST else number(leaf, "a term") for leaf in super().leaves())


@dataclass(frozen=True)
class UserCode(Pattern):
    """A performer's function of the beat, or iterator. While it is slow its last value stands."""

    origin: Callable[[float], object] | Iterator[object]

    @property
    def size(self) -> int:
        return 256  # each takes a thread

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
    if value is None or value is REST or isinstance(value, Real):
        return Constant(_plain(value))
    if isinstance(value, str):
        if len(value) > MAX_PATTERN_ITEMS * _LETTERS_A_VALUE:
            raise LiveError(_TOO_LARGE)
        words = value.split()
        _spend(allowance, max(0, len(value) // _LETTERS_A_VALUE - len(words)), 0)
        if len(words) == 1:
            return Constant(_read_word(words[0]))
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


def _read_word(word: str) -> Any:
    try:
        return REST if word == "." else number(float(word), "a pattern's value")
    except ValueError:
        return word
