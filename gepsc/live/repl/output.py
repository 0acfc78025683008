"""Output from any thread, which does not garble the prompt."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from prompt_toolkit.patch_stdout import patch_stdout

from gepsc.system.printable_text import printable


@cache
def is_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def say(text: str) -> None:
    """One write, so that lines from several threads stay whole."""
    with suppress(OSError, ValueError):  # the terminal may be gone, or unable to show it
        sys.stdout.write(f"{text}\n")
        sys.stdout.flush()


def warn(text: str) -> None:
    text = printable(text, lines=True)
    say(f"\x1b[31m{text}\x1b[0m" if is_terminal() else text)


@contextmanager
def tidy_output() -> Iterator[None]:
    """While it lasts, whatever any thread prints appears above the prompt."""
    if is_terminal():
        with patch_stdout(raw=True):
            yield
    else:
        yield
