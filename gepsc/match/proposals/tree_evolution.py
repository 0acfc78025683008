"""The evolution of one audio tree, by a population that competes to fill what the mix lacks.

A tree is judged with the best gain for each frame, so that its envelope can be left for later.
"""

import math
from collections.abc import Sequence
from random import Random

import numpy as np

from gepsc.genomes.gep import operators
from gepsc.genomes.gep.gene import best_of_each_shape
from gepsc.genomes.layers.layer import ARITIES, Layer
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.match.fitting.layer_fitter import LayerFitter
from gepsc.match.fitting.tree_constants import tuned

_GENERATIONS, _CHILDREN, _TOURNAMENT = 2, 16, 3
_PARENTS = 6
_FINALISTS, _TUNING_ROUNDS = 3, 5
_PARSIMONY = 0.012  # the share of the error that each codon must explain
_MISSING_WEIGHT = 0.6
_SHORT_SECONDS = 0.4  # below this, the shortest window has something to say too


class TreeEvolution:
    """A search for the tree that best completes `mix`."""

    def __init__(self, fitter: LayerFitter, mix: Floats, noise_seed: int, rng: Random) -> None:
        self._fitter, self._noise_seed, self._rng = fitter, noise_seed, rng
        self._resolutions = fitter.scorer.resolutions[int(fitter.seconds > _SHORT_SECONDS) : 2]
        self._powers = [np.square(each.magnitudes(mix)) for each in self._resolutions]
        self._wanted_roots = [np.sqrt(each.wanted + each.floor) for each in self._resolutions]
        self._missing_roots = [
            np.maximum(np.square(each.wanted) - got, 0) ** 0.25
            for each, got in zip(self._resolutions, self._powers, strict=True)
        ]
        self._losses: dict[Layer, float] = {}

    def best(self, founders: Sequence[Layer]) -> list[Layer]:
        """A few trees of different shapes, with their constants tuned."""
        self._rate(founders)
        for _ in self._fitter.deadline.paced(_GENERATIONS if self._losses else 0):
            parents = best_of_each_shape(self._losses, ARITIES)[:_PARENTS]
            self._rate([self._child(parents) for _ in range(_CHILDREN)])
        finalists = best_of_each_shape(self._losses, ARITIES)[:_FINALISTS]
        rounds = self._fitter.deadline.paced(_TUNING_ROUNDS)
        return finalists and tuned(finalists, self._errors, rounds, gain=False)

    def _child(self, parents: list[Layer]) -> Layer:
        rng, species = self._rng, self._fitter.species
        mother = parents[min(rng.randrange(len(parents)) for _ in range(_TOURNAMENT))]
        if rng.random() < 0.3:
            return operators.mutate_constants(mother, species.alphabet, rng, 0.1)
        return species.restructured(mother, tuple(parents), rng)

    def _rate(self, layers: Sequence[Layer]) -> None:
        for layer, errors in zip(layers, self._errors(layers), strict=True):
            size = len(layer.tree.walk())
            self._losses[layer] = math.log(errors @ errors + 1e-9) + _PARSIMONY * size

    def _errors(self, layers: Sequence[Layer]) -> list[Reals]:
        self._fitter.effort += 1.8 * len(layers)
        sources = self._fitter.sources.play([(layer, self._noise_seed) for layer in layers])
        return [self._errors_with(source + self._fitter.silence) for source in sources]

    def _errors_with(self, source: Floats) -> Reals:
        errors = []
        for at, resolution in enumerate(self._resolutions):
            roots, wanted = np.sqrt(resolution.magnitudes(source)), self._wanted_roots[at]
            roots *= (roots * self._missing_roots[at]).sum(0) / (np.square(roots).sum(0) + 1e-12)
            got = np.sqrt(
                np.sqrt(self._powers[at] + np.square(np.square(roots))) + resolution.floor
            )
            error = (got - wanted).ravel() / np.linalg.norm(wanted)
            # Another layer can add what is missing, but none can take away what is too much.
            errors.append(np.maximum(error, _MISSING_WEIGHT * error))
        return np.concatenate(errors)
