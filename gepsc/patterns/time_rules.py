"""The rules that move, repeat and choose events, of which transforms and mini-notation are made."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache

from gepsc.patterns.events import Event, divided, overlapping
from gepsc.patterns.limits import MAX_OFF
from gepsc.patterns.pattern import Pattern, Timing, value_at
from gepsc.patterns.span import Hit, Span
from gepsc.patterns.values import REST

Events = Iterator[Event]
Patterns = tuple[Pattern, ...]


def _moved(
    pattern: Pattern, span: Span, since: Fraction, until: Fraction, shift: Fraction | int
) -> list[Event]:
    """The events between two times, of a pattern that is played `shift` cycles later."""
    return [event.later(shift) for event in pattern.query(span.over(since - shift, until - shift))]


def _at_rate(span: Span, rate: Fraction) -> Span:
    """The span, for a pattern that gets through `rate` of its cycles in each of ours."""
    return span.read_by(span.reading.beginning_at(span.reading.first * rate, rate, float(rate)))


def fast(span: Span, pattern: Pattern, factor: Fraction) -> Events:
    if factor > 0:
        inside = _at_rate(span, factor).over(span.begin * factor, span.end * factor)
        length = 1 / factor
        yield from (event.scaled(length) for event in pattern.query(inside))


def slow(span: Span, pattern: Pattern, factor: Fraction) -> Events:
    return fast(span, pattern, factor and 1 / factor)


def late(span: Span, pattern: Pattern, cycles: Fraction) -> list[Event]:
    if abs(cycles) > MAX_OFF:  # too far from its other copies to share what they remember
        span = span.read_by(span.reading.beginning_at(span.reading.first, cycles))
    return _moved(pattern, span, span.begin, span.end, cycles)


def early(span: Span, pattern: Pattern, cycles: Fraction) -> list[Event]:
    return late(span, pattern, -cycles)


def echo(span: Span, pattern: Pattern, cycles: Fraction) -> list[Event]:
    """Like `late`, but a list has no round before its first."""
    span.reading.is_echo = True
    return late(span, pattern, cycles)


def reverse(span: Span, pattern: Pattern) -> Events:
    for cycle, since, until in span.cycles():
        mirror = 2 * cycle + 1
        for event in pattern.query(span.over(mirror - until, mirror - since)):
            yield event.scaled(-1).later(mirror)


def stack(span: Span, patterns: Patterns) -> Events:
    span.reading.budget.spend(max(len(patterns) // 2, 1))
    return (event for pattern in patterns for event in pattern.query(span))


def subdivide(span: Span, patterns: Patterns, edges: tuple[Fraction, ...]) -> Events:
    """Each pattern's cycle, squeezed between two of the edges, which run from 0 to 1."""
    for cycle, since, until in span.cycles():
        for at in range(bisect_right(edges, since - cycle) - 1, len(patterns)):
            if (start := cycle + edges[at]) >= until:
                break
            width = edges[at + 1] - edges[at]
            shift = start - cycle * width
            begin, end = max(since, start) - shift, min(until, start + width) - shift
            for event in patterns[at].query(span.over(begin / width, end / width)):
                yield event.scaled(width).later(shift)


