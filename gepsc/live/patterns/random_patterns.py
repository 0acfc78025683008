"""Patterns that draw a value at random for each hit."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gepsc.live.patterns.value_patterns import Compound, Cursor, Pattern


@dataclass(frozen=True)
class Choice(Compound):
    """A pattern of its items at random."""

    weights: tuple[float, ...] | None = None

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        inner = [item.stream(cursor) for item in self.items]
        while True:
            yield next(cursor.rng.choices(inner, self.weights)[0])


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
