"""UGens that follow a signal's level, and act on it."""

import math

from gepsc.engines.python.kernel_interface import Samples, Unit, helper, kernel
from gepsc.engines.python.kernels.common import count, decay_factor
from gepsc.graph import BLOCK


class Follower(Unit):
    """The state of a level follower."""

    level: float
    gain: float
    quiet: int
    """Samples since the signal was last heard."""
    has_sounded: bool


@helper
def _pole(u: Follower, seconds: float) -> float:
    return decay_factor(1 / u.rate, 3 * seconds)  # these times are for 20 dB


@helper
def _follow(u: Follower, x: float, rising: float, falling: float) -> float:
    u.level = abs(x) + (u.level - abs(x)) * (falling if abs(x) < u.level else rising)
    return u.level


@kernel("Amplitude")
def amplitude(u: Follower, out: Samples, x: Samples, attack: float, release: float) -> None:
    rising, falling = _pole(u, attack), _pole(u, release)
    if u.starting:
        u.level = abs(x[0])
    for i in range(BLOCK if u.fast & 1 and not u.starting else u.n):
        out[min(i, u.n - 1)] = _follow(u, x[i], rising, falling)


@kernel("Compander")
def compander(
    u: Follower,
    out: Samples,
    x: Samples,
    control: Samples,
    threshold: float,
    below: float,
    above: float,
    attack: float,
    release: float,
) -> None:
    rising, falling = _pole(u, attack), _pole(u, release)
    for i in range(u.n):
        _follow(u, control[i], rising, falling)
    gain = math.pow(u.level / threshold, (below if u.level < threshold else above) - 1)
    slope = ((1.0 if gain > 1e15 else gain) - u.gain) / BLOCK
    for i in range(u.n):
        out[i] = x[i] * u.gain
        u.gain += slope


@kernel("DetectSilence")
def detect_silence(
    u: Follower, out: Samples, x: Samples, threshold: float, seconds: float, done: float
) -> None:
    for i in range(0 if u.starting else u.n):
        is_heard = abs(x[i]) > threshold
        u.has_sounded |= is_heard
        u.quiet = 0 if is_heard else u.quiet + u.has_sounded
        is_over = u.quiet >= count(seconds * u.rate, 1)
        u.done |= is_over and done >= 2
        out[i] = is_over
