"""The evolution of one tree, which is the source of a layer or a term of a modulator.

It is memetic: the most promising children have their numbers tuned before they compete, since a
good shape with untuned numbers loses to a poor one that is tuned. Which children those are comes
from their mother's Jacobian: they change what tuning her own numbers could not.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from gepsc.genomes.layers.tree_variation import Aim, Palette, child_of
from gepsc.listening.sample_utilities import Reals
from gepsc.match.tuning import TreeErrors, jacobians, tuned
from gepsc.parts.interface.numbers import free_numbers
from gepsc.parts.interface.part import Part
from gepsc.search.deadline import Deadline
from gepsc.settings import Rates

_PARENTS, _TOURNAMENT, _FINALISTS = 4, 2, 3
_OF_EACH_FAMILY, _TUNED_FOUNDERS, _FOUNDER_ROUNDS = 2, 14, 2
_TUNED_CHILDREN, _CHILD_ROUNDS = 3, 2
_PATIENCE, _PROGRESS = 4, 0.01  # it ends if so many generations gain less than that share
_EXACT = 0.25  # of a negligible error. No further part could pay for itself.
_MUTATION_ODDS = 30  # of a point mutation over a linear operator, at equal rates
_PER_PART, _PER_NUMBER = 0.035, 0.012  # the share of the error that each must explain
_FEW_NUMBERS, _PER_FURTHER_NUMBER = 20, 0.05  # more would leave no room for an envelope
_PER_ALIASING = 0.03  # aliases can pass for breath, so they are only for a target that has them
_LEAST_SLOPE = 0.02  # of the steepest. Along a flatter one, a linear model would go too far.
_LEAST_SHARE, _MOST_SHARE = 0.3, 1.5


class TreeProblem(NamedTuple):
    """What a tree is evolved for."""

    errors: TreeErrors
    power: int
    """To which the errors are raised before they are summed."""
    aim: Callable[[Reals, Random], Aim]
    """Where to aim a mutation of a tree that has these errors."""
    palette: Palette
    rates: Rates
    children: int
    """How many each generation has."""
    negligible: float = 1e-9
    """An error that is not worth further parts to take away."""


class TreeEvolution:
    """A population of trees, of which those that have been tuned may become parents."""

    def __init__(self, problem: TreeProblem, rng: Random, deadline: Deadline) -> None:
        self._problem, self._rng, self._deadline = problem, rng, deadline
        self._rates = problem.rates.favouring_mutation(_MUTATION_ODDS)
        self._losses: dict[Part, float] = {}
        self._errors: dict[Part, Reals] = {}
        self._forecasts: dict[Part, _Forecast] = {}
        self._tried, self._settled = set[Part](), set[Part]()

    def best(self, families: Sequence[Sequence[Part]], generations: int) -> list[Part]:
        """A few tuned trees of different shapes, the best first.

        The best founder of each family is tuned a little, since an untuned one says too little.
        """
        founders = [tree for family in families for tree in family]
        pairs = zip(founders, self._problem.errors(founders), strict=True)
        losses = {tree: self._loss(tree, errors) for tree, errors in pairs}
        firsts = {
            x: losses[x]
            for family in families
            for x in sorted(family, key=losses.__getitem__)[:_OF_EACH_FAMILY]
        }
        self._tune(_best_of_each_shape(firsts, _TUNED_FOUNDERS), 1)
        self._tune(_best_of_each_shape(self._losses, _PARENTS), _FOUNDER_ROUNDS)
        history = list[float]()
        for _ in self._deadline.paced(generations if founders else 0):
            parents = _best_of_each_shape(self._losses, _PARENTS)
            history.append(self._losses[parents[0]])
            if len(history) > _PATIENCE and history[-1 - _PATIENCE] - history[-1] < _PROGRESS:
                break
            if np.abs(self._errors[parents[0]]).sum() < _EXACT * self._problem.negligible:
                break
            # A further part must not get the credit for what more tuning would gain.
            unsettled = [x for x in parents[:1] if x not in self._settled]
            children = _best_of_each_shape(self._children(parents), _TUNED_CHILDREN)
            self._tune([*unsettled, *children], _CHILD_ROUNDS)
        return _best_of_each_shape(self._losses, _FINALISTS)

    def _children(self, parents: list[Part]) -> dict[Part, float]:
        """New children, each with the loss that tuning is expected to bring it to."""
        problem, rng, mothers = self._problem, self._rng, dict[Part, Part]()
        for _ in range(problem.children):
            mother = parents[min(rng.randrange(len(parents)) for _ in range(_TOURNAMENT))]
            aim = problem.aim(self._errors[mother], rng)
            child = child_of(mother, rng.choice(parents), aim, problem.palette, self._rates, rng)
            if child not in self._tried:
                mothers[child] = mother
        self._tried.update(mothers)
        unknown = [x for x in dict.fromkeys(mothers.values()) if x not in self._forecasts]
        for mother, slopes in zip(unknown, jacobians(unknown, problem.errors), strict=True):
            self._forecasts[mother] = _Forecast(self._errors[mother], slopes, problem.power)
        children = {}
        for (child, mother), errors in zip(
            mothers.items(), problem.errors([*mothers]), strict=True
        ):
            has_grown = free_numbers(child) > free_numbers(mother)
            children[child] = self._loss(child, self._forecasts[mother].tuned(errors, has_grown))
        return children

    def _tune(self, trees: list[Part], rounds: int) -> None:
        problem = self._problem
        better = tuned(trees, problem.errors, self._deadline.paced(rounds), problem.power)
        self._tried.update(better)
        for old, tree, errors in zip(trees, better, problem.errors(better), strict=True):
            before, loss = self._losses.get(old, math.inf), self._loss(tree, errors)
            self._errors[tree], self._losses[tree] = errors, loss
            if before - loss < _PROGRESS:
                self._settled.add(tree)

    def _loss(self, tree: Part, errors: Reals) -> float:
        """A tree's loss. Its tables give its price, since to develop each child takes too long."""
        parts, numbers = [part for _, part in tree.walk()], free_numbers(tree)
        price = _PER_PART * sum(1 + len(part.rows) / 2 for part in parts) + _PER_NUMBER * numbers
        price += _PER_ALIASING * any(part.aliases for part in parts)
        price += _PER_FURTHER_NUMBER * max(numbers - _FEW_NUMBERS, 0)
        error = (np.abs(errors) ** self._problem.power).sum()
        return math.log(error + self._problem.negligible) + price


