"""UGens that make, count and time triggers, and those that tell the server's rates."""

import numpy as np

from gepsc.engines.python.kernel_interface import Samples, Unit, helper, kernel
from gepsc.engines.python.kernels.common import TAU, count, wrapped
from gepsc.graph import BLOCK, SAMPLE_RATE

_RATES = {
    "SampleDur": 1 / SAMPLE_RATE,
    "ControlRate": SAMPLE_RATE / BLOCK,
    "ControlDur": BLOCK / SAMPLE_RATE,
    "RadiansPerSample": TAU / SAMPLE_RATE,
}
_RATE_VALUES = tuple(_RATES.values())


class Triggered(Unit):
    """The state of a UGen that waits for a trigger."""

    level: float
    trigger: float
    reset: float
    left: int


@helper
def _fires(u: Triggered, trigger: float) -> bool:
    has_risen = u.trigger <= 0 < trigger
    u.trigger = trigger
    return has_risen


@kernel(*_RATES)
def server_rate(u: Unit, out: Samples) -> None:
    out[0] = _RATE_VALUES[u.variant]


@kernel("Sweep")
def sweep(u: Triggered, out: Samples, trigger: Samples, rate: Samples) -> None:
    if u.starting:
        u.trigger = trigger[0]
        return
    for i in range(u.n):
        step, before = rate[i] / u.rate, u.trigger
        if _fires(u, trigger[i]):
            u.level = step * (before / (before - trigger[i]) + (not u.fast & 1))
        else:
            u.level += step
        out[i] = u.level


@kernel("Phasor")
def phasor(
    u: Triggered, out: Samples, trigger: Samples, rate: Samples, start: float, end: float, to: float
) -> None:
    if u.starting:
        u.trigger, u.level, out[0] = trigger[0], start, start
        return
    by_sample = u.fast & 1 or u.n == 1
    for i in range(u.n):
        step, before = rate[i if u.fast & 1 else 0], u.trigger
        if _fires(u, trigger[i]):
            u.level = to + (step * (1 - before / (trigger[i] - before)) if by_sample else 0.0)
        if by_sample:
            out[i], u.level = u.level, start + wrapped(u.level + step - start, end - start)
        else:
            out[i] = u.level = start + wrapped(u.level - start, end - start)
            u.level += step


@kernel("Schmidt", "InRange")
def between(u: Triggered, out: Samples, x: Samples, low: float, high: float) -> None:
    for i in range(u.n):
        if u.variant:
            u.level = low <= x[i] <= high
        else:
            u.level = x[i] >= low if u.level else x[i] > high
        out[i] = u.level


@kernel("Trig1", "Trig", "TDelay")
def timed(u: Triggered, out: Samples, trigger: Samples, seconds: float) -> None:
    """A trigger starts a wait, during which others are ignored."""
    for i in range(u.n):
        has_fired, was_waiting = _fires(u, trigger[i]), u.left > 0
        if was_waiting:
            u.left -= 1
        elif has_fired:
            u.left, u.level = count(seconds * u.rate + 0.5, 1), trigger[i] if u.variant else 1.0
        if u.variant == 2:
            out[i] = was_waiting and not u.left
        else:
            out[i] = u.level if u.left else 0.0


@kernel("Gate")
def gate(u: Triggered, out: Samples, x: Samples, opening: Samples) -> None:
    for i in range(u.n):
        if opening[i] > 0:
            u.level = x[i]
        out[i] = u.level


@kernel("ToggleFF")
def toggle(u: Triggered, out: Samples, trigger: Samples) -> None:
    for i in range(0 if u.starting else u.n):
        if _fires(u, trigger[i]):
            u.level = 1 - u.level
        out[i] = u.level


@kernel("PulseCount")
def pulse_count(u: Triggered, out: Samples, trigger: Samples, reset: Samples) -> None:
    for i in range(u.n):
        u.level += _fires(u, trigger[i])
        if u.reset <= 0 < reset[i]:
            u.level = 0
        out[i], u.reset = u.level, reset[i]


@kernel("PulseDivider")
def pulse_divider(u: Triggered, out: Samples, trigger: Samples, every: float, start: float) -> None:
    if u.starting:
        u.level = np.floor(start + 0.5)
    for i in range(u.n):
        has_fired = _fires(u, trigger[i])
        u.level += has_fired
        out[i] = has_fired and u.level >= np.trunc(every)
        if out[i]:
            u.level = 0
