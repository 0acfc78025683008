"""Refuses notes that come faster than anyone plays."""

from collections import deque

from gepsc.errors import LiveError
from gepsc.live.limits import MAX_NOTES_A_SECOND


class Throttle:
    def __init__(self) -> None:
        self._recent: deque[float] = deque(maxlen=MAX_NOTES_A_SECOND)

    def admit(self, time: float, limit: int = MAX_NOTES_A_SECOND) -> None:
        limit = min(limit, MAX_NOTES_A_SECOND)
        if len(self._recent) >= limit and time - self._recent[-limit] < 1:
            raise LiveError(f"over {limit} events in a second is too many")
        self._recent.append(time)
