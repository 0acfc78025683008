"""Some layers over a fixed backing, with the derivative of their distance by each number."""

from collections.abc import Sequence

import numpy as np

from gepsc.genomes.layers.layer import Layers
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.match.fitting.adam import Parameters
from gepsc.match.fitting.differentiable_layer import DifferentiableLayer, TimeLimits

_HARMLESS_EXCESS = 1.05  # of the layers' energies over that of their mix


class DifferentiableMix:
    """`backings` holds the sound of the other layers, with each noise in turn."""

    def __init__(
        self,
        models: Sequence[DifferentiableLayer],
        backings: Sequence[Floats],
        scorer: MelScorer,
        time_limits: TimeLimits,
    ) -> None:
        self._models, self._backings = models, backings
        self._scorer, self._time_limits = scorer, time_limits
        self.keep_within_limits()

    def parameters(self) -> list[Parameters]:
        return [parameter for model in self._models for parameter in model.parameters()]

    def play(self, step: int) -> Floats:
        noise = step % len(self._backings)
        self._parts = [self._backings[noise], *(model.play(noise) for model in self._models)]
        return sum(self._parts[1:], self._parts[0])

    def gradients(self, step: int, cancelling_cost: float = 0.0) -> list[Reals]:
        """Of the distance to the scorer's target, by each of `parameters`.

        With a `cancelling_cost`, layers are also charged for energy that others cancel.
        """
        mix = self.play(step)
        by_sample = self._scorer.distance_and_gradient(mix)[1]
        if not cancelling_cost:
            return self.gradients_from(by_sample)
        energy = float(mix @ mix) + 1e-20
        excess = sum(float(part @ part) for part in self._parts) / energy
        scale = np.float32(2 * cancelling_cost / energy * (excess > _HARMLESS_EXCESS))
        by_sample -= mix * (scale * np.float32(excess))
        pairs = zip(self._models, self._parts[1:], strict=True)
        return [each for model, part in pairs for each in model.gradients(by_sample + part * scale)]

    def gradients_from(self, by_sample: Floats) -> list[Reals]:
        """Given the derivative by each sample of the last `play`."""
        return [each for model in self._models for each in model.gradients(by_sample)]

    def keep_within_limits(self) -> None:
        for model in self._models:
            model.keep_within(self._time_limits)

    def layers(self) -> Layers:
        return tuple(model.layer() for model in self._models)
