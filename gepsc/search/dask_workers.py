"""Workers on a dask.distributed cluster."""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from gepsc.errors import EngineError, GepscError
from gepsc.search.workers import Item, LocalWorkers, Result, Shared
from gepsc.version import __version__

_CONNECT_SECONDS = 10
_WAIT_SECONDS = 60
_POLL_SECONDS = 5
_SAME_EVERYWHERE = "install the same gepsc and Dask for its scheduler and every worker as here"
_MEND = "see its scheduler's log"
_starting = threading.Lock()


@cache
def _processes() -> LocalWorkers:
    return LocalWorkers()


def _run(task: Callable[[Any, Any], Any], shared: "_Opaque", item: "_Opaque") -> Any:
    # In processes of our own, set up as local workers are: Dask's threads would share one
    # interpreter lock, and its numerical libraries might sum in another order.
    with _starting:
        processes = _processes()
    return processes.map(task, shared.content, [item.content])[0]


class _Opaque:
    """A wrapper that keeps Dask from searching a value for tasks, and rebuilding it on the way."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _identity(sealed: _Opaque) -> _Opaque:
    return sealed


def _version() -> str:
    return __version__


class DaskWorkers:
    """The Workers of a Dask scheduler, which reruns whatever a lost worker held."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise EngineError(
                "--cluster needs Dask; install gepsc with its extra [cluster]"
            ) from None
        # It would print tracebacks for what is reported here in a line.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._address = address
        self._shared: tuple[Any, Any] | None = None
        try:
            self._client: Any = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise EngineError(
                f"no Dask scheduler answers at {address}; start one with `dask scheduler`"
            ) from error
        except Exception as error:
            raise self._failure(error, _SAME_EVERYWHERE) from error
        try:
            with self._blamed(_SAME_EVERYWHERE):
                self._await_workers()
                versions = {
                    self._client.run_on_scheduler(_version),
                    *self._client.run(_version).values(),
                }
            if versions != {__version__}:
                raise EngineError(f"the cluster at {address} has another gepsc; {_SAME_EVERYWHERE}")
        except BaseException:
            self.close()
            raise

    @property
    def count(self) -> int:
        with self._blamed(_MEND):
            return max(1, sum(self._client.nthreads().values()))

    def map(
        self, task: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> list[Result]:
        with self._blamed(_MEND):
            # A task and not scattered data, because only a task can be computed again.
            if self._shared is None or self._shared[0] is not shared:
                self._shared = shared, self._client.submit(_identity, _Opaque(shared), pure=False)
            futures = [
                self._client.submit(_run, task, self._shared[1], _Opaque(item), pure=False)
                for item in items
            ]
            while True:
                try:
                    return [future.result(timeout=_POLL_SECONDS) for future in futures]
                except TimeoutError:
                    self._await_workers()

    def close(self) -> None:
        with suppress(OSError):  # the scheduler may have gone
            self._client.close()

    def _await_workers(self) -> None:
        if self._client.status != "running":
            raise ConnectionError("the scheduler has gone")
        try:
            self._client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except TimeoutError:
            raise EngineError(
                f"the scheduler at {self._address} has no workers; add some with `dask worker`"
            ) from None

    @contextmanager
    def _blamed(self, cure: str) -> Iterator[None]:
        try:
            yield
        except GepscError:
            raise
        except Exception as error:  # Dask's errors have no common root
            raise self._failure(error, cure) from error

    def _failure(self, error: Exception, cure: str) -> EngineError:
        reason = f"{type(error).__name__}: {error}".splitlines()[0][:200]
        return EngineError(f"the cluster at {self._address} failed ({reason}); {cure}")
