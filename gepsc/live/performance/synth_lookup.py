"""The lookup of the synth that a performer means. Each must play offline before it plays live."""

import math
import threading
from contextvars import ContextVar
from functools import cached_property
from os import PathLike
from pathlib import Path

from gepsc.archive import Archive
from gepsc.archive.synth_references import find_synth
from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.errors import LiveError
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
        self._repo, self._check_offline = repo, check_offline
        self._known: dict[tuple[object, ...], Synth] = {}
        self._lock = threading.Lock()

    @cached_property
    def archive(self) -> Archive:
        return Archive(self._repo)

    def path(self, given: object) -> Path:
        if not isinstance(given, str | PathLike):
            raise LiveError(f"give a file's name in quotes, not {short_repr(given)}")
        return paths_begin_at.get(Path()) / Path(given).expanduser()

    def find(self, reference: object) -> Synth:
        if isinstance(reference, Synth):
            return self.admit(reference)
        if type(reference) is int:
            if not self.candidates:
                raise LiveError("there are no candidates yet; breed() or generation() makes some")
            if not 1 <= reference <= len(self.candidates):
                raise LiveError(f"the candidates are numbered from 1 to {len(self.candidates)}")
            return self.admit(self.candidates[reference - 1])
        if isinstance(reference, str | PathLike):
            base = paths_begin_at.get(Path())
            return self.admit(find_synth(reference, self.archive.entry, base))
        raise LiveError(f"{short_repr(reference)} is not a synth; give a name in quotes")

    def with_id(self, synth_id: str) -> Synth | None:
        """The synth of that id, if it has been played or bred here or the archive holds it."""
        with self._lock:
            known = [synth for synth in self._known.values() if synth.id == synth_id]
        if known:
            return known[0]
        entry = next((entry for entry in self.archive.entries() if entry.id == synth_id), None)
        return self.admit(entry.load()) if entry else None

    def admit(self, synth: Synth, checked_offline: bool = False) -> Synth:
        """One object for each synth, so that two loadings of a set can be compared."""
        key = (synth.sound_id, synth.name)
        if known := self._known.get(key):
            return known
        if self._check_offline and not checked_offline and not plays_offline(synth):
            raise LiveError(f"{synth.name} fails on an offline scsynth, so it is not played live")
        with self._lock:
            if len(self._known) >= _REMEMBERED:
                del self._known[next(iter(self._known))]
            return self._known.setdefault(key, synth)


def plays_offline(synth: Synth) -> bool:
    """Whether an engine takes it, and neither crashes nor hangs."""
    frames = round(_CHECK_SECONDS * SAMPLE_RATE)
    return not math.isnan(
        shared_engine().render([RenderRequest(audible(synth.graph))], frames)[0, 0, 0]
    )
