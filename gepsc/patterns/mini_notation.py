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
from itertools import accumulate
from typing import NamedTuple, NoReturn, TypeVar

from gepsc.errors import LiveError
from gepsc.patterns import time_rules
from gepsc.patterns.combined import Chord
from gepsc.patterns.conversion import Bounds
from gepsc.patterns.derived import Patterned, timed
from gepsc.patterns.events import exact
from gepsc.patterns.limits import MAX_FACTOR, MAX_NESTING, MAX_PATTERN_ITEMS
from gepsc.patterns.pattern import EachCycle, Pattern
from gepsc.patterns.playhead import Playhead
from gepsc.patterns.spelling import spelled
from gepsc.patterns.values import REST, read_word
from gepsc.system.error_text import NotationError, short_repr

T = TypeVar("T")

_TOKEN = re.compile(r"[\w#.~^':-]+|\S")
_WORD = re.compile(r"[\w#.~^':-]+")
_NOT_WORDS = (".", "..", "_")
_CLOSERS = {"[": "]", "<": ">", "{": "}", "(": ")"}
_TRIED_CYCLES = 2
SPEED = Bounds("a speed", 0, MAX_FACTOR, Fraction)
HITS = Bounds("a number of hits", -MAX_FACTOR, MAX_FACTOR, int)
STEPS = Bounds("a number of steps", 1, MAX_FACTOR, int)
TURN = Bounds("a turn", -MAX_FACTOR, MAX_FACTOR, int)
CHANCE = Bounds("a chance", 0, 1)
_REPEAT = Bounds("a repeat", 1, MAX_FACTOR, int)
_WEIGHT = Bounds("a weight", 1 / MAX_FACTOR, MAX_FACTOR)
_POLYMETER = Bounds("a number of steps", 0, MAX_FACTOR, Fraction)
_RANGE_END = Bounds("a range's end", -128, 128, int)


class _Token(NamedTuple):
    text: str
    place: int


class _Steps(NamedTuple):
    """A pattern, and the steps that it counts for."""

    pattern: Pattern
    weight: Fraction


@spelled
def mini(text: str) -> Pattern:
    """Tidal's mini-notation, for synths, rhythms or any control. Its cycle is a bar.

    ~ rest   [a b] one step   <a b> one a bar   a,b at once   a|b either   a? maybe
    a*2 faster   a/2 slower   a@3 longer   a!3 repeated   a(3,8) Euclidean   {a b c}%4

        play(mini("kick [~ hat] <snare clap>"))
        play("pluck", degree=mini("<0 3> [2 4]*2"))
        play("hat", mini("x(5,8) [o X]"), lpf=mini("<2000 8000>"))
    """
    if not isinstance(text, str):
        raise LiveError(f'mini takes a string such as "0 [2 4]", not {short_repr(text)}')
    if len(text) > MAX_PATTERN_ITEMS:
        raise LiveError(f"mini-notation has at most {MAX_PATTERN_ITEMS} characters")
    pattern, _ = Parser(text).parse()
    # So that one which is too dense is refused when it is typed, and not when its bar comes.
    playhead = Playhead(pattern)
    for cycle in range(_TRIED_CYCLES):
        playhead.onsets(Fraction(cycle), Fraction(cycle + 1))
    return pattern


def _at_once(layers: list[Pattern]) -> Pattern:
    return Chord(tuple(layers)) if len(layers) > 1 else layers[0]


def _in_turn(steps: list[_Steps]) -> _Steps:
    patterns, weights = zip(*steps, strict=True)
    if len(steps) == 1:
        return steps[0]
    total = Fraction(sum(weights))
    edges = tuple(edge / total for edge in accumulate(weights, initial=Fraction(0)))
    return _Steps(timed(time_rules.subdivide, patterns, edges), total)


def _replicated(pattern: Pattern, times: int) -> Pattern:
    """Each cycle of a pattern, played several times within that cycle."""
    return timed(time_rules.fast, timed(time_rules.repeat_cycles, pattern, times), Fraction(times))


