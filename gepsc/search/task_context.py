"""The context that every task of a search gets, and the tools that a worker makes of it once."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from gepsc.engines.protocol import Engine, RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.genomes.protocol import Genome, Species, voices_of
from gepsc.genomes.registry import make_species
from gepsc.graph.cpu_cost import cpu_cost
from gepsc.graph.output_stage import audible
from gepsc.listening.decoding.target import Target
from gepsc.listening.scorers import Scorer, make_scorer
from gepsc.search.state import Individual
from gepsc.settings import Settings


@dataclass(frozen=True)
class SearchContext:
    """A target with the settings and the engine of its search."""

    target: Target = field(compare=False)
    digest: str
    settings: Settings
    engine: str


class Evaluator:
    """One worker's engine, scorer and species for a context."""

    def __init__(self, context: SearchContext) -> None:
        self.target, self.settings = context.target, context.settings
        self.frames = len(context.target.sound)
        self._engine_name = context.engine

    @property
    def engine(self) -> Engine:
        return shared_engine(self._engine_name)

    @cached_property
    def scorer(self) -> Scorer:
        return make_scorer(self.settings.scorer, self.target.sound)

    @cached_property
    def species(self) -> Species[Any]:
        return make_species(self.settings.kind, round(self.target.seconds, 4), self.settings)

    def score(self, candidates: Sequence[tuple[Genome, int]]) -> list[Individual]:
        """Play each genome with its noise seed, through the output stage, and listen."""
        results = [Individual(genome, 0.0, 0.0, 0) for genome, _ in candidates]
        voices = voices_of(genome for genome, _ in candidates)
        requests = [
            RenderRequest(audible(voice), candidates[place][1]) for place, voice in voices.items()
        ]
        sounds = self.engine.render(requests, self.frames)
        for (place, voice), sound in zip(voices.items(), sounds, strict=True):
            score = self.scorer.score(sound[0])
            results[place] = Individual(candidates[place][0], score, cpu_cost(voice), voice.depth)
        return results


@lru_cache(maxsize=2)
def evaluator_for(context: SearchContext) -> Evaluator:
    return Evaluator(context)
