"""The local search of one offspring: moves that it keeps if they pay, and fitting between them."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from random import Random
from typing import Any

from gepsc.genomes.layers.layer import Layers, without_layer
from gepsc.match.gradient_fitting import fitted, step_effort
from gepsc.match.moves import MOVES, grown
from gepsc.match.objective import Objective
from gepsc.match.profile import Quota
from gepsc.match.proposing import Proposer
from gepsc.match.pruning import pruned, within_limits
from gepsc.search.deadline import Deadline
from gepsc.search.move_account import MoveAccount, MoveRecord
from gepsc.search.state import draw_noise_seed

_OPENING_STEPS, _OPENING_LEARNING_RATE = 16, 0.25
_FEWEST_STEPS, _MOST_STEPS = 8, 80
_QUICK = Quota(22, 50)
_GROWTHS = 4
# A change may cost this share of the distance at first, since fitting has yet to make room.
_TOLERANCE, _BOLD_TOLERANCE, _OPENING_TOLERANCE = 0.03, 0.08, 0.3
_CLEARLY_BETTER = 0.98
_MOVE_EFFORT = 35  # half of what one usually takes


class LocalSearch:
    """One offspring: its parent's layers, as the moves have improved them so far."""

    def __init__(self, objective: Objective, parent: Layers, rng: Random) -> None:
        self.layers, self.account = parent, MoveAccount()
        self._objective, self._rng, self._seed = objective, rng, draw_noise_seed(rng)
        self._donated: Layers = ()

    def initialise(self, line: int, is_urgent: bool = False) -> None:
        """Grow from nothing, by the opening of one line of descent, and fit the layers together.

        If a first synth `is_urgent`, a profile with further lines leaves the fitting for later.
        """
        profile = self._objective.profile
        with self._entry("opening"):
            for step in profile.openings[line % len(profile.openings)].split():
                proposer = self._proposer(steps=profile.opening_steps, may_replace=False)
                options = (MOVES[name].make(proposer) for name in step.rstrip("?").split("|"))
                allowance = 0 if step.endswith("?") else _OPENING_TOLERANCE
                self._consider(next(filter(None, options), None), allowance)
            if not self.layers:  # the palette allows none of those
                self._consider(MOVES["evolved_tree"].make(self._proposer()), 0)
            if self.layers and not (is_urgent and profile.openings[profile.first_lines :]):
                self.layers = self._fitted(_OPENING_STEPS, _OPENING_LEARNING_RATE) or self.layers

    def improve(
        self, donors: Sequence[Layers], odds: Mapping[str, float], generation: int, sibling: int
    ) -> None:
        """Spend one offspring's quota on recombination, on moves and then on fitting."""
        objective = self._objective
        is_quick = generation < objective.profile.quick_generations
        quota = _QUICK if is_quick else objective.profile.quota
        effort = quota.steps * step_effort(self.layers) + quota.effort
        # Of two quick siblings, one fits the numbers while the other seeks new genes.
        exploration = sibling if is_quick and sibling < 2 else quota.effort / effort
        self.recombine(donors)
        self.explore(odds, exploration * effort, objective.deadline.part(exploration))
        if exploration < 1:
            rate = (
                (0.24 if generation == 1 else 0.14)
                * self._rng.uniform(0.5, 1)
                / (1 + generation / 8) ** 0.3
            )
            self.refine(effort, rate, boldly=is_quick)

    def recombine(self, donors: Sequence[Layers]) -> None:
        """Gene recombination: take each new gene that pays, beside or in place of an old one."""
        tried, self._donated = {layer.id for layer in self.layers}, tuple(chain(*donors))
        for donor in donors:
            theirs = {layer.id for layer in donor}
            dropped = [layer for layer in self.layers if layer.id not in theirs]
            for layer in (each for each in donor if each.id not in tried):
                tried.add(layer.id)
                with self._entry("recombination"):
                    options = [self.layers, *(without_layer(self.layers, x) for x in dropped[:2])]
                    self._consider(min(((*rest, layer) for rest in options), key=self._loss), 0)

    def explore(self, odds: Mapping[str, float], effort: float, deadline: Deadline) -> None:
        """Make moves at random, until the objective has spent about this `effort`."""
        while self._objective.effort + _MOVE_EFFORT < effort and deadline.left:
            (name,) = self._rng.choices(list(odds), list(odds.values()))
            with self._entry(name):
                self._objective.effort += 1  # even if there is nothing for the move to change
                changed = MOVES[name].make(self._proposer(effort=effort, donated=self._donated))
                self._consider(changed, _TOLERANCE * self._rng.random())

    def refine(self, effort: float, learning_rate: float, boldly: bool) -> None:
        """Add rows, fit all numbers with the `effort` that is left, and prune.

        Adding `boldly` pays while the synth still lacks much. Later it only undoes the fit.
        """
        objective, rng, before = self._objective, self._rng, self.layers
        allowance = _BOLD_TOLERANCE if boldly else _TOLERANCE
        for _ in range(_GROWTHS):
            if objective.deadline.left and (boldly or rng.random() < 0.6):
                with self._entry("growth"):  # even beyond the limits, until it has been fitted
                    larger = grown(self._proposer(), boldly)
                    if larger and self._loss(larger) < self._loss(self.layers) + allowance:
                        self.layers = larger
        with self._entry("gradient_fitting"):
            steps = round((effort - objective.effort) / step_effort(self.layers))
            steps = min(max(steps, _FEWEST_STEPS), _MOST_STEPS)
            self.layers = self._fitted(steps, learning_rate) or before
        if objective.deadline.left:
            with self._entry("pruning"):
                self.layers = pruned(objective, self.layers, self._seed, rng)

    def _proposer(self, **fields: Any) -> Proposer:
        return Proposer(self._objective, self._rng, self._seed, self.layers, **fields)

    @contextmanager
    def _entry(self, name: str) -> Iterator[None]:
        """Enter what happens within in the account, as one try of that move."""
        before, effort, began = self.layers, self._objective.effort, time.monotonic()
        yield
        is_kept = self.layers != before
        gain = self._loss(before) - self._loss(self.layers) if before and is_kept else 0.0
        spent = self._objective.effort - effort, time.monotonic() - began
        self.account.enter({name: MoveRecord(1, is_kept, gain, *spent)})

    def _loss(self, layers: Layers) -> float:
        return self._objective.loss(layers, self._seed)

    def _consider(self, changed: Layers | None, allowance: float) -> None:
        """Keep a change if its loss is less than `allowance` above the present one."""
        objective, seed = self._objective, self._seed
        if not changed or self._loss(changed) >= self._loss(self.layers) + allowance:
            return
        if not objective.fits(changed):
            # What is clearly better may push other parts out.
            to_beat = _CLEARLY_BETTER * objective.distance(self.layers, seed) if self.layers else 1
            changed = (
                within_limits(objective, changed, seed)
                if objective.distance(changed, seed) < to_beat
                else ()
            )
        if self._loss(changed) < self._loss(self.layers) + allowance:
            self.layers = changed

    def _fitted(self, steps: int, learning_rate: float) -> Layers:
        """All the layers fitted together and brought within the limits, or () if that fails."""
        seeds = range(self._seed, self._seed + 3)
        layers = fitted(self._objective, self.layers, (), seeds, steps, learning_rate)
        return within_limits(self._objective, layers, self._seed)
