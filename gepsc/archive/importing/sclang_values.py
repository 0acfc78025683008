"""The values that sclang text has while it is read, and how calls take them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Union

from gepsc.errors import GraphError, suggestion
from gepsc.graph import Source, Wire

COMPILE_IT = "compile it with writeDefFile, and import the .scsyndef"


@dataclass(frozen=True)
class Symbol:
    """An sclang symbol."""

    name: str


@dataclass(frozen=True)
class Envelope:
    """An sclang Env."""

    inputs: list["Term"] | None
    """EnvGen's inputs from the first level on, or None if the synth's player would send them."""


Term = Union[Source, Symbol, Envelope, list["Term"], None]  # noqa: UP007 - it refers to itself


class Arguments(NamedTuple):
    """The arguments of one call."""

    positional: list[Term]
    keywords: dict[str, Term]

    def bound(self, callee: str, defaults: Mapping[str, Term]) -> dict[str, Term]:
        """Each parameter's value, in order. As in sclang, surplus arguments are passed over."""
        for key in self.keywords.keys() - defaults.keys():
            raise GraphError(f"{callee} has no argument {key[:40]!r}{suggestion(key, defaults)}")
        given = dict(zip(defaults, self.positional, strict=False)) | self.keywords
        return {
            key: default if given.get(key) is None else given[key]
            for key, default in defaults.items()
        }


def as_list(term: Term) -> list[Term]:
    return term if isinstance(term, list) else [term]


def as_source(term: Term) -> Source:
    if not isinstance(term, float | str | Wire):
        found = "nil" if term is None else f"a {type(term).__name__.lower()}"
        raise GraphError(f"{found} stands where a number or a signal should")
    return term
