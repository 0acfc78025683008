"""Transforms: functions from a pattern to a pattern. Each docstring is a command's help."""

import operator
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import Any

from gepsc.patterns import time_rules
from gepsc.patterns.combined import Arithmetic
from gepsc.patterns.conversion import Bounds, as_pattern, as_patterns, series
from gepsc.patterns.derived import Derived, Rounds, in_cycles, rearranged, timed, timed_like
from gepsc.patterns.events import Event
from gepsc.patterns.limits import MAX_FACTOR, MAX_OFF
from gepsc.patterns.mini_notation import CHANCE, HITS, SPEED, STEPS, TURN
from gepsc.patterns.pattern import EachCycle, Pattern, Timing, value_at
from gepsc.patterns.registry import applied, method
from gepsc.patterns.rhythm import levels_in_cycles
from gepsc.patterns.span import Hit, Span
from gepsc.patterns.values import REST, WithControls, carrying, notes_of

_SHIFT = Bounds("a time in bars", -MAX_FACTOR, MAX_FACTOR, Fraction)
_COUNT = Bounds("a count", 1, MAX_FACTOR, int)


@method
def fast(pattern: Pattern, factor: object) -> Pattern:
    """Speed up a pattern or a player. Here and in every transform, a number may be a pattern.

    Every transform is a method of patterns, and a command whose last argument is a pattern or a
    player's name. With neither, it can be given to another transform, or to `transform=`.

        play(mini("kick hat snare").fast(2))
        fast(2, "hat")
        play("hat", "x.xx", transform=every(4, fast(2)))
    """
    return rearranged(time_rules.fast, pattern, SPEED.patterned(factor))


@method
def slow(pattern: Pattern, factor: object) -> Pattern:
    """Slow down a pattern or a player.

    play("pluck", degree=mini("0 2 4 7").slow(2))
    """
    return rearranged(time_rules.slow, pattern, SPEED.patterned(factor))


@method
def early(pattern: Pattern, bars: object) -> Pattern:
    """Play a pattern or a player earlier.

    play("pluck", degree=mini("0 2 ~ 7").early(1/4))
    """
    return rearranged(time_rules.early, pattern, _SHIFT.argument(bars))


@method
def late(pattern: Pattern, bars: object) -> Pattern:
    """Play a pattern or a player later.

    late(1/64, "snare")
    """
    return rearranged(time_rules.late, pattern, _SHIFT.argument(bars))


@method
def rev(pattern: Pattern) -> Pattern:
    """Play each bar of a pattern or a player backwards, or each round of a list.

    play("pluck", "x.", degree=rev([0, 2, 4]))
    rev("hat")
    """
    return rearranged(time_rules.reverse, pattern)


@method
def palindrome(pattern: Pattern) -> Pattern:
    """Play every second bar backwards.

    play("pluck", degree=run(8).palindrome())
    """
    return last_of(pattern, 2, rev)


@method
def iter_(pattern: Pattern, parts: object) -> Pattern:
    """Divide the bar into parts, and begin each bar one part further in. The method is .iter.

    play("pluck", degree=mini("0 2 4 7").iter(4))
    iter_(4, "hat")
    """
    return rearranged(time_rules.repeat_cycles, pattern, _COUNT.argument(parts), 1)


@method
def linger(pattern: Pattern, share: object) -> Pattern:
    """Fill the bar with repeats of its first share, or of its last if the share is below 0.

    play("pluck", degree=run(8).linger(mini("<1 0.5 0.25>")))
    """
    bounds = Bounds("linger's share", -1, 1, Fraction)
    return rearranged(time_rules.linger, pattern, bounds.argument(share))


@method
def swing_by(pattern: Pattern, amount: object, slices: object) -> Pattern:
    """Cut the bar into slices, and delay the second half of each by `amount` of that half.

    play(mini("hat*8").swing_by(1/3, 4))
    """
    delay = Bounds("swing_by's amount", -1, 1, Fraction).argument(amount)
    rate = Bounds("swing_by's slices", 0, MAX_FACTOR, Fraction).argument(slices)
    return rearranged(time_rules.swing, pattern, delay, rate)


