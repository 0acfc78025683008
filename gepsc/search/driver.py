"""The driver, which runs every search: its budget, stopping, checkpoints and progress."""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from numbers import Real
from typing import NamedTuple

from gepsc.errors import SettingsError, StorageError
from gepsc.search.deadline import Deadline
from gepsc.search.strategy import Strategy

_CHECKPOINT_SECONDS = 2.0
_LEAST_GAIN = 0.02  # of the distance
_MUST_FIT = 0.25  # the share of another generation for which there has to be time


class Budget(NamedTuple):
    """The totals at which a search ends, whichever comes first."""

    seconds: float | None
    generations: int | None


def checked_budget(seconds: object, generations: object) -> Budget | None:
    """What a user asked for, or None if that was nothing."""
    if seconds is not None and not (isinstance(seconds, Real) and 0 < float(seconds) < math.inf):
        raise SettingsError(f"seconds must be a positive number, not {seconds}")
    if generations is not None and not (isinstance(generations, Real) and float(generations) >= 1):
        raise SettingsError(f"generations must be at least 1, not {generations}")
    if seconds is None and generations is None:
        return None
    return Budget(
        None if seconds is None else float(seconds),
        None if generations is None else math.ceil(min(float(generations), 2**53)),
    )


class Progress(NamedTuple):
    """The state of a search after a generation, as `evolve` gives it to `on_progress`.

    >>> seen = []
    >>> synth = gepsc.evolve("tabla.wav", generations=2, on_progress=seen.append)
    >>> [(progress.generation, progress.done == 1) for progress in seen]
    [(1, False), (2, True)]
    """

    generation: int
    """Counted from 1."""
    score: float
    """The best so far."""
    done: float
    """The share of the budget that is spent, from 0 to 1."""
    seconds: float
    """How long the search has taken."""
    seconds_left: float
    """An estimate."""


class Driver:
    """The loop that steps a Strategy until its budget is spent or its score reaches `goal`.

    `earlier` holds the ages in seconds at which the generations of a resumed search ended, and
    `save` writes a checkpoint. It ends early after `patience` seconds that gained next to nothing.
    `reserve` gives the seconds to leave for finishing, from those that
    a generation takes. Another thread may extend or stop it.
    """

    def __init__(
        self,
        strategy: Strategy,
        budget: Budget,
        *,
        goal: float = math.inf,
        patience: float = math.inf,
        earlier: Sequence[float] = (),
        save: Callable[[], None] = lambda: None,
        reserve: Callable[[float], float] = lambda generation: 0.0,
    ) -> None:
        self.budget = budget
        self._strategy, self._goal, self._save = strategy, goal, save
        self._reserve = reserve
        self._ages = deque(earlier, maxlen=4)
        self._fewest_generations = 1
        self._is_stopped = False
        self._patience, self._last_gain = patience, (0.0, math.inf)
        """When the search last gained, and its distance from a score of 1 then."""

    @property
    def is_done(self) -> bool:
        return self.progress.done == 1

    def _times(self) -> tuple[float, float, float]:
        """The seconds that are spent, that a generation takes, and that are left for more."""
        seconds, ages = self.budget.seconds, self._ages.copy()
        spent = ages[-1] if ages else 0.0
        each = max((spent - ages[0]) / (len(ages) - 1) if len(ages) > 1 else spent, 1e-6)
        left = math.inf if seconds is None else seconds - spent - self._reserve(each)
        if self._strategy.generation < self._fewest_generations:
            return spent, each, max(left, each)
        return spent, each, left if left > _MUST_FIT * each else 0.0

    @property
    def progress(self) -> Progress:
        strategy, generations, (spent, each, left) = (
            self._strategy,
            self.budget.generations,
            self._times(),
        )
        if generations is not None:
            left = min(left, (generations - strategy.generation) * each)
        done = spent / (spent + left) if left > 0 and not self._is_stopped else 1.0
        done = min(max(done, strategy.score / self._goal), 1.0)
        return Progress(strategy.generation, strategy.score, done, spent, left if done < 1 else 0.0)

    def extend(self, seconds: float | None = None, generations: int | None = None) -> None:
        """Go on for `seconds` on top of any that are left, or for `generations` from now."""
        now, until = self.progress, self.budget.seconds
        start = until if until and now.done < 1 else now.seconds
        last = None if generations is None else now.generation + generations
        self.budget = Budget(seconds and start + seconds, last)
        self._fewest_generations, self._is_stopped = now.generation + 1, False

    def stop(self) -> None:
        """End after the generation in hand."""
        self._is_stopped = True

    def _stop_if_stalled(self) -> None:
        (then, distance), now = self._last_gain, self._ages[-1]
        if 1 - self._strategy.score < (1 - _LEAST_GAIN) * distance:
            self._last_gain = now, 1 - self._strategy.score
        elif now - then > self._patience:
            self.stop()

    def run(self, on_progress: Callable[[Progress], object], most: float = math.inf) -> None:
        """Step until done, or `most` times. However it ends, a checkpoint is written."""
        origin, saved = time.monotonic() - self.progress.seconds, -math.inf
        try:
            while most > 0 and not self.is_done:
                self._strategy.step(Deadline(self._times()[2]))
                self._ages.append(time.monotonic() - origin)
                self._stop_if_stalled()
                most -= 1
                try:
                    on_progress(self.progress)
                except StopIteration:
                    self.stop()
                if time.monotonic() - saved > _CHECKPOINT_SECONDS:
                    self._save()
                    saved = time.monotonic()
        except BaseException:
            with suppress(StorageError):  # it would hide what went wrong first
                if self._strategy.generation:
                    self._save()
            raise
        self._save()
