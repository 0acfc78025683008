"""A whole exploration: from settings and a budget to the synths that it found."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from gepsc.engines.registry import shared_engine
from gepsc.errors import SettingsError, StorageError
from gepsc.explore.diverse_selection import finish_explored, select_diverse
from gepsc.explore.drift import Drift
from gepsc.explore.map_elites import MapElites
from gepsc.explore.variation import ExploreContext
from gepsc.genomes.protocol import Genome
from gepsc.search.driver import Budget, Driver, Progress, checked_budget
from gepsc.search.seed_genomes import founding_genomes, settings_for_parents
from gepsc.search.workers import LocalWorkers, Workers
from gepsc.settings import Settings, make_settings
from gepsc.synth import Synth

DEFAULT_SECONDS = 30.0
DEFAULT_KEEP = 20
MAX_KEEP = 10_000
_MOST_LAYERS = 4


class ExplorationResult(NamedTuple):
    """The synths that an exploration found, and how it ended."""

    synths: list[Synth]
    """The best first, or for a drift, in the order in which they won."""
    tried: int
    cells: int | None
    """How many cells of the map are filled. None for a drift."""
    interrupted: bool
    trouble: StorageError | None
    """What ended the search early, if not Ctrl-C."""


@dataclass(frozen=True, kw_only=True)
class Exploration:
    """The arguments of `gepsc explore`, and the run that they ask for."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    seconds: float | None = None
    generations: int | None = None
    keep: int = DEFAULT_KEEP
    percussive: bool = False
    drift: bool = False
    parents: Sequence[Synth] = ()
    known: Sequence[Sequence[float]] = ()
    """The timbres of synths that the user has already."""
    engine: str = "auto"
    jobs: int | None = None

    def __post_init__(self) -> None:
        checked_budget(self.seconds, self.generations)
        if not 1 <= self.keep <= MAX_KEEP:
            raise SettingsError(f"--keep must be between 1 and {MAX_KEEP}, not {self.keep}")
        if self.drift and len(self.parents) > 1:
            raise SettingsError("a drift sets out from one synth; give --from only once")

    def execute(
        self, on_progress: Callable[[Progress], object] = lambda _: None
    ) -> ExplorationResult:
        """Run the search, whose Progress counts cells or winners. Ctrl-C keeps what it has."""
        settings = self._settings()
        founders = founding_genomes(self.parents, settings.kind)
        context = ExploreContext(settings, shared_engine(self.engine).name, self.percussive)
        with closing(LocalWorkers(self.jobs)) as workers:
            search = self._search(context, workers, founders)
            budget = checked_budget(self.seconds, self.generations) or Budget(DEFAULT_SECONDS, None)
            driver = Driver(search, budget, goal=self.keep if self.drift else math.inf)
            interrupted, trouble = False, None
            try:
                driver.run(on_progress)
            except KeyboardInterrupt:
                if not search.score:
                    raise
                interrupted = True
            except StorageError as error:
                if not search.score:
                    raise
                trouble, context = error, replace(context, engine="python")  # which needs no disk
            if isinstance(search, Drift):
                evaluations, cells = search.winners, None
            else:
                evaluations = select_diverse(list(search.cells.values()), self.keep, self.known)
                cells = len(search.cells)
            if not search.score:
                raise SettingsError(
                    f"none of {search.tried} sounds was worth keeping; "
                    "explore for longer, or with another --palette"
                )
            synths = workers.map(
                finish_explored, context, [evaluation.genome for evaluation in evaluations]
            )
        method = "drift" if self.drift else "map"
        run = {"explore": method, "generations": search.generation, "engine": context.engine}
        made = self._with_history(synths, settings.model_dump(mode="json") | run)
        return ExplorationResult(made, search.tried, cells, interrupted, trouble)

    def _settings(self) -> Settings:
        chosen = settings_for_parents(self.parents, self.settings)
        if self.parents:
            chosen.setdefault("sustain", self.parents[0].graph.sustained)
        settings = explorer_settings(chosen)
        if settings.kind == "patch" and not self.parents:
            raise SettingsError("a patch genome comes from an import; name one with --from")
        if self.percussive and (settings.sustain or settings.kind not in ("match", "patch")):
            raise SettingsError("these synths hold until they are released; leave out --percussive")
        return settings

    def _search(
        self, context: ExploreContext, workers: Workers, founders: Sequence[Genome]
    ) -> MapElites | Drift:
        if not self.drift:
            return MapElites(context, workers, founders)
        if not founders:
            return Drift(context, workers)
        start = self.parents[0]
        if start.features is None:
            raise SettingsError(f"{start.name} has not been analysed; `gepsc repo add` does that")
        return Drift(context, workers, (founders[0], start.features))

    def _with_history(
        self, synths: Sequence[Synth | None], settings: Mapping[str, Any]
    ) -> list[Synth]:
        parents = tuple(parent.id for parent in self.parents)
        made = []
        for synth in filter(None, synths):
            made.append(replace(synth, parents=parents, settings=settings))
            if self.drift:
                parents = (synth.id,)
        return made


def explorer_settings(chosen: Mapping[str, Any]) -> Settings:
    """The settings of a search with no target, in which more layers would only add cost."""
    settings = make_settings(chosen)
    return (
        make_settings({"genes": _MOST_LAYERS, **chosen}) if settings.kind == "match" else settings
    )
