"""Catalogue rows: arithmetic. Each is named by its sclang selector."""

import math
import operator
from collections.abc import Callable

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


ROWS = (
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
