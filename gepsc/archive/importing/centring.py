"""The centring of a foreign SynthDef, so that the output stage can pan it anew."""

import math

from gepsc.archive.importing.definition import Definition
from gepsc.graph import Rate, Source, Wire
from gepsc.graph.steady_values import SteadyValues
from gepsc.graph.verbatim_builder import VerbatimBuilder

_POSITION_INPUT = {"Pan2": 1, "LinPan2": 1, "PanAz": 1, "Balance2": 2}
# The level of the mono signal which the stage's Pan2 makes as loud as each panner's centre.
_MONO_LEVEL = {"Pan2": 1.0, "LinPan2": math.sqrt(0.5)}
_DEEPEST_PANNER = 8


def centre_of_pan(definition: Definition) -> float:
    """The value of `pan` that centres the sound: 0, or 0.5 where it runs from 0 to 1."""
    positions = [
        node.inputs[_POSITION_INPUT[node.ugen]]
        for node in definition.nodes
        if _POSITION_INPUT.get(node.ugen, math.inf) < len(node.inputs)
    ]

    def lean(pan: float) -> float:
        steady = SteadyValues(definition.nodes, {**definition.defaults, "pan": pan})
        return round(abs(sum(steady.of(position) or 0.0 for position in positions)), 3)

    default = definition.defaults.get("pan", 0.0)
    return min((0.0, 0.5, default), key=lean) if positions else default


def unpanned(
    graph: VerbatimBuilder,
    steady: SteadyValues,
    sides: tuple[Source, Source],
    depth: int = _DEEPEST_PANNER,
) -> tuple[Source, float] | None:
    """The signal that a panner put on these sides, perhaps scaled since, and its position.

    None unless there is such a panner and it stands still.
    """
    left, right = sides
    if not (depth and isinstance(left, Wire) and isinstance(right, Wire)):
        return None
    one, other = graph.nodes[left.node], graph.nodes[right.node]
    if one.ugen in _MONO_LEVEL and sides == (Wire(left.node, 0), Wire(left.node, 1)):
        signal, position, level = one.inputs
        if (place := steady.of(position)) is None:
            return None
        if graph.rate(level) == Rate.AUDIO:  # a panner reads it once a block
            level = graph.at_rate(level, Rate.CONTROL)
        return graph.op("*", signal, graph.op("*", level, _MONO_LEVEL[one.ugen])), place
    if one.ugen == other.ugen == "*":
        for shared in (0, 1):
            if one.inputs[shared] == other.inputs[shared]:
                inner = one.inputs[1 - shared], other.inputs[1 - shared]
                found = unpanned(graph, steady, inner, depth - 1)
                return found and (graph.op("*", found[0], one.inputs[shared]), found[1])
    return None
