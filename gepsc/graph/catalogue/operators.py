"""Catalogue rows: arithmetic. Each is named by its sclang selector."""

import math
import operator
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gepsc.graph.catalogue.schema import (
    BIPOLAR,
    UNBOUNDED,
    UNIPOLAR,
    Group,
    Input,
    Range,
    Reads,
    UGen,
)
from gepsc.graph.model import Rate

_OPERANDS = (Input("a", 0, Reads.ANY), Input("b", 0, Reads.ANY))
_POSITIVE = (0.0, math.inf)


def _unary(
    name: str,
    index: int,
    fold: Callable[[float], float],
    output: Range = UNBOUNDED,
    group: Group = "operator",
) -> UGen:
    return UGen(
        name, group, _OPERANDS[:1], output, tuple(Rate), mul_add=False, operator=index, fold=fold
    )


def _binary(
    name: str, index: int, fold: Callable[[float, float], float], output: Range = UNBOUNDED
) -> UGen:
    return UGen(
        name, "operator", _OPERANDS, output, tuple(Rate), mul_add=False, operator=index, fold=fold
    )


_EVOLVED = (
    _binary("+", 0, operator.add),
    _binary("-", 1, operator.sub),
    _binary("*", 2, operator.mul),
    _binary("/", 4, operator.truediv),
    _binary("<", 8, operator.lt, UNIPOLAR),
    _binary(">", 9, operator.gt, UNIPOLAR),
    _binary("min", 12, min),
    _binary("max", 13, max),
    # scsynth keeps the sign of the base, here and in sqrt.
    _binary("pow", 25, lambda a, b: math.copysign(abs(a) ** b, a)),
    _binary("clip2", 42, lambda a, b: max(min(a, b), -b)),
    _unary("neg", 0, operator.neg),
    _unary("abs", 5, abs, _POSITIVE, "shaper"),
    _unary("squared", 12, lambda a: a * a, _POSITIVE, "shaper"),
    _unary("cubed", 13, lambda a: a * a * a, group="shaper"),
    _unary("sqrt", 14, lambda a: math.copysign(math.sqrt(abs(a)), a)),
    _unary("exp", 15, math.exp, _POSITIVE),
    _unary("reciprocal", 16, lambda a: 1 / a),
    _unary("midicps", 17, lambda a: 440 * math.pow(2, (a - 69) / 12), _POSITIVE),
    _unary("midiratio", 19, lambda a: math.pow(2, a / 12), _POSITIVE),
    _unary("sin", 28, math.sin, BIPOLAR, "shaper"),
    _unary("cos", 29, math.cos, BIPOLAR),
    _unary("tanh", 36, math.tanh, BIPOLAR, "shaper"),
    _unary("distort", 42, lambda a: a / (1 + abs(a)), BIPOLAR, "shaper"),
    _unary(
        "softclip", 43, lambda a: a if abs(a) <= 0.5 else (abs(a) - 0.25) / a, BIPOLAR, "shaper"
    ),
)


def _fold2(a: float, b: float) -> float:
    along = (a + b) % (4 * b) if b else 0.0
    return (4 * b - along if along >= 2 * b else along) - b


# numpy's roundings, since math's give an integer, which cannot hold NaN in a kernel.
_IMPORTED = (
    _binary("div", 3, lambda a, b: np.floor(a / b)),
    _binary("==", 6, operator.eq, UNIPOLAR),
    _binary("!=", 7, operator.ne, UNIPOLAR),
    _binary("<=", 10, operator.le, UNIPOLAR),
    _binary(">=", 11, operator.ge, UNIPOLAR),
    _binary("round", 19, lambda a, b: np.floor(a / b + 0.5) * b if b else a),
    _binary("roundUp", 20, lambda a, b: np.ceil(a / b) * b if b else a),
    _binary("trunc", 21, lambda a, b: np.floor(a / b) * b if b else a),
    _binary("atan2", 22, math.atan2),
    _binary("hypot", 23, math.hypot, _POSITIVE),
    _binary("ring1", 30, lambda a, b: a * b + a),
    _binary("ring2", 31, lambda a, b: a * b + a + b),
    _binary("ring3", 32, lambda a, b: a * a * b),
    _binary("ring4", 33, lambda a, b: a * b * (a - b)),
    _binary("difsqr", 34, lambda a, b: a * a - b * b),
    _binary("sumsqr", 35, lambda a, b: a * a + b * b, _POSITIVE),
    _binary("sqrsum", 36, lambda a, b: (a + b) * (a + b), _POSITIVE),
    _binary("sqrdif", 37, lambda a, b: (a - b) * (a - b), _POSITIVE),
    _binary("absdif", 38, lambda a, b: abs(a - b), _POSITIVE),
    _binary("thresh", 39, lambda a, b: 0.0 if a < b else a),
    _binary("amclip", 40, lambda a, b: a * max(b, 0.0)),
    _binary("scaleneg", 41, lambda a, b: a * b if a < 0 else a),
    _binary("excess", 43, lambda a, b: a - max(min(a, b), -b)),
    _binary("fold2", 44, _fold2),
    _binary("wrap2", 45, lambda a, b: (a + b) % (2 * b) - b if b else 0.0),
    _unary("ceil", 8, np.ceil),
    _unary("frac", 10, lambda a: a - np.floor(a), UNIPOLAR),
    _unary("sign", 11, np.sign, BIPOLAR),
    _unary("ampdb", 22, lambda a: 20 * math.log10(a)),
    _unary("octcps", 23, lambda a: 440 * math.pow(2, a - 4.75), _POSITIVE),
    _unary("cpsoct", 24, lambda a: math.log2(a / 440) + 4.75),
    _unary("log2", 26, math.log2),
    _unary("log10", 27, math.log10),
    _unary("tan", 30, math.tan),
    _unary("asin", 31, math.asin),
    _unary("acos", 32, math.acos),
    _unary("atan", 33, math.atan),
    _unary("sinh", 34, math.sinh),
    _unary("cosh", 35, math.cosh),
)

ROWS = (*_EVOLVED, *(replace(row, group="plumbing") for row in _IMPORTED))
