"""The parser of a SynthDef's function: arguments, variables, operators and calls.

It builds the graph as it goes. There are no loops, conditions or inner functions, so that
reading takes no longer than the text is long.
"""

import math
import re
from collections.abc import Mapping
from typing import NoReturn

from gepsc.archive.importing.output_stripping import Draft, VoiceExtractor, check_known
from gepsc.archive.importing.sclang_semantics import CLASSES, SclangSemantics
from gepsc.archive.importing.sclang_values import COMPILE_IT, Arguments, Symbol, Term
from gepsc.errors import GraphError

MAX_NESTING = 100
MAX_CHARACTERS = 2**18
NUMBER = r"\d++(?:\.\d++)?(?:[eE][-+]?\d++)?(?:pi)?|inf\b|pi\b"
_TOKEN = re.compile(
    rf"""\s*+(?:(?P<number>{NUMBER})|(?P<key>[a-z]\w*+:)|(?P<name>[A-Za-z]\w*+)
    |(?P<symbol>\\\w*+|'[^'\n]*+')|(?P<operator>[-+*/%<>=!&@?]++)|(?P<mark>\S))""",
    re.VERBOSE | re.ASCII,
)
_CALLED_CLASS = re.compile(r"\b([A-Z]\w*+)\s*+\.\s*+[aki]r\b")
_SELECTORS = {"**": "pow", "%": "mod", "!": "dup"}
_CLOSING = {"(": ")", "[": "]"}


def to_number(text: str) -> float:
    if text.endswith("pi"):
        factor = text.removesuffix("pi")
        return math.pi * float(f"{factor}1" if factor in ("", "-") else factor)
    return float(text)


class Parser:
    """A parser of `text`, from the function's brace on `line`. `values` override its defaults."""

    def __init__(self, text: str, line: int, values: Mapping[str, float]) -> None:
        self._text, self._line, self._values = text[:MAX_CHARACTERS], line, values
        self._extractor = VoiceExtractor()
        self._vocabulary = SclangSemantics(self._extractor, values)
        self._variables: dict[str, Term] = {"nil": None}
        self._kind = self._token = ""
        self._end = self._depth = 0
        self._advance()

    def synthdef(self, name: str) -> Draft:
        try:
            self._function()
        except (GraphError, RecursionError) as error:
            # A missing UGen is the better reason: no rewriting of the text would mend it.
            called = _CALLED_CLASS.findall(self._text.partition("}")[0])
            check_known(each for each in called if each not in CLASSES)
            line = self._line + self._text.count("\n", 0, self._end)
            reason = error if isinstance(error, GraphError) else "its arrays nest too deeply"
            raise GraphError(f"line {line}: {reason}") from None
        return self._extractor.finish(name)

    def _advance(self) -> str:
        token, match = self._token, _TOKEN.match(self._text, self._end)
        if match and match.lastgroup:
            self._kind, self._token, self._end = (
                match.lastgroup,
                match[match.lastgroup],
                match.end(),
            )
        else:
            self._kind = self._token = ""
        return token

    def _accept(self, token: str) -> bool:
        return self._token == token and bool(self._advance())

    def _expect(self, token: str) -> None:
        if not self._accept(token):
            self._refuse()

    def _refuse(self) -> NoReturn:
        if not self._token:
            raise GraphError(f"it is unfinished, or longer than {MAX_CHARACTERS} characters")
        raise GraphError(f"gepsc cannot read {self._token[:20]!r} here; {COMPILE_IT}")

    def _name(self) -> str:
        if self._kind != "name":
            self._refuse()
        return self._advance()

    def _function(self) -> None:
        self._expect("{")
        if self._accept("|"):
            self._declare("|", controls=True)
        elif self._accept("arg"):
            self._declare(";", controls=True)
        while self._token != "}":
            if self._accept("var"):
                self._declare(";", controls=False)
            else:
                self._expression()
                if self._token != "}":
                    self._expect(";")

    def _declare(self, closing: str, controls: bool) -> None:
        while not self._accept(closing):
            name, value = self._name(), None
            if self._accept("=") or self._kind == "number" or self._token == "(":
                value = self._expression()
            if controls:
                value = self._vocabulary.control(name, value, trigger=name.startswith("t_"))
            self._variables[name] = value
            self._accept(",")

    def _expression(self) -> Term:
        """Operators have no precedence in sclang: they apply from left to right."""
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise GraphError(f"it nests more than {MAX_NESTING} deep")
        value = self._operand()
        while self._kind == "operator":
            selector = self._advance()
            arguments = Arguments([self._operand()], {})
            value = self._vocabulary.send(value, _SELECTORS.get(selector, selector), arguments)
        self._depth -= 1
        return value

    def _operand(self) -> Term:
        value = self._primary()
        while self._token in (".", "["):
            if self._token == "[":
                value = self._vocabulary.send(value, "at", self._arguments("["))
            else:
                self._advance()
                value = self._vocabulary.send(value, self._name(), self._arguments("("))
        return value

    def _primary(self) -> Term:
        sign = "-" if self._accept("-") else ""
        if self._kind == "number":
            return to_number(sign + self._advance())
        if sign:
            self._refuse()
        if self._kind == "symbol":
            return Symbol(self._advance().strip("\\'"))
        if self._accept("("):
            value = self._expression()
            self._expect(")")
            return value
        if self._accept("`") or self._accept("#") or self._token == "[":
            if self._token != "[":
                self._refuse()
            return self._arguments("[").positional
        name = self._name()
        if name[0].isupper():
            selector = self._name() if self._accept(".") else "new"
            return self._vocabulary.create(name, selector, self._arguments("("))
        if self._token == "(":  # tanh(x) is x.tanh
            positional, keywords = self._arguments("(")
            receiver = positional.pop(0) if positional else None
            return self._vocabulary.send(receiver, name, Arguments(positional, keywords))
        if name not in self._variables:
            raise GraphError(f"{name[:40]!r} is not an argument or a variable")
        if self._accept("="):
            self._variables[name] = self._expression()
        return self._variables[name]

    def _arguments(self, opening: str) -> Arguments:
        arguments = Arguments([], {})
        if self._accept(opening):
            while not self._accept(_CLOSING[opening]):
                if self._kind == "key":
                    key = self._advance().removesuffix(":")
                    arguments.keywords[key] = self._expression()
                else:
                    arguments.positional.append(self._expression())
                if self._token != _CLOSING[opening]:
                    self._expect(",")
        return arguments
