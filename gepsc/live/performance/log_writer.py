"""The log of a performance: JSON lines that hold its synths and every action, with its time."""

import json
import queue
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import IO, Any
from weakref import WeakKeyDictionary

from gepsc.live.performance.actions import Action, Sound
from gepsc.synth import Synth, dump_synth
from gepsc.system.files import data_folder, unused

FORMAT, VERSION = "gepsc-performance", 3
SUFFIX = ".jsonl"
_TOKEN = re.compile(r"(token=)[\w-]+")


def log_folder() -> Path:
    return data_folder() / "performances"


class LogWriter:
    """A writer in a thread of its own, which makes no file until something has sounded."""

    def __init__(self, folder: Path, say: Callable[[str], None]) -> None:
        self.path: Path | None = None
        self._folder, self._say = folder, say
        self._entries: queue.SimpleQueue[Action | dict[str, Any] | None] = queue.SimpleQueue()
        self._numbers: WeakKeyDictionary[Synth, int] = WeakKeyDictionary()
        self._serials = count(1)
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def write(self, action: Action) -> None:
        self._entries.put(action)

    def note_typed(self, time: float, code: str) -> None:
        """For people to read. A replay skips it."""
        self._entries.put({"do": "typed", "time": round(time, 6), "code": _TOKEN.sub(r"\1", code)})

    def close(self) -> None:
        self._entries.put(None)
        self._thread.join(5)

    def _run(self) -> None:
        entries = iter(self._entries.get, None)
        early: list[Action | dict[str, Any]] = []
        for entry in entries:
            early.append(entry)
            if isinstance(entry, Sound):
                break
        else:
            return
        try:
            with self._create() as file:
                for group in (early, entries):
                    for entry in group:
                        for line in self._lines(entry):
                            file.write(json.dumps(line, separators=(",", ":")) + "\n")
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
        header = {"format": FORMAT, "version": VERSION, "began": began.isoformat("T", "seconds")}
        file.write(json.dumps(header) + "\n")
        self.path = path
        return file

    def _lines(self, entry: Action | dict[str, Any]) -> Iterator[dict[str, Any]]:
        if isinstance(entry, dict):
            yield entry
            return
        fields = entry._asdict()
        if isinstance(entry, Sound):
            if entry.synth not in self._numbers:
                number = self._numbers[entry.synth] = next(self._serials)
                yield {"do": "define", "number": number, "synth": dump_synth(entry.synth)}
            fields["synth"] = self._numbers[entry.synth]
            if not entry.ducks:
                del fields["ducks"]
        if "controls" in fields:
            fields["controls"] = {n: float(f"{v:.7g}") for n, v in fields["controls"].items()}
        rounded = {n: round(v, 7) if isinstance(v, float) else v for n, v in fields.items()}
        yield {"do": type(entry).__name__.lower(), **rounded}
