"""Adam, the gradient descent by which all numbers are fitted."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

import numpy as np

from gepsc.listening.sample_utilities import Reals

_BETA1, _BETA2 = 0.75, 0.95


class Parameters(NamedTuple):
    """A group of numbers that gradient descent moves."""

    values: Reals
    """Changed in place."""
    step: Reals | float
    """A change of about the same audibility as one neper of level."""
    kind: Literal["level", "time", "resonance", "partial", "decay"] = "level"
    """A sine's or a struck mode's frequency is a `partial`, and that mode's ring a `decay`."""


class Adam:
    """A descent whose learning rate falls to nothing in its second half."""

    def __init__(self, parameters: Sequence[Parameters], learning_rate: float) -> None:
        self._parameters, self._learning_rate = parameters, learning_rate
        self._strides = np.concatenate(
            [np.broadcast_to(p.step, p.values.shape) for p in parameters]
        )
        self._spans = list(pairwise([0, *accumulate(len(each.values) for each in parameters)]))
        self._mean, self._square = np.zeros((2, len(self._strides)))
        self._taken = 0
        self.rate = learning_rate
        """That of the last step."""

    def step(self, gradients: Sequence[Reals], done: float) -> bool:
        """Move the parameters, with that share of the descent `done`.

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
        for parameter, (start, stop) in zip(self._parameters, self._spans, strict=True):
            parameter.values[:] -= moves[start:stop]
        return True
