"""The space that a fit searches, in which a step of one size is about alike for every control."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gepsc.fitting.control_kinds import Kind
from gepsc.fitting.ranges import ControlRange
from gepsc.listening.sample_utilities import Reals

RELEASE, LAG = -2, -1
"""The places, after those of the controls, of the moment of release and of the lag."""
LONGEST_LAG = 0.5
_EARLIEST_RELEASE = 0.01


class Setting(NamedTuple):
    """One way of playing the synth."""

    controls: dict[str, float]
    release_at: float | None
    """When `gate` falls, in seconds after the note's start, unless it is held to the end."""
    lag: float
    """The seconds by which the synth is later than the recording, as behind a Limiter."""


class Space:
    """The positions of a search: for each range asinh(value / knee), a logarithm that passes 0."""

    def __init__(self, ranges: Sequence[ControlRange], has_gate: bool, seconds: float) -> None:
        earliest = _EARLIEST_RELEASE if has_gate else seconds
        self.ranges = [
            *ranges,
            ControlRange("the release", Kind.TIME, seconds, earliest, seconds, 0.1),
            ControlRange("the lag", Kind.TIME, 0.0, -LONGEST_LAG, LONGEST_LAG, 0.1),
        ]
        starts, lows, highs, self._knees = np.array([each[2:] for each in self.ranges], float).T
        self._limits = lows, highs
        self.start, self.low, self.high = (
            np.arcsinh(x / self._knees) for x in (starts, lows, highs)
        )
        self._starts = starts
        self._is_switch = np.array([each.kind is Kind.SWITCH for each in self.ranges])
        self.is_free = self.high > self.low
        self.is_free[LAG] = False  # it would stand in for an attack
        self.is_smooth = self.is_free & ~self._is_switch

    def places(self, *kinds: Kind) -> list[int]:
        """Where the free controls of those kinds are."""
        controls = enumerate(self.ranges[:RELEASE])
        return [at for at, each in controls if each.kind in kinds and self.is_free[at]]

    def values(self, position: Reals) -> Reals:
        values = np.where(position == self.start, self._starts, np.sinh(position) * self._knees)
        return np.asarray(np.clip(np.where(self._is_switch, values.round(), values), *self._limits))

    def moved(self, position: Reals, place: int, value: float) -> Reals:
        """`position` with one value changed, as far as its range allows."""
        moved = position.copy()
        moved[place] = np.arcsinh(value / self._knees[place])
        return self.clipped(moved)

    def clipped(self, position: Reals) -> Reals:
        return np.asarray(np.clip(position, self.low, self.high))

    def is_released(self, position: Reals) -> bool:
        return bool(position[RELEASE] < self.high[RELEASE])

    def setting(self, position: Reals) -> Setting:
        *values, release_at, lag = self.values(position).tolist()
        controls = {each.name: value for each, value in zip(self.ranges, values, strict=False)}
        return Setting(controls, release_at if self.is_released(position) else None, lag)