@method
def every(pattern: Pattern, cycles: object, transform: object) -> Pattern:
    """Transform the first of every few bars, or of every few rounds of a list.

    play(mini("kick hat snare hat").every(4, rev))
    """
    versions = (pattern, applied(transform, pattern))
    return rearranged(time_rules.one_cycle_in, versions, _COUNT.argument(cycles), 0)


@method
def last_of(pattern: Pattern, cycles: object, transform: object) -> Pattern:
    """Transform the last of every few bars, as for a fill.

    last_of(4, ply(2), "snare")
    """
    versions = (pattern, applied(transform, pattern))
    return rearranged(time_rules.one_cycle_in, versions, _COUNT.argument(cycles), -1)


@method
def chunk(pattern: Pattern, parts: object, transform: object) -> Pattern:
    """Divide the bar into parts and transform one of them: the first, then in each bar the next.

    play("pluck", degree=mini("0 2 4 7").chunk(4, add(7)))
    """
    repeated = rearranged(time_rules.repeat_for_chunk, pattern)
    versions = (repeated, applied(transform, repeated))
    return rearranged(time_rules.chunk, versions, _COUNT.argument(parts))


@method
def sometimes(pattern: Pattern, transform: object, *, chance: object = 0.5) -> Pattern:
    """Transform each note by chance.

    play(mini("hat*8").sometimes(stutter(2), chance=0.2))
    """
    versions = (pattern, applied(transform, pattern))
    return rearranged(time_rules.sometimes, versions, CHANCE.argument(chance), -pattern.size)


@method
def often(pattern: Pattern, transform: object) -> Pattern:
    """Transform three notes in four, by chance.

    often(using(pan=1), "hat")
    """
    return sometimes(pattern, transform, chance=0.75)


@method
def rarely(pattern: Pattern, transform: object) -> Pattern:
    """Transform one note in four, by chance.

    rarely(add(7), "bass")
    """
    return sometimes(pattern, transform, chance=0.25)


@method
def degrade(pattern: Pattern, chance: object = 0.5) -> Pattern:
    """Leave out each note by chance.

    play(mini("hat*16").degrade(0.3))
    """
    return rearranged(time_rules.degrade, pattern, CHANCE.argument(chance), -pattern.size)


@method
def ply(pattern: Pattern, times: object) -> Pattern:
    """Strike each note several times in its own length, or repeat each value of a list.

    play("pluck", degree=mini("0 2 4").ply(mini("<1 2 3>")))
    """
    count = Bounds("the number of strikes", 0, 64, int).argument(times)
    plied = rearranged(time_rules.ply, pattern, count)
    if isinstance(plied, Rounds) and count != 0:
        return replace(plied, by_hit=series((pattern,), _COUNT.argument(times)))
    return plied


@method
def stutter(pattern: Pattern, times: object = 2) -> Pattern:
    """Strike each note twice, or as often as `ply` would.

    play("snare", "....x...", transform=every(2, stutter(3)))
    """
    return ply(pattern, times)


@method
def struct(pattern: Pattern, rhythm: object) -> Pattern:
    """Play a pattern's values in another rhythm. A list gives its next value at each hit.

    play("pluck", note=mini("<Cm Fm>").struct(mini("x ~ x*2 ~")))
    """
    return _struck(pattern, levels_in_cycles(rhythm))


@method
def segment(pattern: Pattern, hits: object) -> Pattern:
    """Play a pattern's values at even hits in each bar, which gives a signal a rhythm.

    play("pluck", degree=sine(0, 7, bars=2).segment(8))
    """
    return _struck(pattern, timed(time_rules.fast, EachCycle(1.0), SPEED.argument(hits)))


@method
def euclid(pattern: Pattern, hits: object, steps: object, turn: object = 0) -> Pattern:
    """Play a pattern's values in the rhythm that (hits,steps,turn) has in mini-notation."""
    numbers = HITS.argument(hits), STEPS.argument(steps), TURN.argument(turn)
    return _struck(pattern, timed(time_rules.euclidean_hits, *numbers))


def _struck(pattern: Pattern, hits: Pattern) -> Pattern:
    return Derived(time_rules.struct, (pattern, hits), Timing.EVENTS, moves_time=True)


@method
def mask(pattern: Pattern, rhythm: object) -> Pattern:
    """Leave out the notes that begin where a rhythm has a rest or 0.

    mask(mini("<1 1 1 [1 0]>"), "hat")
    """
    return rearranged(time_rules.mask, pattern, levels_in_cycles(rhythm))


