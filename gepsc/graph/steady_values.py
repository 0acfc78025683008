"""The values of the signals that never move while the controls stay as they are."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from gepsc.graph import SAMPLE_RATE, Node, Source, Wire
from gepsc.graph.catalogue import CATALOGUE

_LAGS = ("Lag", "Lag2", "Lag3", "LagUD", "Lag2UD", "Lag3UD", "Ramp", "Slew", "VarLag")


def _folded(value: float, low: float, high: float) -> float:
    along = (value - low) % (2 * (high - low))
    return low + min(along, 2 * (high - low) - along)


FORMULAS: dict[str, Callable[..., float]] = {
    **{row.name: row.fold for row in CATALOGUE.values() if row.fold},
    **dict.fromkeys((*_LAGS, "K2A", "A2K", "DC"), lambda value, *_: value),
    **dict.fromkeys(("Sum3", "Sum4"), lambda *terms: sum(terms)),
    "Clip": lambda value, low, high: max(min(value, high), low),
    "Fold": _folded,
    "Wrap": lambda value, low, high: low + (value - low) % (high - low),
    "LinExp": lambda x, x0, x1, low, high: low * math.pow(high / low, (x - x0) / (x1 - x0)),
    "Select": lambda which, *values: values[min(max(int(which), 0), len(values) - 1)],
    "SampleRate": lambda: SAMPLE_RATE,
    "SampleDur": lambda: 1 / SAMPLE_RATE,
}
"""What each UGen puts out for ever, given inputs that are constant."""


def glided_to(node: Node) -> Source | None:
    """The input of a `varlag`, which sclang and Overtone write as an envelope from it to itself."""
    inputs = node.inputs
    is_glide = node.ugen == "EnvGen" and len(inputs) == 13 and inputs[1:5] == (1, 0, 1, 0)
    return inputs[5] if is_glide and inputs[5] == inputs[9] else None


class SteadyValues:
    """The steady values in a list of nodes, which may still be growing."""

    def __init__(self, nodes: Sequence[Node], controls: Mapping[str, float]) -> None:
        self._nodes, self._controls = nodes, controls
        self._values: list[float | None] = []

    def of(self, source: Source) -> float | None:
        """None if the signal moves, or is random."""
        if not isinstance(source, Wire):
            return self._controls.get(source) if isinstance(source, str) else source
        while len(self._values) <= source.node:
            self._values.append(self._evaluated(self._nodes[len(self._values)]))
        return self._values[source.node]

    def _evaluated(self, node: Node) -> float | None:
        if (target := glided_to(node)) is not None:
            return self.of(target)
        inputs = [self.of(source) for source in node.inputs]
        if node.ugen in FORMULAS and None not in inputs:
            with suppress(ArithmeticError, ValueError, TypeError, IndexError):
                value = float(FORMULAS[node.ugen](*inputs))
                return value if math.isfinite(value) else None
        return None
