"""Adam, the gradient descent by which fast models are fitted."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from gepsc.listening.sample_utilities import Reals
from gepsc.parts.interface.fast_model import Variables

_BETA1, _BETA2 = 0.75, 0.95


class Adam:
    """A descent whose learning rate falls to nothing in its second half."""

    def __init__(self, variables: Sequence[Variables], learning_rate: float) -> None:
        self._variables, self._learning_rate = variables, learning_rate
        self._strides = np.concatenate([np.broadcast_to(p.step, p.values.shape) for p in variables])
        self._spans = list(pairwise([0, *accumulate(len(each.values) for each in variables)]))
        self._mean, self._square = np.zeros((2, len(self._strides)))
        self._taken = 0
        self.rate = learning_rate
        """The learning rate of the last step."""

    def step(self, gradients: Sequence[Reals], done: float) -> bool:
        """Move the variables, with that share of the descent `done`.

        False, and no move, if a gradient is not finite.
        """
        gradient = np.concatenate(gradients)
        if not np.isfinite(gradient).all():
            return False
        self.rate = self._learning_rate * min(1, 2 * (1 - done))
        self._taken += 1
        self._mean += (1 - _BETA1) * (gradient - self._mean)
        self._square += (1 - _BETA2) * (gradient**2 - self._square)
        spread = np.sqrt(self._square / (1 - _BETA2**self._taken)) + 1e-30
        moves = self._mean / spread * self._strides * self.rate
        for group, (start, stop) in zip(self._variables, self._spans, strict=True):
            group.values[:] -= moves[start:stop]
        return True
