"""The self-guided drift: each winner becomes the target of the next search.

The surest way to match a sound is to stay as it is, so a winner has to be audibly unlike all
the winners before it. Of those that are, the one that scores best against the target wins.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.explore.evaluation import BATCH, Evaluation, evaluate, frames_heard, render_and_evaluate
from gepsc.explore.feature_grid import unlikeness
from gepsc.explore.variation import ExploreContext, Variation, make_genome, plan_variation
from gepsc.genomes.protocol import Genome
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.features import Features
from gepsc.listening.sample_utilities import without_offset
from gepsc.listening.scorers import make_scorer
from gepsc.search.deadline import NEVER, Deadline
from gepsc.search.state import rng_for
from gepsc.search.workers import Workers, map_batches

STRIDE = 1.0
"""The least unlikeness between any two winners."""
ROUNDS = 2
"""Generations for each winner, once there is a candidate."""
_GENERATION_SIZE = 32
_SURVIVORS = 4
_RANDOM_SHARE = 0.15


class _DriftTarget(NamedTuple):
    context: ExploreContext
    genome: Genome


def _compare(
    target: _DriftTarget, variations: Sequence[Variation]
) -> list[tuple[float, Evaluation]]:
    context, voice = target.context, target.genome.develop()
    frames = frames_heard(voice)
    wanted = shared_engine(context.engine).render([RenderRequest(voice)], frames)[0, 0]
    wanted = np.nan_to_num(wanted, posinf=0, neginf=0)
    scorer = make_scorer(context.settings.scorer, without_offset(wanted, SAMPLE_RATE))
    genomes = [make_genome(context, variation) for variation in variations]
    rated = {}
    for place, evaluation, sound in render_and_evaluate(context, genomes):
        likeness = scorer.score(np.pad(sound[:frames], (0, max(0, frames - len(sound)))))
        # Without quality's say, the drift would sink into faint and costly sounds.
        rated[place] = likeness * evaluation.quality**0.5, evaluation
    return [rated[place] for place in sorted(rated)]


class Drift:
    """The Strategy of drifting from `start`, a genome with its features, or from a random sound."""

    def __init__(
        self,
        context: ExploreContext,
        workers: Workers,
        start: tuple[Genome, Features] | None = None,
    ) -> None:
        self._context, self._workers = context, workers
        self._target = start[0] if start else None
        self._passed = [start[1]] if start else []
        self._candidates: list[tuple[float, Evaluation]] = []
        self._frontier: list[Genome] = []
        self._rounds = 0
        self.winners: list[Evaluation] = []
        self.generation = self.tried = 0

    @property
    def score(self) -> float:
        return len(self.winners)

    def step(self, deadline: Deadline = NEVER) -> None:
        """One generation, which may end with a new winner."""
        rng = rng_for("drift", self._context.settings.seed, self.generation)
        if self._target is None:
            self._set_out(rng)
        else:
            self._approach(self._target, rng)
        self.generation += 1
        self.tried += _GENERATION_SIZE

    def _set_out(self, rng: Random) -> None:
        variations = [Variation(rng.getrandbits(64)) for _ in range(_GENERATION_SIZE)]
        evaluated = map_batches(self._workers, evaluate, self._context, variations, BATCH)
        if evaluations := [evaluation for evaluation in evaluated if evaluation]:
            # A click would leave the drift little to imitate.
            self._accept(
                max(
                    evaluations,
                    key=lambda evaluation: evaluation.quality * min(evaluation.features.length, 1),
                )
            )

    def _approach(self, target: Genome, rng: Random) -> None:
        parents = [
            target,
            *self._frontier,
            *(evaluation.genome for _, evaluation in self._candidates),
        ]
        variations = [
            Variation(rng.getrandbits(64))
            if rng.random() < _RANDOM_SHARE
            else plan_variation(rng.choice(parents), parents, rng)
            for _ in range(_GENERATION_SIZE)
        ]
        rated = map_batches(
            self._workers, _compare, _DriftTarget(self._context, target), variations, BATCH
        )
        # A scorer hears no further than the target's end, so the length of the stride counts too.
        fresh = [
            (score / unlikeness(evaluation.features, self._passed[-1]), evaluation)
            for score, evaluation in rated
            if self._novelty(evaluation) >= STRIDE
        ]
        self._candidates = sorted(self._candidates + fresh, key=lambda each: -each[0])[:_SURVIVORS]
        # Where earlier winners hem the target in, those that got furthest carry on.
        furthest = sorted((evaluation for _, evaluation in rated), key=self._novelty)[-_SURVIVORS:]
        self._frontier = [] if self._candidates else [evaluation.genome for evaluation in furthest]
        self._rounds += bool(self._candidates)
        if self._rounds == ROUNDS:
            self._accept(self._candidates[0][1])

    def _novelty(self, evaluation: Evaluation) -> float:
        return min(unlikeness(evaluation.features, passed) for passed in self._passed)

    def _accept(self, winner: Evaluation) -> None:
        self.winners.append(winner)
        self._passed.append(winner.features)
        self._target, self._candidates, self._rounds = winner.genome, [], 0
