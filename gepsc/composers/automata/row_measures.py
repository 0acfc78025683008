"""Numbers from 0 to 1 that describe a row of cells, or how it differs from the row before.

A row is a string of "1" for a cell that is on and "0" for one that is off.
"""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import groupby
from types import MappingProxyType

from gepsc.errors import SettingsError, suggestion

ON, OFF = "1", "0"

Measure = Callable[[str, str], float]
"""Takes a row and the row before it."""


def count_runs(row: str, cell: str, length: int) -> int:
    """How many times `length` such cells fit side by side, whatever surrounds them."""
    return row.count(cell * length)


def count_blocks(row: str, cell: str, length: int) -> int:
    """How many stretches of such cells are exactly `length` long."""
    return sum(kind == cell and len(list(block)) == length for kind, block in groupby(row))


def hamming_distance(row: str, other: str) -> int:
    return sum(a != b for a, b in zip(row, other, strict=True))


def _runs(cell: str, length: int, row: str, _before: str) -> float:
    return count_runs(row, cell, length) / max(len(row) // length, 1)


def _blocks(cell: str, length: int, row: str, _before: str) -> float:
    # Every block but the last needs one cell to part it from the next.
    return count_blocks(row, cell, length) / max((len(row) + 1) // (length + 1), 1)


def _agreement(weight: int, row: str, before: str) -> float:
    shared = weight * sum(a == b == ON for a, b in zip(row, before, strict=True))
    differing = hamming_distance(row, before)
    # The formula gives 0/0 for two empty rows, which are as alike as rows can be.
    return shared / (shared + differing) if differing else 1.0


MEASURES: Mapping[str, Measure] = MappingProxyType(
    {
        f"{state}_{kind}{length}": partial(measure, cell, length)
        for kind, measure in (("runs", _runs), ("blocks", _blocks))
        for state, cell in (("on", ON), ("off", OFF))
        for length in (1, 2, 3, 4)
    }
    | {
        "hamming": lambda row, before: hamming_distance(row, before) / max(len(row), 1),
        "jaccard": partial(_agreement, 1),
        "jaccard_difference": lambda row, before: 1 - _agreement(1, row, before),
        "dice": partial(_agreement, 2),
    }
)


def check_measure(name: str) -> str:
    if name not in MEASURES:
        hint = suggestion(name, MEASURES) or "; try hamming, jaccard, dice, on_runs2 or off_blocks1"
        raise SettingsError(f"there is no measure {name!r}{hint}")
    return name
