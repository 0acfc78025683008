"""The messages that are built in. library.scd writes all others in terms of these."""

import math
import operator
from collections.abc import Callable
from functools import partial

from gepsc.archive.importing.sclang.recorder import Recorder
from gepsc.archive.importing.sclang.ugens import SHAPES, envelope_inputs
from gepsc.archive.importing.sclang.values import (
    Arguments,
    Envelope,
    Function,
    Symbol,
    Term,
    as_list,
    as_source,
    out_of_reach,
    value_of,
)
from gepsc.errors import GraphError
from gepsc.graph import Rate, Source, Wire
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.steady_values import FORMULAS
from gepsc.graph.validation import MAX_NODES

SELECTORS = {"**": "pow", "%": "mod", "!": "dup", "@": "at", "@@": "wrapAt"}
"""The names for which operators stand."""
_COMPARISONS = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_SECOND_OPERANDS = {"max": 0.0, "min": 0.0}  # for any other that is left out it is 1
_UNIPOLAR = ("Impulse", "LFPulse", "Dust", "GaussTrig", "Trig1", "TDelay", "MouseX", "MouseY")
_ENVELOPE_FIELDS = {"levels": "levels", "times": "times", "curves": "curves"}
_ENVELOPE_FIELDS |= {"releaseNode": "release_node", "loopNode": "loop_node"}
_KINDS = {"isArray": list, "isNumber": float, "isSymbol": Symbol, "isFunction": Function}
_LONGEST_SYMBOL = 200


def send_built_in(graph: Recorder, receiver: Term, selector: str, arguments: Arguments) -> Term:
    """`receiver.selector(arguments)`."""
    first, second, *_ = *arguments.positional, None, None
    match receiver, selector:
        case Function(call), "value":
            return call(arguments)
        case _, "value":
            return value_of(receiver)
        case _, "==" | "!=":  # of the objects, and never a UGen
            return _is_same(receiver, first) == (selector == "==")
        case bool(), "if":
            return value_of(first if receiver else second)
        case _, "size":
            return float(len(receiver)) if isinstance(receiver, list) else 0.0
        case _ if selector in _KINDS:
            return isinstance(receiver, _KINDS[selector])
        case _, "asArray" if not isinstance(receiver, Envelope):
            return [] if receiver is None else as_list(receiver)
        case _, "collect" | "do":
            results = _collected(graph, receiver, first)
            return results if selector == "collect" else receiver
        case list() | None, _ if selector in _FOR_ARRAYS:
            return _FOR_ARRAYS[selector](graph, [] if receiver is None else receiver, first, second)
        case Envelope(), _:
            return _send_to_envelope(graph, receiver, selector)
        case Symbol(name), "kr" | "ir" | "ar" | "tr":
            default, *_ = arguments.taking(selector, val=0.0, lag=None, fixedLag=None, spec=None)
            return graph.control(name, default, selector == "tr" or name.startswith("t_"))
        case Symbol(name), "++":
            return Symbol((name + _text_of(first))[:_LONGEST_SYMBOL])
        case Symbol(name), "shapeNumber" if name in SHAPES:
            return float(SHAPES[name])
        case Symbol() | float(), "asSymbol" | "asString":
            return Symbol(_text_of(receiver))
        case _, "methodSelectorForRate":
            return Symbol(max(graph.rate(as_source(receiver)), Rate.CONTROL).method)
        case _, "lowest":
            return _lowest(graph, as_source(receiver))
        case float(), "drawn":
            return graph.draw()
    row = CATALOGUE.get(selector)
    if not row or row.operator is None:
        raise out_of_reach(f"the message {selector[:40]!r}")
    other = _SECOND_OPERANDS.get(selector, 1.0) if first is None else first
    return graph.expanded(partial(_operated, graph, selector), [receiver, other][: len(row.inputs)])