def arrange(span: Span, patterns: Patterns, *lengths: Fraction) -> Events:
    """Each pattern for its length in cycles. When its turn comes again, it goes on from there."""
    reading, total = span.reading, sum(lengths, Fraction(0))
    for turn, since, until in span.slices(1 / total) if total else ():
        reading.budget.spend(len(patterns) // 8)
        end = turn * total
        for at, (pattern, length) in enumerate(zip(patterns, lengths, strict=True)):
            start, end = end, end + length
            if max(since, start) < min(until, end):
                first = reading.first // total * length
                inside = span.read_by(reading.beginning_at(first, (at, first)))
                shift = start - turn * length
                yield from _moved(pattern, inside, max(since, start), min(until, end), shift)


def repeat_cycles(span: Span, pattern: Pattern, times: int, turn: int = 0) -> Events:
    """Each cycle several times. With a `turn` of 1, each repeat begins one part further in."""
    inside = _at_rate(span, Fraction(1, times))
    for cycle, since, until in span.cycles():
        source, repeat = divmod(cycle, times)
        shift = cycle - source - Fraction(repeat * turn, times)
        yield from _moved(pattern, inside, since, until, shift)


def linger(span: Span, pattern: Pattern, share: Fraction) -> Events:
    """The first share of each cycle, one after another, or the last if `share` is below 0."""
    length, start = abs(share), 0 if share > 0 else 1 + share

    def shift(time: Fraction | int) -> Fraction:
        return math.floor(time) * (length - 1) - start

    for cycle, since, until in span.slices(1 / length) if share else ():
        inside = _at_rate(span, 1 / length).over(since - shift(cycle), until - shift(cycle))
        for event in pattern.query(inside):
            whole = event.later(shift(event.begin))  # in Strudel it moves with its own first cycle
            yield event.later(shift(cycle))._replace(begin=whole.begin, end=whole.end)


def swing(span: Span, pattern: Pattern, amount: Fraction, slices: Fraction) -> Events:
    for half, since, until in span.slices(2 * slices) if slices else ():
        yield from _moved(pattern, span, since, until, half % 2 * amount / (2 * slices))


def one_cycle_in(span: Span, versions: Patterns, cycles: int, place: int) -> Events:
    """The first version, but the second in the cycle at `place` of every few."""
    for cycle, since, until in span.cycles():
        # Before cycle 0 Strudel has only the first of each group. The copy of `off` has them all.
        if cycle >= 0 or cycle % cycles == 0 or span.reading.is_echo:
            yield from versions[(cycle - place) % cycles == 0].query(span.over(since, until))


def chunk(span: Span, versions: Patterns, slices: int) -> Events:
    """The first version, but the second in one slice of each cycle, and then in the next."""
    reading = span.reading
    repeats = {**reading.repeats, versions[0].inner[0].size: slices}
    inside = span.read_by(reading.recall(slices, lambda _: replace(reading, repeats=repeats)))
    for place, since, until in span.slices(slices):
        version = versions[place % slices == place // slices % slices]
        yield from version.query(inside.over(since, until))


def repeat_for_chunk(span: Span, pattern: Pattern) -> Events:
    """Each cycle once for each slice of `chunk`, whose count is read before time is transformed."""
    return repeat_cycles(span, pattern, span.reading.repeats.get(pattern.size, 1))


def any_one(span: Span, patterns: Patterns, salt: int) -> Events:
    for cycle, since, until in span.cycles():
        chosen = math.floor(span.reading.chance(cycle, salt) * len(patterns))
        yield from patterns[chosen].query(span.over(since, until))


def degrade(span: Span, pattern: Pattern, chance: float, salt: int) -> Events:
    return (e for e in pattern.query(span) if span.reading.chance(e.begin, salt) >= chance)


def sometimes(span: Span, versions: Patterns, chance: float, salt: int) -> Events:
    """The first version, each of whose events gives way to the second version by a chance."""
    gives_way = cache(lambda time: span.reading.chance(time, salt) < chance)
    plain = versions[0].query(span)
    yield from (event for event in plain if not gives_way(event.begin))
    for event in versions[1].query(span):
        span.reading.budget.spend(len(plain) // 16)
        covering = (each.begin for each in plain if each.since <= event.since < each.until)
        if gives_way(max(covering, default=event.begin)):
            yield event


def ply(span: Span, pattern: Pattern, times: int) -> Events:
    events = pattern.query(span)
    span.reading.budget.spend(len(events) * times)
    return (piece for event in events for piece in divided(event, [event.value] * times))


def _during(event: Event, pattern: Pattern, span: Span) -> list[Event]:
    """What a pattern has during the part of an event. Its onset is a hit for a list."""

    def value(count: int) -> object:
        return value_at(Hit(count, event.begin, event.begin), pattern, span)

    if pattern.timing is Timing.EVENTS:
        return pattern.query(span.over(event.since, event.until))
    if pattern.timing is Timing.COUNTED:
        return [event._replace(value=span.reading.recall(event.begin, value))]
    return overlapping(pattern.query(span.over(event.begin, event.end)), event.since, event.until)


def struct(span: Span, pattern: Pattern, hits: Pattern) -> Events:
    """The values of a pattern, at the times of the events of `hits` that are not 0."""
    for hit in sorted(hits.query(span), key=lambda event: event.since):
        for event in _during(hit, pattern, span) if hit.value else ():
            if event.value is not REST:
                yield event._replace(begin=hit.begin, end=hit.end)


def mask(span: Span, pattern: Pattern, gate: Pattern) -> Events:
    """The parts of a pattern's events in which `gate` has a value that is not 0."""
    for event in pattern.query(span):
        for part in _during(event, gate, span):
            if part.value not in (0, REST):
                yield event._replace(since=part.since, until=part.until)


@lru_cache(256)
def euclidean(hits: int, steps: int, turn: int = 0) -> tuple[int, ...]:
    """`hits` ones spread as evenly as can be over `steps`, by Bjorklund's pairing."""
    front, back = [[1]] * hits, [[0]] * (steps - hits)
    while front and len(back) > 1:
        paired = [a + b for a, b in zip(front, back, strict=False)]
        front, back = paired, front[len(paired) :] + back[len(paired) :]
    row = tuple(step for group in front + back for step in group)
    return row[turn % steps :] + row[: turn % steps]


def euclidean_hits(span: Span, hits: int, steps: int, turn: int = 0) -> Events:
    """Strudel's Euclidean rhythm, which turns to the right. With hits below 0 it is inverted."""
    row = euclidean(min(abs(hits), steps), steps, -turn * (abs(turn) < steps))
    return (e._replace(value=1) for e in run(span, steps) if row[int(e.value)] == (hits >= 0))


def run(span: Span, steps: int) -> Events:
    """The numbers from 0 that share each cycle. Before cycle 0 they are below 0, as in Strudel."""
    for at, since, until in span.slices(steps) if steps else ():
        value = math.fmod(at, steps)
        yield Event(Fraction(at, steps), Fraction(at + 1, steps), since, until, value)
