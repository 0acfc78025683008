"""Arithmetic that kernels of several kinds share."""

import math

import numpy as np

from gepsc.engines.python.kernel_interface import Unit, helper

TAU = math.tau
TICKS = 2**29  # in a turn
_LOG_60_DB = math.log(0.001)


@helper
def clamped(x: float, low: float, high: float) -> float:
    """`x` within bounds. NaN gives `low`, so the result is safe as an index."""
    return (x if x < high else high) if x > low else low


@helper
def count(x: float, least: int) -> int:
    """`x` rounded down to a number of samples."""
    return int(clamped(x, float(least), 2.0**31))


@helper
def single(x: float) -> float:
    """`x` rounded as scsynth rounds it. That can decide on which sample an edge falls."""
    return np.float64(np.float32(x))


@helper
def tidy(x: float) -> float:
    """A recursion's state, reset if it has blown up or is about to turn denormal and slow."""
    return x if 1e-15 < abs(x) < 1e15 else 0.0


@helper
def decay_factor(interval: float, seconds: float) -> float:
    """The factor that, applied once every `interval`, takes off 60 dB in `seconds`."""
    return math.exp(_LOG_60_DB * interval / seconds) if seconds else 0.0


@helper
def sine(turns: float) -> float:
    """sin(2π turns) to seven places. Unlike the library's, a loop of these is vectorised."""
    x = turns - np.rint(turns)
    x = math.copysign(0.25 - abs(abs(x) - 0.25), x)
    s = x * x
    # A least-squares fit over a quarter turn, grouped so that few steps wait for each other.
    low, high = 6.283185295 - 41.3416850 * s, 81.602767 - 76.58786 * s + 39.8099 * (s * s)
    return x * low + x * (s * s) * high


@helper
def ticks(turns: float) -> int:
    """A phase as scsynth's table oscillators count it. Beyond four turns it overflows to zero."""
    exact = turns * TICKS
    return int(exact if abs(exact) < 2.0**31 else 0.0)


@helper
def cubic(x: float, before: float, left: float, right: float, after: float) -> float:
    """The Catmull-Rom spline at `x` of the way from `left` to `right`."""
    square = before - 2.5 * left + 2 * right - 0.5 * after
    cube = 0.5 * (after - before) + 1.5 * (left - right)
    return left + x * (0.5 * (right - before) + x * (square + x * cube))


@helper
def uniform(u: Unit) -> float:
    """The unit's next random number in [0, 1): SplitMix64, by Steele, Lea and Flood."""
    z = np.uint64(u.seed) + np.uint64(0x9E3779B97F4A7C15)
    u.seed = np.int64(z)  # type: ignore[assignment]
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(z >> np.uint64(32))) / 2**32


@helper
def bipolar(u: Unit) -> float:
    return 2 * uniform(u) - 1


@helper
def wrapped(x: float, span: float) -> float:
    """`x` brought between 0 and `span` by whole spans."""
    return x - span * np.floor(x / span) if span else 0.0


@helper
def folded(x: float, low: float, high: float) -> float:
    span = high - low
    along = wrapped(x - low, span + span)
    return low + (span + span - along if along >= span else along)