class Parser:
    """A reader of one string of mini-notation."""

    def __init__(self, text: str) -> None:
        self._text, self._at, self._depth = text, 0, 0
        self._tokens = [_Token(found[0], found.start()) for found in _TOKEN.finditer(text)]
        self._tokens.append(_Token("", len(text)))

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def parse(self) -> _Steps:
        layers = self._layers()
        if self._next.text in _CLOSERS.values():
            self._fail(f"this {self._next.text} closes nothing")
        if self._next.text:
            self._fail(f"{self._next.text!r} means nothing here")
        return _Steps(_at_once([layer.pattern for layer in layers]), layers[0].weight)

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
        patterns = tuple(each.pattern for each in choices)
        return _Steps(timed(time_rules.any_one, patterns, salt), choices[0].weight)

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
        original, replica, times = pattern, pattern, 1  # so that `a ! !` is three of `a`
        while True:
            sign = self._next
            if self._accept("*") or self._accept("/"):
                rule = time_rules.fast if sign.text == "*" else time_rules.slow
                pattern = timed(rule, pattern, self._numbers(self._term, SPEED))
            elif sign.text == "(":
                hits = timed(time_rules.euclidean_hits, *self._bracketed(self._euclidean))
                pattern = timed(time_rules.struct, pattern, hits)
            elif self._accept("?"):
                chance = self._suffix(sign, CHANCE, 0.5)
                pattern = timed(time_rules.degrade, pattern, chance, sign.place)
            elif self._accept("!"):
                if more := round(self._suffix(sign, _REPEAT, 2)) - 1:
                    original, times = (original, times) if pattern is replica else (pattern, 1)
                    pattern = replica = _replicated(original, times := times + more)
                weight = Fraction(copies := copies + more)
            elif self._accept("@"):
                weight += exact(self._suffix(sign, _WEIGHT, 2)) - 1
            elif self._accept("_"):
                weight += 1
            else:
                return _Steps(pattern, weight)
            if weight <= 0:
                self._fail("this leaves the step no length", sign)

    def _euclidean(self) -> list[object]:
        def argument(bounds: Bounds) -> object:
            return self._numbers(lambda: self._step().pattern, bounds)

        hits = argument(HITS)
        if not self._accept(","):
            self._fail("a comma was expected, as in x(3,8)")
        return [hits, argument(STEPS), argument(TURN) if self._accept(",") else 0]

    def _suffix(self, sign: _Token, bounds: Bounds, usual: float) -> float:
        """The number that touches `sign`, or else the usual one."""
        token = self._next
        if token.place != sign.place + 1 or not re.match(r"-?\.?\d", token.text):
            return usual
        self._at += 1
        return self._checked(self._value(token), token, bounds)

    def _numbers(self, read: Callable[[], Pattern], bounds: Bounds) -> object:
        """A rule's argument, from a number or a pattern of numbers."""
        token, pattern = self._next, read()
        for leaf in pattern.leaves():
            if leaf is not REST:
                self._checked(leaf, token, bounds)
        is_fixed = isinstance(pattern, EachCycle) and pattern.value is not REST
        return bounds(pattern.value) if is_fixed else Patterned(pattern, bounds)

    def _checked(self, value: object, token: _Token, bounds: Bounds) -> float:
        low, high, whole = bounds.low, bounds.high, bounds.kind is int
        if not (isinstance(value, float) and low <= value <= high) or (whole and value % 1):
            kind = "a whole number" if whole else "a number"
            self._fail(f"{bounds.what} must be {kind} from {low:.4g} to {high:g}", token)
        return value

    def _term(self) -> Pattern:
        opener = self._next.text
        if opener not in ("[", "<", "{"):
            return self._word()
        layers = self._bracketed(self._layers)
        if opener == "[":
            return _at_once([layer.pattern for layer in layers])
        a_step_a_cycle = _at_once([timed(time_rules.slow, *layer) for layer in layers])
        if opener == "<":
            return a_step_a_cycle
        if self._accept("%"):
            if self._next.text == "{":
                self._fail("a number of steps was expected")
            return timed(time_rules.fast, a_step_a_cycle, self._numbers(self._term, _POLYMETER))
        return timed(time_rules.fast, a_step_a_cycle, layers[0].weight)

    def _word(self) -> Pattern:
        token = self._take_word()
        if not self._accept(".."):
            return EachCycle(self._value(token))
        first, last = (
            round(self._checked(self._value(end), end, _RANGE_END))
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
