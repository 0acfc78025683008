"""The history of changes that `undo` takes back."""

from collections import deque
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from typing import NamedTuple

from gepsc.live.performance.scheduled_changes import Cue, Part

_DEPTH = 400
_step: ContextVar[int | None] = ContextVar("step", default=None)


class Version(NamedTuple):
    """What a player was playing before a change."""

    cue: Cue
    """The change."""
    part: Part | None
    """None if the change started it."""
    step: int
    """Changes that were made together have the same."""

    @property
    def name(self) -> str:
        return self.cue.name


class UndoHistory:
    """The latest versions of all players, the oldest first."""

    def __init__(self) -> None:
        self._versions: deque[Version] = deque(maxlen=_DEPTH)
        self._steps = count()

    @contextmanager
    def together(self) -> Iterator[None]:
        """The changes inside are one step, which is taken back whole."""
        token = _step.set(next(self._steps) if _step.get() is None else _step.get())
        try:
            yield
        finally:
            _step.reset(token)

    def note(self, cue: Cue, before: Part | None) -> None:
        step = _step.get()
        if before.is_undoable if before else step is not None:
            self._versions.append(Version(cue, before, next(self._steps) if step is None else step))

    def names(self) -> set[str]:
        return {version.name for version in self._versions}

    def take_last(self, names: Collection[str] | None) -> list[Version]:
        """Remove and give the last step of any of those players, or of anyone."""
        wanted = [each for each in self._versions if names is None or each.name in names]
        last = [each for each in wanted if each.step == wanted[-1].step]
        self.forget(lambda version: any(version is each for each in last))
        return last

    def forget(self, unwanted: Callable[[Version], bool]) -> None:
        self._versions = deque((each for each in self._versions if not unwanted(each)), _DEPTH)
