"""Envelopes as tables: levels in whole decibels, with a row of source for each envelope."""

import math
from collections.abc import Sequence

from gepsc.graph.forms.line_breaking import WIDTH, Bracketed, Text, joined
from gepsc.graph.model import Source

_ROOM = WIDTH - 9  # less the indent


def table_lines(rows: int, corners: int) -> float:
    """The lines of source that a table of this shape takes."""
    length = 4 * corners + 1
    return rows / (_ROOM // (length + 1)) if length < _ROOM else rows * math.ceil(length / _ROOM)


def in_decibels(rows: Sequence[Sequence[Source]]) -> Text | None:
    """The levels of one envelope or of several in decibels above the least, if those are whole."""
    levels = {level for row in rows for level in row}
    decibels = {x: 20 * math.log10(x) for x in levels if isinstance(x, float) and x > 0}
    whole: dict[Source, int] = {
        x: round(db) for x, db in decibels.items() if abs(db - round(db)) < 1e-5
    }
    if len(whole) < len(levels) or all(db % 20 == 0 for db in whole.values()):
        return None
    least = min(whole.values())
    lists = tuple(Bracketed("[", tuple(str(whole[x] - least) for x in row), "]") for row in rows)
    table = joined(Bracketed("[", lists, "]"), ".flop") if lists[1:] else lists[0]
    return joined("(", table, f" {'-' if least < 0 else '+'} {abs(least)}).dbamp")
