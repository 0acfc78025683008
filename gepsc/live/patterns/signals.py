"""Signals: patterns that move smoothly with time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from gepsc.live.patterns.events import chance_at
from gepsc.live.patterns.value_patterns import Cursor, Pattern, Timing

_ROUNDING = 1e-9  # a hit that adds up to just short of the period has begun the next


def _smooth_noise(time: float, seed: int) -> float:
    cycle, share = math.floor(time), time % 1
    here, there = chance_at(cycle, seed), chance_at(cycle + 1, seed)
    return here + (there - here) * share * share * (3 - 2 * share)


SHAPES: dict[str, Callable[[float, int], float]] = {
    "sine": lambda time, seed: 0.5 + 0.5 * math.sin(math.tau * time),
    "cosine": lambda time, seed: 0.5 + 0.5 * math.cos(math.tau * time),
    "saw": lambda time, seed: time % 1,
    "isaw": lambda time, seed: 1 - time % 1,
    "tri": lambda time, seed: 1 - abs(2 * (time % 1) - 1),
    "square": lambda time, seed: float(time % 1 >= 0.5),
    "perlin": _smooth_noise,
}
"""From 0 to 1, with a period of 1."""


@dataclass(frozen=True)
class Ramp(Pattern):
    """A straight line in time, which then holds."""

    start: float
    end: float
    beats: float

    @property
    def timing(self) -> Timing:
        return Timing.CONTINUOUS

    def stream(self, cursor: Cursor) -> Iterator[float]:
        def values(first: float) -> Iterator[float]:
            while True:
                share = min(max((cursor.beat - first) / self.beats, 0.0), 1.0)
                yield self.start + (self.end - self.start) * share

        return values(cursor.beat)  # timed from the player's start, not from its first note


@dataclass(frozen=True)
class Signal(Pattern):
    """One of SHAPES, from `low` to `high` and with a period in bars."""

    shape: str
    low: float = 0.0
    high: float = 1.0
    bars: float = 1.0

    @property
    def timing(self) -> Timing:
        return Timing.CONTINUOUS

    def leaves(self) -> Iterator[Any]:
        return iter((self.low, self.high))

    def stream(self, cursor: Cursor) -> Iterator[float]:
        shape, seed = SHAPES[self.shape], cursor.rng.getrandbits(48)
        while True:
            share = shape(cursor.bar / self.bars + _ROUNDING, seed)
            yield self.low + (self.high - self.low) * share
