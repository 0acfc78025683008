"""A search that goes on beside the music."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from gepsc.errors import GepscError, LiveError
from gepsc.listening.decoding.target import Target
from gepsc.live.error_text import one_line
from gepsc.search import search_process
from gepsc.settings import Settings
from gepsc.synth import Synth
from gepsc.system.child_process import Child, ChildLostError

_DEATHS = 3


class BackgroundSearch:
    """Live, a thread of its own drives it. In a bounce, `step` is called before each bar."""

    def __init__(
        self,
        target: Target,
        settings: Settings,
        parents: Sequence[Synth],
        say: Callable[[str], None],
        live: bool,
    ) -> None:
        self.target, self.settings = target, settings
        self.generation = 0
        self.best: Synth | None = None
        self._parents, self._say, self._live = parents, say, live
        self._goal = 0
        self._wants_candidates = self._closed = False
        self._candidates: list[Synth] = []
        self._failure = ""
        self._child: Child | None = None
        self._deaths = 0
        self._changed = threading.Condition()
        if live:
            threading.Thread(target=self._drive, daemon=True).start()

    @property
    def is_running(self) -> bool:
        return self.generation < self._goal and not self._closed

    @property
    def has_failed(self) -> bool:
        return bool(self._failure)

    def go_on(self, generations: int) -> None:
        """Run that many more generations, and then pause."""
        with self._changed:
            self._goal = self.generation + generations
            self._changed.notify_all()

    def next_by_hand(self) -> list[Synth]:
        """Pause after the next generation, and give its members."""
        with self._changed:
            self._goal, self._wants_candidates = self.generation + 1, True
            self._changed.notify_all()
            while self._live and self._wants_candidates and not self._closed:
                self._changed.wait(0.2)  # in short spells, or Ctrl-C would not work on Windows
        if not self._live:
            self.step()
        if self._failure:
            raise LiveError(self._failure)
        return self._candidates

    def step(self) -> None:
        if not self.is_running:
            return
        try:
            self._step()
        except ChildLostError as error:
            # Its population is lost, but a new search can go on from the best.
            self._child, self._deaths = None, self._deaths + 1
            self._parents = [self.best] if self.best else self._parents
            if self._deaths >= _DEATHS:
                self._fail(error)
        except (GepscError, OSError) as error:
            self._fail(error)

    def close(self, wait: bool = True) -> None:
        with self._changed:
            self._closed, child = True, self._child
            self._changed.notify_all()
        if child and wait:
            child.close()
        elif child:
            threading.Thread(target=child.close).start()

    def _drive(self) -> None:
        while not self._closed:
            with self._changed:
                self._changed.wait_for(lambda: self.is_running or self._closed)
            try:
                self.step()
            except Exception as error:
                self._fail(error)

    def _step(self) -> None:
        if (child := self._child) is None:
            with self._changed:
                if self._closed:
                    return
                child = self._child = Child()
            child.call(search_process.begin, self.target, self.settings, self._parents, self._live)
        found = child.call(search_process.step)
        if found and (not self.best or found.scores["score"] > self.best.scores["score"]):
            self.best = self._named(found, f"g{self.generation + 1}")
        members = child.call(search_process.candidates) if self._wants_candidates else None
        with self._changed:
            self.generation += 1
            if members is not None:
                self._candidates = [
                    self._named(member, f"g{self.generation}_{place}")
                    for place, member in enumerate(members, 1)
                ]
                self._wants_candidates = False
            elif self._wants_candidates:  # asked for just too late
                self._goal = self.generation + 1
            self._changed.notify_all()

    def _named(self, synth: Synth, ending: str) -> Synth:
        return replace(synth, name=f"{self.target.name[:100]}_{ending}")

    def _fail(self, error: Exception) -> None:
        if not self._closed:
            self._failure = f"the evolution has stopped: {one_line(error)}"
            self.close()
            if not self._wants_candidates:
                self._say(self._failure)
