"""The evolution of one audio tree, by a population that competes to fill what the mix lacks.

It is memetic: the most promising children have their constants tuned before they compete, since a
good shape with untuned constants loses to a poor one that is tuned.
"""

import math
from collections.abc import Mapping, Sequence
from random import Random

import numpy as np

from gepsc.genomes.gep.gene import best_of_each_shape
from gepsc.genomes.layers.layer import ARITIES, Layer
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.match.fitting.layer_fitter import LayerFitter
from gepsc.match.fitting.layer_tuning import tuned
from gepsc.match.fitting.tree_constants import constant_count
from gepsc.match.proposals.tree_fitness import TreeFitness
from gepsc.match.proposals.tree_variation import Aim, child_of

_PARENTS, _TOURNAMENT, _CHILDREN = 3, 2, 48
_TUNED_FOUNDERS, _FOUNDER_ROUNDS, _TUNED_CHILDREN = 6, 3, 3
_LEAST_CHANGE = 0.05  # of the mother's errors
_PATIENCE, _PROGRESS = 4, 0.01  # it ends if so many generations gain less than that share
_TIME_SHARE = 0.6  # of what is left, since the tree still needs its envelope
_PER_CONSTANT, _PER_FUNCTION = 0.007, 0.007  # the share of the error that each must explain
# Aliases can pass for a recording's breath, so these are only for a target that aliases itself.
_ALIASING, _PER_ALIASING = ("LFSaw", "LFPulse"), 0.07
# A line starts a block sooner on scsynth 3.13 than on 3.14, which shifts a phase. A glide does not.
_PER_PITCH_SWEEP = 0.5
_FEW_CONSTANTS, _PER_FURTHER_CONSTANT = 20, 0.05  # more would leave no room for an envelope


class TreeEvolution:
    """A search for the tree that best completes `mix`."""

    def __init__(self, fitter: LayerFitter, mix: Floats, noise_seed: int, rng: Random) -> None:
        self._fitter, self._fitness, self._rng = fitter, TreeFitness(fitter, mix, noise_seed), rng
        self._deadline = fitter.deadline.part(_TIME_SHARE)
        self._losses: dict[Layer, float] = {}
        self._errors: dict[Layer, Reals] = {}
        """Of the tuned trees, which alone become parents."""

    def best(self, founders: Sequence[Layer], generations: int) -> list[Layer]:
        """A few trees of different shapes, with their constants tuned."""
        errors = self._fitness.errors(founders)
        self._tune_best(dict(zip(founders, errors, strict=True)), _TUNED_FOUNDERS, _FOUNDER_ROUNDS)
        history: list[float] = []
        for _ in self._deadline.paced(generations if founders else 0):
            parents = self._parents()
            history.append(self._losses[parents[0]])
            if len(history) > _PATIENCE and history[-1 - _PATIENCE] - history[-1] < _PROGRESS:
                break
            self._tune_best(self._children(parents), _TUNED_CHILDREN, 1)
        return self._parents()

    def _parents(self) -> list[Layer]:
        return best_of_each_shape(self._losses, ARITIES)[:_PARENTS]

    def _children(self, parents: list[Layer]) -> dict[Layer, Reals]:
        """With their errors. One that only sounds like its mother would crowd out the others."""
        fitter, rng, mothers = self._fitter, self._rng, dict[Layer, Layer]()
        fundamental = fitter.voice.steady_hertz if fitter.voice else None
        for _ in range(_CHILDREN):
            mother = parents[min(rng.randrange(len(parents)) for _ in range(_TOURNAMENT))]
            frequency = self._fitness.frequency(self._errors[mother], rng)
            aim = Aim(fitter.seconds, fundamental, frequency)
            mothers[child_of(mother, parents, aim, fitter.species, rng)] = mother
        new = [child for child in mothers if child not in self._errors]
        children = {}
        for child, errors in zip(new, self._fitness.errors(new), strict=True):
            hers, her_loss = self._errors[mothers[child]], self._losses[mothers[child]]
            differs = np.abs(errors - hers).sum() > _LEAST_CHANGE * np.abs(hers).sum()
            if differs or _loss(child, errors) < her_loss:
                children[child] = errors
        return children

    def _tune_best(self, errors_of: Mapping[Layer, Reals], count: int, rounds: int) -> None:
        losses = {layer: _loss(layer, errors) for layer, errors in errors_of.items()}
        best = best_of_each_shape(losses, ARITIES)[:count]
        best = tuned(best, self._fitness.errors, self._deadline.paced(rounds), "fixed")
        for layer, errors in zip(best, self._fitness.errors(best), strict=True):
            self._errors[layer], self._losses[layer] = errors, _loss(layer, errors)


def _loss(layer: Layer, errors: Reals) -> float:
    count = constant_count(layer)
    size = _PER_CONSTANT * count + _PER_FURTHER_CONSTANT * max(count - _FEW_CONSTANTS, 0)
    size += sum(_PER_ALIASING if name in _ALIASING else _PER_FUNCTION for name in layer.functions())
    size += _PER_PITCH_SWEEP * sum(
        slot.unit == "pitch" and tree.codon.symbol in ("Line", "XLine")
        for slot, tree in layer.arguments()
    )
    return math.log(np.abs(errors).sum() + 1e-9) + size
