"""The search toward a target: islands of one strategy, and the best synths that they hold."""

import threading
import time
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from statistics import fmean

from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.errors import EngineError, GepscError
from gepsc.finishing.synth_building import build_synths
from gepsc.genomes.protocol import Genome
from gepsc.genomes.registry import with_macros
from gepsc.graph.output_stage import audible
from gepsc.listening.decoding.instrument_target import zone_controls
from gepsc.listening.decoding.target import Target
from gepsc.listening.scorers import make_scorer
from gepsc.match.strategy import MatchStrategy
from gepsc.search.deadline import NEVER, Deadline
from gepsc.search.genetic_algorithm import GeneticAlgorithm
from gepsc.search.move_account import MoveAccount
from gepsc.search.seed_genomes import check_suits, founding_genomes
from gepsc.search.state import Individual, SearchState, pareto_front, rng_for
from gepsc.search.strategy import IslandStrategy, Turn
from gepsc.search.task_context import SearchContext, evaluator_for
from gepsc.search.workers import Workers
from gepsc.settings import Settings
from gepsc.synth import GenerationStats, Synth

_LEAST_FINISHING, _FINISHING_OFFSPRING = 0.3, 2.4  # in seconds, and in offspring that take as long
_PATCH_FINISHING, _MATCH_FINISHING = 0.8, 0.08  # times the target's seconds
_FINALISTS = 4
_MAX_CANDIDATES = 48
_ALTERNATIVES = (0.1, 0.25, 0.5, 0.75)  # of the way from the least CPU cost to the best's
_BRIEF_SEARCH = 8  # generations, beside which finishing all of those would take long
# Above every seed that a search uses, so that lucky noise cannot flatter the score.
_REPLAY_SEEDS = tuple(2**24 + 2 * step for step in range(1, 5))


def _finish(context: SearchContext, task: tuple[Genome, bool]) -> Synth | None:
    """The genome as a Synth, with macros if they are wanted, scored by what it really plays."""
    evaluator, (genome, wants_macros) = evaluator_for(context), task
    engine, scorer, name = evaluator.engine, evaluator.scorer, context.target.name
    if wants_macros:
        genome = with_macros(genome, engine, context.settings.size_limits)
    settings = context.settings.model_dump(mode="json") | {"target": name}
    (built,) = build_synths([genome], engine, name, settings=settings)
    if built is None:
        return None
    heard = audible(built.synth.graph)
    scored = []
    for zone in context.target.recordings or (context.target,):
        controls = zone_controls(context.target, zone, heard)
        requests = [RenderRequest(heard, seed, controls) for seed in _REPLAY_SEEDS]
        listener = make_scorer(context.settings.scorer, zone.sound) if controls else scorer
        scored += [listener.score(each[0]) for each in engine.render(requests, evaluator.frames)]
    score = fmean(scored)
    scores = {"score": round(score, 4), "distance": round(1 - score / scorer.perfect, 4)}
    return replace(built.synth, scores=scores)


def _warm_up(engine: str, _: int) -> None:
    shared_engine(engine)


def warm_up_in_background(workers: Workers, engine: str) -> None:
    """Have each worker start, load the code of a match and open its engine."""

    def warm_up() -> None:
        with suppress(GepscError, RuntimeError, CancelledError):  # a search will meet it again
            workers.map(_warm_up, shared_engine(engine).name, range(workers.count))

    threading.Thread(target=warm_up, daemon=True).start()


