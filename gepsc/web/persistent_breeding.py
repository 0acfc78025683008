"""The page's breeding session, which outlives both the page and the server."""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gepsc.breeding.session import BreedingSession
from gepsc.errors import FormatError, GepscError
from gepsc.search.workers import Workers
from gepsc.system.files import move, parse_json, read_text, unused, write_atomically

_MAX_BYTES = 64 * 2**20
# Writing a session takes a while, which would be taken from loading the new sounds.
_SAVE_AFTER_SECONDS = 1.5


class PersistentBreeding:
    """A BreedingSession that is saved to a file after each change."""

    def __init__(self, path: Path, workers: Workers, engine: str) -> None:
        self._path, self._workers, self._engine = path, workers, engine
        self._session: BreedingSession | None = None
        self._turn = threading.RLock()
        self._loading, self._saving = threading.Lock(), threading.Lock()
        self._pending: threading.Timer | None = None
        self.trouble = ""
        """What went wrong with the file, if anything."""

    @property
    def loaded(self) -> BreedingSession:
        """The stored session or an empty one, without waiting for a generation that is bred."""
        with self._loading:
            if self._session is None:
                self._session = self._stored() or BreedingSession(self._workers, self._engine)
            return self._session

    @property
    def session(self) -> BreedingSession:
        """The session, which begins with a random generation if it has none."""
        with self._turn:
            if not self.loaded.numbers:
                self.loaded.start()
                self._save_soon()
            return self.loaded

    @contextmanager
    def changing(self) -> Iterator[BreedingSession]:
        with self._turn:
            yield self.session
            self._save_soon()

    def close(self) -> None:
        if self._pending:
            self._pending.cancel()
            self._save()

    def _stored(self) -> BreedingSession | None:
        if not self._path.exists():
            return None
        try:
            data = parse_json(read_text(self._path, _MAX_BYTES), str(self._path))
            return BreedingSession.load(data, str(self._path), self._workers, self._engine)
        except FormatError as error:
            kept = move(self._path, unused(self._path.with_suffix(".unread.json")))
            self.trouble = f"{error}. It is kept as {kept.name}, and breeding starts afresh."
            return None

    def _save_soon(self) -> None:
        if self._pending:
            self._pending.cancel()
        self._pending = threading.Timer(_SAVE_AFTER_SECONDS, self._save)
        self._pending.daemon = True
        self._pending.start()

    def _save(self) -> None:
        assert self._session
        with self._saving:
            try:
                write_atomically(self._path, json.dumps(self._session.dump()))
            except GepscError as error:
                self.trouble = f"{error}. These generations will not outlast the server."
