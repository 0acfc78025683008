"""The page's transcription of a dropped riff, which runs in a thread."""

import secrets
import threading
from typing import TYPE_CHECKING

from pydantic import Field

from gepsc.errors import GepscError, SettingsError
from gepsc.record_validation import Record
from gepsc.search.driver import checked_budget
from gepsc.transcribing.excerpt import LONGEST_RIFF, Excerpt, read_excerpt
from gepsc.transcribing.transcriber import Transcriber
from gepsc.web.dropped_files import DroppedFiles

if TYPE_CHECKING:
    from gepsc.transcribing.transcription import Transcription


class RiffOptions(Record):
    """The fields of the Riff view's form."""

    seconds: float | None = Field(None, gt=0, le=600)
    start: float | None = Field(None, ge=0, le=1e6)
    length: float | None = Field(None, ge=0.01, le=LONGEST_RIFF)
    bpm: float | None = None


class Riff:
    """One transcription, which begins at once. Any thread may read its attributes."""

    def __init__(self, excerpt: Excerpt, seconds: float | None, engine: str, jobs: int) -> None:
        self.id, self.excerpt = secrets.token_hex(8), excerpt
        self.progress, self.failure = (0.0, "listening"), ""
        self.made: Transcription | None = None
        budget, seed = checked_budget(seconds, None), secrets.randbelow(10**6)
        self.transcriber = Transcriber(excerpt, budget, seed, engine)
        self._thread = threading.Thread(target=self._run, args=(jobs,), daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def _run(self, jobs: int) -> None:
        try:
            self.made = self.transcriber.run(jobs, report=self._note_progress)
        except GepscError as error:
            self.failure = str(error)

    def _note_progress(self, done: float, doing: str) -> None:
        self.progress = done, doing

    def close(self) -> None:
        self.transcriber.abandon()
        self._thread.join()


class Riffs:
    """The one riff that the page shows."""

    def __init__(self, engine: str, jobs: int) -> None:
        self._engine, self._jobs, self._turn = engine, jobs, threading.Lock()
        self.current: Riff | None = None

    def named(self, riff_id: str) -> Riff:
        """The current riff, if that is the one which the page shows."""
        if self.current is None or self.current.id != riff_id:
            raise SettingsError("that riff is no longer here; drop it in again")
        return self.current

    def finished(self, riff_id: str) -> "Transcription":
        if (made := self.named(riff_id).made) is None:
            raise SettingsError("that riff has not been transcribed")
        return made

    def begin(self, files: DroppedFiles, options: RiffOptions) -> None:
        """Replace the current riff, which goes on if the new one cannot be read."""
        (excerpt,) = files.read(
            lambda path, name: read_excerpt(path, options.start, options.length, name=name)
        )
        excerpt = excerpt.at_tempo(options.bpm)
        with self._turn:
            self.close()
            self.current = Riff(excerpt, options.seconds, self._engine, self._jobs)

    def close(self) -> None:
        if self.current:
            self.current.close()
