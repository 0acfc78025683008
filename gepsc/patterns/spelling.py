"""Spellings: the record, kept with each pattern, of the call that made it.

`pattern_code.py` writes a spelling as code. It plays no part in a pattern's equality.
"""

from collections.abc import Callable, Iterator, Mapping, Sized
from contextvars import ContextVar
from functools import wraps
from itertools import islice
from typing import Any, NamedTuple, TypeVar, cast

from gepsc.patterns.limits import MAX_PATTERN_ITEMS
from gepsc.patterns.pattern import Pattern

Function = TypeVar("Function", bound=Callable[..., object])
P = TypeVar("P", bound=Pattern)


class Made(NamedTuple):
    """A call of one of gepsc's words. The first argument of a method is its subject."""

    word: str
    arguments: tuple[Any, ...]
    named: Mapping[str, Any]
    is_method: bool = False


class Word(NamedTuple):
    """A word that stands for a pattern with no call, such as `sine`."""

    text: str


class Applied(NamedTuple):
    """A transform, known by what it made of the pattern that it was given."""

    given: Pattern
    result: Pattern


class WithSynths(NamedTuple):
    """A pattern of words, with the synth that each stood for when it was played."""

    words: Pattern
    synths: Mapping[str | int, Any]


_applied: ContextVar[dict[int, Applied] | None] = ContextVar("applied", default=None)


def spell(pattern: P, spelling: object) -> P:
    """Give `pattern` its spelling, which is one of this module's records or a plain value."""
    vars(pattern)["spelling"] = spelling
    return pattern


def note_applied(transform: object, given: Pattern, result: Pattern) -> None:
    """Tell the call under way what one of its transforms did, so that it need not be run again."""
    if (applied := _applied.get()) is not None:
        applied[id(transform)] = Applied(given, result)


def spelled(function: Function, is_method: bool = False) -> Function:
    """`function`, whose result now remembers the call."""

    @wraps(function)
    def call(*arguments: object, **named: object) -> object:
        applied: dict[int, Applied] = {}
        token = _applied.set(applied)
        try:
            result = function(*arguments, **named)
        finally:
            _applied.reset(token)
        if isinstance(result, Pattern) and not any(result is each for each in arguments):
            kept = {name: _snapshot(value, applied) for name, value in named.items()}
            spell(result, Made(function.__name__, _snapshot(arguments, applied), kept, is_method))
        return result

    return cast(Function, call)


def _snapshot(value: Any, applied: Mapping[int, Applied]) -> Any:
    """An argument as it is now, since its owner may change a list later."""
    if id(value) in applied:
        return applied[id(value)]
    if not isinstance(value, Sized) or isinstance(value, str | range | Iterator):
        return value
    items = (_snapshot(each, applied) for each in islice(cast(Any, value), MAX_PATTERN_ITEMS))
    return tuple(items) if isinstance(value, tuple) else list(items)
