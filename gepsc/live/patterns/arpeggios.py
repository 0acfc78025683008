"""Arpeggios: the notes of chords, one after another."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice
from random import Random
from typing import Any

from gepsc.live.limits import MAX_PATTERN_ITEMS
from gepsc.live.patterns.cycle_patterns import Rearranged, divided
from gepsc.live.patterns.events import Event, Timeline, carrying
from gepsc.live.patterns.value_patterns import (
    REST,
    Cursor,
    Pattern,
    Reading,
    Timing,
    UserCode,
    as_terms,
    notes_of,
    numbers_of,
)

ORDERS: dict[str, Callable[[list[Any]], list[Any]]] = {
    "up": lambda notes: notes,
    "down": lambda notes: notes[::-1],
    "updown": lambda notes: notes + notes[-2:0:-1],
    "downup": lambda notes: notes[::-1] + notes[1:-1],
    "converge": lambda notes: [
        notes[~(at // 2) if at % 2 else at // 2] for at in range(len(notes))
    ],
}


@dataclass(frozen=True)
class Arpeggio(Rearranged):
    """A pattern's chords, spread over their own length. Those of a list give a note a hit."""

    order: str | tuple[int, ...]
    """One of ORDERS, or places in the chord, from its lowest note."""
    rate: int | None = None
    """The notes in a cycle, if a chord is to go round for as long as it lasts."""

    @property
    def timing(self) -> Timing:
        has_events = self.items[0].timing is Timing.EVENTS
        return Timing.EVENTS if has_events else Timing.COUNTED

    @cached_property
    def period(self) -> int:
        chords = self.items[0]
        if any(isinstance(part, UserCode) for part in chords.parts()):  # it must not be run early
            return chords.period
        one_round = islice(chords.stream(Cursor(Random(0))), chords.period)
        return min(sum(len(self._ordered([chord])) for chord in one_round), MAX_PATTERN_ITEMS)

    def leaves(self) -> Iterator[Any]:
        return as_terms(super().leaves())

    def stream(self, cursor: Cursor) -> Iterator[Any]:
        if self.timing is Timing.EVENTS:
            return super().stream(cursor)
        return (note for chord in self.items[0].stream(cursor) for note in self._ordered([chord]))

    def timeline(self, reading: Reading) -> Timeline:
        if self.timing is not Timing.EVENTS:
            return Pattern.timeline(self, reading)
        (line,) = self._lines(reading)

        def query(begin: Fraction, end: Fraction) -> list[Event]:
            chords: dict[Event, list[Any]] = defaultdict(list)
            for event in line(begin, end):
                chords[event._replace(value=None)].append(event.value)
            found = [
                note
                for span, values in chords.items()
                for note in self._spread(span, self._ordered(values), reading)
            ]
            return [event for event in found if event.value is not REST]

        return query

    def _spread(self, span: Event, notes: list[Any], reading: Reading) -> list[Event]:
        if self.rate is None:
            reading.budget.spend(len(notes))
            return divided(span, notes)
        times = ((time - span.begin) * self.rate for time in (span.since, span.until))
        return [
            Event(Fraction(at), Fraction(at + 1), since, until, notes[at % len(notes)]).moved(
                Fraction(1, self.rate), span.begin
            )
            for at, since, until in reading.budget.cycles(*times)
        ]

    def _ordered(self, values: list[Any]) -> list[Any]:
        given = [note for value in values for note in notes_of(value) if note is not REST]
        pitched = [(pitch, note) for note in given for pitch in numbers_of(note)]
        notes = [carrying(pitch, note) for pitch, note in sorted(pitched, key=lambda p: p[0])]
        if not notes:
            return [REST]
        if isinstance(self.order, str):
            return ORDERS[self.order](notes)
        return [notes[place % len(notes)] for place in self.order]
