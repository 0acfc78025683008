"""The values that sclang text has while it is read, and how calls take them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Union

from gepsc.errors import GraphError, suggestion
from gepsc.graph import Source, Wire

COMPILE_IT = "compile it with writeDefFile, and import the .scsyndef"


@dataclass(frozen=True)
class Symbol:
    """An sclang symbol or string."""

    name: str


@dataclass(frozen=True)
class Class:
    """The name of an sclang class."""

    name: str


@dataclass(frozen=True)
class Ref:
    """A value behind a backquote, which multichannel expansion leaves whole."""

    value: "Term"


@dataclass(frozen=True)
class Envelope:
    """An sclang Env."""

    levels: list["Term"]
    times: list["Term"]
    curves: list["Term"]
    release_node: "Term"
    loop_node: "Term"


@dataclass(frozen=True)
class Function:
    """An sclang function, with the variables that it can see."""

    call: Callable[["Arguments"], "Term"]


Term = Union[Source, bool, Symbol, Class, Ref, Envelope, Function, list["Term"], None]  # noqa: UP007 - it refers to itself


class Arguments(NamedTuple):
    """The arguments of one call."""

    positional: list[Term]
    keywords: Mapping[str, Term] = {}

    def bound(self, callee: str, defaults: Mapping[str, Term]) -> dict[str, Term]:
        """Each parameter's value, in order. As in sclang, surplus arguments are passed over."""
        for key in self.keywords.keys() - defaults.keys():
            raise GraphError(f"{callee} has no argument {key[:40]!r}{suggestion(key, defaults)}")
        given = dict(zip(defaults, self.positional, strict=False)) | dict(self.keywords)
        return {
            key: default if given.get(key) is None else given[key]
            for key, default in defaults.items()
        }

    def taking(self, callee: str, /, **defaults: Term) -> list[Term]:
        return list(self.bound(callee, defaults).values())


def out_of_reach(what: str) -> GraphError:
    return GraphError(f"gepsc cannot read {what}; {COMPILE_IT}")


def value_of(term: Term, *arguments: Term) -> Term:
    """sclang's `value`: a function's result, and anything else as it is."""
    if isinstance(term, Function):
        return term.call(Arguments(list(arguments)))
    return term.value if isinstance(term, Ref) else term


def as_list(term: Term) -> list[Term]:
    return term if isinstance(term, list) else [term]


def as_source(term: Term) -> Source:
    if not isinstance(term, float | str | Wire):
        found = "nil" if term is None else f"a {type(term).__name__.lower()}"
        raise GraphError(f"{found} stands where a number or a signal should")
    return term
