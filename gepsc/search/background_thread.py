"""A search that runs in a thread, for the page and the REPL, with its best always at hand."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Literal, Protocol

from gepsc.errors import EngineError, GepscError
from gepsc.search.driver import Budget, Driver, Progress
from gepsc.search.strategy import Strategy
from gepsc.synth import Synth

SearchStatus = Literal["evolving", "finishing", "done", "failed"]
_PREVIEW_SECONDS = 1.0


class SynthSearch(Strategy, Protocol):
    """A Strategy that has synths to show: a TargetSearch, here or in another process."""

    def best(self, macros: bool = True) -> Synth: ...

    def candidates(self) -> list[Synth]: ...


class BackgroundSearch:
    """A Driver in a thread, idle until it is extended. Any thread may read its attributes.

    With `previews`, the best has macros only once the search rests. Unless it is
    `threaded`, it moves only by `step`, so that a bounce repeats.
    """

    def __init__(
        self,
        search: SynthSearch,
        *,
        on_best: Callable[[Synth], None] = lambda synth: None,
        on_failure: Callable[[str], None] = lambda reason: None,
        previews: bool = False,
        threaded: bool = True,
    ) -> None:
        self.driver = Driver(search, Budget(None, 0))
        self.best: Synth | None = None
        self.history: list[Progress] = []
        self.failure = ""
        self._search, self._previews = search, previews
        self._on_best, self._on_failure, self._threaded = on_best, on_failure, threaded
        self._thread = ThreadPoolExecutor(1, "gepsc-search")
        self._running: Future[None] | None = None
        self._best_score, self._next_preview = -math.inf, 0.0
        self._is_closed, self._lock = False, threading.Lock()

    @property
    def status(self) -> SearchStatus:
        is_busy = self._running and not self._running.done()
        if self.failure:
            return "failed"
        return "evolving" if not self.driver.is_done else "finishing" if is_busy else "done"

    def extend(self, seconds: float | None = None, generations: int | None = None) -> None:
        """Begin or go on, as `Driver.extend` does."""
        with self._lock:
            if not self._is_closed:
                self.failure = ""
                self.driver.extend(seconds, generations)
                if self._threaded:
                    self._running = self._thread.submit(self._run, math.inf)

    def step(self) -> None:
        """One generation in the caller's thread, if any are left."""
        self._run(1)

    def next_generation(self) -> list[Synth]:
        """Pause after the next generation, and give its members."""
        self.extend(generations=1)
        if not self._threaded:
            self.step()
        members = self._thread.submit(lambda: [] if self.failure else self._search.candidates())
        while not wait([members], 0.2).done:  # in short spells, or Ctrl-C would not work on Windows
            continue
        if self.failure:
            raise EngineError(self.failure)
        return members.result()

    def close(self, release: Callable[[], None] = lambda: None) -> None:
        """Give up after the generation in hand, or at once if `release` ends its processes."""
        with self._lock:
            self._is_closed = True
            self.driver.stop()
        release()
        self._thread.shutdown()

    def _run(self, most: float) -> None:
        try:
            before = len(self.history)
            self.driver.run(self._note, most)
            if self._previews and len(self.history) > before and not self._is_closed:
                self._show(self._search.best())
        except Exception as error:
            self.driver.stop()
            if not self._is_closed:  # else it is the workers' answer to being closed
                self.failure = str(error) if isinstance(error, GepscError) else repr(error)
                self._on_failure(self.failure)

    def _note(self, progress: Progress) -> None:
        is_due = not self._previews or (progress.done < 1 and time.monotonic() > self._next_preview)
        if progress.score > self._best_score and is_due and not self._is_closed:
            self._best_score, found = progress.score, self._search.best(not self._previews)
            self._next_preview = time.monotonic() + _PREVIEW_SECONDS
            if self.best is None or found.scores["score"] > self.best.scores["score"]:
                self._show(found)
        self.history.append(progress)

    def _show(self, synth: Synth) -> None:
        self._on_best(synth)
        self.best = synth