@method
def superimpose(pattern: Pattern, *transforms: object) -> Pattern:
    """Add a transformed copy for each transform, at the same time.

    play("pluck", degree=mini("0 2 4").superimpose(add(2), fast(2)))
    """
    return rearranged(time_rules.stack, (pattern, *(applied(t, pattern) for t in transforms)))


@method
def off(pattern: Pattern, bars: object, transform: object) -> Pattern:
    """Add a transformed copy, which comes later.

    play("pluck", degree=mini("0 [2 4]").off(1/8, add(7)))
    """
    delay = Bounds("off's time", -MAX_OFF, MAX_OFF, Fraction).argument(bars)
    copy = rearranged(time_rules.echo, applied(transform, pattern), delay)
    return rearranged(time_rules.stack, (pattern, copy))


@method
def jux(pattern: Pattern, transform: object, *, width: object = 1.0) -> Pattern:
    """Play the original on the left, and a transformed copy on the right.

    play("pluck", degree=mini("0 2 4 7").jux(rev, width=0.7))
    """
    Bounds("width", -1, 1).argument(width)
    sides = using(pattern, pan=mul(width, -1)), using(applied(transform, pattern), pan=width)
    return rearranged(time_rules.stack, sides)


@method
def using(pattern: Pattern, /, **controls: object) -> Pattern:
    """Give the notes of a pattern or a player controls, which win over the player's own.

    play(mini("hat*8").sometimes(using(crush=4, room=0.5)))
    """
    is_counted = pattern.timing is Timing.COUNTED
    arguments = (in_cycles(pattern), tuple(controls), as_patterns(controls.values()), is_counted)
    return timed_like(pattern, Derived(_controlled, arguments, Timing.EVENTS, moves_time=True))


def _controlled(
    span: Span,
    pattern: Pattern,
    names: tuple[str, ...],
    controls: tuple[Pattern, ...],
    is_counted: bool,
) -> Iterator[Event]:
    def drawn(bar: Fraction, identity: tuple[Fraction, int], count: int) -> WithControls:
        span.reading.budget.spend(len(controls))
        hit = Hit(count, bar, identity)
        values = (value_at(hit, control, span, at) for at, control in enumerate(controls))
        return WithControls(None, dict(zip(names, values, strict=True)))

    at_once: Counter[Fraction] = Counter()
    for event in pattern.query(span):
        at_once[event.begin] += 1
        identity = (event.begin, at_once[event.begin])
        draw = partial(drawn, span.hit.bar if is_counted else event.begin, identity)
        given = span.reading.recall((identity, span.hit.number), draw)
        notes = (n if n is REST else carrying(n, n, given) for n in notes_of(event.value))
        yield event._replace(value=tuple(notes))


def brought_controls(pattern: Pattern) -> Iterator[dict[str, Pattern]]:
    """The controls of each `using` in a pattern."""
    for part in pattern.parts():
        if isinstance(part, Derived) and part.rule is _controlled:
            yield dict(zip(*part.arguments[1:3], strict=True))


@method
def add(pattern: object, amount: object) -> Pattern:
    """Add to a pattern's values. On a player it adds degrees, or else semitones.

    play("bass", "x.", degree=[0, 3], transform=sometimes(add(7)))
    """
    return Arithmetic((as_pattern(pattern), as_pattern(amount)), operator.add)


@method
def sub(pattern: object, amount: object) -> Pattern:
    return Arithmetic((as_pattern(pattern), as_pattern(amount)), operator.sub)


@method
def mul(pattern: object, factor: object) -> Pattern:
    return Arithmetic((as_pattern(pattern), as_pattern(factor)), operator.mul)


@method
def div(pattern: object, divisor: object) -> Pattern:
    return Arithmetic((as_pattern(pattern), as_pattern(divisor)), operator.truediv)


@method
def range_(pattern: Pattern, low: Any, high: Any) -> Pattern:
    """Stretch values from 0 to 1 over a range. It is only a method, since Python has the word."""
    if isinstance(low, Real) and isinstance(high, Real):
        return pattern * (float(high) - float(low)) + low
    # Within a list, an end that is in mini-notation does not give the result its rhythm.
    return add(mul(pattern, [sub(high, low)]), [low])
