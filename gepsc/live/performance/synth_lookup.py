"""The lookup of the synth that a performer means. Each must play offline before it plays live."""

import math
import threading
from collections.abc import Callable
from contextvars import ContextVar
from functools import cached_property
from os import PathLike, fspath
from os.path import expanduser
from pathlib import Path
from typing import Any

from gepsc.archive import Archive
from gepsc.archive.synth_references import find_synth
from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.errors import LiveError, SettingsError
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.output_stage import audible
from gepsc.synth import Synth
from gepsc.system.error_text import short_repr

_REMEMBERED = 512
_CHECK_SECONDS = 0.5

paths_begin_at: ContextVar[Path] = ContextVar("paths_begin_at")
"""The folder at which relative paths begin: a set's own, in the thread that loads it."""


class SynthLookup:
    """The archive, files and numbered candidates, as one place to find synths in."""

    def __init__(self, repo: Path | None, check_offline: bool) -> None:
        self.candidates: list[Synth] = []
        """The last generation that was listed. Performers number them from 1."""
        self.aliases: dict[str | int, Path | Synth] = {}
        """What names, numbers and paths stand for, whatever the archive and the folder hold."""
        self.last_played: dict[str, Synth] = {}
        """The synth that each player had last, even if it has stopped since."""
        self.last_made: Synth | None = None
        """The synth that was last evolved or bred here."""
        self.admitted = 0
        """How many synths have been checked."""
        self.on_found: Callable[[str, Path | Synth], object] = lambda reference, found: None
        """It is told of each synth and each file that a reference leads to."""
        self._repo, self._check_offline = repo, check_offline
        self._known: dict[tuple[object, ...], Synth] = {}
        self._lock = threading.Lock()

    @cached_property
    def archive(self) -> Archive:
        return Archive(self._repo)

    def path(self, given: object) -> Path:
        if not isinstance(given, str | PathLike):
            raise LiveError(f"give a file's name in quotes, not {short_repr(given)}")
        path = self.aliases.get(fspath(given))
        if not isinstance(path, Path):
            path = paths_begin_at.get(Path()) / expanduser(given)  # noqa: PTH111, as Path's can raise
            self.on_found(fspath(given), path)
        return path

    def note_played(self, player: str, synth: Synth) -> None:
        self.last_played.pop(player, None)
        self.last_played[player] = synth
        if len(self.last_played) > _REMEMBERED:
            del self.last_played[next(iter(self.last_played))]

    def find(self, reference: object) -> Synth:
        if isinstance(reference, Synth):
            return self.admit(reference)
        key: Any = fspath(reference) if isinstance(reference, PathLike) else reference
        if type(key) in (str, int) and (meaning := self.aliases.get(key)):
            return meaning if isinstance(meaning, Synth) else self.admit(find_synth(meaning))
        if type(reference) is int:
            if not self.candidates:
                raise LiveError("there are no candidates yet; breed() or generation() makes some")
            if not 1 <= reference <= len(self.candidates):
                raise LiveError(f"the candidates are numbered from 1 to {len(self.candidates)}")
            return self.admit(self.candidates[reference - 1])
        if isinstance(reference, str | PathLike):
            try:
                found = find_synth(reference, self.archive.entry, paths_begin_at.get(Path()))
            except SettingsError:
                with self._lock:
                    by_id = {self._short_id(synth): synth for synth in self._known.values()}
                if key not in by_id:
                    raise
                return by_id[key]
            found = self.admit(found)
            self.on_found(key, found)
            return found
        raise LiveError(f"{short_repr(reference)} is not a synth; give a name in quotes")

    def is_archived(self, synth: Synth) -> bool:
        """Whether its name finds it in the archive."""
        try:
            entry = self.archive.entry(synth.name)
        except SettingsError:
            return False
        return (entry.sound_id, entry.name) == (synth.sound_id, synth.name)

    def reference(self, synth: Synth) -> str:
        """What `find` knows it by: its name if the archive holds it, or else its id."""
        is_named = self.aliases.get(synth.name, synth) is synth and (
            synth.name in self.aliases or self.is_archived(synth)
        )
        return synth.name if is_named else self._short_id(synth)

    @staticmethod
    def _short_id(synth: Synth) -> str:
        return synth.id[:8]

    def with_id(self, synth_id: str) -> Synth | None:
        """The synth of that id, if it has been played or bred here or the archive holds it."""
        with self._lock:
            known = [synth for synth in self._known.values() if synth.id == synth_id]
        if known:
            return known[0]
        entry = next((entry for entry in self.archive.entries() if entry.id == synth_id), None)
        if entry is None:
            return None
        self.on_found(synth_id, found := self.admit(entry.load()))
        return found

    def admit(self, synth: Synth, checked_offline: bool = False) -> Synth:
        """One object for each synth, so that two loadings of a set can be compared."""
        key = (synth.sound_id, synth.name)
        if known := self._known.get(key):
            return known
        if self._check_offline and not checked_offline and not plays_offline(synth):
            raise LiveError(f"{synth.name} fails on an offline scsynth, so it is not played live")
        with self._lock:
            self.admitted += 1
            if len(self._known) >= _REMEMBERED:
                del self._known[next(iter(self._known))]
            return self._known.setdefault(key, synth)


def plays_offline(synth: Synth) -> bool:
    """Whether an engine takes it, and neither crashes nor hangs."""
    frames = round(_CHECK_SECONDS * SAMPLE_RATE)
    return not math.isnan(
        shared_engine().render([RenderRequest(audible(synth.graph))], frames)[0, 0, 0]
    )
