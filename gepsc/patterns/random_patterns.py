"""Patterns that draw a value at random for each hit."""

from bisect import bisect_right
from itertools import accumulate
from typing import Any

from gepsc.errors import LiveError
from gepsc.patterns.conversion import Bounds, as_patterns, listed
from gepsc.patterns.derived import Derived
from gepsc.patterns.events import Event
from gepsc.patterns.limits import MAX_PATTERN_ITEMS, MAX_VALUE
from gepsc.patterns.pattern import Pattern, value_at
from gepsc.patterns.span import Span
from gepsc.patterns.spelling import spelled
from gepsc.patterns.values import REST

_END = Bounds("the end of a range", -MAX_VALUE, MAX_VALUE)


@spelled
def choose(*values: object, weights: list[object] | None = None) -> Pattern:
    """One of the values, at random.

    play("bell", "x...", degree=choose(0, 2, 4, rest))
    play("hat", "x", stretch=choose(0.3, 2, weights=[7, 1]))
    """
    if len(values) == 1 and isinstance(values[0], list | range):
        values = tuple(values[0][: MAX_PATTERN_ITEMS + 1])
    items = as_patterns(values)
    given = [1] * len(items) if weights is None else listed(weights) or []
    shares = [Bounds("a weight", 0, MAX_VALUE).argument(weight) for weight in given]
    if len(shares) != len(items) or not any(shares):
        raise LiveError(f"give a list of {len(items)} weights, one for each value, and not all 0")
    return Derived(_chosen, (items, *shares))


def _chosen(span: Span, items: tuple[Pattern, ...], *weights: float) -> list[Event]:
    reading, hit, edges = span.reading, span.hit, list(accumulate(weights))
    reading.begin_ramps(hit.bar)
    if (place := bisect_right(edges, reading.chance(hit.identity) * edges[-1])) == len(items):
        return []
    # A list among the items moves on only when it is chosen.
    visit = reading.of_term(place).recall(hit.identity, lambda count: count)
    return span.filled(value_at(hit._replace(number=visit), items[place], span, place))


@spelled
def white(low: object = 0.0, high: object = 1.0) -> Pattern:
    """Random values from `low` to `high`.

    play("hat", "x", amp=white(0.1, 0.4), pan=white(-1, 1))
    """
    return Derived(_uniform, (_END.argument(low), _END.argument(high)))


def _uniform(span: Span, low: float, high: float) -> list[Event]:
    return span.filled(low + (high - low) * span.reading.chance(span.hit.identity))


@spelled
def brown(low: object = 0.0, high: object = 1.0, step: object = None) -> Pattern:
    """A random walk from `low` to `high`, by at most `step`: an eighth of the range by default.

    hold("pad", pan=brown(-1, 1, 0.1))
    """
    stride = None if step is None else Bounds("step", 0, MAX_VALUE).argument(step)
    return Derived(_walk, (_END.argument(low), _END.argument(high), stride))


def _walk(span: Span, one_end: float, other_end: float, step: float | None) -> list[Event]:
    low, width = min(one_end, other_end), abs(other_end - one_end)

    def following(count: int, last: Any) -> float:
        draw = span.reading.chance(count)
        if last is None or not width:
            return low + width * draw
        value: float = last + (2 * draw - 1) * (width / 8 if step is None else step)
        return low + width - abs((value - low) % (2 * width) - width)

    value = span.reading.in_order(span.hit.number, following)
    return span.filled(REST if value is None else value)
