"""Code that an editor sends: indented as it stood in its file, and with blank lines anywhere.

So a blank line cannot end a block, as it does at Python's prompt. The next statement does, or the
pause after the last line.
"""

import codeop
import io
import queue
import re
import threading
import warnings
from collections.abc import Iterator
from typing import IO, Literal

from gepsc.live.repl.interpreter import is_complete
from gepsc.system.text_decoding import with_plain_spaces

PAUSE_SECONDS = 0.05
_CONTINUATION = re.compile(r"\s*(else|elif|except|finally)\b")
_PASTE_MARKS = re.compile("\x1b\\[20[01]~|^\ufeff")
_MOST_WAITING = 1024


def _is_code(line: str) -> bool:
    return line.lstrip()[:1] not in ("", "#")


def _margin(line: str) -> str:
    return line[: len(line) - len(line.lstrip())]


def dedented(code: str) -> str:
    """The code with plain spaces, and without the margin of its first statement."""
    lines = with_plain_spaces(code).split("\n")
    margin = next((_margin(line) for line in lines if _is_code(line)), "")
    return "\n".join(line.removeprefix(margin) for line in lines)


def syntax_of(code: str) -> Literal["whole", "open", "wrong"]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return "whole" if codeop.compile_command(dedented(code), symbol="exec") else "open"
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return "wrong"


class StatementSplitter:
    """A reader of lines that gives whole statements, so that a mistake costs only its own."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._since_pause = 0

    def add(self, line: str) -> str | None:
        """The statement before `line`, if `line` begins another."""
        ended = self.rest() if self._lines and self._begins_statement(line) else None
        if self._lines or _is_code(line):
            self._lines.append(line)
            self._since_pause += 1
        return ended

    def pause(self) -> str | None:
        """The statement that has come, unless more of it must be on its way."""
        code, came_at_once = "\n".join(self._lines), self._since_pause > 1
        self._since_pause = 0
        # Lines that come one by one are being typed, and then a blank one does end a block.
        if is_complete(dedented(code)) or (came_at_once and syntax_of(code + "\n") != "open"):
            return self.rest()
        return None

    def rest(self) -> str | None:
        code, self._lines, self._since_pause = "\n".join(self._lines), [], 0
        return dedented(code) + "\n" if code else None

    def _begins_statement(self, line: str) -> bool:
        is_inside = len(_margin(line)) > len(_margin(self._lines[0]))
        if is_inside or not _is_code(line) or _CONTINUATION.match(line):
            return False
        code = "\n".join(self._lines) + "\n"
        if syntax_of(code) != "open":
            return True
        # A bracket that was left open must not swallow the next command.
        return syntax_of(code + line) == "wrong" and syntax_of(line) != "wrong"


def piped_statements(pipe: IO[bytes]) -> Iterator[str]:
    """The statements that come down a pipe, each as soon as it is whole."""
    lines: queue.Queue[str | None] = queue.Queue(_MOST_WAITING)

    def read() -> None:
        try:
            for line in io.TextIOWrapper(pipe, "utf-8", "replace"):
                lines.put(_PASTE_MARKS.sub("", line).removesuffix("\n"))
        finally:
            lines.put(None)

    threading.Thread(target=read, daemon=True).start()
    splitter, is_fresh = StatementSplitter(), False
    while True:
        try:
            # Never without end: on Windows Ctrl-C cannot interrupt such a wait.
            line = lines.get(timeout=PAUSE_SECONDS if is_fresh else 0.5)
        except queue.Empty:
            statement, is_fresh = splitter.pause() if is_fresh else None, False
        else:
            if line is None:
                break
            statement, is_fresh = splitter.add(line), True
        if statement:
            yield statement
    if statement := splitter.rest():
        yield statement
