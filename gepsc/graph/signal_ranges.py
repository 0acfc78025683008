"""Interval arithmetic, by which the builder leaves out clamps that could never act."""

import math
from collections.abc import Sequence

from gepsc.graph.catalogue import Range, UGen


def _product(a: Range, b: Range) -> Range:
    corners = [x * y if x and y else 0.0 for x in a for y in b]
    return min(corners), max(corners)


def output_range(row: UGen, inputs: Sequence[Range]) -> Range:
    """Bounds on what `row` puts out when each input stays within its own."""
    match row.name:
        case "*":
            return _product(inputs[0], inputs[1])
        case "MulAdd":
            low, high = _product(inputs[0], inputs[1])
            return low + inputs[2][0], high + inputs[2][1]
        case "+" | "Sum3" | "Sum4":
            return sum(low for low, _ in inputs), sum(high for _, high in inputs)
        case "-":
            return inputs[0][0] - inputs[1][1], inputs[0][1] - inputs[1][0]
        case "/" if inputs[1][0] > 0:
            return _product(inputs[0], (1 / inputs[1][1], 1 / inputs[1][0]))
        case "Clip":
            return inputs[1][0], inputs[2][1]
        case "clip2":
            return -inputs[1][1], inputs[1][1]
        case "min":
            return min(inputs[0][0], inputs[1][0]), min(inputs[0][1], inputs[1][1])
        case "max":
            return max(inputs[0][0], inputs[1][0]), max(inputs[0][1], inputs[1][1])
        case "exp" if inputs[0][1] < 80:
            return math.exp(inputs[0][0]), math.exp(inputs[0][1])
        case "K2A" | "A2K" | "DC":
            return inputs[0]
        case "Line" | "XLine":
            return min(inputs[0][0], inputs[1][0]), max(inputs[0][1], inputs[1][1])
        case "LinExp" if inputs[1][1] <= inputs[0][0] and inputs[0][1] <= inputs[2][0]:
            return min(inputs[3][0], inputs[4][0]), max(inputs[3][1], inputs[4][1])
        case "IEnvGen":
            levels = [inputs[2], *inputs[8::4]]
            return min(low for low, _ in levels), max(high for _, high in levels)
        case "EnvGen":
            levels = [inputs[5], *inputs[9::4]]
            span = min(low for low, _ in levels), max(high for _, high in levels)
            low, high = _product(span, inputs[1])
            return low + inputs[2][0], high + inputs[2][1]
    return row.output
