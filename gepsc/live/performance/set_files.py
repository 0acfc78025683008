"""Sets: Python files of the REPL's commands, which take effect whole or not at all."""

import ast
import math
import threading
from collections import defaultdict
from concurrent.futures import wait
from pathlib import Path
from typing import Any

from gepsc.errors import LiveError, StorageError, suggestion
from gepsc.live.performance.scheduled_changes import Call, Edit, Part, Planned, Setting, Stop
from gepsc.live.performance.session import Session
from gepsc.live.performance.synth_lookup import paths_begin_at
from gepsc.patterns.function_code import compiled
from gepsc.system.error_text import one_line
from gepsc.system.files import bundled, read_text
from gepsc.system.text_decoding import with_plain_spaces
from gepsc.system.user_code_thread import UserCodeThread

MAX_SET_BYTES = 2**20
LOADING_PATIENCE = 30.0
_POLL_SECONDS = 0.15
_FIRST_BAR = "<first_bar>"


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

    def __init__(
        self, path: Path, session: Session, namespace: dict[str, Any], bar: float | None = None
    ) -> None:
        """It begins at `bar`, counted from 0, or else at its own first bar."""
        self.path, self._session, self._namespace = path, session, namespace
        self._opening_bar, self._has_loaded = bar, False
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
        synths, waited = self._session.synths, 0.0
        admitted = synths.admitted
        while not wait([running], _POLL_SECONDS).done:
            # A packed set may bring hundreds of synths, and each takes a moment to check.
            waited = waited + _POLL_SECONDS if admitted == synths.admitted else 0.0
            admitted = synths.admitted
            if waited > patience or (self._session.live and self._is_saved_anew()):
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
        code = compiled(ast.parse(with_plain_spaces(self.source), str(self.path)), str(self.path))
        paths_begin_at.set(self.path.parent)
        with self._session.collecting() as batch:
            exec(code, self._namespace)
        return batch

    def _commit(self, batch: list[Planned]) -> None:
        declared = [cue for _, cue in batch if isinstance(cue, Setting) and cue.name == _FIRST_BAR]
        first_bar = declared[-1].value if declared else 0.0
        batch = sorted((each for each in batch if each[1].name != _FIRST_BAR), key=lambda p: p[0])
        session, opening = self._session, self._opening_bar
        with session.lock:
            if self._has_loaded or (opening is None and not first_bar):
                opening = first_bar if self._is_over(batch) else None
            elif opening is None:
                opening = first_bar
            cues = self._replace_cues(batch, is_starting_anew=opening is not None)
            session.transport.follow(cues, first_bar)
        self._has_loaded = True
        if opening is not None:
            session.transport.go_to(opening)

    def _is_over(self, batch: list[Planned]) -> bool:
        """Whether it is an arranged piece whose last bar has passed, and that plays no more."""
        scheduler = self._session.scheduler
        names = {*self._asked, *(cue.name for _, cue in batch)}
        waiting = {cue.name for _, cue in scheduler.cues}
        playing = {name for name, player in scheduler.players.items() if player.part.has_notes}
        has_passed = bool(batch) and 0 < batch[-1][0] < scheduler.bar
        is_quiet = not names & (playing | waiting) and not self._session.transport.is_jumping
        return has_passed and is_quiet

    def _replace_cues(self, batch: list[Planned], is_starting_anew: bool) -> list[Planned]:
        """Cue what has changed since the last version, and give all the cues of this one."""
        session, scheduler = self._session, self._session.scheduler
        asked: dict[str, list[Planned]] = defaultdict(list)
        for bar, cue in batch:
            asked[cue.name].append((bar, cue))
        alive = {*scheduler.players, *(cue.name for _, cue in scheduler.cues)}
        unchanged = {
            name
            for name, cues in asked.items()
            if cues == self._asked.get(name)
            and (name in alive or name.startswith("<") or isinstance(cues[-1][1], Stop))
        }
        stale = {id(cue) for name in self._asked.keys() - unchanged for _, cue in self._asked[name]}
        changed = [each for each in batch if each[1].name not in unchanged]
        # The master effect is changed a control at a time, so its old controls must go first.
        ended = (self._asked.keys() - asked.keys()) | {
            cue.name for _, cue in changed if isinstance(cue, Edit) and cue.base
        }
        cues: list[Planned] = [
            (0, Stop(name, cut=_is_source(session.planned(name))))
            for name in sorted(ended & alive & self._asked.keys())
        ]
        if not is_starting_anew:
            cues += self._still_due(changed, batch)
        session.commit([(b if b >= scheduler.bar else scheduler.next_bar, c) for b, c in cues])
        scheduler.cancel(lambda cue: id(cue) in stale)
        self._asked = {
            name: self._asked[name] if name in unchanged else asked[name] for name in asked
        }
        kept = {name: iter(cues) for name, cues in self._asked.items()}
        return [next(kept[cue.name]) for _, cue in batch]

    def _still_due(self, changed: list[Planned], batch: list[Planned]) -> list[Planned]:
        """The changed cues, less the past ones that would now do what is over and done."""
        now, playing = self._session.scheduler.bar, self._session.scheduler.players
        endings: dict[str, int] = {}  # each player's last in the past, by its place in the batch
        for place, (bar, cue) in enumerate(batch):
            if bar < now and isinstance(cue, Stop):
                endings[cue.name] = place
            elif bar < now and cue.name == "<hush>" and bar:
                ended = (each for _, each in batch[: place + 1] if not isinstance(each, Setting))
                endings |= dict.fromkeys([cue.name, *(each.name for each in ended)], place)
        places = {id(planned): place for place, planned in enumerate(batch)}
        names = {cue.name for _, cue in changed}
        due: list[Planned] = [(0, Stop(name)) for name in endings if name in names & playing.keys()]
        for planned in changed:
            bar, cue = planned
            is_done = isinstance(cue, Call) and (
                bar > 0 or planned in self._asked.get(cue.name, ())
            )
            if bar >= now or not (is_done or places[id(planned)] <= endings.get(cue.name, -1)):
                due.append(planned)
        return due


def _is_source(part: Part | None) -> bool:
    return part is not None and part.kind == "source"
