"""Rhythms: patterns whose value at each step says what is struck in it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Any

from gepsc.errors import LiveError
from gepsc.live.argument_checks import number
from gepsc.live.error_text import short_repr
from gepsc.live.limits import MAX_PATTERN_ITEMS
from gepsc.live.patterns.cycle_patterns import CyclePattern, reading_of
from gepsc.live.patterns.events import (
    Event,
    Timeline,
    bare,
    carrying,
    chance_at,
    exact,
    overlapping,
)
from gepsc.live.patterns.value_patterns import (
    REST,
    Compound,
    Constant,
    Cursor,
    Pattern,
    Reading,
    Timing,
    as_pattern,
    notes_of,
)

_LEVELS = {"x": 1.0, "X": 1.5, "o": 0.45, "?": 1.0}
_WORDS = {"x": 1.0, "X": 1.5, "o": 0.45, "t": 1.0, "f": 0.0}  # t and f are Tidal's
_RESTS, _TIE, _BAR_LINE = ".-", "_", "|"
_MAX_DEPTH = 3
_FINEST = 1 / 32


@dataclass(frozen=True)
class Hit:
    """One note of a rhythm. `offset` and `length` are in steps."""

    offset: float = 0.0
    length: float = 1.0
    level: float = 1.0
    chance: float = 1.0
    brings: Any = None
    """The controls that a transform has given it, as a WithControls."""


@dataclass(frozen=True)
class Written(Pattern):
    """A rhythm that was given as a string."""

    steps: tuple[tuple[Hit, ...], ...]

    @property
    def period(self) -> int:
        return len(self.steps)

    def stream(self, cursor: Cursor) -> Iterator[list[Hit]]:
        while True:
            for step in self.steps:
                yield [hit for hit in step if hit.chance == 1 or cursor.rng.random() < hit.chance]

    def timeline(self, reading: Reading) -> Timeline:
        size = self.period

        def query(begin: Fraction, end: Fraction) -> list[Event]:
            # A hit lies in every step that it is tied into, so its whole cycle is looked through.
            found = []
            for cycle, since, until in reading.budget.cycles(begin, end):
                reading.budget.spend(len(hits) // 16)
                drawn = (
                    event.moved(1, cycle)
                    for event, chance in hits
                    if event.begin < until - cycle and event.end > since - cycle
                    if chance == 1 or chance_at(cycle + event.begin, reading.seed) < chance
                )
                found += overlapping(drawn, since, until)
            return found

        hits = [
            (Event(first, last, first, last, hit.level), hit.chance)
            for place, step in enumerate(self.steps)
            for hit in step
            for first in [(place + exact(hit.offset)) / size]
            for last in [first + exact(hit.length) / size]
        ]
        return query


@dataclass(frozen=True)
class _Stepped(Compound):
    """A transformed rhythm of steps, whose hits may now lie anywhere in them."""

    def stream(self, cursor: Cursor) -> Iterator[list[Hit]]:
        (pattern,) = self.items
        reading, size = reading_of(pattern, cursor), pattern.period
        line = pattern.timeline(reading)
        for step in count():
            reading.budget.renew()
            events = line(Fraction(step, size), Fraction(step + 1, size))
            yield [
                replace(
                    hit, offset=float(e.begin * size - step), length=float((e.end - e.begin) * size)
                )
                for e in sorted(events, key=lambda event: event.begin)
                if e.is_onset
                for hit in hits_in(e.value)
            ]


def hits_in(value: Any) -> list[Hit]:
    """The hits of one step. A number is the level of a single one."""
    if isinstance(value, list):
        return value
    levels = ((_level(bare(each)), carrying(None, each)) for each in notes_of(value))
    return [Hit(level=min(at, _LEVELS["X"]), brings=brings) for at, brings in levels if at > 0]


def _level(value: Any) -> float:
    if isinstance(value, str):
        if value not in _WORDS:
            raise LiveError(f"a rhythm's step is x, X, o or a number, not {short_repr(value)}")
        return _WORDS[value]
    return 0.0 if value is REST else number(value, "a rhythm's step")


def as_rhythm(value: object) -> Pattern:
    if isinstance(value, str):
        return parse_rhythm(value)
    pattern = as_pattern(value)
    for leaf in pattern.leaves():
        hits_in(leaf)
    is_stepped = isinstance(pattern, CyclePattern) and pattern.timing is Timing.COUNTED
    return _Stepped((pattern,)) if is_stepped else pattern


def is_rhythm(text: str) -> bool:
    """Whether a string has hits, and no sign that a rhythm lacks."""
    signs = set("".join(text.split()))
    return bool(signs & _LEVELS.keys()) and signs <= {*_LEVELS, *_RESTS, _TIE, _BAR_LINE, *"[]"}


EVERY_STEP = Constant(1.0)


def parse_rhythm(text: str) -> Written:
    if len(text) > MAX_PATTERN_ITEMS:
        raise LiveError(f"a rhythm has at most {MAX_PATTERN_ITEMS} characters")
    cells = _cells(iter(text), 0)
    steps: list[list[Hit]] = [[] for _ in cells]
    ringing: list[Hit] | None = None  # the step whose last hit a tie would lengthen
    for step, cell in zip(steps, cells, strict=True):
        for sign, offset, length in _placed(cell, 0.0, 1.0):
            if sign in _LEVELS:
                step.append(Hit(offset, length, _LEVELS[sign], 0.5 if sign == "?" else 1.0))
                ringing = step
            elif sign == _TIE and ringing:
                ringing[-1] = replace(ringing[-1], length=ringing[-1].length + length)
            else:
                ringing = None
    return Written(tuple(map(tuple, steps)))


def _cells(signs: Iterator[str], depth: int) -> list[Any]:
    if depth > _MAX_DEPTH:
        raise LiveError(f"a rhythm's brackets nest at most {_MAX_DEPTH} deep")
    cells: list[Any] = []
    closed = False
    for sign in signs:
        if closed := sign == "]":
            break
        if sign == "[":
            cells.append(_cells(signs, depth + 1))
        elif sign in (*_LEVELS, *_RESTS, _TIE):
            cells.append(sign)
        elif sign != _BAR_LINE and not sign.isspace():
            known = " ".join((*_LEVELS, *_RESTS, _TIE, _BAR_LINE, "[", "]"))
            hint = 'for that, write mini("...")' if sign in "~*<({" else f"its signs are {known}"
            raise LiveError(f"{sign!r} means nothing in a rhythm; {hint}")
    if closed != (depth > 0):
        raise LiveError("a rhythm's brackets must come in pairs, as in 'x.[xx].'")
    if not cells:
        raise LiveError("a rhythm and its brackets need at least one step, as in 'x.[xx].'")
    return cells


def _placed(cell: Any, offset: float, length: float) -> Iterator[tuple[str, float, float]]:
    if length < _FINEST - 1e-9:
        raise LiveError(f"a step divides into at most {1 / _FINEST:g} parts")
    if isinstance(cell, str):
        yield cell, offset, length
        return
    for place, inner in enumerate(cell):
        yield from _placed(inner, offset + length * place / len(cell), length / len(cell))
