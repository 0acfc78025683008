"""The parser of one sclang function, into a syntax tree."""

import math
import re
from typing import NoReturn

from gepsc.archive.importing.sclang.syntax import (
    NIL,
    Assignment,
    Block,
    Chain,
    Expression,
    Literal,
    Message,
    Variable,
)
from gepsc.archive.importing.sclang.values import Class, Symbol, out_of_reach
from gepsc.errors import GraphError

MAX_NESTING = 100
MAX_CHARACTERS = 2**18
NUMBER = r"\d++(?:\.\d++)?(?:[eE][-+]?\d++)?(?:pi)?|inf\b|pi\b"
# Like sclang, it passes over what is not ASCII, such as the no-break spaces of a web page.
_TOKEN = re.compile(
    rf"""(?:\s|[^\x00-\x7f]|//[^\n]*+)*+(?:(?P<number>{NUMBER})|(?P<key>[a-z]\w*+:)|(?P<name>~?[A-Za-z]\w*+)
    |(?P<symbol>\\\w*+|'[^'\n]*+'|"(?:[^"\\]|\\.)*+")|(?P<mark>=(?!=)|\.\.\.?|\|(?!\|))
    |(?P<operator>\|\||[-+*/%<>=!&@?]++)|(?P<other>\S))""",
    re.VERBOSE | re.ASCII,
)
_CONSTANTS = {"nil": NIL, "true": Literal(True), "false": Literal(False)}
_ARRAY, _REF = Literal(Class("Array")), Literal(Class("Ref"))


def to_number(text: str) -> float:
    if text.endswith("pi"):
        factor = text.removesuffix("pi")
        return math.pi * float(f"{factor}1" if factor in ("", "-") else factor)
    return float(text)


