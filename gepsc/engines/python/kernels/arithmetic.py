"""Operators, and the UGens that shape a signal sample by sample."""

import inspect
import math
from collections.abc import Callable
from types import FunctionType

import numpy as np

from gepsc.engines.python.kernel_interface import KERNELS, Ramped, Samples, Unit, helper, kernel
from gepsc.engines.python.kernels.common import folded, wrapped
from gepsc.graph.catalogue import CATALOGUE, UGen

fold: Callable[..., float]  # each operator's copy of the next two functions has its own


def _unary(u: Unit, out: Samples, a: Samples) -> None:
    for i in range(u.n):
        out[i] = fold(a[i])  # noqa: F821


def _binary(u: Unit, out: Samples, a: Ramped, b: Ramped) -> None:
    for i in range(u.n):
        out[i] = fold(a[i], b[i])  # noqa: F821


def _declare_operator(row: UGen) -> None:
    """An operator's kernel is a loop around the catalogue's formula, unless it has its own."""
    loop = _unary if len(row.inputs) == 1 else _binary
    formula = helper(row.fold) if inspect.isfunction(row.fold) else row.fold
    # A copy with a name of its own, since numba does not find a closure in its cache again.
    copy = FunctionType(loop.__code__, {"fold": formula, "__name__": __name__})
    copy.__qualname__ = f"{loop.__name__}_{row.operator}"
    copy.__annotations__ = loop.__annotations__
    kernel(row.name)(copy)


@kernel("MulAdd")
def mul_add(u: Unit, out: Samples, x: Ramped, mul: Ramped, add: Ramped) -> None:
    for i in range(u.n):
        out[i] = x[i] * mul[i] + add[i]


@kernel("Sum3")
def sum3(u: Unit, out: Samples, a: Ramped, b: Ramped, c: Ramped) -> None:
    for i in range(u.n):
        out[i] = a[i] + b[i] + c[i]


@kernel("Sum4")
def sum4(u: Unit, out: Samples, a: Ramped, b: Ramped, c: Ramped, d: Ramped) -> None:
    for i in range(u.n):
        out[i] = a[i] + b[i] + c[i] + d[i]


@kernel("Clip")
def clip(u: Unit, out: Samples, x: Samples, low: Ramped, high: Ramped) -> None:
    for i in range(u.n):
        out[i] = max(low[i], min(high[i], x[i]))


# Like Clip, these three give the bound for NaN. Clamped inputs rely on that.
@kernel("min")
def least(u: Unit, out: Samples, x: Ramped, bound: Ramped) -> None:
    for i in range(u.n):
        out[i] = min(bound[i], x[i])


@kernel("max")
def most(u: Unit, out: Samples, x: Ramped, bound: Ramped) -> None:
    for i in range(u.n):
        out[i] = max(bound[i], x[i])


@kernel("clip2")
def clip2(u: Unit, out: Samples, x: Ramped, bound: Ramped) -> None:
    for i in range(u.n):
        out[i] = max(-bound[i], min(bound[i], x[i]))


@kernel("Wrap")
def wrap(u: Unit, out: Samples, x: Samples, low: Ramped, high: Ramped) -> None:
    for i in range(u.n):
        out[i] = low[i] + wrapped(x[i] - low[i], high[i] - low[i])


@kernel("Fold")
def fold_back(u: Unit, out: Samples, x: Samples, low: Ramped, high: Ramped) -> None:
    for i in range(u.n):
        out[i] = folded(x[i], low[i], high[i])


@kernel("LinExp")
def lin_exp(
    u: Unit, out: Samples, x: Samples, x_low: float, x_high: float, low: float, high: float
) -> None:
    growth = math.log(high / low) / (x_high - x_low)
    for i in range(u.n):
        out[i] = low * math.exp(growth * (x[i] - x_low))


@kernel("tanh")
def tanh(u: Unit, out: Samples, x: Samples) -> None:
    """Several times faster than the library's."""
    for i in range(u.n):
        out[i] = 1 - 2 / (math.exp(2 * x[i]) + 1)


@kernel("floor")
def floor(u: Unit, out: Samples, x: Samples) -> None:
    """The catalogue's gives an integer, which cannot hold NaN."""
    for i in range(u.n):
        out[i] = np.floor(x[i])


@kernel("Sanitize")
def sanitize(u: Unit, out: Samples, x: Samples, replacement: Ramped) -> None:
    for i in range(u.n):
        out[i] = x[i] if math.isfinite(x[i]) else replacement[i]


for _row in CATALOGUE.values():
    if _row.operator is not None and _row.name not in KERNELS:
        _declare_operator(_row)
