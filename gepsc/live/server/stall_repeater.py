"""The stall repeater, which repeats the last bar while the scheduler is held up.

One line of Python, such as `9**9**9`, can stop every thread of the REPL's process for minutes.
"""

import math
from collections import deque

from gepsc.live.server.supervisor_messages import Bundle, Heartbeat

_ANY_NODE = -1


class StallRepeater:
    """A memory of the last bar's notes."""

    def __init__(self, margin: float) -> None:
        """It steps in when less than `margin` seconds of music have been sent ahead."""
        self.seconds = 0.0
        """How long it has played for."""
        self._margin = margin
        self._heartbeat = Heartbeat(math.inf, 1.0, frozenset())
        self._heard: deque[tuple[float, Bundle]] = deque()
        self._covered = -math.inf

    def hear(self, heartbeat: Heartbeat) -> None:
        self._heartbeat = heartbeat
        self._forget(max(heartbeat.horizon, self._covered))

    def admits(self, note: Bundle) -> bool:
        """Whether a player's note is still wanted, its time not having been covered."""
        assert note.time is not None
        if note.time < self._covered:
            return False
        self._heard.append((note.time, note))
        return True

    def cover(self, now: float) -> list[Bundle]:
        begin, end = max(self._heartbeat.horizon, self._covered), now + self._margin
        if begin >= end:
            return []
        bar, repeats = self._heartbeat.bar_seconds, []
        for time, note in self._heard:
            if max(begin, now) <= time + bar < end and note.player in self._heartbeat.players:
                address, name, _, *rest = note.messages[0]
                repeats.append(
                    Bundle(time + bar, ((address, name, _ANY_NODE, *rest),), note.player)
                )
        self._heard.extend((note.time or 0.0, note) for note in repeats)
        self.seconds += end - begin
        self._covered = end
        self._forget(end)
        return repeats

    def _forget(self, horizon: float) -> None:
        while self._heard and self._heard[0][0] < horizon - self._heartbeat.bar_seconds - 1:
            self._heard.popleft()
