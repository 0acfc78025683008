"""Limits on how often somebody may do something."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import NamedTuple

_MAX_KEYS = 10_000


class RateLimit(NamedTuple):
    """An allowance: `turns` at once, and then as many in every `seconds`."""

    turns: int
    seconds: float


class RateLimiter:
    """A token bucket for each key, in bounded memory. Any thread may use it."""

    def __init__(self, limit: RateLimit, clock: Callable[[], float] = time.monotonic) -> None:
        self._limit, self._clock = limit, clock
        self._buckets: OrderedDict[Hashable, tuple[float, float]] = OrderedDict()
        self._lock = threading.Lock()

    def take(self, key: Hashable = None, limit: RateLimit | None = None) -> float:
        """0 if `key` may go ahead, which uses up a turn; else the seconds until it may.

        `limit` stands in for the limiter's own, where that changes from turn to turn.
        """
        count, seconds = limit or self._limit
        with self._lock:
            now = self._clock()
            turns, then = self._buckets.pop(key, (count, now))
            turns = min(count, turns + max(0.0, now - then) * count / seconds)
            self._buckets[key] = (turns - 1 if turns >= 1 else turns, now)
            if len(self._buckets) > _MAX_KEYS:
                self._buckets.popitem(last=False)
        return max(0.0, (1 - turns) * seconds / count)
