"""UGens that pan a signal, or balance or crossfade two."""

from gepsc.engines.python.kernel_interface import Samples, Trailing, Unit, helper, kernel
from gepsc.engines.python.kernels.common import clamped, sine
from gepsc.graph import BLOCK


@helper
def _gains(position: float, level: float) -> tuple[float, float]:
    turns = (clamped(position, -1.0, 1.0) + 1) / 8
    return level * sine(0.25 - turns), level * sine(turns)


@kernel("Pan2")
def pan2(u: Unit, out: Samples, x: Samples, position: Trailing, level: Trailing) -> None:
    for i in range(u.n):
        left, right = _gains(position[i], x[i] * level[i])
        out[i], out[BLOCK + i] = left, right


@kernel("XFade2", "Balance2")
def equal_power(
    u: Unit, out: Samples, a: Samples, b: Samples, position: Trailing, level: Trailing
) -> None:
    for i in range(u.n):
        left, right = _gains(position[i], level[i])
        if u.variant:
            out[i], out[BLOCK + i] = a[i] * left, b[i] * right
        else:
            out[i] = a[i] * left + b[i] * right


@kernel("LinXFade2")
def linear_fade(u: Unit, out: Samples, a: Samples, b: Samples, position: Trailing) -> None:
    for i in range(u.n):
        out[i] = a[i] + (b[i] - a[i]) * (clamped(position[i], -1.0, 1.0) + 1) / 2


@kernel("LinPan2")
def linear_pan(u: Unit, out: Samples, x: Samples, position: Trailing, level: Trailing) -> None:
    for i in range(u.n):
        out[i] = x[i] * level[i] * (1 - position[i]) / 2
        out[BLOCK + i] = x[i] * level[i] * (1 + position[i]) / 2
