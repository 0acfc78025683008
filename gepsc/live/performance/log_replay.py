"""The replay of a performance's log."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from gepsc.live.performance.actions import (
    EVERYTHING,
    MASTER,
    MASTER_EFFECT,
    Action,
    Panic,
    Release,
    Sound,
    Tempo,
    new_handle,
)
from gepsc.live.performance.changes import Change, Jump
from gepsc.live.performance.log_reader import Log
from gepsc.live.performance.scheduler import HUSH_SECONDS
from gepsc.live.performance.session import Session

_ROUNDING = 1e-6


class Replay:
    """A log that plays beside whatever else does, until it ends, or until a hush or a jump."""

    def __init__(self, session: Session, log: Log) -> None:
        log.require_notes()
        if session.live:  # the clock's thread cannot wait for a synth to be read and checked
            read = log.synth
            log.synth = cache(lambda number: session.synths.admit(read(number)))
            for number in log.played:
                log.synth(number)
        self._session, self._log = session, log
        self._actions: Iterator[Action] = iter(())
        self._next: Action | None = None
        self._last_note = 0.0
        self._handles: dict[int, int] = {}
        self._held: set[int] = set()

    def start(self, time: float) -> None:
        """Play its first note at `time`. If that has passed, it goes on from where it would be."""
        session, log = self._session, self._log
        with session.lock:
            self._leave()
            delay, now = time - log.first_note, session.scheduler.horizon - _ROUNDING
            moved = (a._replace(time=max(a.time + delay, time)) for a, _ in log.actions())
            self._actions = (action for action in moved if action.time >= now)
            self._next, self._last_note = next(self._actions, None), log.last_note + delay
            self._handles = defaultdict(new_handle)
            self._handles.update({each: each for each in (MASTER, EVERYTHING, MASTER_EFFECT)})
            session.on_tick.append(self._tick)
            session.on_hush.append(self._leave)
            session.scheduler.on_change.append(self._hear)
            session.statuses.append(self._status)
            session.last_notes[self] = self._last_note

    def _tick(self, until: float) -> None:
        with self._session.acting_for("replay"):
            while (action := self._next) and action.time < until:
                if not isinstance(action, Panic | Tempo):
                    action = action._replace(handle=self._handles[action.handle])
                if isinstance(action, Sound) and action.hold is None:
                    self._held.add(action.handle)
                elif isinstance(action, Release):
                    self._held.discard(action.handle)
                self._session.emit(action)
                self._next = next(self._actions, None)
        if self._next is None:
            self._release(until + HUSH_SECONDS)  # a log that was cut short never does
            self._leave()

    def _hear(self, change: Change | Jump) -> None:
        if isinstance(change, Jump):
            self._release(change.time)
            self._leave()

    def _release(self, time: float) -> None:
        with self._session.acting_for("replay"):
            while self._held:
                self._session.emit(Release(time, self._held.pop()))

    def _status(self) -> str:
        return "replaying"

    def _leave(self) -> None:
        session = self._session
        with session.lock:
            if session.last_notes.pop(self, None) is not None:
                session.on_tick = [work for work in session.on_tick if work != self._tick]
                session.on_hush.remove(self._leave)
                session.scheduler.on_change.remove(self._hear)
                session.statuses.remove(self._status)
