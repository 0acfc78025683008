"""Short texts for any value or error, as a performer can read them."""

import reprlib
import traceback

from gepsc.errors import GepscError, LiveError
from gepsc.system.printable_text import printable

_SHOWN = 36  # characters either side of a caret


class NotationError(LiveError):
    """A mistake in a string, which is shown below the message with a caret."""

    def __init__(self, problem: str, text: str, place: int) -> None:
        first = max(0, place - _SHOWN)
        shown = printable(text[first : place + _SHOWN])
        super().__init__(f"{problem}\n    {shown}\n    {' ' * (place - first)}^")


def short_repr(value: object) -> str:
    if isinstance(value, int) and abs(value) > 1e300:
        return "an enormous number"
    try:
        return reprlib.repr(value)
    except ValueError:  # it holds an integer that is too long to print
        return f"an enormous {type(value).__name__}"


def one_line(error: BaseException, file: str = "") -> str:
    """An error as a performer reads it, with its place if it arose in `file`.

    Only the caret of a NotationError takes further lines.
    """
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == file]
    if isinstance(error, GepscError):
        text = str(error)
    elif isinstance(error, SyntaxError):
        text = f"{type(error).__name__}: {error.msg}"
        if "unicodeescape" in text:
            text += '; write a path with /, or as r"C:\\..."'
        lines += [error.lineno] if error.filename == file else []
    else:
        text = traceback.format_exception_only(error)[0]
    place = f"line {lines[-1]}: " if lines else ""
    return place + (text if isinstance(error, NotationError) else " ".join(text.split())[:400])
