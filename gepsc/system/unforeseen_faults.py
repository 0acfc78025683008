"""The report of a fault that gepsc has no message for: one line, or its traceback on request."""

import os
import sys
import threading
import traceback
from pathlib import Path

from gepsc.system.printable_text import printable

_SWITCH = "GEPSC_TRACEBACK"
_LONGEST_CAUSE = 300  # characters


def print_traceback_if_asked(error: BaseException) -> bool:
    """Print the traceback on stderr if the environment asks for it, and say whether it did."""
    is_asked = os.environ.get(_SWITCH, "0") not in ("", "0")
    if is_asked:
        traceback.print_exception(error)
    return is_asked


def report(error: BaseException) -> None:
    """Say on stderr what went wrong, where, and how to see the traceback."""
    if print_traceback_if_asked(error):
        return
    cause = printable(" ".join(str(error).split())[:_LONGEST_CAUSE])
    frames = traceback.extract_tb(error.__traceback__)
    place = f" in {Path(frames[-1].filename).name}, line {frames[-1].lineno}" if frames else ""
    print(
        f"gepsc: unexpected {type(error).__name__}{place}{cause and ': '}{cause}; "
        f"set {_SWITCH}=1 and run it again to see the traceback",
        file=sys.stderr,
    )


def report_for_threads() -> None:
    """Have a fault that ends a background thread reported in the same way."""

    def hook(fault: threading.ExceptHookArgs) -> None:
        if isinstance(fault.exc_value, Exception):
            report(fault.exc_value)

    threading.excepthook = hook
