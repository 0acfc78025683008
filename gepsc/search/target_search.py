"""A search that goes one generation at a time, for whoever drives it."""

import time
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from statistics import fmean
from typing import Protocol

from gepsc.engines.registry import shared_engine
from gepsc.errors import EngineError
from gepsc.genomes.protocol import Genome
from gepsc.listening.decoding.target import Target
from gepsc.match.strategy import MatchStrategy
from gepsc.search.context import SearchContext
from gepsc.search.final_scoring import finish
from gepsc.search.genetic_algorithm import GeneticAlgorithm
from gepsc.search.parents import founding_genomes
from gepsc.search.state import (
    GenerationStats,
    Individual,
    Population,
    SearchState,
    pareto_front,
    rng_for,
)
from gepsc.search.workers import Workers
from gepsc.settings import Settings
from gepsc.synth import Synth

_FINALISTS = 4
_ALTERNATIVES = (0.15, 0.3, 0.5, 0.75)  # of the best's CPU cost


class Strategy(Protocol):
    """How one island's population comes about."""

    def first(self, founders: Sequence[Genome], rng: Random) -> Population: ...

    def next(self, population: Population, generation: int, rng: Random) -> Population: ...

    def admit_migrant(self, population: Population, migrant: Individual) -> Population: ...


class TargetSearch:
    """Evolves toward `target`, from nothing, from `parents` or from an earlier `state`.

    The caller owns the workers. Results depend on the settings, the engine and the number of
    steps, and on nothing else.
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
        self._founders = founding_genomes(parents, settings.kind)
        self.parents = tuple(parent.id for parent in parents)
        self.state = state or SearchState()
        target = target.held() if settings.sustain else target
        self.context = SearchContext(target, target.digest, settings, shared_engine(engine).name)
        self._workers, self._clock = workers, time.monotonic()
        grows = settings.kind == "match" and settings.scorer == "spectrogram"
        self._strategy: Strategy = (MatchStrategy if grows else GeneticAlgorithm)(
            self.context, workers
        )

    def step(self) -> SearchState:
        """Run one generation. If it is interrupted, the state stays as it was."""
        settings, state = self.context.settings, self.state
        islands = list(state.islands)
        if len(islands) > 1 and state.generation % settings.migration == 0:
            bests = [max(island, key=_score) for island in islands]
            islands = [
                self._strategy.admit_migrant(island, bests[at - 1])
                for at, island in enumerate(islands)
            ]
        rngs = [rng_for(settings.seed, state.generation, at) for at in range(settings.islands)]
        if islands:
            pairs = zip(islands, rngs, strict=True)
            islands = [self._strategy.next(island, state.generation, rng) for island, rng in pairs]
        else:
            islands = [self._strategy.first(self._founders, rng) for rng in rngs]
        everyone = [member for island in islands for member in island]
        before, self._clock = self._clock, time.monotonic()
        seconds = self._clock - before + (state.history[-1].seconds if state.history else 0)
        stats = GenerationStats(seconds, max(map(_score, everyone)), fmean(map(_score, everyone)))
        front = pareto_front([*state.front, *everyone])
        self.state = SearchState(tuple(islands), front, (*state.history, stats))
        return self.state

    def synths(self, members: Sequence[Individual]) -> list[Synth]:
        """Members as instruments, scored afresh. Any that make no sound this time are left out."""
        finished = self._workers.map(finish, self.context, [member.genome for member in members])
        run = {"generations": self.state.generation, "engine": self.context.engine}
        return [
            replace(synth, parents=self.parents, settings={**synth.settings, **run})
            for synth in finished
            if synth is not None
        ]

    def best(self) -> Synth:
        """The best so far, by a replay with fresh noise."""
        ranked = sorted([*self.state.everyone, *self.state.front[-1:]], key=_score, reverse=True)
        finalists = list({member.genome: member for member in ranked}.values())
        if isinstance(self._strategy, MatchStrategy):  # whose scores are already replays
            finalists = [max((island[0] for island in self.state.islands), key=_score)]
        for at in range(0, len(finalists), _FINALISTS):
            if synths := self.synths(finalists[at : at + _FINALISTS]):
                return max(synths, key=lambda synth: synth.scores["score"])
        raise EngineError("no candidate made a sound when it was played again; try another --seed")

    def cheaper(self, best: Synth) -> list[Synth]:
        """A few of the best trade-offs between likeness and CPU cost, cheapest first."""
        front = self.state.front
        affordable = (
            [m for m in front if m.cpu <= share * front[-1].cpu] for share in _ALTERNATIVES
        )
        picks = list(dict.fromkeys(members[-1] for members in affordable if members))
        kept: list[Synth] = []
        for synth in sorted(self.synths(picks), key=lambda synth: synth.cpu):
            if synth.cpu < best.cpu and (
                not kept or synth.scores["score"] > kept[-1].scores["score"]
            ):
                kept.append(replace(synth, name=f"{best.name[:22]}_cheap{len(kept) + 1}"))
        return kept


def _score(member: Individual) -> float:
    return member.score
