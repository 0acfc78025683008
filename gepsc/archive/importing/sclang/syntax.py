"""The syntax tree of sclang text. `at` is a place in that text, for messages."""

from __future__ import annotations

from dataclasses import dataclass, field

from gepsc.archive.importing.sclang.values import Term


@dataclass(frozen=True)
class Literal:
    """A number, a symbol, a class, `nil`, `true` or `false`."""

    value: Term


@dataclass(frozen=True)
class Variable:
    """The reading of a variable or an argument."""

    name: str
    at: int


@dataclass(frozen=True)
class Assignment:
    """`a = value`, or `#a, b = value` if it `unpacks`."""

    names: list[str]
    value: Expression
    unpacks: bool = False


@dataclass(frozen=True)
class Message:
    """A selector and its arguments. Operators, indexing and array literals are messages too."""

    selector: str
    at: int
    positional: list[Expression] = field(default_factory=list)
    keywords: dict[str, Expression] = field(default_factory=dict)
    spread: Expression | None = None
    """The array after a `*`, which gives the remaining positional arguments."""


@dataclass(frozen=True)
class Chain:
    """Messages that are each sent to the result of the one before."""

    receiver: Expression
    messages: list[Message]


@dataclass(frozen=True)
class Block:
    """A function's text."""

    parameters: dict[str, Expression]
    """Each with its default."""
    variables: list[str]
    statements: list[Expression]


Expression = Literal | Variable | Assignment | Chain | Block
NIL = Literal(None)
