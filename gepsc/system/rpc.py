"""Remote procedure calls: functions that run in a child process, one at a time."""

import gc
import queue
import traceback
from collections.abc import Callable
from typing import Any, TypeVar

from gepsc.errors import GepscError
from gepsc.system.child_process import ChildProcess, Inbox
from gepsc.system.pipes import Channel

T = TypeVar("T")


class ChildLostError(GepscError):
    """The child died, or did not answer in time and was ended."""


class RpcChild:
    """A child process that calls importable functions. `log` gets the lines that it prints."""

    def __init__(self, log: Callable[[str], None] | None = None) -> None:
        self._answers = Inbox()
        self._child = ChildProcess(_serve_calls, self._answers.put, log=log)
        self.pid, self.close = self._child.process.pid, self._child.close

    def call(self, function: Callable[..., T], *arguments: Any, timeout: float | None = None) -> T:
        """The result of `function(*arguments)` in the child, or the error that it raised."""
        try:
            self._child.send((function, arguments))
            answer = self._answers.get(timeout=timeout)
        except queue.Empty:
            answer = None
        except BaseException:
            self.close()  # its late answer would be taken for that of the next call
            raise
        if answer is None:
            self.close()
            self._answers.put(None)  # for any later call
            raise ChildLostError("a child process died, or did not answer in time")
        result: T
        result, error = answer
        if error:
            raise error
        return result


def _serve_calls(inbox: Inbox, channel: Channel) -> None:
    # A task makes thousands of small tuples, and hardly a cycle: looking for them took 6% of it.
    gc.set_threshold(50_000, 20, 100)
    for function, arguments in iter(inbox.get, None):
        try:
            answer: tuple[Any, Exception | None] = function(*arguments), None
        except Exception as error:
            error.add_note(traceback.format_exc())
            answer = None, error
        channel.send(answer)
