"""A deadline, which a task can take to another process or machine."""

import math
import time
from collections.abc import Iterator


class Deadline:
    """The moment `seconds` from now. It travels as the time that is left, since clocks differ."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._end = time.monotonic() + seconds

    def __reduce__(self) -> tuple[type["Deadline"], tuple[float]]:
        return Deadline, (self.left,)

    @property
    def left(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    def part(self, share: float) -> "Deadline":
        """When that share of the time that is left will have gone."""
        return Deadline(self.left * share)

    def paced(self, steps: int) -> Iterator[float]:
        """For each step that there is time for, the share of the steps or of the time gone."""
        whole = self.left
        for step in range(steps):
            if not (left := self.left):
                return
            yield step / steps if left == math.inf else max(step / steps, 1 - left / whole)


NEVER = Deadline()
