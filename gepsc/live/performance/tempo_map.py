"""The tempo map, which turns the seconds of a whole performance into bars, and back."""

import math
from bisect import bisect_right
from collections.abc import Iterable

from gepsc.live.performance.actions import Tempo
from gepsc.live.performance.clock import Clock


class TempoMap:
    """Each clock of a performance, from its time on. Bars count on from `first_bar` at time 0."""

    def __init__(self, tempos: Iterable[Tempo] = (), first_bar: float = 0.0) -> None:
        self.first_bar = first_bar
        self.times, self._bars, self._clocks = [-math.inf], [-math.inf], [Clock()]
        for tempo in tempos:
            self.add(tempo)

    def add(self, tempo: Tempo) -> None:
        """Take a change that comes after all the others."""
        clock, time = self._clocks[-1], max(tempo.time, self.times[-1])
        self.times.append(time)
        self._bars.append(clock.bar_at(beat := clock.beat_at(time)))
        self._clocks.append(clock.changed(beat, tempo.bpm, tempo.meter))

    def clock_at(self, seconds: float) -> Clock:
        return self._clocks[bisect_right(self.times, seconds + 1e-6) - 1]

    def bar_at(self, seconds: float) -> float:
        clock = self.clock_at(seconds)
        return self.first_bar + clock.bar_at(clock.beat_at(seconds))

    def bar_line_before(self, seconds: float) -> int:
        """The bar in which that time lies."""
        return math.floor(self.bar_at(seconds) + 1e-5)

    def seconds_at(self, bar: float) -> float:
        clock = self._clocks[bisect_right(self._bars, bar - self.first_bar) - 1]
        return clock.seconds_at(clock.beat_of(bar - self.first_bar))
