"""The parser of Tidal's mini-notation.

layers  = choices {"," choices}
choices = groups {"|" groups}
groups  = step {step} {"." step {step}}
step    = term {"*" term | "/" term | euclid | "?" [N] | "!" [N] | "@" [N] | "_"}
euclid  = "(" step "," step ["," step] ")"
term    = word | N ".." N | "[" layers "]" | "<" layers ">" | "{" layers "}" ["%" term]
"""

import re
from collections.abc import Callable
from fractions import Fraction
from random import Random
from typing import NamedTuple, NoReturn, TypeVar

from gepsc.errors import LiveError
from gepsc.live.error_text import NotationError, short_repr
from gepsc.live.limits import MAX_FACTOR, MAX_NESTING, MAX_PATTERN_ITEMS
from gepsc.live.patterns.cycle_patterns import (
    AnyOne,
    Degraded,
    EachCycle,
    Euclidean,
    Faster,
    FasterBy,
    Replicated,
    Subdivided,
    reading_of,
)
from gepsc.live.patterns.events import exact
from gepsc.live.patterns.value_patterns import REST, Chord, Cursor, Pattern, read_word

T = TypeVar("T")

_TOKEN = re.compile(r"[\w#.~^':-]+|\S")
_WORD = re.compile(r"[\w#.~^':-]+")
_NOT_WORDS = (".", "..", "_")
_CLOSERS = {"[": "]", "<": ">", "{": "}", "(": ")"}
_TRIED_CYCLES = 2


class _Token(NamedTuple):
    text: str
    place: int


class _Steps(NamedTuple):
    """A pattern, and the steps that it counts for."""

    pattern: Pattern
    weight: Fraction


def parse_mini(text: object) -> Pattern:
    if not isinstance(text, str):
        raise LiveError(f'mini takes a string such as "0 [2 4]", not {short_repr(text)}')
    if len(text) > MAX_PATTERN_ITEMS:
        raise LiveError(f"mini-notation has at most {MAX_PATTERN_ITEMS} characters")
    pattern = _Parser(text).parse()
    # So that one which is too dense is refused when it is typed, and not when its bar comes.
    reading = reading_of(pattern, Cursor(Random(0)))
    line = pattern.timeline(reading)
    for cycle in range(_TRIED_CYCLES):
        reading.budget.renew()
        line(Fraction(cycle), Fraction(cycle + 1))
    return pattern


def _at_once(layers: list[Pattern]) -> Pattern:
    return Chord(tuple(layers)) if len(layers) > 1 else layers[0]


