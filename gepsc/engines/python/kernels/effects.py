"""Dynamics, frequency shifting and reverberation."""

import math

import numpy as np

from gepsc.engines.python.kernel_interface import Memory, Ramped, Samples, Unit, kernel
from gepsc.engines.python.kernels.common import TAU, sine, tidy
from gepsc.graph import SAMPLE_RATE, Node

# Hutchins's two chains of all-pass poles, in units of 15 Hz, whose outputs are 90 degrees apart.
_POLES = (
    *(0.3609, 2.7412, 11.1573, 44.7581, 179.6242, 798.4578),
    *(1.2524, 5.5671, 22.3423, 89.6271, 364.7914, 2770.1114),
)
_ALLPASS_COEFS = tuple(1 - 2 / (1 + 15 * math.pi * pole / SAMPLE_RATE) for pole in _POLES)
# The lengths in Jezar's Freeverb: eight combs side by side, then four all-passes in a row.
_LINES = (1116, 1188, 1277, 1356, 1422, 1491, 1557, 1617, 556, 441, 341, 225)
_COMBS = 8
_ROOM = 2048  # for each line, a power of two


class Effect(Unit):
    """The state of an effect."""

    head: int
    phase: float
    gain: float
    slope: float
    peak: float
    last_peak: float


def _look_ahead(node: Node) -> int:
    seconds = node.inputs[2] if isinstance(node.inputs[2], float | int) else 0.0
    return 2 * max(1, math.ceil(float(np.float32(min(seconds, 3600.0))) * SAMPLE_RATE))


@kernel("Limiter", "Normalizer", memory=_look_ahead)
def limiter(u: Effect, out: Samples, line: Memory, x: Samples, level: float, _: float) -> None:
    """Delays by two spans, and in each moves its gain to what the next two call for."""
    if u.starting:
        u.gain = 1
    span = u.size // 2
    for i in range(u.n):
        out[i], line[u.head] = u.gain * line[u.head], x[i]
        u.gain += u.slope
        u.peak = max(u.peak, abs(x[i]))
        u.head = u.head + 1 if u.head + 1 < u.size else 0
        if u.head == 0 or u.head == span:
            peak = max(u.peak, u.last_peak)
            u.peak, u.last_peak = 0, u.peak
            wanted = level / max(peak, 1e-5) if u.variant or peak > level else 1.0
            u.slope = (wanted - u.gain) / span


@kernel("FreqShift", memory=lambda _: len(_POLES))
def freq_shift(
    u: Effect, out: Samples, stages: Memory, x: Samples, freq: Samples, offset: Ramped
) -> None:
    for i in range(u.n):
        total, turns = 0.0, u.phase + offset[i] / TAU
        for chain in range(2):
            y = float(x[i])
            for stage in range(6 * chain, 6 * chain + 6):
                w = y - _ALLPASS_COEFS[stage] * stages[stage]
                y, stages[stage] = _ALLPASS_COEFS[stage] * w + stages[stage], w
            total += y * sine(turns if chain else turns + 0.25)
        out[i] = total
        u.phase += freq[i] / u.rate
    for stage in range(u.size):
        stages[stage] = tidy(stages[stage])


@kernel("FreeVerb", memory=lambda _: _ROOM * len(_LINES) + _COMBS)
def free_verb(
    u: Effect, out: Samples, lines: Memory, x: Samples, mix: float, room: float, damp: float
) -> None:
    feedback, pole, dampers = 0.7 + 0.28 * room, 0.4 * damp, _ROOM * len(_LINES)
    for i in range(u.n):
        wet = 0.0
        for k in range(len(_LINES)):
            echo = lines[k * _ROOM + (u.head - _LINES[k]) % _ROOM]
            # What goes round again is a sample later than what is heard.
            again = lines[k * _ROOM + (u.head - _LINES[k] - 1) % _ROOM]
            if k < _COMBS:
                lines[dampers + k] = tidy((1 - pole) * again + pole * lines[dampers + k])
                entering, wet = 0.015 * x[i] + feedback * lines[dampers + k], wet + echo
            else:
                entering, wet = tidy(wet + 0.5 * again), echo - wet
            lines[k * _ROOM + u.head % _ROOM] = entering
        u.head += 1
        out[i] = (1 - mix) * x[i] + mix * wet
