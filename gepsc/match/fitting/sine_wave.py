"""A gliding sine as SinOsc plays it, and its derivatives.

Its phase is a running sum. numpy adds one sample at a time, so here a matrix product does so
within short rows, and only the rows' totals are added in turn.
"""

import math

import numpy as np

from gepsc.genomes.gep.gene import CONSTANT
from gepsc.genomes.layers.layer import SLOTS, Layer
from gepsc.genomes.value_ranges import from_unit, rounded
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Floats

_ROW = 16
_EARLIER = np.triu(np.ones((_ROW, _ROW), np.float32), 1)
_FROM_HERE = np.tril(np.ones((_ROW, _ROW), np.float32))


def is_plain_sine(layer: Layer) -> bool:
    symbols = [codon.symbol for codon in layer.codons[:3]]
    return symbols == ["SinOsc", CONSTANT, CONSTANT] and not layer.routes


def sine_constants(layer: Layer) -> tuple[float, float]:
    """A plain sine's frequency and phase."""
    freq, phase = (
        from_unit(c.value, slot.musical or (0, 1))
        for c, slot in zip(layer.codons[1:3], SLOTS["SinOsc"], strict=True)
    )
    return rounded(freq, 5), rounded(phase)


def _rows(values: Floats) -> Floats:
    return np.concatenate([values, np.zeros(-len(values) % _ROW, np.float32)]).reshape(-1, _ROW)


def sine_phases(freq: float, phase: float, bend: Floats) -> Floats:
    rows, step = _rows(bend), freq / SAMPLE_RATE
    phases = rows @ _EARLIER
    totals = phases[:, -1].astype(float) + rows[:, -1]
    turns = (totals.cumsum() - totals) * step
    phases *= np.float32(math.tau * step)
    phases += ((turns - np.floor(turns)) * math.tau + phase).astype(np.float32)[:, None]
    return np.asarray(phases.ravel()[: len(bend)])


def sums_to_end(values: Floats) -> Floats:
    """Each value plus all later ones."""
    sums = _rows(values) @ _FROM_HERE
    sums[:-1] += sums[:0:-1, 0].cumsum()[::-1, None]
    return np.asarray(sums.ravel()[: len(values)])
