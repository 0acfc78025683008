"""Sets: Python files of the REPL's commands, which take effect whole or not at all."""

import math
import threading
from collections import defaultdict
from concurrent.futures import wait
from pathlib import Path
from typing import Any

from gepsc.errors import LiveError, StorageError, suggestion
from gepsc.live.performance.scheduled_changes import Part, Planned, Stop
from gepsc.live.performance.session import Session
from gepsc.live.performance.synth_lookup import paths_begin_at
from gepsc.system.error_text import one_line
from gepsc.system.files import bundled, read_text
from gepsc.system.text_decoding import with_plain_spaces
from gepsc.system.user_code_thread import UserCodeThread

MAX_SET_BYTES = 2**20
LOADING_PATIENCE = 30.0
_POLL_SECONDS = 0.15


def example_sets() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled("sessions").glob("*.py"))}


def find_set(reference: Path) -> Path:
    """The file, or else the example set of that name."""
    if reference.is_file():
        return reference
    examples = example_sets()
    name = str(reference).removesuffix(".py")
    if name not in examples:
        raise StorageError(
            f"{reference} is neither a file nor an example set{suggestion(name, examples)}"
        )
    return examples[name]


class SetFile:
    """A set that is playing, and the cues that its last version asked for."""

    def __init__(self, path: Path, session: Session, namespace: dict[str, Any]) -> None:
        self.path, self._session, self._namespace = path, session, namespace
        self.source = ""
        self._asked: dict[str, list[Planned]] = {}
        self._stamp: tuple[int, int] | None = None

    def load(self) -> None:
        """Play the file as it now stands. Players whose lines are unchanged are left alone."""
        self._stamp = self._read_stamp()
        self.source = read_text(self.path, MAX_SET_BYTES)
        user_thread = UserCodeThread()
        running = user_thread.submit(self._run)
        # In a bounce nobody is waiting for the next version, and Ctrl-C ends an endless one.
        patience = LOADING_PATIENCE if self._session.live else math.inf
        while not wait([running], _POLL_SECONDS).done:
            patience -= _POLL_SECONDS
            if patience < 0 or (self._session.live and self._is_saved_anew()):
                user_thread.abandon()
                raise LiveError(f"{self.path.name} did not finish; look for a loop without end")
        if error := running.exception():
            problem = one_line(error, str(self.path))
            raise LiveError(f"{self.path.name}{', ' if problem[:5] == 'line ' else ': '}{problem}")
        self._commit(running.result())

    def wait_for_save(self, closed: threading.Event) -> bool:
        while not closed.wait(_POLL_SECONDS):
            # Editors save in several steps, so wait until the file has stopped changing.
            if self._is_saved_anew():
                stamp = self._read_stamp()
                if not closed.wait(0.05) and self._read_stamp() == stamp:
                    return True
        return False

    def _is_saved_anew(self) -> bool:
        return self._read_stamp() not in (None, self._stamp)

    def _read_stamp(self) -> tuple[int, int] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    def _run(self) -> list[Planned]:
        code = compile(with_plain_spaces(self.source), str(self.path), "exec", dont_inherit=True)
        paths_begin_at.set(self.path.parent)
        with self._session.collecting() as batch:
            exec(code, self._namespace)
        return batch

    def _commit(self, batch: list[Planned]) -> None:
        batch = sorted(batch, key=lambda planned: planned[0])
        asked: dict[str, list[Planned]] = defaultdict(list)
        for bar, cue in batch:
            asked[cue.name].append((bar, cue))
        session, scheduler = self._session, self._session.scheduler
        with session.lock:
            alive = {*scheduler.players, *(cue.name for _, cue in scheduler.cues)}
            unchanged = {
                name
                for name, cues in asked.items()
                if cues == self._asked.get(name)
                and (name in alive or name.startswith("<") or isinstance(cues[-1][1], Stop))
            }
            old = [cue for name in self._asked.keys() - unchanged for _, cue in self._asked[name]]
            dropped: list[Planned] = [
                (0, Stop(name, cut=_is_source(session.planned(name))))
                for name in (self._asked.keys() - asked.keys()) & alive
            ]
            cues = [*dropped, *(each for each in batch if each[1].name not in unchanged)]
            timed = [(bar if bar >= scheduler.bar else scheduler.next_bar, c) for bar, c in cues]
            session.commit(timed)
            stale = set(map(id, old))
            scheduler.cancel(lambda cue: id(cue) in stale)
        self._asked = {
            name: self._asked[name] if name in unchanged else asked[name] for name in asked
        }


def _is_source(part: Part | None) -> bool:
    return part is not None and part.kind == "source"
