"""Checks of the numbers that a performer types."""

import math
from contextlib import suppress
from numbers import Real

from gepsc.errors import LiveError
from gepsc.system.error_text import short_repr


def number(value: object, what: str) -> float:
    """`value` as a finite float."""
    if type(value) is float and math.isfinite(value):  # each control of each note comes this way
        return value
    with suppress(OverflowError):
        if isinstance(value, Real) and math.isfinite(value):
            return float(value)
    raise LiveError(f"{what} must be a finite number, not {short_repr(value)}")


def within(value: object, what: str, low: float, high: float) -> float:
    if not low <= (found := number(value, what)) <= high:
        raise LiveError(f"{what} must be between {low:g} and {high:g}, not {found:g}")
    return found


def whole(value: object, what: str, low: int, high: int) -> int:
    if (found := within(value, what, low, high)) != math.floor(found):
        raise LiveError(f"{what} must be a whole number, not {found:g}")
    return int(found)
