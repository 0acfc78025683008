"""How what a performer types becomes a pattern, or the argument of a rule."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Set, Sized
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from numbers import Real
from typing import Any, Protocol, cast, runtime_checkable

from gepsc.errors import LiveError
from gepsc.patterns.combined import Arithmetic, Chord
from gepsc.patterns.derived import Derived, Patterned
from gepsc.patterns.events import Event, exact
from gepsc.patterns.limits import MAX_CHORD, MAX_NESTING, MAX_PATTERN_ITEMS
from gepsc.patterns.pattern import TOO_LARGE, Constant, Pattern, value_at
from gepsc.patterns.span import Span
from gepsc.patterns.spelling import spell
from gepsc.patterns.user_code import UserCode, plain
from gepsc.patterns.values import REST, read_word
from gepsc.system.argument_checks import number, whole, within
from gepsc.system.error_text import short_repr

_LETTERS_A_VALUE = 32


@runtime_checkable
class Playable(Protocol):
    """A synth, which a pattern can hold as a value without knowing how it is played."""

    graph: Any
    name: str


def as_pattern(value: object) -> Pattern:
    """A list is a sequence, a tuple a chord, and a string its words in turn, with `.` a rest."""
    return _convert(value, 0, [MAX_PATTERN_ITEMS])


def as_patterns(values: Iterable[object]) -> tuple[Pattern, ...]:
    return _convert_all(values, 0, [MAX_PATTERN_ITEMS])


def series(items: tuple[Pattern, ...], each: int | Patterned = 1) -> Pattern:
    """The pattern of its items in turn, each for `each` hits."""
    period = min(len(items) * (each if isinstance(each, int) else 1), MAX_PATTERN_ITEMS)
    return Derived(_in_turn, (items, each), period=period)


def _in_turn(span: Span, items: tuple[Pattern, ...], each: int) -> list[Event]:
    span.reading.begin_ramps(span.hit.bar)
    visit, place = divmod(turn := span.hit.number // each, len(items))

    def value(_: int = 0) -> Any:
        return value_at(span.hit._replace(number=visit), items[place], span, place)

    return span.filled(value() if each == 1 else span.reading.recall((turn, each), value))


def listed(value: object) -> list[object] | None:
    """The items of what is like a list, up to one more than a pattern holds."""
    unlike = (str, bytes, bytearray, memoryview, Mapping, Set)
    if not isinstance(value, Sized) or isinstance(value, unlike):
        return None
    try:
        return list(islice(cast(Iterable[object], value), MAX_PATTERN_ITEMS + 1))
    except TypeError:  # such as an array with no dimensions
        return None


def _spend(allowance: list[int], values: int, depth: int) -> None:
    allowance[0] -= values
    if allowance[0] < 0 or depth > MAX_NESTING:
        raise LiveError(TOO_LARGE)


def _convert_all(given: Iterable[object], depth: int, allowance: list[int]) -> tuple[Pattern, ...]:
    values = list(given)
    _spend(allowance, len(values), depth)
    if not values:
        raise LiveError("a pattern needs at least one value")
    return tuple(_convert(value, depth + 1, allowance) for value in values)


def _convert(value: object, depth: int, allowance: list[int]) -> Pattern:
    if isinstance(value, Pattern):
        return value
    if value is None or value is REST or isinstance(value, Real):
        return Constant(plain(value))
    if isinstance(value, str):
        if len(value) > MAX_PATTERN_ITEMS * _LETTERS_A_VALUE:
            raise LiveError(TOO_LARGE)
        words = value.split()
        _spend(allowance, max(0, len(value) // _LETTERS_A_VALUE - len(words)), 0)
        if len(words) == 1:
            return Constant(read_word(words[0]))
        return spell(series(_convert_all(words, depth, allowance)), value)
    if isinstance(value, tuple):
        if len(value) > MAX_CHORD:
            raise LiveError(f"a chord has at most {MAX_CHORD} notes; write a sequence as a list")
        notes = _convert_all(value, depth, allowance)
        return spell(Chord(notes), notes)
    if isinstance(value, Iterator) or callable(value):
        return UserCode(value)
    if (items := listed(value)) is not None:
        in_turn = _convert_all(items, depth, allowance)
        return spell(series(in_turn), list(in_turn))
    if isinstance(value, Playable):
        return Constant(value)
    raise LiveError(f"{short_repr(value)} is not a pattern; give a number, a list or a function")


@dataclass(frozen=True)
class Bounds:
    """The numbers that an argument may be. One that a pattern works out is brought within them."""

    what: str
    low: float
    high: float
    kind: type[float | int | Fraction] = float

    def __call__(self, value: object) -> Any:
        found = min(max(number(value, self.what), self.low), self.high)
        return (
            exact(found) if self.kind is Fraction else round(found) if self.kind is int else found
        )

    def check(self, value: object) -> None:
        if self.kind is int:
            whole(value, self.what, int(self.low), int(self.high))
        within(value, self.what, self.low, self.high)

    def argument(self, given: object) -> Any:
        """A rule's argument, from a number or any pattern of numbers."""
        if given is None or isinstance(given, Real):
            self.check(given)
            return self(given)
        return self.patterned(given)

    def patterned(self, given: object) -> Patterned:
        if isinstance(given, str) and set(given) & set("<[{(*~"):
            raise LiveError(f"for {self.what} in mini-notation, write mini({short_repr(given)})")
        pattern = as_pattern(given)
        is_sum = any(isinstance(part, Arithmetic) for part in pattern.parts())
        return checked(pattern, self, self if is_sum else self.check)  # a term may lie outside


def checked(
    pattern: Pattern, read: Callable[[Any], Any], check: Callable[[Any], object] | None = None
) -> Patterned:
    """A pattern as a rule's argument, once all its fixed values have been tried."""
    for leaf in pattern.leaves():
        if leaf is not REST:
            (check or read)(leaf)
    return Patterned(pattern, read)
