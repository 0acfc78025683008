"""The clock: seconds, beats and bars, all counted from 0 at the start of a performance."""

import math
from dataclasses import dataclass

from gepsc.live.limits import BAR_STEPS
from gepsc.patterns.reading import Cursor


def on_next_step(bar: float) -> float:
    """The first place from `bar` on that four decimals can name, as they can every sixteenth."""
    return math.ceil(bar * BAR_STEPS - 1e-5) / BAR_STEPS


@dataclass(frozen=True)
class Clock:
    """A tempo and a meter, from their last change on. Being immutable, it suits any thread."""

    tempo: float = 120.0
    meter: int = 4
    _seconds: float = 0.0
    _beat: float = 0.0
    _bar: float = 0.0

    def seconds_at(self, beat: float) -> float:
        return self._seconds + self.duration(beat - self._beat)

    def beat_at(self, seconds: float) -> float:
        return self._beat + (seconds - self._seconds) * self.tempo / 60

    def bar_at(self, beat: float) -> float:
        return self._bar + (beat - self._beat) / self.meter

    def beat_of(self, bar: float) -> float:
        return self._beat + (bar - self._bar) * self.meter

    def duration(self, beats: float) -> float:
        return beats * 60 / self.tempo

    def cursor_at(self, beat: float, cursor: Cursor) -> Cursor:
        """`cursor`, moved to that beat."""
        cursor.beat, cursor.seconds, cursor.bar = beat, self.seconds_at(beat), self.bar_at(beat)
        cursor.tempo, cursor.meter = self.tempo, self.meter
        return cursor

    @property
    def bar_seconds(self) -> float:
        return self.duration(self.meter)

    def moved(self, beat: float, seconds: float) -> "Clock":
        """The same clock, set so that `beat` falls at `seconds`."""
        return Clock(self.tempo, self.meter, seconds, beat, self.bar_at(beat))

    def changed(self, beat: float, tempo: float | None = None, meter: int | None = None) -> "Clock":
        """The clock that takes over at `beat`."""
        moment = (self.seconds_at(beat), beat, self.bar_at(beat))
        return Clock(tempo or self.tempo, meter or self.meter, *moment)
