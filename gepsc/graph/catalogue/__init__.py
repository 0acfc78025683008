"""The single table of what gepsc knows of each UGen."""

from collections.abc import Mapping
from types import MappingProxyType

from gepsc.errors import GraphError, suggestion
from gepsc.graph.catalogue import (
    for_imports,
    for_instruments,
    for_live_server,
    operators,
    processors,
    sources,
)
from gepsc.graph.catalogue.schema import SOURCE_GROUPS, Input, Range, Reads, UGen

__all__ = ["CATALOGUE", "SOURCE_GROUPS", "Input", "Range", "Reads", "UGen", "look_up"]

CATALOGUE: Mapping[str, UGen] = MappingProxyType(
    {
        row.name: row
        for table in (sources, processors, operators, for_imports, for_instruments, for_live_server)
        for row in table.ROWS
    }
)


def look_up(name: str) -> UGen:
    try:
        return CATALOGUE[name]
    except KeyError:
        raise GraphError(f"unknown UGen {name!r}{suggestion(name, CATALOGUE)}") from None
