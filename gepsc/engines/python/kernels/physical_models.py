"""Small physical and stochastic models."""

import math

from gepsc.engines.python.kernel_interface import Memory, Samples, Unit, helper, kernel
from gepsc.engines.python.kernels.common import bipolar, clamped, count, folded, uniform
from gepsc.graph import Node

_CAUCHY, _LOGISTIC, _HYPERBOLIC, _ARCSINE, _EXPONENTIAL, _GIVEN = range(1, 7)


class Mass(Unit):
    """The state of a moving mass."""

    position: float
    velocity: float
    floor: float


@kernel("Spring")
def spring(u: Mass, out: Samples, push: Samples, stiffness: float, damping: float) -> None:
    """The force on a mass that hangs on a spring."""
    for i in range(u.n):
        force = out[i] = push[i] - stiffness * u.position
        u.velocity = (u.velocity + force / u.rate) * (1 - damping)
        u.position += u.velocity


@kernel("Ball")
def ball(
    u: Mass, out: Samples, floor: Samples, gravity: float, damping: float, friction: float
) -> None:
    """The height of a ball that bounces on a moving floor, and clings to it when close."""
    if u.starting:
        u.position = u.floor = floor[0]
    fall, grip, reach = gravity / u.rate, 1000 / u.rate, friction * gravity
    for i in range(u.n):
        u.velocity -= fall
        u.position += u.velocity
        height = u.position - floor[i]
        closing = clamped(floor[i] - u.floor, -grip, grip) - u.velocity
        if abs(height) < reach * 0.005:
            u.position, u.velocity = floor[i] + fall, 0
        elif abs(height) < reach:
            u.position -= height * grip
            u.velocity += closing * grip
        elif height <= 0:
            u.position = floor[i] - height
            u.velocity = closing * (1 - damping) + uniform(u) * 5e-5 * gravity
        u.floor = floor[i]
        out[i] = u.position


class Polygon(Unit):
    """The state of a stochastic waveform."""

    corner: int
    start: float
    end: float
    along: float
    step: float


@helper
def _stride(u: Polygon, distribution: float, spread: float) -> float:
    """A random step within ±1, by the inverse of one of Xenakis's distributions."""
    kind, a, draw = count(distribution, 0), clamped(spread, 1e-4, 1.0), uniform(u)
    centred = 2 * draw - 1
    if kind == _CAUCHY:
        return math.tan(math.atan(10 * a) * centred) / (10 * a)
    if kind == _LOGISTIC:
        return math.atanh(0.998 * a * centred) / math.atanh(0.998 * a)
    if kind == _HYPERBOLIC:
        angle = 0.999 * a * math.pi / 2
        part = 0.001 + 0.999 * math.tan(angle * draw) / math.tan(angle)
        return 2 * math.log(part) / math.log(0.001) - 1
    if kind == _ARCSINE:
        return math.sin(a * math.pi / 2 * centred) / math.sin(a * math.pi / 2)
    if kind == _EXPONENTIAL:
        return 2 * math.log(1 - 0.999 * a * draw) / math.log(1 - 0.999 * a) - 1
    return 2 * a - 1 if kind == _GIVEN else centred


def _corners(node: Node) -> int:
    wanted = node.inputs[8]
    return 2 * int(min(max(1.0, wanted), 2**20)) if isinstance(wanted, float | int) else 2


@kernel("Gendy1", memory=_corners)
def gendy(
    u: Polygon,
    out: Samples,
    corners: Memory,
    level_distribution: float,
    pace_distribution: float,
    level_spread: float,
    pace_spread: float,
    low: float,
    high: float,
    level_scale: float,
    pace_scale: float,
    _: float,
    in_use: float,
) -> None:
    """Xenakis's polygon. `corners` holds each one's level and pace, which walk at random."""
    most = u.size // 2
    used = int(in_use) if 1 <= in_use <= most else most
    if u.starting:
        for corner in range(most):
            corners[2 * corner], corners[2 * corner + 1] = bipolar(u), uniform(u)
        u.along = 1
        return
    for i in range(u.n):
        if u.along >= 1:
            u.along -= 1
            u.corner = (u.corner + 1) % used
            at = 2 * u.corner
            level = corners[at] + level_scale * _stride(u, level_distribution, level_spread)
            pace = corners[at + 1] + pace_scale * _stride(u, pace_distribution, pace_spread)
            corners[at], corners[at + 1] = folded(level, -1.0, 1.0), folded(pace, 0.0, 1.0)
            u.start, u.end = u.end, corners[at]
            u.step = (low + (high - low) * corners[at + 1]) * used / u.rate
        out[i] = u.start + (u.end - u.start) * u.along
        u.along += u.step
