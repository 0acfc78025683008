"""Filters of one pole or zero, followers, and the Moog ladder."""

import math

from gepsc.engines.python.kernel_interface import Ramped, Samples, Trailing, Unit, helper, kernel
from gepsc.engines.python.kernels.common import decay_factor, tidy


class Pole(Unit):
    """The state of a first-order filter."""

    x: float
    y: float
    coef: float
    other: float


@helper
def _glide(u: Pole, old: float, new: float) -> tuple[float, float]:
    """A coefficient's first value in this block, and its change for each sample."""
    return (new, 0.0) if u.starting else (old, (new - old) / u.n)


@kernel("OnePole")
def one_pole(u: Pole, out: Samples, x: Samples, coef: float) -> None:
    pole, slope = _glide(u, u.coef, coef)
    y = u.y
    for i in range(u.n):
        y = out[i] = (1 - (pole if u.starting else abs(pole))) * x[i] + pole * y
        pole += slope
    u.y, u.coef = tidy(y), coef


@kernel("OneZero")
def one_zero(u: Pole, out: Samples, x: Samples, coef: float) -> None:
    zero, slope = _glide(u, u.coef, coef)
    last = x[0] if u.starting else u.x
    for i in range(u.n):
        out[i] = (1 - abs(zero)) * x[i] + zero * last
        last = x[i]
        zero += slope
    u.x, u.coef = last, coef


@kernel("LeakDC")
def leak_dc(u: Pole, out: Samples, x: Samples, coef: Ramped) -> None:
    last, y = x[0] if u.starting else u.x, u.y
    for i in range(u.n):
        y = out[i] = x[i] - last + coef[i] * y
        last = x[i]
    u.x, u.y = last, tidy(y)


@kernel("Slope")
def slope_of(u: Pole, out: Samples, x: Samples) -> None:
    last = x[0] if u.starting else u.x
    for i in range(u.n):
        out[i] = (x[i] - last) * u.rate
        last = x[i]
    u.x = last


@kernel("Integrator")
def integrator(u: Pole, out: Samples, x: Samples, coef: Trailing) -> None:
    y = u.y
    for i in range(u.n):
        y = out[i] = x[i] + coef[i] * y
    u.y = 0 if u.starting else tidy(y)


@kernel("Lag")
def lag(u: Pole, out: Samples, x: Samples, seconds: float) -> None:
    coef = decay_factor(1 / u.rate, seconds)
    pole, slope = _glide(u, u.coef, coef)
    y = x[0] if u.starting else u.y
    for i in range(u.n):
        pole += slope
        y = out[i] = x[i] + pole * (y - x[i])
    u.y, u.coef = tidy(y), coef


@kernel("Lag2", "Lag3")
def lags_in_series(u: Pole, out: Samples, x: Samples, seconds: float) -> None:
    coef = decay_factor(1 / u.rate, seconds)
    pole, slope = _glide(u, u.coef, coef)
    if u.starting:
        u.x = u.y = u.other = x[0]
    for i in range(u.n):
        pole += slope
        u.x = x[i] + pole * (u.x - x[i])
        u.y = u.x + pole * (u.y - u.x)
        u.other = u.y + pole * (u.other - u.y)
        out[i] = u.other if u.variant else u.y
    u.x, u.y, u.other, u.coef = tidy(u.x), tidy(u.y), tidy(u.other), coef


@kernel("LagUD")
def lag_up_down(u: Pole, out: Samples, x: Samples, up: float, down: float) -> None:
    coef, other = decay_factor(1 / u.rate, up), decay_factor(1 / u.rate, down)
    rising, rising_slope = _glide(u, u.coef, coef)
    falling, falling_slope = _glide(u, u.other, other)
    y = x[0] if u.starting else u.y
    for i in range(u.n):
        rising, falling = rising + rising_slope, falling + falling_slope
        y = out[i] = x[i] + (rising if x[i] > y else falling) * (y - x[i])
    u.y, u.coef, u.other = tidy(y), coef, other


