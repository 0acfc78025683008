"""A TargetSearch in a process of its own, where it cannot hold up the live clock's thread."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gepsc.errors import EngineError
from gepsc.listening.decoding.target import Target
from gepsc.settings import Settings
from gepsc.synth import Synth
from gepsc.system.rpc import ChildLostError, RpcChild

_DEATHS = 3
_searches: list[Any] = []  # in the child, its one search


def _begin(target: Target, settings: Settings, parents: Sequence[Synth], live: bool) -> None:
    from gepsc.search.island_search import TargetSearch
    from gepsc.search.workers import LocalWorkers, core_count

    # Live, one core is left to the server, whose thread may have no priority over others.
    workers = LocalWorkers(max(1, core_count() - 1) if live else None, background=live)
    _searches.append(TargetSearch(target, settings, workers, parents=parents))


def _step() -> float:
    return float(_searches[0].step().history[-1].best)


def _call(method: str, *arguments: object) -> Any:
    return getattr(_searches[0], method)(*arguments)


class SearchProcess:
    """A stand-in for the TargetSearch in a child. It names synths by their generation."""

    def __init__(
        self, target: Target, settings: Settings, parents: Sequence[Synth], live: bool
    ) -> None:
        self.generation, self.score = 0, 0.0
        self._target, self._settings, self._parents, self._live = target, settings, parents, live
        self._child: RpcChild | None = None
        self._is_closed, self._lock = False, threading.Lock()

    def step(self) -> None:
        for _ in range(_DEATHS):
            with suppress(ChildLostError):
                self.score = self._started().call(_step)
                self.generation += 1
                return
            self._child = None  # its population is lost, but a new search goes on from the best
        raise EngineError(f"its process died {_DEATHS} times; memory may be short")

    def best(self, macros: bool = True) -> Synth:
        best = self._named(self._ask("best", macros), "")
        self._parents = [] if self._target.recordings else [best]
        return best

    def candidates(self) -> list[Synth]:
        return [self._named(each, f"_{n}") for n, each in enumerate(self._ask("candidates"), 1)]

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        if child := self._child:
            child.close()

    def _ask(self, method: str, *arguments: object) -> Any:
        try:
            return self._started().call(_call, method, *arguments)
        except ChildLostError:
            self.step()
            return self._started().call(_call, method, *arguments)

    def _started(self) -> RpcChild:
        with self._lock:
            if self._is_closed:
                raise EngineError("the search was closed")
            if child := self._child:
                return child
            child = self._child = RpcChild()
        child.call(_begin, self._target, self._settings, self._parents, self._live)
        return child

    def _named(self, synth: Synth, ending: str) -> Synth:
        return replace(synth, name=f"{self._target.name[:100]}_g{self.generation}{ending}")
