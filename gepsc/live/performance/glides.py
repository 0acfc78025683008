"""Glides: the pitch from which a note slides to its own."""

from typing import NamedTuple

from gepsc.live.limits import MAX_PLAYERS
from gepsc.live.performance.actions import Sound
from gepsc.patterns.limits import MAX_CHORD

_SAME_TIME = 1e-4


class _Chords(NamedTuple):
    time: float
    latest: list[float]
    before: list[float]


class Glides:
    """A record of the frequencies of each source's last two chords."""

    def __init__(self) -> None:
        self._chords: dict[str, _Chords] = {}

    def start_ratio(self, source: str, sound: Sound, frequency: float) -> float:
        """The nearest frequency of the chord before, over this note's. Every note must be shown."""
        chords = self._chords.pop(source, _Chords(sound.time, [], []))
        if abs(sound.time - chords.time) > _SAME_TIME:
            chords = _Chords(sound.time, [], chords.latest)
        self._chords[source] = chords._replace(latest=[*chords.latest[-MAX_CHORD:], frequency])
        if len(self._chords) > 4 * MAX_PLAYERS:
            del self._chords[next(iter(self._chords))]
        ratios = (earlier / frequency for earlier in chords.before)
        return min(ratios, key=lambda ratio: max(ratio, 1 / ratio), default=1.0)
