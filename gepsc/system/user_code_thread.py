"""The thread in which a performer's own Python cannot hold up the clock."""

import ctypes
import queue
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

_Jobs = queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None]


class _Abandoned(BaseException):
    pass


class UserCodeThread:
    """A thread that runs functions in turn, and can be given up on. It is no security boundary."""

    def __init__(self) -> None:
        self._jobs: _Jobs = queue.SimpleQueue()
        self._thread = threading.Thread(target=_work, args=(self._jobs,), daemon=True)
        self._thread.start()
        weakref.finalize(self, self._jobs.put, None)

    def submit(self, function: Callable[[], Any]) -> Future[Any]:
        answer: Future[Any] = Future()
        self._jobs.put((function, answer))
        return answer

    def abandon(self) -> None:
        """End an endless loop now, or a blocking call as soon as it returns."""
        thread = ctypes.c_ulong(self._thread.ident or 0)
        if self._thread.is_alive():
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Abandoned))
        self._jobs.put(None)


def _work(jobs: _Jobs) -> None:
    try:
        while job := jobs.get():
            function, answer = job
            try:
                answer.set_result(function())
            except BaseException as error:
                answer.set_exception(error)
            del job, function, answer  # they may hold the UserCodeThread, which must be free to go
    except _Abandoned:
        return
