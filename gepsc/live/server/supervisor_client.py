"""The REPL's end of the pipes to the supervisor."""

import queue
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import count

import psutil

from gepsc.engines.osc_encoding import Message
from gepsc.errors import EngineError
from gepsc.live.server.id_ranges import IdRanges
from gepsc.live.server.supervisor_messages import (
    ANSWER_SECONDS,
    Bundle,
    Health,
    LogLine,
    Lost,
    Query,
    Ready,
    Reply,
    StartUp,
)
from gepsc.system.child_process import ChildProcess, Inbox
from gepsc.system.pipes import Channel

_PARTING_SECONDS = 5.0
_DOWN = "the server is not running; try again when it is back"


def _supervise(inbox: Inbox, channel: Channel) -> None:
    from gepsc.live.server.supervisor import Supervisor  # only its own process needs supriya

    if start_up := inbox.get():
        Supervisor(start_up, inbox, channel).run()


class SupervisorClient:
    """One life of the supervisor and its server, which begins at once.

    Only `wait_ready`, `sync`, `read_buses` and `close` ever wait.
    """

    def __init__(self, start_up: StartUp, complain: Callable[[str], None]) -> None:
        self.ids, self.sample_rate, self.address, self.health = IdRanges(), 0.0, ("", 0), Health()
        self.log: deque[str] = deque(maxlen=200)
        self.reason = "it ended"
        self.is_up = False
        self._complain = complain
        self._decided = threading.Event()
        self._replies: queue.SimpleQueue[Reply | None] = queue.SimpleQueue()
        self._asking, self._serials = threading.Lock(), count()
        self._scsynth: psutil.Process | None = None
        self._child = ChildProcess(_supervise, self._receive, self.log.append, tidies_up=True)
        self.folder, self.ended = self._child.folder, self._child.ended
        self._child.send(start_up)

    def wait_ready(self) -> bool:
        self._decided.wait()
        return self.is_up

    def post(self, message: object) -> None:
        """Pass one of `supervisor_messages` on, unless the server is down."""
        if self.is_up:
            self._child.send(message)

    def send(self, *messages: Message) -> None:
        self.post(Bundle(None, messages))

    def sync(self, *messages: Message) -> None:
        """Send `messages`, and wait until the server has done all that it was sent."""
        self._ask(Query(next(self._serials), messages))

    def read_buses(self, first: int, count: int) -> tuple[float, ...]:
        return self._ask(Query(next(self._serials), buses=(first, count))).values

    def close(self) -> None:
        has_booted, self.is_up = self._decided.is_set(), False
        self._child.close(_PARTING_SECONDS if has_booted else 0)
        if self._scsynth:  # on Windows a supervisor that has crashed leaves no tree to find it by
            with suppress(psutil.Error):
                self._scsynth.kill()

    def _ask(self, query: Query) -> Reply:
        with self._asking:
            self.post(query)
            try:
                while self.is_up and (reply := self._replies.get(timeout=3 * ANSWER_SECONDS)):
                    if reply.serial != query.serial:  # to an earlier query that was given up
                        continue
                    if reply.error:
                        raise EngineError(reply.error)
                    return reply
            except queue.Empty:
                raise EngineError("the server does not answer; try again in a moment") from None
        raise EngineError(_DOWN)

    def _receive(self, report: Ready | Health | Reply | LogLine | Lost | None) -> None:
        if isinstance(report, Ready):
            with suppress(psutil.Error):
                self._scsynth = psutil.Process(report.pid) if report.pid else None
            self.ids, self.sample_rate, self.address, self.is_up = *report[:3], True
            self._decided.set()
        elif isinstance(report, Health):
            self.health = report
        elif isinstance(report, Lost):
            self.reason, self.is_up = report.reason, False
        elif isinstance(report, LogLine):
            self.log.append(report.text.strip())
            if self.is_up:
                self._complain(report.text)
        elif report is not None:
            self._replies.put(report)
        else:
            self.is_up = False
            self._replies.put(None)
            self._decided.set()
