"""The reading of a loop, whose rests at either end are part of it."""

from dataclasses import replace
from numbers import Real
from pathlib import Path

from gepsc.errors import SettingsError
from gepsc.listening.decoding.target import Target, read_target
from gepsc.settings import make_settings

LONGEST_LOOP = 16.0
_LONGEST_REST = 2.0  # with which a loop may begin


def read_loop(path: Path, start: float | None = None, length: float | None = None) -> Target:
    """A loop that begins at `start` is timed from there."""
    if isinstance(length, Real) and float(length) > LONGEST_LOOP:
        raise SettingsError(f"a loop's length is at most {LONGEST_LOOP:g} s")
    make_settings({"start": start, "length": length}, "kit")
    loop = read_target(path, start, length or LONGEST_LOOP)
    if loop.is_cut or loop.start - (start or 0) > _LONGEST_REST:
        return replace(loop, is_cut=True, taken=loop.taken or f"Began at {loop.start:.2f} s")
    return replace(loop, start=loop.start - (start or 0), total=loop.total - (start or 0))
