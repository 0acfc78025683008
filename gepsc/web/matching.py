"""A search toward a dropped sound, which runs in the background and can be listened in on."""

import threading
import time
from collections import OrderedDict
from contextlib import closing
from dataclasses import replace
from typing import Literal

from gepsc.engines.registry import shared_engine
from gepsc.errors import GepscError
from gepsc.finishing.synth_building import build_synths
from gepsc.genomes.protocol import Genome
from gepsc.listening.decoding.target import Target
from gepsc.search.state import SearchState
from gepsc.search.target_search import TargetSearch
from gepsc.search.workers import LocalWorkers
from gepsc.settings import Settings
from gepsc.synth import Synth
from gepsc.web.media import levelled

_GLIMPSE_SECONDS = 1.0
_KEPT_GLIMPSES = 64

MatchStatus = Literal["evolving", "finishing", "done", "failed"]


class Match:
    """Other threads may read its attributes at any time."""

    def __init__(self, target: Target, settings: Settings, engine: str, jobs: int | None) -> None:
        self.target, self.settings = target, settings
        self.clip = levelled(target.sound)
        self.stage: MatchStatus = "done"
        self.state = SearchState()
        self.until = 0.0
        """The search's age in seconds at which it stops."""
        self.best: Synth | None = None
        """While it is evolving, a glimpse: it has no macros yet, and the search's own score."""
        self.shown: OrderedDict[str, Synth] = OrderedDict()
        self.trouble = ""
        self._engine, self._jobs = engine, jobs
        self._stopping = threading.Event()
        self._workers: LocalWorkers | None = None
        self._thread: threading.Thread | None = None

    @property
    def is_running(self) -> bool:
        return self.stage in ("evolving", "finishing")

    @property
    def seconds(self) -> float:
        return self.state.history[-1].seconds if self.state.history else 0.0

    def evolve(self, seconds: float) -> None:
        """Begin, or go on for `seconds` more."""
        self._stopping.clear()
        self.until = (self.until if self.stage == "evolving" else self.seconds) + seconds
        if not self.is_running:
            self.stage, self.trouble = "evolving", ""
            self._workers = LocalWorkers(self._jobs)
            self._thread = threading.Thread(target=self._run, args=[self._workers], daemon=True)
            self._thread.start()

    def stop(self) -> None:
        """Finish with the best so far, after the generation in hand."""
        self._stopping.set()

    def close(self) -> None:
        """Give up at once."""
        self._stopping.set()
        if self._workers and self._thread:
            self._workers.close()
            self._thread.join()

    def _run(self, workers: LocalWorkers) -> None:
        ending: MatchStatus = "failed"
        try:
            with closing(workers):
                search = TargetSearch(
                    self.target, self.settings, workers, self._engine, state=self.state
                )
                self._search(search)
                self.stage = "finishing"
                self._show(search.best())
                ending = "done"
        except GepscError as error:
            self.trouble = str(error)
        except Exception:
            if not self._stopping.is_set():  # else it is the workers' answer to being closed
                self.trouble = "the search broke down; the server's terminal has the details"
                raise
        finally:
            self.stage = ending

    def _search(self, search: TargetSearch) -> None:
        due, glimpsed = 0.0, None
        while True:
            self.state = search.step()
            leader = max(self.state.everyone, key=lambda member: member.score)
            if self._stopping.is_set() or self.seconds >= self.until:
                return
            if leader.genome != glimpsed and time.monotonic() >= due:
                self._glimpse(leader.genome, leader.score)
                due, glimpsed = time.monotonic() + _GLIMPSE_SECONDS, leader.genome

    def _glimpse(self, genome: Genome, score: float) -> None:
        (built,) = build_synths([genome], shared_engine(self._engine), self.target.name)
        if built:
            self._show(replace(built.synth, scores={"score": round(score, 4)}))

    def _show(self, synth: Synth) -> None:
        self.shown[synth.id] = self.best = synth
        if len(self.shown) > _KEPT_GLIMPSES:
            self.shown.popitem(last=False)
