"""The writer of a performance's log, which holds its synths, its changes and every action."""

import queue
import re
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import IO

from gepsc.live.performance.actions import Action, Sound
from gepsc.live.performance.changes import Change
from gepsc.live.performance.log_encoding import Entry, LogEncoder, Logged, Typed, header_line
from gepsc.live.performance.log_format import SUFFIX
from gepsc.live.performance.scheduled_changes import Setting
from gepsc.live.performance.session import Session
from gepsc.synth import Synth
from gepsc.system.files import unused

_TOKEN = re.compile(r"(token=)[\w-]+")


class LogWriter:
    """A writer in a thread of its own, which makes no file until a synth sounds or is made."""

    def __init__(self, folder: Path, say: Callable[[str], None]) -> None:
        self.path: Path | None = None
        self._folder, self._say = folder, say
        self._entries: queue.SimpleQueue[Entry | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def follow(self, session: Session) -> None:
        """Log all that happens in a session that has not begun yet."""
        seed = Setting("seed", session.seed)
        self._entries.put(Change(0.0, 0.0, seed.name, seed))
        session.listeners.append(lambda action: self.write(action, session.origin))
        session.scheduler.on_change.append(self._entries.put)
        session.on_made.append(self._entries.put)

    def write(self, action: Action, origin: str = "") -> None:
        self._entries.put(Logged(action, origin))

    def note_typed(self, time: float, code: str) -> None:
        """For people to read. A replay skips it."""
        self._entries.put(Typed(time, _TOKEN.sub(r"\1", code)))

    def close(self) -> None:
        self._entries.put(None)
        self._thread.join(30)

    def _run(self) -> None:
        entries = iter(self._entries.get, None)
        early: list[Entry] = []
        for entry in entries:
            early.append(entry)
            if isinstance(entry.action if isinstance(entry, Logged) else entry, Sound | Synth):
                break
        else:
            return
        encoder = LogEncoder()
        try:
            with self._create() as file:
                for entry in chain(early, entries):
                    file.writelines(encoder.lines(entry))
                    if self._entries.empty():
                        file.flush()
        except OSError as error:
            self._say(f"The performance is not being logged in {self._folder}: {error.strerror}.")
            with suppress(OSError):
                if self.path and not self.path.stat().st_size:
                    self.path.unlink()
                    self.path = None
            for _ in entries:
                continue

    def _create(self) -> IO[str]:
        began = datetime.now().astimezone()
        self._folder.mkdir(parents=True, exist_ok=True)
        path = unused(self._folder / f"{began:%Y-%m-%d-%H%M%S}{SUFFIX}")
        file = path.open("x", encoding="utf-8")
        file.write(header_line(began))
        self.path = path
        return file
