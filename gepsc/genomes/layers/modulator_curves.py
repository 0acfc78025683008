"""Modulators as arrays, and the wobble that can be measured in such a curve."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gepsc.genomes.gep.gene import CONSTANT, Tree
from gepsc.genomes.layers.modulator import FALLEN, GAINS, VALUE_SPANS, Corner, Modulator
from gepsc.genomes.value_ranges import from_unit

Reals = NDArray[np.floating]

STEP = 0.005
_TREND_HERTZ, _FASTEST_HERTZ = 2.0, 12.0
_LFO_HERTZ = (3.5, 9.0)
_LFO_WIDTH = 1.1  # in hertz to either side: a player's rate wanders


def evaluated(tree: Tree, times: Reals) -> Reals | float:
    """What a modulator's tree plays, with noise as 0."""
    name, children = tree.codon.symbol, [evaluated(child, times) for child in tree.children]
    if name in ("*", "+"):
        return children[0] * children[1] if name == "*" else children[0] + children[1]
    value = from_unit(tree.codon.value, VALUE_SPANS[name])
    gain = from_unit(tree.codon.depth, GAINS) if tree.position else 1.0
    match name:
        case "SinOsc":
            return np.asarray(gain * np.sin(math.tau * value * times + children[0]))
        case "Line":
            return np.asarray(gain * np.minimum(times / value, 1))
        case "XLine":
            return np.asarray(gain * np.exp(math.log(FALLEN) * np.minimum(times / value, 1)))
    return value if name == CONSTANT else 0.0


def drawn(modulator: Modulator, times: Reals) -> Reals:
    seconds, values = zip(*modulator.corners or [Corner(0, 0)], strict=True)
    curve: Reals = np.interp(times, np.cumsum(seconds), values)
    for term in modulator.terms:
        curve += term.weight * evaluated(term.tree, times)
    return curve


class Wobble(NamedTuple):
    """What moves in a curve from 2 to 12 times a second."""

    rate: float
    """Of its strongest cycle."""
    cyclic: float
    """The RMS near that rate."""
    irregular: float
    """The RMS of the rest."""

    @property
    def size(self) -> float:
        return math.hypot(self.cyclic, self.irregular)


def trend_of(curve: Reals) -> Reals:
    """What is slower than a wobble, in a curve with a value every STEP."""
    spectrum = np.fft.rfft(np.r_[curve, curve[::-1]])  # mirrored, so that its ends meet
    hertz = np.fft.rfftfreq(2 * len(curve), STEP)
    return np.fft.irfft(spectrum / (1 + (hertz / _TREND_HERTZ) ** 8))[: len(curve)]


def wobble_of(curve: Reals) -> Wobble:
    wobble, size = curve - trend_of(curve), 4096 + len(curve)
    taper = np.hanning(len(curve) + 2)[1:-1] ** 0.5
    hertz = np.fft.rfftfreq(size, STEP)
    powers = 2 * np.abs(np.fft.rfft(wobble * taper, size)) ** 2 / (size * taper @ taper)
    powers *= hertz < _FASTEST_HERTZ
    rate = float(hertz[(powers * ((hertz > _LFO_HERTZ[0]) & (hertz < _LFO_HERTZ[1]))).argmax()])
    rate = max(rate, _LFO_HERTZ[0])
    is_near = np.abs(hertz - rate) < max(_LFO_WIDTH, 1.5 / (STEP * len(curve)))
    return Wobble(rate, math.sqrt(powers[is_near].sum()), math.sqrt(powers[~is_near].sum()))
