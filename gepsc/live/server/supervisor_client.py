"""One life of the keeper and its server, as the REPL's process sees it."""

import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import psutil

from gepsc.engines.osc_encoding import Message
from gepsc.errors import EngineError
from gepsc.live.server.id_ranges import IdRanges
from gepsc.live.server.supervisor_messages import (
    Bundle,
    Health,
    LogLine,
    Lost,
    Ready,
    Reply,
    StartUp,
)
from gepsc.system.pipes import received, start_module

_ANSWER_SECONDS = 10.0
_PARTING_SECONDS = 5.0


class SupervisorClient:
    """It starts the keeper at once. No method but `wait_ready`, `ask` and `close` waits."""

    def __init__(self, start_up: StartUp, complain: Callable[[str], None]) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="gepsc-"))
        self.ids, self.sample_rate, self.health = IdRanges(), 0.0, Health()
        self.log: deque[str] = deque(maxlen=200)
        self.reason = "it ended"
        self.is_up = False
        self.ended = threading.Event()
        self._complain = complain
        self._decided = threading.Event()
        self._orders: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Message] | None = None
        self._asking, self._closing = threading.Lock(), threading.Lock()
        self._syncs = count()
        self._scsynth: psutil.Process | None = None
        self._process = start_module("gepsc.live.server.supervisor", subprocess.PIPE)
        self._orders.put(start_up._replace(folder=str(self.folder)))
        for work in (self._write, self._read, self._read_log):
            threading.Thread(target=work, daemon=True).start()

    def wait_ready(self) -> bool:
        self._decided.wait()
        return self.is_up

    def order(self, order: object) -> None:
        if self.is_up:
            self._orders.put(order)

    def send(self, *messages: Message) -> None:
        self.order(Bundle(None, messages))

    def ask(self, *messages: Message) -> list[Message]:
        """Send `messages`, wait until the server has done all it was sent, and give its replies."""
        with self._asking:
            replies: queue.SimpleQueue[Message] = queue.SimpleQueue()
            self._replies = replies
            done = ("/synced", next(self._syncs))
            self.send(*messages, ("/sync", done[1]))
            answers: list[Message] = []
            try:
                while self.is_up and (reply := replies.get(timeout=_ANSWER_SECONDS)) != done:
                    answers.append(reply)
            except queue.Empty:
                raise EngineError("the server does not answer; try again in a moment") from None
            finally:
                self._replies = None
        if not self.is_up:
            raise EngineError("the server is not running; try again when it is back")
        asked = [message[0] for message in messages]
        for reply in answers:
            if reply[0] == "/fail" and reply[1] in asked:
                raise EngineError(f"the server refused: {str(reply[2]).strip()}")
        return answers

    def read_buses(self, first: int, count: int) -> tuple[float, ...]:
        for reply in self.ask(("/c_getn", first, count)):
            if reply[:3] == ("/c_setn", first, count):
                return reply[3:]
        raise EngineError("the server's answer was lost; try again")

    def close(self) -> None:
        with self._closing:
            if self._process.returncode is not None:
                return
            booted = self._decided.is_set()
            self.is_up = False
            self._orders.put(None)
            self.ended.wait(_PARTING_SECONDS if booted else 0)
            self._end_process_tree()
            self._process.wait()
            shutil.rmtree(self.folder, ignore_errors=True)

    def _end_process_tree(self) -> None:
        """The keeper has normally done this. Its id is still ours, since nobody has reaped it."""
        if self._scsynth:  # on Windows a keeper that has crashed leaves no tree to find it by
            with suppress(psutil.Error):
                self._scsynth.kill()
        if sys.platform == "win32":
            command = ["taskkill", "/T", "/F", "/PID", str(self._process.pid)]
            subprocess.run(command, capture_output=True, check=False)
        else:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)

    def _write(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while (order := self._orders.get()) is not None:
                pipe.write(pickle.dumps(order))
                if self._orders.empty():
                    pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe:
            for report in received(pipe):
                self._hear(report)
        self.is_up = False
        if replies := self._replies:
            replies.put(("/lost",))
        self._decided.set()
        self.ended.set()

    def _read_log(self) -> None:
        assert self._process.stderr
        with self._process.stderr as pipe:
            for line in pipe:
                self.log.append(line.decode(errors="replace").strip())

    def _hear(self, report: Ready | Health | Reply | LogLine | Lost) -> None:
        if isinstance(report, Ready):
            with suppress(psutil.Error):
                self._scsynth = psutil.Process(report.pid) if report.pid else None
            self.ids, self.sample_rate, self.is_up = report.ids, report.sample_rate, True
            self._decided.set()
        elif isinstance(report, Health):
            self.health = report
        elif isinstance(report, Lost):
            self.reason, self.is_up = report.reason, False
        elif isinstance(report, LogLine):
            self.log.append(report.text.strip())
            if self.is_up:
                self._complain(report.text)
        elif replies := self._replies:
            replies.put(report.message)
        elif report.message[0] == "/fail" and self.is_up:
            self._complain(str(report.message[-1]))
