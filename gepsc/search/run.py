"""A whole run: from a recording to a synth, within a budget, and able to continue later."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from gepsc.engines.registry import check_engine_name
from gepsc.errors import EngineError, SettingsError, StorageError
from gepsc.finishing import run_folder
from gepsc.finishing.report import report_page
from gepsc.listening.decoding.target import Target, read_target
from gepsc.search.budget import Budget, check_budget
from gepsc.search.checkpoint import Checkpoint, read_checkpoint, write_checkpoint
from gepsc.search.parents import settings_for_parents
from gepsc.search.state import SearchState
from gepsc.search.target_search import TargetSearch
from gepsc.search.workers import open_workers
from gepsc.settings import Settings, given, make_settings
from gepsc.synth import Synth

DEFAULT_SECONDS = 20.0
_CHECKPOINT_SECONDS = 2.0


class Progress(NamedTuple):
    generation: int
    score: float
    done: float
    """From 0 to 1."""
    seconds_left: float


class RunResult(NamedTuple):
    best: Synth
    cheaper: list[Synth]
    state: SearchState
    interrupted: bool


@dataclass(frozen=True, kw_only=True)
class RunRequest:
    """What `evolve` and `gepsc evolve` were asked to do."""

    target: Path
    settings: Mapping[str, Any] = field(default_factory=dict)
    seconds: float | None = None
    generations: int | None = None
    parents: Sequence[Synth] = ()
    out: Path | None = None
    resume: bool = False
    overwrite: bool = False
    engine: str = "auto"
    jobs: int | None = None
    cluster: str | None = None


def evolve(
    target: str | PathLike[str],
    *,
    seconds: float | None = None,
    generations: int | None = None,
    parents: Sequence[Synth] = (),
    out: str | PathLike[str] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    engine: str = "auto",
    jobs: int | None = None,
    cluster: str | None = None,
    **settings: Any,
) -> Synth:
    """Evolve a synth that sounds like the recording at `target`, for 20 s unless told otherwise.

    `settings` are those of a settings file, such as `seed=3`, `recipe="paper"` or
    `sustain=True`. With `out`, that folder gets what `gepsc evolve` writes. Ctrl-C ends the
    search early, and the best so far is returned.
    """
    plan = RunRequest(
        target=Path(target),
        settings=settings,
        seconds=seconds,
        generations=generations,
        parents=parents,
        out=None if out is None else Path(out),
        resume=resume,
        overwrite=overwrite,
        engine=engine,
        jobs=jobs,
        cluster=cluster,
    )
    return Run(plan).execute().best


class Run:
    """Making one checks the plan and reads the target, so that mistakes cost no waiting."""

    def __init__(self, plan: RunRequest) -> None:
        self._plan = plan
        check_budget(plan.seconds, plan.generations)
        check_engine_name(plan.engine)
        self._earlier = earlier = self._earlier_run()
        self.settings = self._settings()
        self.target: Target = read_target(plan.target, self.settings.start, self.settings.length)
        if earlier and earlier.target != self.target.digest:
            raise SettingsError(
                f"the run in {plan.out} had another target than {plan.target}; "
                "give that one, or choose another --out"
            )
        if plan.seconds is None and plan.generations is None:
            self._budget = earlier.budget if earlier else Budget(DEFAULT_SECONDS, None)
        else:
            spent = earlier.state.history[-1].seconds if earlier else 0.0
            self._budget = Budget(plan.seconds and plan.seconds + spent, plan.generations)
        if plan.out:
            run_folder.prepare(plan.out, may_reuse=plan.overwrite or earlier is not None)

    def _earlier_run(self) -> Checkpoint | None:
        plan = self._plan
        if not plan.resume:
            return None
        if plan.out is None or plan.overwrite:
            raise SettingsError(
                "resume needs the run's folder as out, and cannot go with overwrite"
            )
        # A run killed in its first generation has left nothing, and simply starts again.
        path = plan.out / run_folder.CHECKPOINT
        return read_checkpoint(path) if path.exists() else None

    def _settings(self) -> Settings:

        if self._earlier:
            before = self._earlier.settings
            now = make_settings(before.model_dump() | given(self._plan.settings))
            for key, value in before:
                if getattr(now, key) != value:
                    raise SettingsError(
                        f"the run in {self._plan.out} has {key} = {value!r}, and must go on so; "
                        "to change it, start a new run --from its best.json"
                    )
            return before
        return make_settings(settings_for_parents(self._plan.parents, self._plan.settings))

    def execute(self, watch: Callable[[Progress], None] = lambda progress: None) -> RunResult:
        plan, earlier = self._plan, self._earlier
        with closing(open_workers(plan.jobs, plan.cluster)) as workers:
            state = earlier.state if earlier else None
            search = TargetSearch(
                self.target, self.settings, workers, plan.engine, plan.parents, state
            )
            if earlier:
                search.parents = earlier.parents
            try:
                return self._evolve_and_conclude(search, watch)
            except (EngineError, StorageError) as error:
                if not (plan.out and search.state.generation):
                    raise
                with suppress(StorageError):
                    self._save(search)
                raise type(error)(f"{error}. Then continue with --resume") from error

    def _evolve_and_conclude(
        self, search: TargetSearch, watch: Callable[[Progress], None]
    ) -> RunResult:
        try:
            self._evolve(search, watch)
            return self._conclude(search, interrupted=False)
        except KeyboardInterrupt:
            if not search.state.generation:
                raise
            return self._conclude(search, interrupted=True)

    def _conclude(self, search: TargetSearch, interrupted: bool) -> RunResult:
        out, engine = self._plan.out, search.context.engine
        self._save(search)
        best, cheaper = search.best(), []
        if out:
            run_folder.write_best(out, best, engine)
            cheaper = search.cheaper(best)
            report = report_page(self.target, best, cheaper, search.state.history, engine)
            run_folder.write_rest(out, cheaper, report)
        return RunResult(best, cheaper, search.state, interrupted)

    def _evolve(self, search: TargetSearch, watch: Callable[[Progress], None]) -> None:
        saved = -math.inf
        while not search.state.generation or self._progress(search.state).done < 1:
            watch(self._progress(search.step()))
            if time.monotonic() - saved > _CHECKPOINT_SECONDS:
                self._save(search)
                saved = time.monotonic()

    def _progress(self, state: SearchState) -> Progress:
        seconds, generations = self._budget
        recent = state.history[-4:]
        spent = recent[-1].seconds
        pace = (spent - recent[0].seconds) / (len(recent) - 1) if len(recent) > 1 else spent / 2
        left = math.inf if generations is None else (generations - state.generation) * pace
        if seconds is not None:  # one more only if most of it fits
            left = min(left, seconds - spent if seconds - spent > 0.8 * pace else 0)
        done = spent / (spent + left) if left > 0 else 1.0
        return Progress(state.generation, recent[-1].best, done, max(left, 0))

    def _save(self, search: TargetSearch) -> None:
        if self._plan.out:
            checkpoint = Checkpoint(
                self.target.digest, self.settings, self._budget, search.parents, search.state
            )
            write_checkpoint(self._plan.out / run_folder.CHECKPOINT, checkpoint)
