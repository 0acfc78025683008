"""Adam, the gradient descent by which all numbers are fitted."""

from collections.abc import Sequence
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
    """A descent of `steps` steps, whose learning rate falls to nothing in the second half."""

    def __init__(self, parameters: Sequence[Parameters], steps: int, learning_rate: float) -> None:
        self._parameters, self._steps, self._learning_rate = parameters, steps, learning_rate
        self._strides = np.concatenate(
            [np.broadcast_to(p.step, p.values.shape) for p in parameters]
        )
        self._cuts = np.cumsum([len(parameter.values) for parameter in parameters])[:-1]
        self._mean, self._square = np.zeros((2, len(self._strides)))
        self._taken = 0
        self.rate = learning_rate
        """That of the last step."""

    def step(self, gradients: Sequence[Reals]) -> bool:
        """Move the parameters. False, and no move, if a gradient is not finite."""
        gradient = np.concatenate(gradients)
        if not np.isfinite(gradient).all():
            return False
        self.rate = self._learning_rate * min(1, 2 * (1 - self._taken / self._steps))
        self._taken += 1
        self._mean += (1 - _BETA1) * (gradient - self._mean)
        self._square += (1 - _BETA2) * (gradient**2 - self._square)
        spread = np.sqrt(self._square / (1 - _BETA2**self._taken)) + 1e-30
        moves = np.split(self._mean / spread * self._strides * self.rate, self._cuts)
        for parameter, move in zip(self._parameters, moves, strict=True):
            parameter.values[:] -= move
        return True
