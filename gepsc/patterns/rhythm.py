"""Rhythms: patterns whose values are the levels of hits."""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from gepsc.errors import LiveError
from gepsc.patterns.combined import Mapped
from gepsc.patterns.conversion import Bounds, as_pattern
from gepsc.patterns.derived import Derived, Rounds, in_cycles
from gepsc.patterns.events import Event, overlapping, whole_event
from gepsc.patterns.limits import MAX_PATTERN_ITEMS
from gepsc.patterns.mini_notation import Parser
from gepsc.patterns.pattern import Constant, Pattern, Timing
from gepsc.patterns.playhead import Playhead
from gepsc.patterns.span import Span
from gepsc.patterns.spelling import spell, spelled
from gepsc.patterns.time_rules import euclidean
from gepsc.patterns.values import REST, bare
from gepsc.system.argument_checks import number
from gepsc.system.error_text import NotationError, short_repr

EVERY_STEP = Constant(1.0)
_LEVELS = {"x": 1.0, "X": 1.5, "o": 0.45, "t": 1.0, "f": 0.0}  # t and f are Tidal's
_MAYBE, _TIE = "maybe", "tie"
_WORDS = {"x": "x", "X": "X", "o": "o", "?": _MAYBE, ".": "f", "-": "f", "_": _TIE}
_WORDS |= {"|": "", "[": "[", "]": "]"}
"""What each sign of a rhythm is in mini-notation."""
_FINEST = 32


def level_of(value: Any) -> float:
    """The level of the hit that a rhythm's value stands for, or 0 for none."""
    if not isinstance(value := bare(value), str):
        level = 0.0 if value is REST else number(value, "a rhythm's step")
        return min(max(level, 0.0), _LEVELS["X"])
    if value not in _LEVELS:
        raise LiveError(f"a rhythm's step is x, X, o or a number, not {short_repr(value)}")
    return _LEVELS[value]


def as_rhythm(value: object) -> Pattern:
    pattern = parse_rhythm(value) if isinstance(value, str) else as_pattern(value)
    for leaf in pattern.leaves():
        level_of(leaf)
    return pattern


def levels_in_cycles(rhythm: object) -> Pattern:
    """The levels of any rhythm as numbers, with a round of its steps to a cycle."""
    return Mapped((in_cycles(as_rhythm(rhythm)),), level_of)


def is_rhythm(text: str) -> bool:
    """Whether a string has hits, and no sign that a rhythm lacks."""
    signs = set("".join(text.split()))
    return bool(signs & set("xXo?")) and signs <= _WORDS.keys()


def parse_rhythm(text: str) -> Rounds:
    """The rhythm of a string in which each sign is a step."""
    if len(text) > MAX_PATTERN_ITEMS:
        raise LiveError(f"a rhythm has at most {MAX_PATTERN_ITEMS} characters")
    signs = "".join(text.split())
    if sign := next((sign for sign in signs if sign not in _WORDS), None):
        known = f"its signs are {' '.join(_WORDS)}"
        hint = 'for that, write mini("...")' if sign in "~*<({" else known
        raise LiveError(f"{sign!r} means nothing in a rhythm; {hint}")
    try:
        cycle, steps = Parser(" ".join(_WORDS[sign] for sign in signs)).parse()
    except NotationError:
        raise LiveError(
            "a rhythm needs at least one step, and brackets in pairs around more, as in 'x.[xx].'"
        ) from None
    hits: list[Event] = []
    for event in Playhead(cycle).onsets(Fraction(0), Fraction(1), cycle.size):
        if (event.end - event.begin) * steps * _FINEST < 1:
            raise LiveError(f"a step divides into at most {_FINEST} parts")
        if event.value not in (_TIE, "f"):
            hits.append(event)
        elif event.value == _TIE and hits and hits[-1].end == event.begin:
            hits[-1] = whole_event(hits[-1].begin, event.end, hits[-1].value)
    cycles = Derived(_written, (hits,), Timing.EVENTS)
    return spell(Rounds(cycles, int(steps), repeats="?" not in signs), text)


def _written(span: Span, hits: list[Event]) -> Iterator[Event]:
    for cycle, since, until in span.cycles():
        first = bisect_right(hits, since - cycle, key=lambda hit: hit.end)
        last = bisect_right(hits, until - cycle, key=lambda hit: hit.begin)
        span.reading.budget.spend((last - first) // 16)
        for hit in overlapping((hit.later(cycle) for hit in hits[first:last]), since, until):
            if hit.value != _MAYBE or span.reading.chance(hit.begin) < 0.5:
                yield hit._replace(value=_LEVELS.get(hit.value, 1.0))


@spelled
def euclid(hits: object, steps: object, turn: object = 0) -> Pattern:
    """A rhythm of `hits` spread evenly over `steps`, begun `turn` steps in.

    In mini-notation and in the method .euclid the turn goes the other way, as Strudel's does.

        play("cowbell", euclid(5, 16))
        play("tom", euclid(mini("<3 5>"), 8, turn=2))
    """
    size = Bounds("steps", 1, MAX_PATTERN_ITEMS, int).argument(steps)
    most = size if isinstance(size, int) else MAX_PATTERN_ITEMS
    struck = Bounds("hits", 0, most, int).argument(hits)
    start = Bounds("turn", -MAX_PATTERN_ITEMS, MAX_PATTERN_ITEMS, int).argument(turn)
    return Derived(_euclidean_step, (struck, size, start), period=size if size is most else 1)


def _euclidean_step(span: Span, hits: int, steps: int, turn: int) -> list[Event]:
    return span.filled(float(euclidean(min(hits, steps), steps, turn)[span.hit.number % steps]))