class TargetSearch:
    """A Strategy that evolves toward `target`, from nothing, `parents` or an earlier `state`.

    The caller owns the workers. Unless a deadline cuts a step short, results depend on the
    settings, the engine and the number of steps, and on nothing else.
    """

    def __init__(
        self,
        target: Target,
        settings: Settings,
        workers: Workers,
        engine: str = "auto",
        parents: Sequence[Synth] = (),
        state: SearchState | None = None,
    ) -> None:
        check_suits(target, settings, parents)
        self._founders = founding_genomes(parents, settings.kind)
        self.parents = tuple(parent.id for parent in parents)
        self.state = state or SearchState()
        target = target.held() if settings.sustain else target
        target = target.tempered() if settings.small else target
        self.context = SearchContext(target, target.digest, settings, shared_engine(engine).name)
        self._workers = workers
        strategy = MatchStrategy if settings.fits_layers else GeneticAlgorithm
        self._strategy: IslandStrategy = strategy(self.context, workers)

    def warm_up(self) -> None:
        """Wait until each worker has started, loaded this search's code and opened its engine."""
        self._workers.map(_warm_up, self.context.engine, range(self._workers.count))

    def finishing_seconds(self, generation_seconds: float) -> float:
        """About how long the best synth, the cheaper ones and their report will take."""
        settings = self.context.settings
        if settings.small:
            return _LEAST_FINISHING + _PATCH_FINISHING * self.context.target.seconds
        if settings.fits_layers:
            zones = self.context.target.recordings or (self.context.target,)
            return 2 * _LEAST_FINISHING + _MATCH_FINISHING * sum(zone.seconds for zone in zones)
        workers = min(self._workers.count, settings.population)
        offspring = generation_seconds * workers / (settings.population * settings.islands)
        return max(_FINISHING_OFFSPRING * offspring / min(workers, 2), _LEAST_FINISHING)

    @property
    def generation(self) -> int:
        return self.state.generation

    @property
    def score(self) -> float:
        return self.state.history[-1].best if self.state.history else 0.0

    def step(self, deadline: Deadline = NEVER) -> SearchState:
        settings, state, strategy = self.context.settings, self.state, self._strategy
        islands, began = list(state.islands), time.monotonic()
        if len(islands) > 1 and state.generation % settings.migration == 0:
            bests = [max(island, key=_score) for island in islands]
            islands = [
                strategy.admit_migrant(each, bests[at - 1]) for at, each in enumerate(islands)
            ]
        populations, account = [], MoveAccount(state.account)
        for at in range(settings.islands):
            rng = rng_for(settings.seed, state.generation, at)
            turn = Turn(state.generation, rng, deadline.part(1 / (settings.islands - at)), account)
            populations.append(
                strategy.next(islands[at], turn)
                if islands
                else strategy.first(self._founders, turn)
            )

        everyone = [member for island in populations for member in island]
        seconds = time.monotonic() - began + (state.history[-1].seconds if state.history else 0)
        stats = GenerationStats(seconds, max(map(_score, everyone)), fmean(map(_score, everyone)))
        front = pareto_front([*state.front, *everyone])
        self.state = SearchState(tuple(populations), front, (*state.history, stats), account)
        return self.state

    def best(self, macros: bool = True) -> Synth:
        """The best so far, by a replay with fresh noise. It is ready sooner without `macros`."""
        if self._strategy.scores_are_replays:
            best = max((island[0] for island in self.state.islands), key=_score)
            finalists = [self._strategy.polished(best) if macros else best]
        else:
            finalists = _ranked([*self.state.everyone, *self.state.front[-1:]])
        for at in range(0, len(finalists), _FINALISTS):
            if synths := self.synths(finalists[at : at + _FINALISTS], macros):
                return max(synths, key=lambda synth: synth.scores["score"])
        raise EngineError("no candidate made a sound when it was played again; try another --seed")

    def candidates(self) -> list[Synth]:
        """The present generation, best first and without twins."""
        members = [member for member in _ranked(self.state.everyone) if member.score > 0]
        synths = self.synths(members[:_MAX_CANDIDATES])
        return sorted(synths, key=lambda synth: -synth.scores["score"])

    def alternatives(self) -> list[Synth]:
        """A few of the best trade-offs between likeness and CPU cost, cheapest first."""
        front = pareto_front([*self.state.front, *self._strategy.simplified(self.state.front[-1])])
        small = self.context.settings.small
        shares = _ALTERNATIVES if small or self.generation > _BRIEF_SEARCH else _ALTERNATIVES[2:3]
        limits = (front[0].cpu + share * (front[-1].cpu - front[0].cpu) for share in shares)
        picks = list(dict.fromkeys([m for m in front if m.cpu <= limit][-1] for limit in limits))
        return sorted(self.synths(picks), key=lambda synth: synth.cpu)

    def synths(self, members: Sequence[Individual], macros: bool = True) -> list[Synth]:
        """Members as Synths, scored afresh. Any that make no sound this time are left out."""
        finished = self._workers.map(_finish, self.context, [(m.genome, macros) for m in members])
        run = {"generations": self.state.generation, "engine": self.context.engine}
        return [
            replace(synth, parents=self.parents, settings={**synth.settings, **run})
            for synth in filter(None, finished)
        ]


def cheaper_than(best: Synth, alternatives: Sequence[Synth]) -> tuple[Synth, ...]:
    """Those that cost less than `best` and outscore all that cost less still, named after it."""
    kept: list[Synth] = []
    for synth in alternatives:
        if synth.cpu < best.cpu and (not kept or synth.scores["score"] > kept[-1].scores["score"]):
            kept.append(replace(synth, name=f"{best.name[:22]}_cheap{len(kept) + 1}"))
    return tuple(kept)


def _score(member: Individual) -> float:
    return member.score


def _ranked(members: Sequence[Individual]) -> list[Individual]:
    """Best first, and one for each genome."""
    return list({m.genome: m for m in sorted(members, key=_score, reverse=True)}.values())
