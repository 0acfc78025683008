"""How a function of a pattern becomes a transform: a method, and a value that awaits a pattern."""

from collections.abc import Callable
from dataclasses import dataclass

from gepsc.errors import LiveError, suggestion
from gepsc.patterns.pattern import Pattern
from gepsc.patterns.spelling import Function, note_applied, spelled
from gepsc.system.error_text import short_repr

ONLY_METHODS = ("euclid", "scale", "range", "sub", "mul", "div", "preview")
"""The transforms that are not commands too."""


def method(function: Function) -> Function:
    """Make a function, whose first argument is a pattern, a method of every pattern."""
    Pattern.methods[function.__name__.removesuffix("_")] = spelled(function, is_method=True)
    return function


@dataclass(frozen=True)
class Transform:
    """A change that awaits its pattern. It has the methods of one, so that changes can follow."""

    change: Callable[[Pattern], Pattern]

    def __call__(self, pattern: Pattern) -> Pattern:
        return self.change(pattern)

    def __repr__(self) -> str:
        return "<a transform: give it a pattern or a player's name as its last argument>"

    def __getattr__(self, name: str) -> Callable[..., "Transform"]:
        if name not in Pattern.methods:
            raise AttributeError(
                f"there is no transform {name!r}{suggestion(name, Pattern.methods)}"
            )
        return lambda *arguments, **named: Transform(
            lambda pattern: Pattern.methods[name](self.change(pattern), *arguments, **named)
        )


def applied(transform: object, pattern: Pattern) -> Pattern:
    """What a transform, or a performer's function of a pattern, makes of `pattern`."""
    if isinstance(transform, Pattern):
        raise LiveError(
            "a pattern is not a transform; use it in one, as in add(...), struct(...) "
            "or lambda p: p.euclid(3, 8)"
        )
    result = transform(pattern) if callable(transform) else None
    if not isinstance(result, Pattern):
        raise LiveError(
            f"{short_repr(transform)} is not a transform; give one like rev, fast(2) "
            "or lambda p: p + 7"
        )
    note_applied(transform, pattern, result)
    return result
