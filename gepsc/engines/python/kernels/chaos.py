"""Chaotic maps, iterated at a given frequency, with straight lines between their values."""

import math

from gepsc.engines.python.kernel_interface import Samples, Unit, helper, kernel
from gepsc.engines.python.kernels.common import TAU, single, uniform, wrapped


class Orbit(Unit):
    """The state of a chaotic map."""

    x: float
    y: float
    start: float
    end: float
    """The line that is being drawn."""
    along: float
    step: float
    waited: float
    stuck: bool


@helper
def _is_due(u: Orbit, freq: float) -> bool:
    period = single(max(u.rate / max(freq, 0.001), 1.0))
    due = u.waited >= period
    if due:
        u.waited -= period
        u.along = 0
    else:
        u.along += u.step
    u.step = 1 / period
    u.waited += 1
    return due


@helper
def _head_for(u: Orbit, value: float) -> None:
    u.start, u.end = u.end, value


@helper
def _drawn(u: Orbit) -> float:
    """The second UGen of a kernel, the one that ends in N, steps instead."""
    return u.end if u.variant else u.start + (u.end - u.start) * u.along


@kernel("Crackle")
def crackle(u: Orbit, out: Samples, chaos: float) -> None:
    x, y = uniform(u) if u.starting else u.x, u.y
    for i in range(u.n):
        x, y = abs(x * chaos - y - 0.05), x
        out[i] = x
    u.x, u.y = x, y


@kernel("HenonL")
def henon(u: Orbit, out: Samples, freq: float, a: float, b: float, x0: float, x1: float) -> None:
    if u.starting:
        u.x, u.y = x0, x1
        u.start, u.end = x1, x0
    for i in range(u.n):
        if _is_due(u, freq) and not u.stuck:
            x = 1 - a * u.x * u.x + b * u.y
            if abs(x) > 1.5:
                u.stuck = True
                u.x, u.y = x0, x1
                u.start = u.end = 0
            else:
                u.x, u.y = x, u.x
                _head_for(u, x)
        out[i] = _drawn(u)


@kernel("CuspL", "CuspN")
def cusp(u: Orbit, out: Samples, freq: float, a: float, b: float, xi: float) -> None:
    if u.starting:
        u.start = u.end = xi
    for i in range(u.n):
        if _is_due(u, freq):
            _head_for(u, a - b * math.sqrt(abs(u.end)))
        out[i] = _drawn(u)


@kernel("QuadL")
def quad(u: Orbit, out: Samples, freq: float, a: float, b: float, c: float, xi: float) -> None:
    if u.starting:
        u.start = u.end = xi
    for i in range(u.n):
        if _is_due(u, freq):
            _head_for(u, a * u.end * u.end + b * u.end + c)
        out[i] = _drawn(u)


@kernel("GbmanL")
def gingerbread_man(u: Orbit, out: Samples, freq: float, xi: float, yi: float) -> None:
    if u.starting:
        u.start, u.end = yi, xi
    for i in range(u.n):
        if _is_due(u, freq):
            _head_for(u, 1 - u.start + abs(u.end))
        out[i] = _drawn(u)


@kernel("StandardL")
def standard(u: Orbit, out: Samples, freq: float, k: float, xi: float, yi: float) -> None:
    if u.starting:
        u.x, u.y = xi, yi
        u.start = u.end = (xi - math.pi) / math.pi
    for i in range(u.n):
        if _is_due(u, freq):
            u.y = wrapped(u.y + k * math.sin(u.x), TAU)
            u.x = wrapped(u.x + u.y, TAU)
            _head_for(u, (u.x - math.pi) / math.pi)
        out[i] = _drawn(u)


@kernel("LatoocarfianL", "LatoocarfianN")
def latoocarfian(
    u: Orbit,
    out: Samples,
    freq: float,
    a: float,
    b: float,
    c: float,
    d: float,
    xi: float,
    yi: float,
) -> None:
    if u.starting:
        u.start, u.end, u.y = xi, xi, yi
    for i in range(u.n):
        if _is_due(u, freq):
            _head_for(u, math.sin(b * u.y) + c * math.sin(b * u.end))
            u.y = math.sin(a * u.start) + d * math.sin(a * u.y)
        out[i] = _drawn(u)


@kernel("FBSineL", "FBSineN")
def feedback_sine(
    u: Orbit,
    out: Samples,
    freq: float,
    index: float,
    feedback: float,
    a: float,
    c: float,
    xi: float,
    yi: float,
) -> None:
    if u.starting:
        u.start, u.end, u.y = xi, xi, yi
    for i in range(u.n):
        if _is_due(u, freq):
            _head_for(u, math.sin(index * u.y + feedback * u.end))
            u.y = wrapped(a * u.y + c, TAU)
        out[i] = _drawn(u)
