"""What every decoder offers, and the helpers that they share."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Protocol

import numpy as np

from gepsc.errors import TargetError
from gepsc.listening.sample_utilities import Floats

LOWEST_RATE = 1000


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


def in_seconds(pieces: Iterable[Floats], rate: int) -> Iterator[Floats]:
    """Runs of samples of any length, regrouped into blocks of one second."""
    held: list[Floats] = []
    count = 0
    for piece in pieces:
        held.append(piece)
        if (count := count + len(piece)) >= rate:
            *whole, rest = np.split(np.concatenate(held), range(rate, count + 1, rate))
            yield from whole
            held, count = [rest], len(rest)
    if count:
        yield np.concatenate(held)


def with_channels(samples: Floats, channels: int) -> Floats:
    """The samples as they are if they have that many channels, or else their mean in each."""
    if samples.shape[1] == channels:
        return samples
    return np.repeat(samples.mean(1, keepdims=True), channels, 1)


def truncated(path: Path) -> TargetError:
    return TargetError(
        f"{path} is truncated or damaged: it ends too early; copy or export it again"
    )
