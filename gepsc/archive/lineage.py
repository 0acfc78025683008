"""Lineage: who was bred from whom."""

from collections.abc import Sequence
from typing import NamedTuple

from gepsc.archive.entry import Entry


class Ancestor(NamedTuple):
    """A parent, or a parent's ancestor."""

    depth: int
    """1 for a parent, 2 for a grandparent."""
    id: str
    name: str | None
    """None if the archive does not hold it."""


class Lineage(NamedTuple):
    """The relatives of one synth."""

    ancestors: list[Ancestor]
    """Depth first, as a tree is printed. One that is met again is not followed again."""
    children: list[Entry]


def trace_lineage(synth_id: str, parents: Sequence[str], entries: Sequence[Entry]) -> Lineage:
    unfollowed = {entry.id: entry.parents for entry in entries if entry.id != synth_id}
    names = {entry.id: entry.name for entry in reversed(entries)}
    ancestors = []
    waiting = [(1, parent) for parent in reversed(parents)]
    while waiting:
        depth, parent = waiting.pop()
        ancestors.append(Ancestor(depth, parent, names.get(parent)))
        waiting += [(depth + 1, each) for each in reversed(unfollowed.pop(parent, ()))]
    return Lineage(ancestors, [entry for entry in entries if synth_id in entry.parents])
