"""sclang's Env and its shorthands, as the inputs that EnvGen takes."""

from collections.abc import Callable
from itertools import cycle

from gepsc.archive.importing.sclang_values import (
    COMPILE_IT,
    Arguments,
    Envelope,
    Symbol,
    Term,
    as_list,
)
from gepsc.errors import GraphError
from gepsc.graph.builder import CURVED, ENVELOPE_SHAPES, NO_NODE

_LINEAR = Symbol("lin")
_SHAPES = ENVELOPE_SHAPES | {"linear": 1, "exponential": 2, "sine": 3, "wel": 4}
_SHAPES |= {"squared": 6, "cubed": 7}
_PARAMETERS: dict[str, dict[str, Term]] = {
    "new": {
        "levels": [0.0, 1.0, 0.0],
        "times": [1.0, 1.0],
        "curve": _LINEAR,
        "releaseNode": NO_NODE,
        "loopNode": NO_NODE,
    },
    "perc": {"attackTime": 0.01, "releaseTime": 1.0, "level": 1.0, "curve": -4.0},
    "linen": {
        "attackTime": 0.01,
        "sustainTime": 1.0,
        "releaseTime": 1.0,
        "level": 1.0,
        "curve": _LINEAR,
    },
    "asr": {"attackTime": 0.01, "sustainLevel": 1.0, "releaseTime": 1.0, "curve": -4.0},
    "adsr": {
        "attackTime": 0.01,
        "decayTime": 0.3,
        "sustainLevel": 0.5,
        "releaseTime": 1.0,
        "peakLevel": 1.0,
        "curve": -4.0,
    },
}


def make_envelope(
    selector: str, arguments: Arguments, product: Callable[[Term, Term], Term]
) -> Envelope:
    if selector not in _PARAMETERS:
        raise GraphError(f"gepsc cannot read Env.{selector[:40]}; {COMPILE_IT}")
    match selector, *arguments.bound(f"Env.{selector}", _PARAMETERS[selector]).values():
        case "perc", attack, release, level, curve:
            return _segments([0.0, level, 0.0], [attack, release], curve)
        case "linen", attack, sustain, release, level, curve:
            return _segments([0.0, level, level, 0.0], [attack, sustain, release], curve)
        case "asr", attack, level, release, curve:
            return _segments([0.0, level, 0.0], [attack, release], curve, 1.0)
        case "adsr", attack, decay, share, release, peak, curve:
            levels = [0.0, peak, product(peak, share), 0.0]
            return _segments(levels, [attack, decay, release], curve, 2.0)
        case _, *given:
            return _segments(*given)
    raise AssertionError(selector)


def _segments(
    levels: Term, times: Term, curves: Term, release: Term = NO_NODE, loop: Term = NO_NODE
) -> Envelope:
    levels, times, curves = as_list(levels), as_list(times), as_list(curves)
    if len(levels) < 2 or not times or not curves:
        raise GraphError("an Env needs two levels, a time and a curve")
    inputs = [levels[0], len(levels) - 1.0, release, loop]
    for level, time, curve in zip(levels[1:], cycle(times), cycle(curves)):
        if not isinstance(curve, Symbol):
            inputs += [level, time, float(CURVED), curve]
        elif curve.name in _SHAPES:
            inputs += [level, time, float(_SHAPES[curve.name]), 0.0]
        else:
            raise GraphError(f"an Env has no shape {curve.name[:40]!r}")
    return Envelope(inputs)