class _Forecast:
    """A linear model of one tuned tree, which tells what tuning would make of its children."""

    def __init__(self, errors: Reals, jacobian: Reals, power: int) -> None:
        sizes = np.abs(errors)
        self._scale = (sizes + sizes.mean() + 1e-20) ** (power / 2 - 1)
        basis, strengths, _ = np.linalg.svd((jacobian * self._scale).T, full_matrices=False)
        self._basis = basis[:, strengths > _LEAST_SLOPE * strengths.max(initial=0)]
        self._errors, self._left = errors, self._beyond_tuning(errors)

    def _beyond_tuning(self, errors: Reals) -> Reals:
        scaled = errors * self._scale
        return np.asarray(scaled - self._basis @ (scaled @ self._basis))

    def tuned(self, errors: Reals, has_grown: bool) -> Reals:
        """A child's errors after tuning. What it has gained can be turned down, too."""
        change = self._beyond_tuning(errors - self._errors)
        best = -float(self._left @ change) / (float(change @ change) + 1e-30)
        share = min(max(best, _LEAST_SHARE), _MOST_SHARE) if has_grown else 1.0
        return np.asarray((self._left + share * change) / self._scale)


def _best_of_each_shape(losses: Mapping[Part, float], count: int) -> list[Part]:
    shapes: dict[object, Part] = {}
    for tree in sorted(losses, key=losses.__getitem__):
        shapes.setdefault(tree.shape, tree)
    return list(shapes.values())[:count]
