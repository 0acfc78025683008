"""The account of a search's moves: what each has cost, and what it has gained."""

from collections.abc import Mapping
from operator import add
from typing import NamedTuple, Self


class MoveRecord(NamedTuple):
    """The totals of one move."""

    tries: int = 0
    kept: int = 0
    gain: float = 0.0
    """The fall in the search's loss, which is about the share of the distance that it took away."""
    effort: float = 0.0
    """Its work, in comparisons with the target. Unlike `seconds`, that repeats exactly."""
    seconds: float = 0.0


class MoveAccount(dict[str, MoveRecord]):
    """The record of each move, by its name."""

    def enter(self, records: Mapping[str, MoveRecord]) -> Self:
        """Add these records to those that it has."""
        for name, record in records.items():
            self[name] = MoveRecord(*map(add, self.get(name, MoveRecord()), record))
        return self
