"""The playhead: a player's place in one pattern, and its only way of reading it."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from gepsc.patterns.derived import Rounds
from gepsc.patterns.events import Event, exact, whole_event
from gepsc.patterns.limits import MAX_QUERY_STEPS
from gepsc.patterns.pattern import Constant, Pattern, value_at
from gepsc.patterns.reading import Budget, Cursor, Reading, seed_of
from gepsc.patterns.span import Hit, Span

_ZERO, _ONE = Fraction(0), Fraction(1)


class Playhead:
    """A count of the hits that have read a pattern since the cursor's present beat."""

    def __init__(
        self,
        pattern: Pattern,
        cursor: Cursor | None = None,
        name: str = "",
        player_notes: Callable[[Span], list[Event]] | None = None,
    ) -> None:
        self.pattern, self.count = pattern, 0
        self._steps: dict[int, list[Event]] = {}
        cursor = cursor or Cursor()
        seed, first = seed_of(cursor.seed, name, exact(cursor.beat)), math.floor(exact(cursor.bar))
        self._reading = Reading(cursor, Budget(), seed, Fraction(first), cursor.beat, player_notes)

    def value(self) -> Any:
        """The value for the next hit, which falls where the cursor is."""
        if type(self.pattern) is Constant:  # as most controls are
            self.count += 1
            return self.pattern.value
        span = self._next_span()
        return value_at(span.hit, self.pattern, span)

    def step(self) -> list[Event]:
        """The events that begin in the next step of a rhythm, timed in steps from its start."""
        count, pattern = self.count, self.pattern
        if not isinstance(pattern, Rounds):
            return [whole_event(_ZERO, _ONE, self.value())]
        if (place := count % pattern.period) in self._steps:
            self.count += 1
            return self._steps[place]
        begin, end = (Fraction(at, pattern.period) for at in (count, count + 1))
        found = _onsets(pattern.between(begin, end, self._next_span()))
        events = [event.scaled(pattern.period).later(-count) for event in found]
        if pattern.repeats:
            self._steps[place] = events
        return events

    def onsets(self, begin: Fraction, end: Fraction, steps: int = MAX_QUERY_STEPS) -> list[Event]:
        """The events that begin from cycle `begin` up to `end`, in order."""
        return _onsets(self.pattern.query(self._next_span(steps).over(begin, end)))

    def _next_span(self, steps: int = MAX_QUERY_STEPS) -> Span:
        bar = exact(self._reading.cursor.bar)
        self._reading.budget.left, self.count = steps, self.count + 1
        return Span(bar, bar, self._reading, Hit(self.count - 1, bar, self.count - 1))


def _onsets(events: list[Event]) -> list[Event]:
    return sorted((event for event in events if event.is_onset), key=lambda event: event.begin)
