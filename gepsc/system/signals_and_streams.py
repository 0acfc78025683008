"""The command's signals and standard streams: interruptions, encodings, readers that go away."""

import io
import os
import signal
import sys
import time
from contextlib import suppress

INTERRUPTED = 130
"""The exit status after Ctrl-C."""
_PATIENCE = 5.0


def take_signals_as_interrupts() -> None:
    """Being told to end, or losing the terminal, is like Ctrl-C: what was found is saved."""
    screens = [descriptor for descriptor in (1, 2) if os.isatty(descriptor)]
    deaf_until = 0.0

    def interrupt(number: int, _: object) -> None:
        nonlocal deaf_until
        if signal.Signals(number).name == "SIGHUP":
            for screen in screens:
                _discard(screen)
        # An impatient second press would cut short the saving that the first one began.
        if time.monotonic() >= deaf_until:
            deaf_until = time.monotonic() + _PATIENCE
            with suppress(OSError):
                os.write(2, b"\n" * (2 in screens) + b"gepsc: interrupted; stopping.\n")
            raise KeyboardInterrupt

    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:  # as it is under nohup
            signal.signal(number, interrupt)


def print_any_character() -> None:
    """On Windows a pipe or a file is otherwise in a legacy code page, which lacks most."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="replace")


def flush_if_read() -> None:
    """Or Python would complain, as it exits, that `| head` has stopped reading."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            _discard(stream.fileno())


def _discard(descriptor: int) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
