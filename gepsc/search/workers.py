"""Workers, which run a search's tasks on every core."""

import os
import queue
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from typing import Protocol, TypeVar

from gepsc.errors import EngineError, SettingsError
from gepsc.system.rpc import ChildLostError, RpcChild

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_JOBS = 256
_TRIES = 3


class Workers(Protocol):
    """A pool that maps a task over items."""

    @property
    def count(self) -> int:
        """How many tasks can run at once. It may decide how work is cut up, but never a result."""
        ...

    def map(
        self, task: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> list[Result]:
        """`task(shared, item)` for each item, in order. A task may be run more than once."""
        ...

    def close(self) -> None: ...


def map_batches(
    workers: Workers,
    task: Callable[[Shared, Sequence[Item]], Sequence[Result]],
    shared: Shared,
    items: Sequence[Item],
    largest: int,
) -> list[Result]:
    """All that `task` gives for `items`, which are dealt out in batches of up to `largest`."""
    size = max(1, min(largest, -(-len(items) // workers.count)))
    batches = [items[at : at + size] for at in range(0, len(items), size)]
    return [result for batch in workers.map(task, shared, batches) for result in batch]


def core_count() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _yield_to_others() -> None:
    if sys.platform == "win32":
        import ctypes

        kernel, idle_priority = ctypes.windll.kernel32, 0x40
        kernel.SetPriorityClass(ctypes.c_void_p(-1), idle_priority)
    else:
        os.nice(19)
    if sys.platform == "linux":
        # Only so does its core count as free when the audio thread wakes. A sandbox may refuse.
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))


def _import(module: str, _: None) -> None:
    import_module(module)


class LocalWorkers:
    """A pool of child processes, started when needed. The task of one that dies is rerun.

    In the `background` they take only the CPU time that nothing else wants.
    """

    def __init__(self, jobs: int | None = None, background: bool = False) -> None:
        if jobs is not None and not 1 <= jobs <= MAX_JOBS:
            raise SettingsError(f"jobs must be between 1 and {MAX_JOBS}, not {jobs}")
        self.count = jobs or core_count()
        self._background = background
        self._threads = ThreadPoolExecutor(self.count)
        self._idle: queue.LifoQueue[RpcChild] = queue.LifoQueue()
        self._children: list[RpcChild] = []
        self._closed = False

    def map(
        self, task: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> list[Result]:
        return list(self._threads.map(lambda item: self._run(task, shared, item), items))

    def start(self, module: str) -> None:
        """Have each start and import `module`, while the caller goes on."""
        for _ in range(self.count):
            self._threads.submit(self._run, _import, module, None)

    def close(self) -> None:
        self._closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for child in list(self._children):
            child.close()
        self._threads.shutdown()
        for child in self._children:  # any that a thread started meanwhile
            child.close()

    def _child(self) -> RpcChild:
        try:
            return self._idle.get_nowait()
        except queue.Empty:
            child = RpcChild()
        self._children.append(child)
        if self._background:
            child.call(_yield_to_others)
        return child

    def _run(self, task: Callable[[Shared, Item], Result], shared: Shared, item: Item) -> Result:
        for _ in range(_TRIES):
            if self._closed:
                raise EngineError("the workers were stopped")
            try:
                child = self._child()
                try:
                    result = child.call(task, shared, item)
                except ChildLostError:
                    self._children.remove(child)
                    raise
                except Exception:
                    self._idle.put(child)
                    raise
            except ChildLostError:
                continue
            self._idle.put(child)
            return result
        raise EngineError(
            f"a worker died {_TRIES} times on the same task; if memory is short, lower --jobs"
        )
