"""The shimmer of a held note: each of its partials swells and wanders on its own, as in a hall."""

import math

import numpy as np

from gepsc.listening.analysis.stft import Complexes
from gepsc.listening.analysis.wobble import STEP
from gepsc.listening.sample_utilities import Reals
from gepsc.parts.interface.parameter import AMOUNT, Parameter
from gepsc.parts.interface.wiring import BandedSignal, Wiring
from gepsc.parts.room import Effect

_DELAY, _RATE = 0.012, 7.0  # seconds, and turns of that delay in a second


class Shimmer(Effect):
    """Some `amount` of the mix a moment later, by a delay that wanders by `depth` seconds."""

    symbol, needs, noun = "Shimmer", ("DelayL",), "reflection"
    parameters = (
        Parameter("amount", AMOUNT._replace(digits=2), (0.01, 1), 0.3),
        Parameter("depth", AMOUNT._replace(digits=2), (1e-5, 0.01), 0.001),
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder = wiring.builder
        seconds = builder.mul_add(builder.kr("LFNoise1", _RATE), wiring.value("depth"), _DELAY)
        copy = builder.ar("DelayL", wiring.scope.mix, 2 * _DELAY, seconds)
        return BandedSignal(copy * wiring.value("amount"))

    def applied(self, partials: Complexes, hertz: Reals) -> Complexes:
        """What it would make of partials at these frequencies, which have a row for every STEP."""
        times = np.arange(len(partials)) * STEP * _RATE
        turns = np.random.default_rng(0).uniform(-1, 1, math.ceil(times[-1]) + 1)
        delays = _DELAY + self.value("depth") * np.interp(times, np.arange(len(turns)), turns)
        copies = self.value("amount") * np.exp(-1j * math.tau * np.outer(delays, hertz))
        return np.asarray(partials * (1 + copies))
