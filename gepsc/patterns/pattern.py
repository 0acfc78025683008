"""The pattern: a function from a span of time to events."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, ClassVar

from gepsc.errors import LiveError, suggestion
from gepsc.patterns.events import Event
from gepsc.patterns.limits import MAX_NESTING, MAX_PATTERN_ITEMS
from gepsc.patterns.span import INSTANT, Hit, Span
from gepsc.patterns.values import REST, together

TOO_LARGE = f"a pattern holds at most {MAX_PATTERN_ITEMS} values, nested {MAX_NESTING} deep"
_MAX_DEPTH, _MAX_EFFORT = 4 * MAX_NESTING, 512  # each term of a sum is a level


class Timing(IntEnum):
    """What moves a pattern on."""

    COUNTED = 0  # each hit, and one round of its values is a cycle
    CONTINUOUS = 1  # time, and a bar is a cycle
    EVENTS = 2  # time too, and it has onsets of its own


class Pattern(ABC):
    """A function of time. Equal ones play alike, so a reloaded set leaves them running."""

    methods: ClassVar[dict[str, Callable[..., Any]]] = {}
    """The transforms, each of which is also a method of every pattern."""
    timing: Timing = Timing.COUNTED
    period: int = 1
    """If it is counted, the values in one round."""
    spelling: Any = None
    """How it was written, as `spelling.py` records it."""

    @abstractmethod
    def query(self, span: Span) -> list[Event]:
        """The events that overlap `span`, without ever waiting.

        A counted pattern fills the span with its value for `span.hit`.
        """

    def __init_subclass__(cls) -> None:
        # A dataclass would write its own, and show a performer the rules within it.
        cls.__repr__ = Pattern.__repr__  # type: ignore[method-assign]

    def __post_init__(self) -> None:
        if self.size > 2 * MAX_PATTERN_ITEMS:
            raise LiveError(TOO_LARGE)
        if self.depth > _MAX_DEPTH or self.effort > _MAX_EFFORT:
            raise LiveError(
                f"a value comes from at most {_MAX_EFFORT} patterns, {_MAX_DEPTH} deep; "
                "write it as a list or as a function of the beat"
            )

    @property
    def inner(self) -> tuple[Pattern, ...]:
        """The patterns that it is made of."""
        return ()

    @cached_property
    def size(self) -> int:
        """The count of patterns in it. A loop that doubles a pattern soon passes any bound."""
        return 1 + sum(each.size for each in self.inner)

    @cached_property
    def depth(self) -> int:
        """How far its queries call each other. Python's stack is short."""
        return 1 + max((each.depth for each in self.inner), default=0)

    @cached_property
    def effort(self) -> int:
        """The most patterns that one value draws on, while the clock's thread waits."""
        return 1 + max((each.effort for each in self.inner), default=0)

    def leaves(self) -> Iterator[Any]:
        """The fixed values that it can give, so that a wrong one is refused when it is typed."""
        return (leaf for each in self.inner for leaf in each.leaves())

    def parts(self) -> Iterator[Pattern]:
        """Itself, and all the patterns in it."""
        yield self
        for each in self.inner:
            yield from each.parts()

    def __getattr__(self, name: str) -> Callable[..., Pattern]:
        if name not in self.methods:
            raise AttributeError(f"a pattern has no {name!r}{suggestion(name, self.methods)}")
        return partial(self.methods[name], self)

    def __repr__(self) -> str:
        return "<a pattern>"

    def __str__(self) -> str:
        return str(self.methods["preview"](self))

    def _term_of(self, operation: str, *terms: object) -> Pattern:
        result: Pattern = self.methods[operation](*terms)
        return result

    def __add__(self, other: object) -> Pattern:
        return self._term_of("add", self, other)

    def __radd__(self, other: object) -> Pattern:
        return self._term_of("add", other, self)

    def __sub__(self, other: object) -> Pattern:
        return self._term_of("sub", self, other)

    def __rsub__(self, other: object) -> Pattern:
        return self._term_of("sub", other, self)

    def __mul__(self, other: object) -> Pattern:
        return self._term_of("mul", self, other)

    def __rmul__(self, other: object) -> Pattern:
        return self._term_of("mul", other, self)

    def __truediv__(self, other: object) -> Pattern:
        return self._term_of("div", self, other)

    def __rtruediv__(self, other: object) -> Pattern:
        return self._term_of("div", other, self)


@dataclass(frozen=True)
class Constant(Pattern):
    """One value for ever."""

    value: Any

    def query(self, span: Span) -> list[Event]:
        return span.filled(self.value)

    def leaves(self) -> Iterator[Any]:
        yield self.value


@dataclass(frozen=True)
class EachCycle(Pattern):
    """One event that fills each cycle."""

    value: Any
    timing = Timing.EVENTS

    def query(self, span: Span) -> list[Event]:
        return [
            Event(Fraction(cycle), Fraction(cycle + 1), since, until, self.value)
            for cycle, since, until in span.cycles()
            if self.value is not REST
        ]

    def leaves(self) -> Iterator[Any]:
        yield self.value


@dataclass(frozen=True)
class PlayerNotes(Pattern):
    """What stands for a player in its transform. A value is how far a note is transposed."""

    timing = Timing.EVENTS

    def query(self, span: Span) -> list[Event]:
        if span.reading.player_notes is None:
            raise LiveError("a player's notes can only be rearranged, or added to")
        return span.reading.player_notes(span.read_by(span.reading.of(self)))


def value_at(hit: Hit, pattern: Pattern, span: Span, place: int = 0) -> Any:
    """The value that `pattern` has at a hit, as term number `place` of what `span` is asked of."""
    if type(pattern) is Constant:
        return pattern.value
    span.reading.budget.spend(pattern.effort // 32)
    moment = Span(hit.bar, hit.bar + INSTANT, span.reading.of_term(place, hit.bar), hit, True)
    return together(event.value for event in pattern.query(moment))
