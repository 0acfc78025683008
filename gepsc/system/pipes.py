"""Starts gepsc's own child processes, and reads the pipes between them and their parent."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any


def own_process_group() -> dict[str, Any]:
    """Popen arguments that keep the terminal's Ctrl-C away from a child."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"process_group": 0}


def start_module(name: str, stderr: int, **variables: str) -> subprocess.Popen[bytes]:
    """Run a module in a Python that finds the same packages, with `variables` set."""
    search_path = os.pathsep.join([str(Path(__file__).parents[2]), *filter(None, sys.path)])
    return subprocess.Popen(
        [sys.executable, "-P", "-m", name],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env={**os.environ, **variables, "PYTHONPATH": search_path},
        **own_process_group(),
    )


def own_stdin() -> IO[bytes]:
    """Standard input, for the caller alone.

    On Windows scipy's libraries look at it as they load, and hang while a thread is reading it.
    """
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return pipe


def pipe_to_parent() -> IO[bytes]:
    """In a child: its stdout, for it alone. What engines print there goes to stderr instead."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return pipe


def received(pipe: IO[bytes]) -> Iterator[Any]:
    """Each object that the other end pickles, until it goes. Only for pipes to our own."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)
