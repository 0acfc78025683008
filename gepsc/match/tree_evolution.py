"""The evolution of one tree, which is the source of a layer or a term of a modulator.

It is memetic: the most promising children have their numbers tuned before they compete, since a
good shape with untuned numbers loses to a poor one that is tuned.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from gepsc.genomes.layers.tree_variation import Aim, Palette, child_of
from gepsc.listening.sample_utilities import Reals
from gepsc.match.tuning import TreeErrors, tuned
from gepsc.parts.interface.numbers import free_numbers
from gepsc.parts.interface.part import Part
from gepsc.search.deadline import Deadline
from gepsc.settings import Rates

_PARENTS, _TOURNAMENT = 3, 2
_TUNED_FOUNDERS, _FOUNDER_ROUNDS, _TUNED_CHILDREN = 6, 3, 3
_LEAST_CHANGE = 0.05  # of the mother's errors
_PATIENCE, _PROGRESS = 4, 0.01  # it ends if so many generations gain less than that share
_MUTATION_ODDS = 30  # of a point mutation over a linear operator, at equal rates
_PER_ENTRY = 0.007  # the share of the error that each part and each number must explain
_FEW_NUMBERS, _PER_FURTHER_NUMBER = 20, 0.05  # more would leave no room for an envelope
_PER_ALIASING = 0.06  # aliases can pass for breath, so they are only for a target that has them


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


class TreeEvolution:
    """A population of trees, of which those that have been tuned may become parents."""

    def __init__(self, problem: TreeProblem, rng: Random, deadline: Deadline) -> None:
        self._problem, self._rng, self._deadline = problem, rng, deadline
        self._rates = problem.rates.favouring_mutation(_MUTATION_ODDS)
        self._losses: dict[Part, float] = {}
        self._errors: dict[Part, Reals] = {}

    def best(self, founders: Sequence[Part], generations: int) -> list[Part]:
        """A few tuned trees of different shapes: the best of all, and then the best founders."""
        errors = dict(zip(founders, self._problem.errors(list(founders)), strict=True))
        self._tune_best(errors, _TUNED_FOUNDERS, _FOUNDER_ROUNDS)
        first, history = _best_of_each_shape(self._losses, _PARENTS), list[float]()
        for _ in self._deadline.paced(generations if founders else 0):
            parents = _best_of_each_shape(self._losses, _PARENTS)
            history.append(self._losses[parents[0]])
            if len(history) > _PATIENCE and history[-1 - _PATIENCE] - history[-1] < _PROGRESS:
                break
            self._tune_best(self._children(parents), _TUNED_CHILDREN, 1)
        return list(dict.fromkeys([*_best_of_each_shape(self._losses, _PARENTS), *first]))

    def _children(self, parents: list[Part]) -> dict[Part, Reals]:
        """Children with their errors, but none that sounds like its mother and is no better."""
        problem, rng, mothers = self._problem, self._rng, dict[Part, Part]()
        for _ in range(problem.children):
            mother = parents[min(rng.randrange(len(parents)) for _ in range(_TOURNAMENT))]
            aim = problem.aim(self._errors[mother], rng)
            child = child_of(mother, rng.choice(parents), aim, problem.palette, self._rates, rng)
            mothers[child] = mother
        new, children = [child for child in mothers if child not in self._errors], {}
        for child, errors in zip(new, problem.errors(new), strict=True):
            hers, her_loss = self._errors[mothers[child]], self._losses[mothers[child]]
            differs = np.abs(errors - hers).sum() > _LEAST_CHANGE * np.abs(hers).sum()
            if differs or self._loss(child, errors) < her_loss:
                children[child] = errors
        return children

    def _tune_best(self, errors_of: Mapping[Part, Reals], count: int, rounds: int) -> None:
        problem = self._problem
        best = _best_of_each_shape({x: self._loss(x, each) for x, each in errors_of.items()}, count)
        best = tuned(best, problem.errors, self._deadline.paced(rounds), problem.power)
        for tree, errors in zip(best, problem.errors(best), strict=True):
            self._errors[tree], self._losses[tree] = errors, self._loss(tree, errors)

    def _loss(self, tree: Part, errors: Reals) -> float:
        """A tree's loss. Its tables give its price, since to develop each child takes too long."""
        parts, numbers = [part for _, part in tree.walk()], free_numbers(tree)
        price = _PER_ENTRY * (len(parts) + numbers) + _PER_ALIASING * sum(x.aliases for x in parts)
        price += _PER_FURTHER_NUMBER * max(numbers - _FEW_NUMBERS, 0)
        return math.log((np.abs(errors) ** self._problem.power).sum() + 1e-9) + price


def _best_of_each_shape(losses: Mapping[Part, float], count: int) -> list[Part]:
    shapes: dict[object, Part] = {}
    for tree in sorted(losses, key=losses.__getitem__):
        shapes.setdefault(tree.shape, tree)
    return list(shapes.values())[:count]
