"""The pipes between gepsc and its own child processes, and the one protocol that they carry."""

import os
import pickle
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any


class Channel:
    """A two-way channel of pickled messages, only for pipes to gepsc's own processes.

    A thread gives `receive` each message, and None once the other end has gone. With a `backlog`,
    messages are dropped while that many are waiting for the other end to read.
    """

    def __init__(
        self,
        incoming: IO[bytes],
        outgoing: IO[bytes],
        receive: Callable[[Any], None],
        backlog: int | None = None,
    ) -> None:
        self._backlog = backlog
        self._waiting: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._writer = threading.Thread(target=self._write, args=(outgoing,), daemon=True)
        self._writer.start()
        threading.Thread(target=_read, args=(incoming, receive), daemon=True).start()

    def send(self, message: object) -> None:
        """It never waits for the other end."""
        if self._backlog is None or self._waiting.qsize() < self._backlog:
            self._waiting.put(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))

    def close(self, timeout: float = 0.0) -> None:
        """End the outgoing pipe after what has been sent, and wait that long for it."""
        self._waiting.put(None)
        self._writer.join(timeout)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            for data in iter(self._waiting.get, None):
                pipe.write(data)
                pipe.flush()


def _read(pipe: IO[bytes], receive: Callable[[Any], None]) -> None:
    try:
        with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
            while True:
                receive(pickle.load(pipe))
    finally:
        receive(None)


def own_stdin() -> IO[bytes]:
    """Standard input, for the caller alone.

    On Windows scipy's libraries look at it as they load, and hang while a thread is reading it.
    """
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return pipe


def own_stdout() -> IO[bytes]:
    """Standard output, for the caller alone. What engines print there goes to stderr instead."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return pipe
