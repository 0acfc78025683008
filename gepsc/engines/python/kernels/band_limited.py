"""Oscillators made from a train of impulses that has no harmonic above Nyquist."""

import numpy as np

from gepsc.engines.python.kernel_interface import Samples, Unit, helper, kernel
from gepsc.engines.python.kernels.common import TICKS, count, sine, ticks
from gepsc.graph import BLOCK

_LEAK = 0.999
# scsynth divides by a sine through a table with this many entries for each cycle of the train.
_ENTRIES = 4096
# Where that sine is below this, it puts out the impulse's peak instead.
_PEAK = 0.0005


class Train(Unit):
    """The state of an impulse train."""

    phase: float
    step: float
    freq: float
    harmonics: int
    harmonics_before: int
    total: float
    width: float


@helper
def _cosines(phase: float, harmonics: int) -> float:
    """Twice the sum of the first harmonics' cosines, in closed form."""
    phase -= np.rint(phase)
    below = sine(phase / 2)
    # The table is a little high around each impulse, and an integrator turns that into DC.
    entry = np.floor(abs(phase) * _ENTRIES)
    part = abs(phase) * _ENTRIES - entry
    excess = part * (1 - part) if entry >= 9 else 0.0
    exact = entry * (entry + 1) + 1e-9
    ratio = sine((harmonics + 0.5) * phase) * (exact + excess) / (below * exact)
    return ratio - 1 if abs(below) >= _PEAK else 2.0 * harmonics


@helper
def _retune(u: Train, freq: float, wanted: float) -> None:
    """Move on to this block, and choose its frequency and number of harmonics."""
    u.phase += BLOCK * u.step
    u.phase -= np.rint(u.phase)
    most = count(u.rate / 2 / freq, 1)
    harmonics = min(count(wanted, 1), most)
    u.harmonics_before = harmonics if u.starting else u.harmonics
    u.harmonics = harmonics
    # While the limit on harmonics moves, it plays the higher of the old and new frequencies.
    limited = harmonics != u.harmonics_before if wanted == np.inf else wanted >= most + 1
    played = max(freq, u.freq) if limited else freq
    u.step = 0 if u.starting else ticks(played / u.rate / 2) / (TICKS / 2)
    u.freq = freq


@helper
def _train(u: Train, out: Samples, offset: float, slope: float) -> None:
    """Add a block of impulses to `out`, fading from the old number of harmonics to the new."""
    phase, step = u.phase + offset, u.step + slope
    changed = u.harmonics != u.harmonics_before
    for turn in range(1 + changed):
        harmonics = u.harmonics_before if turn else u.harmonics
        scale = 0.5 / harmonics
        level = 0.0 if changed and not turn else scale
        fade = (-scale if turn else scale) / BLOCK if changed else 0.0
        for i in range(u.n):
            out[i] += _cosines(phase + i * step, harmonics) * (level + i * fade)


@helper
def _clear(u: Train, out: Samples) -> None:
    for i in range(u.n):
        out[i] = 0


@kernel("Blip")
def blip(u: Train, out: Samples, freq: float, harmonics: float) -> None:
    _retune(u, freq, harmonics)
    _clear(u, out)
    _train(u, out, 0.0, 0.0)


@kernel("Saw")
def saw(u: Train, out: Samples, freq: float) -> None:
    _retune(u, freq, np.inf)
    _clear(u, out)
    _train(u, out, 0.0, 0.0)
    total = -0.46 if u.starting else u.total
    for i in range(u.n):
        total = out[i] = out[i] + _LEAK * total
    u.total = -0.46 if u.starting else total


@kernel("Pulse")
def pulse(u: Train, out: Samples, freq: float, width: float) -> None:
    """The integral of one train less another, which slides into place during the first block."""
    _retune(u, freq, np.inf)
    _clear(u, out)
    if u.starting:
        return
    _train(u, out, u.width, (width - u.width) / BLOCK)
    for i in range(u.n):
        out[i] = -out[i]
    _train(u, out, 0.0, 0.0)
    total = u.total
    for i in range(u.n):
        total = out[i] = out[i] + _LEAK * total
    u.total, u.width = total, width
