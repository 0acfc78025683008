"""The score of a bounce: the voice manager's messages, kept in a file in the order of time."""

import heapq
import math
import pickle
from collections.abc import Iterator, Sequence
from itertools import count
from typing import IO, NamedTuple

from gepsc.engines.osc_encoding import Message
from gepsc.graph import Graph

DEFINE = "/d_recv"
"""In a Score, the address of a message that holds a SynthDef's name and then its Graph."""


class Bundle(NamedTuple):
    """The messages of one moment."""

    time: float
    messages: Sequence[Message]


class Score:
    """The voice manager's output when there is no server. Only the future is held in memory."""

    def __init__(self, spool: IO[bytes]) -> None:
        """`spool` is an empty file of its own."""
        self._spool, self._now = spool, 0.0
        self._waiting: list[tuple[float, int, Sequence[Message]]] = []
        self._serials = count()

    def define(self, name: str, graph: Graph) -> None:
        self.send(None, [(DEFINE, name, graph)])

    def settle(self) -> None:
        """Offline, nothing runs in the background."""

    def send(self, time: float | None, messages: Sequence[Message], player: str = "") -> None:
        heapq.heappush(self._waiting, (max(time or 0.0, self._now), next(self._serials), messages))

    def pass_to(self, now: float) -> None:
        """Have what is sent from here on come no earlier than `now`."""
        self._now = now
        while self._waiting and self._waiting[0][0] <= now:
            time, _, messages = heapq.heappop(self._waiting)
            pickle.dump((time, messages), self._spool)

    def bundles(self, end: float) -> Iterator[Bundle]:
        """All that comes before `end`, once nothing more is to be sent."""
        self.pass_to(math.inf)
        size = self._spool.seek(0, 2)
        self._spool.seek(0)
        while self._spool.tell() < size:
            if (bundle := Bundle(*pickle.load(self._spool))).time >= end:
                return
            yield bundle
