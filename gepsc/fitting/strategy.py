"""The search of a fit: a population of positions, which the workers improve."""

import secrets
import time
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from gepsc.engines.installed_scsynth import find_scsynth
from gepsc.engines.registry import shared_engine
from gepsc.fitting.comparison import fitted_sound
from gepsc.fitting.given_synth import GivenSynth
from gepsc.fitting.local_search import EXACT, Task, merit, run_task
from gepsc.fitting.player import Candidate, FitContext, player_for
from gepsc.fitting.ranges import ControlRange
from gepsc.fitting.result import Fit, finished_fit
from gepsc.fitting.space import Space
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import Target
from gepsc.search.deadline import NEVER, Deadline
from gepsc.search.state import rng_for
from gepsc.search.workers import Workers
from gepsc.synth import GenerationStats, Synth

_POPULATION = 6
_LEAST_TASKS = 2
_SAME_OPTIMUM = 0.1


def _warm_up(context: FitContext, _: int) -> None:
    player_for(context)


class FitSearch:
    """A Strategy that moves the controls of `given` within `ranges`, toward `target`.

    The caller owns the workers. A search that is `repeatable` takes no notice of their number.
    """

    def __init__(
        self,
        given: GivenSynth,
        ranges: Sequence[ControlRange],
        target: Target,
        workers: Workers,
        engine: str = "auto",
        seed: int = 0,
        repeatable: bool = False,
    ) -> None:
        sound = fitted_sound(target)
        space = Space(ranges, given.gate is not None, len(sound) / SAMPLE_RATE)
        name = shared_engine(engine).name
        self.context = FitContext(secrets.token_hex(8), given, space, sound, target.start, name)
        self.population: list[Candidate] = []
        self.history: tuple[GenerationStats, ...] = ()
        self.latest: Fit | None = None
        """The fit that was last asked for."""
        self._workers, self._seed, self._target = workers, seed, target
        is_installed = engine == "auto" and name == "embedded" and find_scsynth()
        self._users_engine = "scsynth" if is_installed else name
        self._tasks = _LEAST_TASKS if repeatable else max(_LEAST_TASKS, workers.count)

    def warm_up(self) -> None:
        """Wait until each worker has started, loaded this search's code and opened its engine."""
        self._workers.map(_warm_up, self.context, range(self._workers.count))

    @property
    def generation(self) -> int:
        return len(self.history)

    @property
    def score(self) -> float:
        return self.history[-1].best if self.history else 0.0

    @property
    def is_over(self) -> bool:
        """Whether the best sounds just as the target does, or nothing is free to move."""
        return 1 - self.score < EXACT or not self.context.space.is_free.any()

    def step(self, deadline: Deadline = NEVER) -> None:
        began, rng = time.monotonic(), rng_for(self._seed, self.generation)
        tasks = [
            Task(number, self.population, rng.getrandbits(63), deadline)
            for number in range(self._tasks)
        ]
        found = [each for task in self._workers.map(run_task, self.context, tasks) for each in task]
        population = self._survivors([*found, *self.population])
        seconds = time.monotonic() - began + (self.history[-1].seconds if self.history else 0)
        scores = [1 - each.distance for each in population]
        stats = GenerationStats(seconds, max(self.score, scores[0]), fmean(scores))
        self.population, self.history = population, (*self.history, stats)

    def fit(self, deadline: Deadline = NEVER, is_final: bool = True) -> Fit:
        """The best so far. If it `is_final`, it is tried on the user's own scsynth, if any."""
        engine = self._users_engine if is_final else self.context.engine
        fit = finished_fit(self.context, self.population, engine, deadline)
        settings = {"target": self._target.name, "generations": self.generation}
        synth = replace(
            fit.synth, history=self.history, settings={**fit.synth.settings, **settings}
        )
        self.latest = replace(fit, synth=synth)
        return self.latest

    def best(self, macros: bool = True) -> Synth:
        """The synth of the best fit so far. It is ready sooner without `macros`."""
        return self.fit(is_final=macros).synth

    def candidates(self) -> list[Synth]:
        return [self.best()]

    def _survivors(self, candidates: list[Candidate]) -> list[Candidate]:
        """The best of each optimum, best first."""
        kept: list[Candidate] = []
        for each in sorted(candidates, key=lambda c: (merit(self.context.space, c), -c.stalls)):
            if all(np.abs(each.position - other.position).max() > _SAME_OPTIMUM for other in kept):
                kept.append(each)
        return kept[:_POPULATION]
