"""The strike: one click at the start or several at their own times, which sound a body."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Self

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.parts.interface.parameter import AMOUNT, ONSET, Parameter
from gepsc.parts.interface.part import Part, Row
from gepsc.parts.interface.wiring import BandedSignal, Wiring


def _heights(strengths: Iterable[float]) -> list[float]:
    """The clicks' heights: up and down in turn, so that their running sum stays small."""
    return [strength * (-1) ** index for index, strength in enumerate(strengths)]


class Strike(Part):
    """A click for each row, after its `wait`. Without rows there is one, at the start."""

    symbol, role, row_counts = "Strike", "ring", (0, 64)
    columns = (
        Parameter("wait", ONSET, (0, 60), 0.1, is_fixed=True),
        Parameter("strength", AMOUNT, (0.01, 100), 1, usual=(0.3, 1)),
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder = wiring.builder
        if not self.rows:
            return BandedSignal(builder.label(builder.ar("Impulse", 0), "strike"))
        waits, strengths = zip(*self.rows, strict=True)
        # Each step of a staircase is a click, which is on time to the sample.
        steps = [0.0, 0.0, *(round(step, 2) for step in accumulate(_heights(strengths)))]
        stairs = builder.envelope(steps, [*waits, 0.001], "step", timeScale=wiring.scope.time)
        return BandedSignal(builder.label(builder.ar("OneZero", stairs, -0.5) * 2, "strikes"))

    def tidied(self) -> Self:
        return self.having(rows=tuple((round(wait, 4), round(x, 2)) for wait, x in self.rows))


class StrikeTrain:
    """A response repeated at each of some strikes, whose strengths are variables."""

    def __init__(self, rows: Sequence[Row], frames: int) -> None:
        self._waits = [wait for wait, _ in rows]
        self.log_strengths: Reals = np.log([strength for _, strength in rows])
        # EnvGen drops the fraction of a sample from each segment, and gives each one at least.
        places = np.cumsum([max(int(wait * SAMPLE_RATE), 1) for wait in self._waits])
        self._places, self._frames = np.minimum(places, frames).tolist(), frames

    def strike(self) -> Strike:
        return Strike.of(rows=list(zip(self._waits, np.exp(self.log_strengths), strict=True)))

    def repeated(self, response: Floats) -> Floats:
        self._response, self._heights = response, _heights(np.exp(self.log_strengths).tolist())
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