class Parser:
    """A parser of the function with which `text` begins. `at` is how far it has come."""

    def __init__(self, text: str) -> None:
        self._text = text[:MAX_CHARACTERS]
        self._kind = self._token = ""
        self.at = self._depth = 0
        self._blanks: list[str] = []  # the underscores of the argument that is being read
        self._advance()

    def function(self) -> Block:
        self._expect("{")
        parameters: dict[str, Expression] = {}
        if self._accept("|"):
            parameters = self._declarations("|")
        elif self._accept("arg"):
            parameters = self._declarations(";")
        else:
            self._accept("||")
        return self._body(parameters, "}")

    def _advance(self) -> str:
        token, match = self._token, _TOKEN.match(self._text, self.at)
        if match and match.lastgroup:
            self._kind, self._token, self.at = match.lastgroup, match[match.lastgroup], match.end()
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
        raise out_of_reach(f"{self._token[:20]!r} here")

    def _name(self) -> str:
        if self._kind != "name":
            self._refuse()
        return self._advance()

    def _declarations(self, closing: str) -> dict[str, Expression]:
        declared: dict[str, Expression] = {}
        while not self._accept(closing):
            name = self._name()
            has_value = self._accept("=") or self._kind == "number" or self._token in ("(", "-")
            declared[name] = self._expression() if has_value else NIL
            self._accept(",")
        return declared

    def _body(self, parameters: dict[str, Expression], closing: str) -> Block:
        block = Block(parameters, [], [])
        while not self._accept(closing):
            if self._accept("var"):
                for name, value in self._declarations(";").items():
                    block.variables.append(name)
                    block.statements.append(Assignment([name], value))
            else:
                block.statements.append(self._expression())
                if self._token != closing:
                    self._expect(";")
        return block

    def _expression(self) -> Expression:
        """Operators have no precedence in sclang: they apply from left to right."""
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise GraphError(f"it nests more than {MAX_NESTING} deep")
        first, messages = self._operand(), []
        while self._kind in ("operator", "key"):
            selector = self._advance().removesuffix(":")
            messages.append(Message(selector, self.at, [self._operand()]))
        self._depth -= 1
        return Chain(first, messages) if messages else first

    def _operand(self) -> Expression:
        receiver, messages = self._primary(), []
        while self._token in (".", "["):
            if self._accept("["):
                messages.append(self._indexing())
            else:
                self._advance()
                messages.append(self._call("value" if self._token == "(" else self._name()))
        return Chain(receiver, messages) if messages else receiver

    def _indexing(self) -> Message:
        index = NIL if self._token == ".." else self._expression()
        if self._accept(".."):
            last = NIL if self._token == "]" else self._expression()
            self._expect("]")
            return Message("copyRange", self.at, [index, last])
        self._expect("]")
        if self._accept("="):
            return Message("put", self.at, [index, self._expression()])
        return Message("at", self.at, [index])

    def _primary(self) -> Expression:
        sign = "-" if self._accept("-") else ""
        if self._kind == "number":
            return Literal(to_number(sign + self._advance()))
        if sign:
            self._refuse()
        if self._kind == "symbol":
            return Literal(Symbol(self._advance().strip("\\'\"")))
        if self._token == "{":
            return self.function()
        if self._accept("("):
            return self._bracketed()
        if self._accept("`"):
            return Chain(_REF, [Message("new", self.at, [self._operand()])])
        if self._accept("#") and self._token != "[":
            names = [self._name()]
            while self._accept(","):
                names.append(self._name())
            self._expect("=")
            return Assignment(names, self._expression(), unpacks=True)
        if self._accept("["):
            return Chain(_ARRAY, [self._arguments("with", "]")])
        if self._accept("_"):
            self._blanks.append(f"_{len(self._blanks)}")
            return Variable(self._blanks[-1], self.at)
        return self._named()

    def _named(self) -> Expression:
        name = self._name()
        is_called = self._token in ("(", "{")
        if name[0].isupper():
            return Chain(Literal(Class(name)), [self._call("new")] if is_called else [])
        if is_called:  # tanh(x) is x.tanh
            message = self._call(name)
            return Chain(message.positional.pop(0) if message.positional else NIL, [message])
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if self._accept("="):
            return Assignment([name], self._expression())
        return Variable(name, self.at)

    def _bracketed(self) -> Expression:
        """An expression, several statements, or a series such as `(1, 3 .. 9)`."""
        first = self._expression()
        if self._accept(";"):
            rest = self._body({}, ")")
            rest.statements.insert(0, first)
            return Chain(rest, [Message("value", self.at)])
        if self._token in (",", ".."):
            second = self._expression() if self._accept(",") else NIL
            self._expect("..")
            first = Chain(first, [Message("series", self.at, [second, self._expression()])])
        self._expect(")")
        return first

    def _call(self, selector: str) -> Message:
        message = (
            self._arguments(selector, ")") if self._accept("(") else Message(selector, self.at)
        )
        while self._token == "{":
            message.positional.append(self.function())
        return message

    def _arguments(self, selector: str, closing: str) -> Message:
        at, positional, keywords, spread = self.at, [], {}, None
        while not self._accept(closing):
            if self._kind == "key":
                key = self._advance().removesuffix(":")
                keywords[key] = self._argument()
            elif self._accept("*"):
                spread = self._expression()
            else:
                positional.append(self._argument())
            self._accept(";")
            if self._token != closing:
                self._expect(",")
        return Message(selector, at, positional, keywords, spread)

    def _argument(self) -> Expression:
        """With underscores, as in `collect(_ * 2)`, it is a function of them."""
        outer, self._blanks = self._blanks, []
        expression, blanks = self._expression(), self._blanks
        self._blanks = outer
        if isinstance(expression, Variable) and blanks:  # `f(_)` makes a function of the call
            outer.append(f"_{len(outer)}")
            return Variable(outer[-1], expression.at)
        return Block(dict.fromkeys(blanks, NIL), [], [expression]) if blanks else expression
