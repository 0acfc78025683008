"""The mapping from an automaton's measure to one control."""

from dataclasses import dataclass, replace

from gepsc.composers.automata.row_measures import MEASURES, check_measure

_NUDGES = 50  # from one end of a range to the other


@dataclass(frozen=True)
class ControlMapping:
    """A measure and the range that it is scaled to."""

    measure: str
    low: float
    """The value when the measure is 0. It may be above `high`."""
    high: float
    whole: bool = False
    manual: float | None = None
    """A value set by hand, which overrides the measure."""

    def __post_init__(self) -> None:
        check_measure(self.measure)

    def value(self, row: str, before: str) -> float:
        if self.manual is not None:
            return self.manual
        value = self.low + MEASURES[self.measure](row, before) * (self.high - self.low)
        return round(value) if self.whole else value

    def nudged(self, value: float, steps: int, *, pitch: bool = False) -> "ControlMapping":
        """Set by hand to `steps` from `value`, and no further out of its range than that was."""
        bottom, top = sorted((self.low, self.high))
        if pitch:
            moved = value * 2 ** (steps / 12)
        else:
            moved = value + steps * (1 if self.whole else (top - bottom) / _NUDGES)
        return replace(self, manual=min(max(moved, min(bottom, value)), max(top, value)))

    def turned(self, steps: int) -> "ControlMapping":
        """Following the measure that is `steps` further down the list."""
        names = list(MEASURES)
        measure = names[(names.index(self.measure) + steps) % len(names)]
        return replace(self, measure=measure, manual=None)
