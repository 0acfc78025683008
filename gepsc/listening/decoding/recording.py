"""What every decoder offers, and the fault that they share."""

from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

from gepsc.errors import TargetError
from gepsc.listening.sample_utilities import Floats


class Recording(Protocol):
    """An open audio file. Every fault in reading it is a TargetError."""

    rate: int
    channels: int
    seconds: float
    step: float
    """The distance between two sample values, or about 0 if they are not whole numbers."""

    def blocks(self, first: int) -> Iterator[Floats]:
        """A second at a time from the frame `first`, shaped (frames, channels)."""
        ...


def truncated(path: Path) -> TargetError:
    return TargetError(
        f"{path} is truncated or damaged: it ends too early; copy or export it again"
    )
