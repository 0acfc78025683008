"""A run: one search from recordings to a synth, with a folder from which it can be resumed."""

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from gepsc.engines.registry import check_engine_name
from gepsc.errors import EngineError, GepscError, SettingsError, StorageError, TargetError
from gepsc.evolving.island_search import TargetSearch, cheaper_than
from gepsc.finishing import run_folder
from gepsc.finishing.report import report_page
from gepsc.listening.decoding.instrument_target import read_targets
from gepsc.listening.decoding.target import Samples, Target, read_target
from gepsc.search.checkpoint import Checkpoint, read_checkpoint, write_checkpoint
from gepsc.search.dask_workers import DaskWorkers
from gepsc.search.driver import Budget, Driver, Progress, checked_budget
from gepsc.search.seed_genomes import check_suits, settings_for_parents
from gepsc.search.workers import LocalWorkers, Workers
from gepsc.settings import Settings, given, make_settings, with_population_for
from gepsc.synth import Synth

DEFAULT_SECONDS = 20.0
_PATIENCE = 0.15  # of the default budget


@dataclass(frozen=True, kw_only=True)
class RunRequest:
    """The arguments of `evolve` and `gepsc evolve`."""

    targets: Sequence[Path | Samples]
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
    default_seconds: float = DEFAULT_SECONDS
    """The budget for one recording, if neither the request nor a checkpoint gives one."""


class RunResult(NamedTuple):
    """The best synth, which carries the history and the cheaper ones, and how the run ended."""

    best: Synth
    interrupted: bool


def open_workers(jobs: int | None = None, cluster: str | None = None) -> Workers:
    return LocalWorkers(jobs) if cluster is None else DaskWorkers(cluster)


class Run:
    """A request that has been checked, with its target read, so that mistakes cost no waiting."""

    def __init__(self, request: RunRequest) -> None:
        self.request = request
        asked = checked_budget(request.seconds, request.generations)
        check_engine_name(request.engine)
        self._earlier = earlier = self._earlier_run()
        self.settings = self._settings()
        self.target: Target = read_targets(
            request.targets, self.settings.start, self.settings.length
        )
        if earlier and earlier.target != self.target.digest:
            self.target = self._as_version_0_1_read_it()
        check_suits(self.target, self.settings, request.parents)
        if earlier and earlier.target != self.target.digest:
            raise SettingsError(
                f"the run in {request.out} had another target than "
                f"{', '.join(map(str, request.targets))}; "
                "give that one, or choose another --out"
            )
        self._ages = [stats.seconds for stats in earlier.state.history] if earlier else []
        usual_seconds = request.default_seconds * (2 if self.target.recordings else 1)
        self._budget = asked or (earlier.budget if earlier else Budget(usual_seconds, None))
        # A patch gains in leaps, after long whiles without any.
        is_steady = self.settings.fits_layers and not self.settings.small
        self._patience = (
            _PATIENCE * usual_seconds if is_steady and not (asked or earlier) else math.inf
        )
        if asked and asked.seconds and earlier:
            self._budget = asked._replace(seconds=asked.seconds + self._ages[-1])
        if request.out:
            run_folder.prepare(request.out, request.resume, request.overwrite)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        """If an error kept the run from beginning, the run that it was to replace still counts."""
        if isinstance(error, GepscError) and self.request.out and self.request.overwrite:
            run_folder.cancel_overwrite(self.request.out)

    @property
    def is_resumed(self) -> bool:
        return self._earlier is not None

    def _as_version_0_1_read_it(self) -> Target:
        """The target as 0.1.0 may have read it, with libsndfile for an MP3 of unstated length."""
        source, settings = self.request.targets[0], self.settings
        if self.target.recordings:
            return self.target
        with suppress(TargetError):
            return read_target(source, settings.start, settings.length, trusts_guess=True)
        return self.target

    def execute(
        self,
        on_progress: Callable[[Progress], object] = lambda _: None,
        started: Workers | None = None,
    ) -> RunResult:
        """Search on the `started` workers or on new ones. After Ctrl-C it gives the best so far."""
        request, earlier = self.request, self._earlier
        with (
            nullcontext(started)
            if started
            else closing(open_workers(request.jobs, request.cluster))
        ) as workers:
            state = earlier.state if earlier else None
            self._suit_population(workers)
            search = TargetSearch(
                self.target, self.settings, workers, request.engine, request.parents, state
            )
            if earlier:
                search.parents = earlier.parents
            search.warm_up()
            driver = Driver(
                search,
                self._budget,
                patience=self._patience,
                earlier=self._ages,
                save=lambda: self._save(search),
                reserve=search.finishing_seconds,
            )
            try:
                driver.run(on_progress)
                return RunResult(self._finish(search), interrupted=False)
            except KeyboardInterrupt:
                if not search.generation:
                    raise
                return RunResult(self._finish(search), interrupted=True)
            except (EngineError, StorageError) as error:
                if not (request.out and search.generation):
                    raise
                raise type(error)(f"{error}. Then continue with --resume") from error

    def _suit_population(self, workers: Workers) -> None:
        """Size the population to the workers, unless the run counts generations and must repeat."""
        seconds, generations = self._budget
        if seconds and not generations and not self._earlier:
            self.settings = with_population_for(workers.count, self.settings, self.request.settings)

    def _earlier_run(self) -> Checkpoint | None:
        request = self.request
        if not request.resume:
            return None
        if request.out is None or request.overwrite:
            raise SettingsError(
                "resume needs the run's folder as out, and cannot go with overwrite"
            )
        # A run killed in its first generation has left nothing, and simply starts again.
        if not run_folder.has_checkpoint(request.out):
            return None
        return read_checkpoint(run_folder.checkpoint_path(request.out))

    def _settings(self) -> Settings:
        request = self.request
        if not self._earlier:
            return make_settings(settings_for_parents(request.parents, request.settings))
        before = self._earlier.settings
        now = make_settings(before.model_dump() | given(request.settings))
        for key, value in before:
            if getattr(now, key) != value:
                raise SettingsError(
                    f"the run in {request.out} has {key} = {value!r}, and must go on so; "
                    "to change it, start a new run --from its best.json"
                )
        return before

    def _finish(self, search: TargetSearch) -> Synth:
        out, engine, thread = self.request.out, search.context.engine, ThreadPoolExecutor(1)
        alternatives = thread.submit(search.alternatives)
        thread.shutdown(wait=False)
        best = search.best()
        best_files = run_folder.best_files(best, engine) if out else {}
        cheaper = cheaper_than(best, alternatives.result())
        best = replace(best, history=search.state.history, cheaper=cheaper)
        if out:
            run_folder.write_results(
                out, best_files, cheaper, report_page(self.target, best, engine)
            )
        return best

    def _save(self, search: TargetSearch) -> None:
        if self.request.out:
            checkpoint = Checkpoint(
                self.target.digest, self.settings, self._budget, search.parents, search.state
            )
            write_checkpoint(run_folder.checkpoint_path(self.request.out), checkpoint)
