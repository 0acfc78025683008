"""A layer's strikes as repeats of its body's response, with the derivatives."""

from collections.abc import Sequence

import numpy as np

from gepsc.genomes.layers.expression import click_heights
from gepsc.genomes.layers.layer import Segment
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Floats, Reals


class StrikeTrain:
    """Clicks at fixed times, whose strengths are variables."""

    def __init__(self, strikes: Sequence[Segment], frames: int) -> None:
        self._waits = [wait for wait, _ in strikes]
        self.log_strengths: Reals = np.log([strength for _, strength in strikes])
        # EnvGen drops the fraction of a sample from each segment, and gives each one at least.
        places = np.cumsum([max(int(wait * SAMPLE_RATE), 1) for wait in self._waits])
        self._places, self._frames = np.minimum(places, frames).tolist(), frames

    def strikes(self) -> tuple[Segment, ...]:
        return tuple(map(Segment, self._waits, np.exp(self.log_strengths).tolist()))

    def repeated(self, response: Floats) -> Floats:
        self._response, self._heights = response, click_heights(np.exp(self.log_strengths).tolist())
        sound = np.zeros(self._frames, np.float32)
        for place, height in zip(self._places, self._heights, strict=True):
            sound[place:] += height * response[: self._frames - place]
        return sound

    def gradients(self, by_sample: Floats) -> tuple[Floats, Reals]:
        """Derivatives by the last response and by `log_strengths`."""
        by_response, by_strengths = np.zeros(self._frames, np.float32), []
        for place, height in zip(self._places, self._heights, strict=True):
            by_response[: self._frames - place] += height * by_sample[place:]
            by_strengths.append(
                height * (by_sample[place:] @ self._response[: self._frames - place])
            )
        return by_response, np.array(by_strengths, float)
