"""The evaluation of a SynthDef's function, which records the UGens that it makes."""

import re
from collections import ChainMap
from collections.abc import Mapping
from functools import cache, partial
from importlib.resources import files

from gepsc.archive.importing.sclang.messages import SELECTORS, folded, send_built_in
from gepsc.archive.importing.sclang.parser import Parser
from gepsc.archive.importing.sclang.recorder import Recorder
from gepsc.archive.importing.sclang.syntax import (
    Assignment,
    Block,
    Chain,
    Expression,
    Literal,
    Message,
    Variable,
)
from gepsc.archive.importing.sclang.ugens import RATES, is_compound, make_envelope, make_ugen
from gepsc.archive.importing.sclang.values import (
    COMPILE_IT,
    Arguments,
    Class,
    Envelope,
    Function,
    Ref,
    Symbol,
    Term,
    as_list,
    out_of_reach,
)
from gepsc.errors import GraphError
from gepsc.graph import Wire

_Scope = ChainMap[str, Term]
_ENTRY = re.compile(r"^(\w.*?) = (\{.*(?:\n .*)*(?:\n\})?)", re.MULTILINE)
_LONGEST_LABEL = 40
_DIRT = Class("SuperDirt")


@cache
def _library() -> dict[str, Block]:
    text = files(__package__).joinpath("library.scd").read_text()
    return {
        name: block
        for names, body in _ENTRY.findall(text)
        for block in [Parser(body).function()]
        for name in names.split(", ")
    }


def is_language_class(name: str) -> bool:
    """Whether the class is something other than one UGen."""
    return is_compound(name) or any(entry.startswith(f"{name}.") for entry in _library())


class Evaluator:
    """An evaluator of one function. `at` is the place in its text that it has reached."""

    def __init__(self, graph: Recorder) -> None:
        self._graph = graph
        self.at = 0

    def build(self, function: Block) -> None:
        """Call `function` with a control for each of its parameters."""
        # sclang's one-letter variables need no declaring.
        outermost: _Scope = ChainMap(dict.fromkeys("abcdefghijklmnopqrtuvwxyz"))
        outermost["~dirt"] = _DIRT
        controls = [
            self._graph.control(name, self._value(default, outermost), name.startswith("t_"))
            for name, default in function.parameters.items()
        ]
        self._call(function, outermost, Arguments(controls))

    def _call(
        self, block: Block, outer: _Scope, arguments: Arguments, name: str = "the function"
    ) -> Term:
        given = arguments.bound(name, dict.fromkeys(block.parameters))
        scope = outer.new_child(given | dict.fromkeys(block.variables))
        self._graph.spend(1 + len(scope.maps[0]) // 16)
        for parameter, default in block.parameters.items():
            if given[parameter] is None:
                scope[parameter] = self._value(default, scope)
        result = None
        for statement in block.statements:
            result = self._value(statement, scope)
        return result

    def _value(self, expression: Expression, scope: _Scope) -> Term:
        self._graph.spend(1)
        match expression:
            case Literal(value):
                return value
            case Variable(name, at):
                if name not in scope:
                    self.at = at
                    raise GraphError(f"{name[:40]!r} is set outside the function; {COMPILE_IT}")
                return scope[name]
            case Block():
                return Function(partial(self._call, expression, scope))
            case Assignment(names, assigned, unpacks):
                value = self._value(assigned, scope)
                items = as_list(value) if unpacks else [value]
                for place, name in enumerate(names):
                    owner = next((own for own in scope.maps if name in own), scope.maps[-1])
                    owner[name] = item = items[place] if place < len(items) else None
                    if isinstance(item, Wire) and "this" not in scope:
                        self._graph.label(item, name[:_LONGEST_LABEL])
                return value
            case Chain(receiver, messages):
                value = self._value(receiver, scope)
                for message in messages:
                    arguments = self._arguments(message, scope)
                    if "this" not in scope:  # which only the library's functions have
                        self.at = message.at
                    value = self._send(value, message.selector, arguments)
                return value

    def _arguments(self, message: Message, scope: _Scope) -> Arguments:
        self._graph.spend(1)
        positional = [self._value(each, scope) for each in message.positional]
        if message.spread:
            positional += as_list(self._value(message.spread, scope))
            self._graph.spend(len(positional))
        keywords = {key: self._value(each, scope) for key, each in message.keywords.items()}
        return Arguments(positional, keywords)

    def _send(self, receiver: Term, selector: str, arguments: Arguments) -> Term:
        selector = SELECTORS.get(selector, selector)
        if selector == "perform" and arguments.positional:
            chosen, *rest = arguments.positional
            if isinstance(chosen, Symbol):
                constant = folded(receiver.name, rest) if isinstance(receiver, Class) else None
                others = Arguments(rest, arguments.keywords)
                return self._send(receiver, chosen.name, others) if constant is None else constant
        if isinstance(receiver, Class) and selector not in ("==", "!="):
            return self._send_to_class(receiver, selector, arguments)
        for kind in _kinds_of(receiver):
            if block := _library().get(f"{kind}:{selector}"):
                if kind == "UGen":
                    return self._for_each_channel(block, receiver, selector, arguments)
                return self._call(block, ChainMap({"this": receiver}), arguments, selector)
        return send_built_in(self._graph, receiver, selector, arguments)

    def _for_each_channel(
        self, block: Block, receiver: Term, selector: str, arguments: Arguments
    ) -> Term:
        def one(this: Term, *others: Term) -> Term:
            return self._call(block, ChainMap({"this": this}), Arguments(list(others)))

        given: Mapping[str, Term] = arguments.bound(selector, dict.fromkeys(block.parameters))
        return self._graph.expanded(one, [receiver, *given.values()])

    def _send_to_class(self, receiver: Class, selector: str, arguments: Arguments) -> Term:
        name, library = receiver.name, _library()
        any_rate = library.get(f"{name}.rate") if selector in RATES else None
        if block := library.get(f"{name}.{selector}") or any_rate:
            scope: _Scope = ChainMap({"this": receiver, "rate": Symbol(selector)})
            return self._call(block, scope, arguments, f"{name}.{selector}")
        match name, selector:
            case "Array", "with":
                return list(arguments.positional)
            case "Ref", "new":
                return Ref(*arguments.taking(name, thing=None))
            case "BinaryOpUGen", "new":
                operator, *operands = arguments.taking(name, selector=None, a=None, b=None)
                if operator in (Symbol("=="), Symbol("!=")) and isinstance(operator, Symbol):
                    return self._graph.combined(partial(self._graph.op, operator.name), *operands)
                return self._send(operands[0], "perform", Arguments([operator, operands[1]]))
            case "Env", "new":
                return make_envelope(arguments)
            case "Done", _ if selector not in RATES:  # Done.kr is a UGen
                return 0.0 if selector == "none" else 2.0
            case _ if selector not in RATES and is_language_class(name):
                raise out_of_reach(f"{name}.{selector[:40]}")
        return make_ugen(self._graph, name, selector, arguments)


def _kinds_of(receiver: Term) -> tuple[str, ...]:
    """The sections of the library in which to look for its methods, in order."""
    match receiver:
        case list():
            return "Array", "UGen", "Object"
        case bool():
            return "Boolean", "Object"
        case float():
            return "Number", "UGen", "Object"
        case str() | Wire():
            return "UGen", "Object"
        case Envelope():
            return "Env", "Object"
    return ("Object",)