def _in_turn(steps: list[_Steps]) -> _Steps:
    patterns, weights = zip(*steps, strict=True)
    return _Steps(
        Subdivided(patterns, weights) if len(steps) > 1 else patterns[0], Fraction(sum(weights))
    )


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._at, self._depth = text, 0, 0
        self._tokens = [_Token(found[0], found.start()) for found in _TOKEN.finditer(text)]
        self._tokens.append(_Token("", len(text)))

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def parse(self) -> Pattern:
        pattern = _at_once([layer.pattern for layer in self._layers()])
        if self._next.text in _CLOSERS.values():
            self._fail(f"this {self._next.text} closes nothing")
        if self._next.text:
            self._fail(f"{self._next.text!r} means nothing here")
        return pattern

    def _fail(self, problem: str, token: _Token | None = None) -> NoReturn:
        raise NotationError(problem, self._text, (token or self._next).place)

    def _accept(self, text: str) -> bool:
        found = self._next.text == text
        self._at += found
        return found

    def _separated(self, read: Callable[[], T], separator: str) -> list[T]:
        found = [read()]
        while self._accept(separator):
            found.append(read())
        return found

    def _bracketed(self, read: Callable[[], T]) -> T:
        opener = self._next
        if self._depth == MAX_NESTING:
            self._fail(f"brackets nest at most {MAX_NESTING} deep")
        self._at, self._depth = self._at + 1, self._depth + 1
        inside = read()
        if not self._next.text:
            self._fail(f"this {opener.text} is never closed", opener)
        if not self._accept(_CLOSERS[opener.text]):
            self._fail(f"{_CLOSERS[opener.text]} was expected, not {short_repr(self._next.text)}")
        self._depth -= 1
        return inside

    def _layers(self) -> list[_Steps]:
        return self._separated(self._choices, ",")

    def _choices(self) -> _Steps:
        salt, choices = self._next.place, self._separated(self._groups, "|")
        if len(choices) == 1:
            return choices[0]
        return _Steps(AnyOne(tuple(each.pattern for each in choices), salt), choices[0].weight)

    def _groups(self) -> _Steps:
        groups = self._separated(self._sequence, ".")
        if len(groups) == 1:
            return groups[0]
        return _in_turn([_Steps(group.pattern, Fraction(1)) for group in groups])

    def _sequence(self) -> _Steps:
        steps = [self._step()]
        while self._is_word() or self._next.text in ("[", "<", "{"):
            steps.append(self._step())
        return _in_turn(steps)

    def _is_word(self) -> bool:
        return bool(_WORD.fullmatch(self._next.text)) and self._next.text not in _NOT_WORDS

    def _step(self) -> _Steps:
        pattern, weight, copies = self._term(), Fraction(1), 1
        while True:
            sign = self._next
            if self._accept("*") or self._accept("/"):
                speeds = self._numbers(self._term, "a speed", 0, MAX_FACTOR)
                pattern = FasterBy((pattern, speeds), 1 if sign.text == "*" else -1)
            elif sign.text == "(":
                pattern = Euclidean((pattern, *self._bracketed(self._euclidean)))
            elif self._accept("?"):
                pattern = Degraded(
                    (pattern,), self._suffix(sign, "a chance", 0.5, 0, 1), sign.place
                )
            elif self._accept("!"):
                more = round(self._suffix(sign, "a repeat", 2, 1, MAX_FACTOR, whole=True)) - 1
                if more and copies > 1 and isinstance(pattern, Replicated):
                    pattern = Replicated(pattern.items, pattern.times + more)
                elif more:
                    pattern = Replicated((pattern,), 1 + more)
                weight = Fraction(copies := copies + more)
            elif self._accept("@"):
                weight += exact(self._suffix(sign, "a weight", 2, 1 / MAX_FACTOR, MAX_FACTOR)) - 1
            elif self._accept("_"):
                weight += 1
            else:
                return _Steps(pattern, weight)
            if weight <= 0:
                self._fail("this leaves the step no length", sign)

    def _euclidean(self) -> list[Pattern]:
        def argument(what: str, low: int) -> Pattern:
            return self._numbers(lambda: self._step().pattern, what, low, MAX_FACTOR, whole=True)

        hits = argument("a number of hits", -MAX_FACTOR)
        if not self._accept(","):
            self._fail("a comma was expected, as in x(3,8)")
        steps = argument("a number of steps", 1)
        return [hits, steps, *([argument("a turn", -MAX_FACTOR)] if self._accept(",") else [])]

    def _suffix(
        self, sign: _Token, what: str, usual: float, low: float, high: float, whole: bool = False
    ) -> float:
        """The number that touches `sign`, or else the usual one."""
        token = self._next
        if token.place != sign.place + 1 or not re.match(r"-?\.?\d", token.text):
            return usual
        self._at += 1
        return self._checked(self._value(token), token, what, low, high, whole)

    def _numbers(
        self, read: Callable[[], Pattern], what: str, low: float, high: float, whole: bool = False
    ) -> Pattern:
        token, pattern = self._next, read()
        for leaf in pattern.leaves():
            if leaf is not REST:
                self._checked(leaf, token, what, low, high, whole)
        return pattern

    def _checked(
        self, value: object, token: _Token, what: str, low: float, high: float, whole: bool
    ) -> float:
        if not (isinstance(value, float) and low <= value <= high) or (whole and value % 1):
            kind = "a whole number" if whole else "a number"
            self._fail(f"{what} must be {kind} from {low:.4g} to {high:g}", token)
        return value

    def _term(self) -> Pattern:
        opener = self._next.text
        if opener not in ("[", "<", "{"):
            return self._word()
        layers = self._bracketed(self._layers)
        if opener == "[":
            return _at_once([layer.pattern for layer in layers])
        a_step_a_cycle = _at_once([Faster((each.pattern,), 1 / each.weight) for each in layers])
        if opener == "<":
            return a_step_a_cycle
        if self._accept("%"):
            if self._next.text == "{":
                self._fail("a number of steps was expected")
            steps = self._numbers(self._term, "a number of steps", 0, MAX_FACTOR)
            return FasterBy((a_step_a_cycle, steps))
        return Faster((a_step_a_cycle,), layers[0].weight)

    def _word(self) -> Pattern:
        token = self._take_word()
        if not self._accept(".."):
            return EachCycle(self._value(token))
        first, last = (
            round(self._checked(self._value(end), end, "a range's end", -128, 128, whole=True))
            for end in (token, self._take_word())
        )
        way = 1 if last >= first else -1
        values = [EachCycle(float(value)) for value in range(first, last + way, way)]
        return _in_turn([_Steps(value, Fraction(1)) for value in values]).pattern

    def _take_word(self) -> _Token:
        if not self._is_word():
            found = repr(self._next.text) if self._next.text else "the end"
            self._fail(f"a value or a bracket was expected, not {found}")
        self._at += 1
        return self._tokens[self._at - 1]

    def _value(self, token: _Token) -> object:
        try:
            return REST if token.text in ("~", "-") else read_word(token.text)
        except LiveError as error:
            self._fail(str(error), token)
