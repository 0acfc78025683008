"""One-dimensional cellular automata of two states."""

import random
from dataclasses import dataclass

from gepsc.composers.automata.row_measures import OFF, ON
from gepsc.errors import SettingsError

MAX_WIDTH = 128
DEFAULT_WIDTH = 16


@dataclass(frozen=True)
class Automaton:
    """A rule and its first row."""

    rule: int
    start: str
    """The first row. Its ends are joined in a ring."""
    totalistic: bool = False
    """Whether a bit of the rule is chosen by the sum of three cells, not by their pattern."""

    def __post_init__(self) -> None:
        if type(self.rule) is not int or not 0 <= self.rule <= 255:
            raise SettingsError(f"a rule is a whole number from 0 to 255, not {self.rule!r}")
        _check_width(len(self.start))
        if set(self.start) - {ON, OFF}:
            raise SettingsError(
                f'start is "single", "random" or a row such as "0010110", not {self.start!r}'
            )

    def after(self, row: str) -> str:
        ring = row[-1] + row + row[0]
        neighbourhoods = (ring[index : index + 3] for index in range(len(row)))
        bits = (three.count(ON) if self.totalistic else int(three, 2) for three in neighbourhoods)
        return "".join(ON if self.rule >> bit & 1 else OFF for bit in bits)

    def played_after(self, row: str) -> str:
        """The same, except that an automaton that has died starts again after one empty row."""
        following = self.after(row)
        return following if ON in row or ON in following else self.start


def first_row(start: str = "single", width: int | None = None, seed: str = "") -> str:
    """One cell in the middle, cells at random, or the row that `start` spells out."""
    if start not in ("single", "random"):
        row = str(start).replace("x", ON).replace(".", OFF)
        return row.center(_check_width(width), OFF) if width else row
    width = _check_width(DEFAULT_WIDTH if width is None else width)
    if start == "single":
        return (OFF * (width // 2) + ON).ljust(width, OFF)
    return "".join(random.Random(seed).choices((ON, OFF), k=width))


def _check_width(width: int) -> int:
    if type(width) is not int or not 3 <= width <= MAX_WIDTH:
        raise SettingsError(f"a row has from 3 to {MAX_WIDTH} cells, not {width!r}")
    return width
