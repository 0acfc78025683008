"""Rhythms: patterns whose value at each step says what is struck in it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from gepsc.errors import LiveError, suggestion
from gepsc.live.argument_checks import number
from gepsc.live.limits import MAX_PATTERN_ITEMS
from gepsc.live.patterns.value_patterns import REST, Constant, Cursor, Pattern, as_pattern

_LEVELS = {"x": 1.0, "X": 1.5, "o": 0.45, "?": 1.0}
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


@dataclass(frozen=True)
class Written(Pattern):
    """A rhythm that was given as a string."""

    steps: tuple[tuple[Hit, ...], ...]

    def stream(self, cursor: Cursor) -> Iterator[list[Hit]]:
        while True:
            for step in self.steps:
                yield [hit for hit in step if hit.chance == 1 or cursor.rng.random() < hit.chance]


def hits_in(value: Any) -> list[Hit]:
    """The hits of one step. A number is the level of a single one."""
    if isinstance(value, list):
        return value
    level = 0.0 if value is REST else number(value, "a rhythm's step")
    return [Hit(level=min(level, _LEVELS["X"]))] if level > 0 else []


def as_rhythm(value: object) -> Pattern:
    if isinstance(value, str):
        return parse_rhythm(value)
    pattern = as_pattern(value)
    for leaf in pattern.leaves():
        hits_in(leaf)
    return pattern


EVERY_STEP = Constant(1.0)


def euclidean(hits: int, steps: int, turn: int = 0) -> list[int]:
    """`hits` ones spread as evenly as can be over `steps`, by Bjorklund's pairing."""
    front, back = [[1]] * hits, [[0]] * (steps - hits)
    while front and len(back) > 1:
        paired = [a + b for a, b in zip(front, back, strict=False)]
        front, back = paired, front[len(paired) :] + back[len(paired) :]
    row = [step for group in front + back for step in group]
    return row[turn % steps :] + row[: turn % steps]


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
            known = [*_LEVELS, *_RESTS, _TIE, "[", "]"]
            raise LiveError(f"{sign!r} means nothing in a rhythm{suggestion(sign, known)}")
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
