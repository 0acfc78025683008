"""Readings: what a query needs besides its span, so that a pattern itself never changes."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from hashlib import blake2b
from typing import Any, TypeVar, cast

from gepsc.errors import LiveError
from gepsc.patterns.limits import MAX_QUERY_STEPS

T = TypeVar("T")

_REMEMBERED = 256


def seed_of(*keys: object) -> int:
    """A random number of 48 bits, which is the same whenever the keys are."""
    return int.from_bytes(blake2b(repr(keys).encode(), digest_size=6).digest())


@dataclass
class Cursor:
    """A player's position in time. The scheduler moves it before the player reads a pattern."""

    seed: int = 0
    live: bool = False
    beat: float = 0.0
    """Beats since the performance began."""
    seconds: float = 0.0
    """Seconds since the performance began."""
    tempo: float = 120.0
    bar: float = 0.0
    """Bars since the performance began."""
    meter: int = 4

    def beat_of(self, bar: Fraction | float) -> float:
        """The beat at `bar`, if the meter stays as it is."""
        ahead = float(bar) - self.bar
        # The least error in the present beat could round a degree of 4.5 the other way.
        return self.beat + ahead * self.meter if abs(ahead) > 1e-9 else self.beat


@dataclass
class Budget:
    """The steps that one query has left. The clock's thread waits for it."""

    left: int = MAX_QUERY_STEPS

    def spend(self, steps: int = 1) -> None:
        self.left -= steps
        if self.left < 0:
            raise LiveError(
                "a pattern is too dense to play; use smaller numbers after * or in fast"
            )


@dataclass(eq=False)
class Reading:
    """One player's reading of one pattern. Each pattern within it has a branch of the reading."""

    cursor: Cursor
    budget: Budget
    seed: int
    first: Fraction
    """The cycle at which the pattern begins, from which its lists are counted."""
    start_beat: float
    """The beat at which its ramps begin."""
    player_notes: Callable[..., list[Any]] | None = None
    """For a transform of a whole player, the query of the notes that it would play otherwise."""
    is_echo: bool = False
    """Whether it is the later copy of `off`, which has no list to copy before `first`."""
    speed: float = 1.0
    """The most cycles of the pattern that one bar can draw on."""
    remembered: int = _REMEMBERED
    """How many of the latest things that were made for it are kept."""
    repeats: Mapping[int, int] = field(default_factory=dict)
    """The count of each `chunk` around it, by the size of the pattern that the chunk repeats."""
    shared: dict[Hashable, Any] = field(default_factory=dict)
    """What the copies of a pattern have in common, for as long as their time runs alike."""
    _branches: dict[Hashable, Reading] = field(default_factory=dict, init=False)
    _memory: dict[Hashable, Any] = field(default_factory=dict, init=False)
    _made: int = field(default=0, init=False)
    _has_begun: bool = field(default=False, init=False)

    def chance(self, *keys: object) -> float:
        """A random number below 1, which depends only on the seed and the keys."""
        return seed_of(self.seed, *keys) / 2**48

    def of(self, pattern: object) -> Reading:
        """The branch of a pattern. Copies of one, such as the two of `off`, draw alike."""
        if (key := id(pattern)) not in self._branches:
            self._branches[key] = replace(self)
        return self._branches[key]

    def of_term(self, place: int, bar: Fraction | None = None) -> Reading:
        """The branch of a term or an argument, which draws for itself and may begin at `bar`."""
        if (key := (place, bar is None)) not in self._branches:
            branch = self._branches[key] = replace(self, seed=seed_of(self.seed, place), shared={})
            if bar is not None:
                branch.first, branch.is_echo = Fraction(math.floor(bar)), False
        return self._branches[key]

    def beginning_at(self, first: Fraction, key: Hashable, speed: float = 1.0) -> Reading:
        """The branch of a pattern whose time runs otherwise, so that it begins at another cycle."""

        def branch(_: int) -> Reading:
            beat, most = self.cursor.beat_of(first), self.speed * max(speed, 1.0)
            return replace(self, first=first, start_beat=beat, speed=most, shared={})

        return self.recall(key, branch)

    def begin_ramps(self, bar: Fraction) -> None:
        """Have the ramps in this branch begin at `bar`, unless they have begun already."""
        if not self._has_begun:
            self.start_beat, self._has_begun = self.cursor.beat_of(bar), True

    def recall(self, key: Hashable, make: Callable[[int], T]) -> T:
        """What was made for `key`. For a new key, `make` is given the count of those before it."""
        if key not in self._memory:
            self._memory[key] = make(self._made)
            self._made += 1
            if len(self._memory) > self.remembered:
                del self._memory[next(iter(self._memory))]
        return cast(T, self._memory[key])

    def in_order(
        self, count: int, make: Callable[[int, Any], T], catch_up: int = _REMEMBERED
    ) -> T | None:
        """Item `count` of a series in which each is made from the last, as a random walk is.

        A gap of more than `catch_up` items is leapt over. Before the first there is None.
        """
        if count - self._made > catch_up:
            self._made = count
        self.budget.spend(max(count - self._made, 0))
        while self._made <= count:
            self.recall(
                self._made, lambda at: make(at, next(reversed(self._memory.values()), None))
            )
        return self._memory.get(count)