def folded(name: str, inputs: list[Term]) -> float | None:
    """What sclang makes of numbers alone, where for a signal it would make that UGen."""
    if name not in ("Clip", "Fold", "Wrap", "LinExp") or not inputs:
        return None
    try:
        return float(FORMULAS[name](*inputs)) if all(isinstance(x, float) for x in inputs) else None
    except (ArithmeticError, ValueError, TypeError):
        return None


def _is_same(one: Term, other: Term) -> bool:
    """Arrays that hold arrays are told apart by identity: comparing them has no bound."""
    if isinstance(one, list) and isinstance(other, list):
        flat = all(isinstance(each, float) for each in one)
        return one is other or (flat and one == other)
    is_plain = isinstance(one, float | str | Wire | bool | Symbol)
    return one is other or (is_plain and type(one) is type(other) and one == other)


def _operated(graph: Recorder, selector: str, *terms: Term) -> Term:
    operands = [as_source(term) for term in terms]
    first, last = operands[0], operands[-1]
    if isinstance(first, float) and isinstance(last, float):
        if selector in _COMPARISONS:
            return bool(_COMPARISONS[selector](first, last))
        if selector == "pow" and first < 0 and last % 2 == 0:  # the server would keep the sign
            operands[0] = -first
    return graph.op(selector, *operands)


def _whole(term: Term) -> int:
    if not isinstance(term, float) or not math.isfinite(term):
        raise GraphError("an index or a count is not a number")
    return int(term)


def _collected(graph: Recorder, items: Term, function: Term) -> Term:
    if isinstance(items, float):
        if not items <= MAX_NODES:
            raise GraphError(f"a loop or a dup takes a number up to {MAX_NODES}")
        items = [float(at) for at in range(_whole(items))]
    each = [] if items is None else list(as_list(items))
    graph.spend(len(each))
    return [value_of(function, item, float(at)) for at, item in enumerate(each)]


def _at(graph: Recorder, items: list[Term], index: Term, _: Term) -> Term:
    def one(place: Term) -> Term:
        return items[_whole(place)] if 0 <= _whole(place) < len(items) else None

    return graph.expanded(one, [index])


def _put(graph: Recorder, items: list[Term], index: Term, item: Term) -> Term:
    if not 0 <= _whole(index) < len(items):
        raise GraphError("an index is beyond its array")
    items[_whole(index)] = item
    return items


def _joined(graph: Recorder, items: list[Term], others: Term, _: Term) -> Term:
    joined = items + ([] if others is None else as_list(others))
    graph.spend(1 + len(joined) // 16)
    return joined


def _sorted(graph: Recorder, items: list[Term], *_: Term) -> Term:
    numbers = [item for item in items if isinstance(item, float)]
    if len(numbers) < len(items):
        raise GraphError("only numbers can be sorted")
    graph.spend(len(items))
    return [*sorted(numbers)]


_FOR_ARRAYS: dict[str, Callable[[Recorder, list[Term], Term, Term], Term]] = {
    "at": _at,
    "put": _put,
    "++": _joined,
    "sort": _sorted,
}


def _send_to_envelope(graph: Recorder, envelope: Envelope, selector: str) -> Term:
    graph.spend(len(envelope.levels))
    if selector == "asArray":
        return envelope_inputs(envelope)
    if selector not in _ENVELOPE_FIELDS:
        raise out_of_reach(f"the message {selector[:40]!r} to an Env")
    field: Term = getattr(envelope, _ENVELOPE_FIELDS[selector])
    return field


def _text_of(term: Term) -> str:
    if not isinstance(term, Symbol | float):
        raise out_of_reach("a name that is made of other than words and numbers")
    return term.name if isinstance(term, Symbol) else f"{term:g}"


def _lowest(graph: Recorder, signal: Source) -> Source:
    """The value that `range` takes for the signal's lowest."""
    node = graph.nodes[signal.node] if isinstance(signal, Wire) else None
    if node and node.ugen == "LFGauss":
        return graph.op("exp", graph.op("/", -0.5, graph.op("squared", node.inputs[1])))
    return 0.0 if node and node.ugen in _UNIPOLAR else -1.0
