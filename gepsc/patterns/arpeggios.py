"""Arpeggios: the notes of chords, one after another."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from gepsc.errors import LiveError, suggestion
from gepsc.patterns.combined import as_terms
from gepsc.patterns.conversion import Bounds, checked, listed
from gepsc.patterns.derived import Derived, timed
from gepsc.patterns.events import Event, divided
from gepsc.patterns.limits import MAX_CHORD, MAX_PATTERN_ITEMS
from gepsc.patterns.pattern import Pattern, Timing, value_at
from gepsc.patterns.playhead import Playhead
from gepsc.patterns.registry import method
from gepsc.patterns.span import Hit, Span
from gepsc.patterns.user_code import UserCode
from gepsc.patterns.values import REST, carrying, flat, numbers_of
from gepsc.system.argument_checks import whole
from gepsc.system.error_text import short_repr

Order = str | tuple[int, ...]
"""One of ORDERS, or places in the chord, from its lowest note."""
ORDERS: dict[str, Callable[[list[Any]], list[Any]]] = {
    "up": lambda notes: notes,
    "down": lambda notes: notes[::-1],
    "updown": lambda notes: notes + notes[-2:0:-1],
    "downup": lambda notes: notes[::-1] + notes[1:-1],
    "converge": lambda notes: [
        notes[~(at // 2) if at % 2 else at // 2] for at in range(len(notes))
    ],
}


@method
def arp(pattern: Pattern, order: object = "up", *, rate: object = None) -> Pattern:
    """Play chords a note at a time: up, down, updown, downup, converge, or a list of places.

    The notes share the chord's length, or go round at `rate` notes a bar.

        play("pluck", note=mini("<Cm7 Fm7>").arp("updown", rate=16))
        play("pluck", "x", degree=chord([0, 3]).arp([0, 2, 1, 2]))
    """
    orders: Any = checked(order, _order) if isinstance(order, Pattern) else _order(order)
    notes_a_bar = None if rate is None else Bounds("rate", 1, 256, int).argument(rate)
    list(as_terms(pattern.leaves()))  # which refuses what is not a pitch
    if pattern.timing is Timing.EVENTS:
        return timed(_spread_in_time, pattern, orders, notes_a_bar)
    period = pattern.period
    # A performer's code must not be run early.
    if not isinstance(order, Pattern) and not any(type(p) is UserCode for p in pattern.parts()):
        chords = Playhead(pattern)
        period = sum(len(_ordered([chords.value()], orders)) for _ in range(period))
    return Derived(_spread_over_hits, (pattern, orders), period=min(period, MAX_PATTERN_ITEMS))


def _order(order: object) -> Order:
    if places := listed(order):
        return tuple(whole(place, "a place", -MAX_CHORD, MAX_CHORD) for place in places[:64])
    if not isinstance(order, str) or order not in ORDERS:
        raise LiveError(f"there is no order {short_repr(order)}{suggestion(str(order), ORDERS)}")
    return order


def _ordered(values: list[Any], order: Order) -> list[Any]:
    pitched = [(p, note) for note in flat(values) if note is not REST for p in numbers_of(note)]
    notes = [carrying(pitch, note) for pitch, note in sorted(pitched, key=lambda pair: pair[0])]
    if not notes:
        return [REST]
    if isinstance(order, str):
        return ORDERS[order](notes)
    return [notes[place % len(notes)] for place in order]


def _spread_in_time(span: Span, pattern: Pattern, order: Order, rate: int | None) -> list[Event]:
    chords: dict[Event, list[Any]] = defaultdict(list)
    for event in pattern.query(span):
        chords[event._replace(value=None)].append(event.value)
    notes = (n for at, each in chords.items() for n in _run(at, _ordered(each, order), rate, span))
    return [note for note in notes if note.value is not REST]


def _run(chord: Event, notes: list[Any], rate: int | None, span: Span) -> Iterator[Event]:
    if rate is None:
        span.reading.budget.spend(len(notes))
        yield from divided(chord, notes)
        return
    within = span.over(chord.since - chord.begin, chord.until - chord.begin)
    for at, since, until in within.slices(rate):
        note = Event(
            Fraction(at, rate), Fraction(at + 1, rate), since, until, notes[at % len(notes)]
        )
        yield note.later(chord.begin)


def _spread_over_hits(span: Span, pattern: Pattern, order: Order) -> list[Event]:
    def following(_: int, last: tuple[int, list[Any]] | None) -> tuple[int, list[Any]]:
        """The number of the chord that is being played, and its notes from this hit's on."""
        count, notes = last or (-1, [])
        if len(notes) > 1:
            return count, notes[1:]
        chord = value_at(Hit(count + 1, span.hit.bar, count + 1), pattern, span)
        return count + 1, _ordered([chord], order)

    found = span.reading.in_order(span.hit.number, following)
    return span.filled(found[1][0] if found else REST)
