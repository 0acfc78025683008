"""Numbers within musical ranges, and rounded as generated source shows them."""

import math
from random import Random

from gepsc.graph.catalogue import Range


def clamped(number: float, span: Range) -> float:
    return min(max(number, span[0]), span[1])


def from_unit(value: float, span: Range) -> float:
    """A number from 0 to 1 as a place in `span`, which is exponential if it is all positive."""
    low, high = span
    return low * math.pow(high / low, value) if low > 0 else low + (high - low) * value


def random_between(low: float, high: float, rng: Random) -> float:
    return from_unit(rng.random(), (low, high))


def rounded(number: float, digits: int = 3) -> float:
    return float(f"{number:.{digits}g}")
