"""MAP-Elites (Mouret and Clune, 2015): each cell of the map keeps the best sound found in it."""

from collections import Counter
from collections.abc import Sequence
from random import Random

from gepsc.explore.evaluation import BATCH, Evaluation, evaluate
from gepsc.explore.feature_grid import Cell, moved, neighbours
from gepsc.explore.variation import ExploreContext, Variation, plan_variation
from gepsc.genomes.protocol import Genome
from gepsc.search.deadline import NEVER, Deadline
from gepsc.search.state import rng_for
from gepsc.search.workers import Workers, map_batches

GENERATION_SIZE = 128
RANDOM_SHARE = 0.03
_STEERED = 0.6
_TOURNAMENT = 40


class MapElites:
    """The Strategy that fills the map. With a `random_share` of 1 it is random sampling."""

    def __init__(
        self,
        context: ExploreContext,
        workers: Workers,
        founders: Sequence[Genome] = (),
        random_share: float = RANDOM_SHARE,
    ) -> None:
        self._context, self._workers = context, workers
        self._founders, self._random_share = founders, 0.0 if founders else random_share
        self.cells: dict[Cell, Evaluation] = {}
        self.generation = self.tried = 0
        self._visits: Counter[Cell] = Counter()
        self._goals: set[Cell] = set()

    @property
    def score(self) -> float:
        return len(self.cells)

    def step(self, deadline: Deadline = NEVER) -> None:
        """One generation. If it is interrupted, the map stays as it was."""
        rng = rng_for("explore", self._context.settings.seed, self.generation)
        variations = self._variations(rng)
        for evaluation in filter(
            None, map_batches(self._workers, evaluate, self._context, variations, BATCH)
        ):
            self._settle(evaluation)
        self.generation += 1
        self.tried += len(variations)

    def _settle(self, evaluation: Evaluation) -> None:
        self._visits[evaluation.cell] += 1
        holder = self.cells.get(evaluation.cell)
        if holder is None or evaluation.quality > holder.quality:
            self.cells[evaluation.cell] = evaluation

    def _variations(self, rng: Random) -> list[Variation]:
        cells = list(self.cells)
        genomes = [evaluation.genome for evaluation in self.cells.values()] or self._founders
        variations = []
        for _ in range(GENERATION_SIZE):
            if not genomes or rng.random() < self._random_share:
                variations.append(Variation(rng.getrandbits(64)))
            elif not cells:
                variations.append(plan_variation(rng.choice(genomes), genomes, rng))
            else:
                cell = min(rng.choices(cells, k=_TOURNAMENT), key=self._staleness)
                self._visits[cell] += 1
                variation = plan_variation(self.cells[cell].genome, genomes, rng)
                variations.append(
                    variation._replace(steering_steps=self._steering_steps(cell, rng))
                )
        return variations

    def _steering_steps(self, cell: Cell, rng: Random) -> tuple[tuple[str, int], ...]:
        """The way to a cell nearby that nothing has reached or set out for, if one is found."""
        if rng.random() < _STEERED:
            for _ in range(_TOURNAMENT):
                steering_steps = {"brightness": rng.randint(-3, 3)}
                if rng.random() < 0.5:
                    steering_steps[rng.choice(("length", "attack", "sweep"))] = rng.choice((-1, 1))
                goal = moved(cell, steering_steps)
                if goal and goal not in self.cells and goal not in self._goals:
                    self._goals.add(goal)
                    return tuple((axis, steps) for axis, steps in steering_steps.items() if steps)
        return ()

    def _staleness(self, cell: Cell) -> float:
        """Empty cells lie among those that are seldom reached, so those breed first.

        Of two such, the one whose children are quicker to try does.
        """
        nearby = sum(self._visits[neighbour] for neighbour in neighbours(cell))
        return (self._visits[cell] + nearby / 2) * self.cells[cell].effort
