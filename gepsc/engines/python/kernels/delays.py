"""Delay lines, with and without feedback."""

import math

from gepsc.engines.python.kernel_interface import Memory, Ramped, Samples, Unit, helper, kernel
from gepsc.engines.python.kernels.common import clamped, count, cubic, decay_factor, single, tidy
from gepsc.graph import BLOCK, SAMPLE_RATE, Node, Rate

_CUBIC = 2


class DelayLine(Unit):
    """The state of a delay line."""

    head: int
    """How many samples have been written."""
    back: float
    feedback: float
    trigger: float
    plucked_until: int
    last: float


def _length(node: Node) -> int:
    """A power of two, so that a mask keeps every index within the line."""
    longest = node.inputs[2 if node.ugen == "Pluck" else 1]
    block = BLOCK if node.rate == Rate.AUDIO else 1
    seconds = min(max(0.0, longest), 3600.0) if isinstance(longest, float | int) else 0.0
    return 1 << (math.ceil(seconds * SAMPLE_RATE * block / BLOCK) + block).bit_length()


@helper
def _aim(u: DelayLine, seconds: float, decay: float, least: float) -> tuple[float, float]:
    """The delay in samples, and the gain of a round trip, which a negative decay time inverts."""
    feedback = math.copysign(decay_factor(seconds, abs(decay)), decay) if seconds else 0.0
    return clamped(single(seconds * u.rate), least, float(u.size)), feedback


@helper
def _read(line: Memory, mask: int, head: int, back: float, order: int) -> float:
    """What was written `back` samples ago, with no, linear or cubic interpolation."""
    at, part = head - int(back), back - int(back)
    near, far = line[at & mask], line[(at - 1) & mask]
    if order == _CUBIC:
        return cubic(part, line[(at + 1) & mask], near, far, line[(at - 2) & mask])
    return near + part * (far - near) if order else near


@helper
def _echo(
    u: DelayLine,
    out: Samples,
    line: Memory,
    x: Samples,
    seconds: Samples,
    decay: float,
    least: float,
) -> None:
    order, is_allpass = u.variant % 3, u.variant >= 3
    back, feedback, head, mask = u.back, u.feedback, u.head, u.size - 1
    u.back, u.feedback = _aim(u, seconds[0], decay, least)
    back_slope, feedback_slope = (u.back - back) / u.n, (u.feedback - feedback) / u.n
    is_fast = u.fast & 4
    for i in range(0 if u.starting else u.n):
        if is_fast:
            back, feedback = _aim(u, seconds[i], decay, least)
        elif back_slope or feedback_slope:
            back, feedback = single(back + back_slope), feedback + feedback_slope
        line[(head + i) & mask] = x[i]  # a cubic reads this far at its shortest
        echo = _read(line, mask, head + i, back, order)
        entering = x[i] + feedback * echo
        out[i] = echo - feedback * entering if is_allpass else echo
        if order == _CUBIC and head + i + 1 < int(back):  # AllpassC too waits for the first echo
            out[i] = 0
        line[(head + i) & mask] = 0.0 if abs(entering) < 1e-30 else entering
    if not u.starting:
        u.head, u.back = head + u.n, back


@kernel("DelayN", "DelayL", "DelayC", memory=_length)
def delay(u: DelayLine, out: Samples, line: Memory, x: Samples, _: float, seconds: Samples) -> None:
    _echo(u, out, line, x, seconds, 0.0, 1.0)


@kernel("CombN", "CombL", "CombC", "AllpassN", "AllpassL", "AllpassC", memory=_length)
def comb(
    u: DelayLine, out: Samples, line: Memory, x: Samples, _: float, seconds: Samples, decay: float
) -> None:
    _echo(u, out, line, x, seconds, decay, 2.0 if u.variant % 3 == _CUBIC else 1.0)


@kernel("Pluck", memory=_length)
def pluck(
    u: DelayLine,
    out: Samples,
    line: Memory,
    x: Samples,
    trigger: Samples,
    _: float,
    seconds: float,
    decay: float,
    coef: Ramped,
) -> None:
    """Karplus and Strong's string: a trigger lets one period of the input into a damped comb."""
    back, feedback, head, mask, y = u.back, u.feedback, u.head, u.size - 1, u.last
    u.back, u.feedback = _aim(u, seconds, decay, 2.0)
    if u.starting:
        return
    back_slope, feedback_slope = (u.back - back) / u.n, (u.feedback - feedback) / u.n
    for i in range(u.n):
        if u.trigger <= 0 < trigger[i]:
            u.plucked_until = head + i + count(seconds * u.rate + 0.5, 0)
        u.trigger = trigger[i]
        back = single(back + back_slope)
        y = out[i] = (1 - abs(coef[i])) * _read(line, mask, head + i, back, _CUBIC) + coef[i] * y
        entering = feedback * y + (x[i] if head + i < u.plucked_until else 0)
        line[(head + i) & mask] = 0.0 if abs(entering) < 1e-30 else entering
        feedback += feedback_slope
    u.head, u.back, u.last = head + u.n, back, tidy(y)