@kernel("Slew")
def slew(u: Pole, out: Samples, x: Samples, up: float, down: float) -> None:
    y = x[0] if u.starting else u.y
    for i in range(u.n):
        y = out[i] = y + max(min(x[i] - y, up / u.rate), -down / u.rate)
    u.y = y


@kernel("FOS")
def first_order(u: Pole, out: Samples, x: Samples, a0: Ramped, a1: Ramped, b1: Ramped) -> None:
    y = u.y
    for i in range(u.n):
        w = x[i] + b1[i] * y
        out[i] = a0[i] * w + a1[i] * y
        y = w
    u.y = tidy(y)


# The weights of this sample and the two before it.
_TAPS = {
    "HPZ1": (0.5, -0.5, 0.0),
    "LPZ1": (0.5, 0.5, 0.0),
    "HPZ2": (0.25, -0.5, 0.25),
    "LPZ2": (0.25, 0.5, 0.25),
    "BPZ2": (0.5, 0.0, -0.5),
    "BRZ2": (0.5, 0.0, 0.5),
    "Delay1": (0.0, 1.0, 0.0),
}
_WEIGHTS = tuple(_TAPS.values())


@kernel(*_TAPS)
def fixed_taps(u: Pole, out: Samples, x: Samples) -> None:
    now, last, earlier = _WEIGHTS[u.variant]
    if u.starting:
        u.x = u.other = x[0]
    for i in range(u.n):
        out[i] = now * x[i] + last * u.x + earlier * u.other
        u.x, u.other = x[i], u.x


@kernel("Decay")
def decay(u: Pole, out: Samples, x: Samples, seconds: float) -> None:
    coef = decay_factor(1 / u.rate, seconds)
    pole, slope = _glide(u, u.coef, coef)
    y = u.y
    for i in range(u.n):
        y = out[i] = x[i] + pole * y
        pole += slope
    u.y, u.coef = tidy(y), coef


@kernel("Decay2")
def decay2(u: Pole, out: Samples, x: Samples, attack: float, seconds: float) -> None:
    coef, other = decay_factor(1 / u.rate, seconds), decay_factor(1 / u.rate, attack)
    slow, slow_slope = _glide(u, u.coef, coef)
    fast, fast_slope = _glide(u, u.other, other)
    falling, rising = u.y, u.x
    for i in range(u.n):
        falling, rising = x[i] + slow * falling, x[i] + fast * rising
        out[i] = falling - rising
        slow, fast = slow + slow_slope, fast + fast_slope
    u.y, u.x, u.coef, u.other = tidy(falling), tidy(rising), coef, other


@kernel("PeakFollower")
def peak_follower(u: Pole, out: Samples, x: Samples, coef: Samples) -> None:
    y = u.y
    for i in range(u.n):
        level = abs(x[i])
        y = out[i] = level if level >= y else level + coef[i] * (y - level)
    u.y = tidy(y)


class Ladder(Unit):
    """The state of a ladder filter."""

    s1: float
    s2: float
    s3: float
    s4: float


@kernel("MoogFF")
def moog(u: Ladder, out: Samples, x: Samples, freq: float, gain: Trailing, reset: float) -> None:
    """Four bilinear one-pole stages in a loop with no delay, after Fontana."""
    warped = max(math.tan(math.pi * freq / u.rate), 0.0)
    b, a = warped / (warped + 1), (warped - 1) / (warped + 1)
    through = b * b * b * b
    s1, s2, s3, s4 = (0.0, 0.0, 0.0, 0.0) if reset > 0 else (u.s1, u.s2, u.s3, u.s4)
    for i in range(u.n):
        y = out[i] = (through * x[i] + s4 + b * (s3 + b * (s2 + b * s1))) / (1 + through * gain[i])
        y0 = x[i] - gain[i] * y
        y1 = b * y0 + s1
        y2 = b * y1 + s2
        y3 = b * y2 + s3
        s1, s2, s3, s4 = b * y0 - a * y1, b * y1 - a * y2, b * y2 - a * y3, b * y3 - a * y
    u.s1, u.s2, u.s3, u.s4 = tidy(s1), tidy(s2), tidy(s3), tidy(s4)
