"""Searches in a process of their own, where they cannot hold up the live clock's thread."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import count
from typing import TYPE_CHECKING, Any, TypeVar

from gepsc.errors import EngineError
from gepsc.listening.decoding.target import Target
from gepsc.search.deadline import NEVER, Deadline
from gepsc.search.workers import LocalWorkers, core_count
from gepsc.settings import Settings
from gepsc.synth import Synth
from gepsc.system.rpc import ChildLostError, RpcChild

if TYPE_CHECKING:
    from gepsc.evolving.island_search import TargetSearch

T = TypeVar("T")

_DEATHS = 3
_keys = count()
_searches: dict[int, "TargetSearch"] = {}  # in the child


def worker_count(live: bool) -> int:
    """Live, one core is left to the server, whose thread may have no priority over others."""
    return max(1, core_count() - live)


@cache
def _workers(live: bool) -> LocalWorkers:
    return LocalWorkers(worker_count(live), background=live)


def _warm_up(live: bool) -> None:
    from gepsc.evolving.island_search import warm_up_in_background

    warm_up_in_background(_workers(live), "auto")


def _step(key: int, beginning: tuple[Any, ...] | None, deadline: Deadline) -> float:
    from gepsc.evolving.island_search import TargetSearch

    if beginning:
        target, settings, parents, live = beginning
        _searches[key] = TargetSearch(target, settings, _workers(live), parents=parents)
    return _searches[key].step(deadline).history[-1].best


def _call(key: int, method: str, *arguments: object) -> Any:
    return getattr(_searches[key], method)(*arguments)


def _forget(key: int) -> None:
    _searches.pop(key, None)


class SearchProcess:
    """The child in which a session's searches take turns. Its workers stay warm between them."""

    def __init__(self, live: bool) -> None:
        self.live = live
        self.births = 0
        """How many children there have been. A search is lost with the one that held it."""
        self._child: RpcChild | None = None
        self._is_closed, self._starting, self._turn = False, threading.Lock(), threading.RLock()

    def warm_up(self) -> None:
        with suppress(EngineError, ChildLostError):
            self.call(_warm_up, self.live)

    def call(self, function: Callable[..., T], *arguments: object) -> T:
        with self._turn:
            child = self._started()
            try:
                return child.call(function, *arguments)
            except (ChildLostError, KeyboardInterrupt):
                self._child, self.births = None, self.births + 1
                raise

    def close(self) -> None:
        with self._starting:
            self._is_closed = True
        if child := self._child:
            child.close()

    def _started(self) -> RpcChild:
        with self._starting:
            if self._is_closed:
                raise EngineError("the search was closed")
            self._child = self._child or RpcChild()
            return self._child


class RemoteSearch:
    """A stand-in for a TargetSearch in a SearchProcess. It names synths by their generation."""

    def __init__(
        self, process: SearchProcess, target: Target, settings: Settings, parents: Sequence[Synth]
    ) -> None:
        self.generation, self.score = 0, 0.0
        self._process, self._key = process, next(_keys)
        self._target, self._settings, self._parents = target, settings, parents
        self._birth: int | None = None

    def step(self, deadline: Deadline = NEVER) -> None:
        process = self._process
        for _ in range(_DEATHS):
            # If the child has died its population is lost, but a new search goes on from the best.
            birth, beginning = (
                process.births,
                (self._target, self._settings, self._parents, process.live),
            )
            with suppress(ChildLostError):
                is_new = birth != self._birth
                self.score = process.call(_step, self._key, beginning if is_new else None, deadline)
                self.generation, self._birth = self.generation + 1, birth
                return
        raise EngineError(f"its process died {_DEATHS} times; memory may be short")

    def best(self, macros: bool = True) -> Synth:
        best = self._named(self._ask("best", macros), "")
        self._parents = [] if self._target.recordings else [best]
        return best

    def candidates(self) -> list[Synth]:
        return [self._named(each, f"_{n}") for n, each in enumerate(self._ask("candidates"), 1)]

    def forget(self) -> None:
        if self._birth == self._process.births:
            with suppress(EngineError, ChildLostError):
                self._process.call(_forget, self._key)

    def _ask(self, method: str, *arguments: object) -> Any:
        if self._birth == self._process.births:
            with suppress(ChildLostError):
                return self._process.call(_call, self._key, method, *arguments)
        self.step()
        return self._process.call(_call, self._key, method, *arguments)

    def _named(self, synth: Synth, ending: str) -> Synth:
        return replace(synth, name=f"{self._target.name[:100]}_g{self.generation}{ending}")
