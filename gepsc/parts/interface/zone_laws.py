"""Zone laws: the curves over key or velocity that pass through each recording's numbers."""

import math
from collections.abc import Sequence
from functools import cache, cached_property
from statistics import fmean
from typing import Literal

import numpy as np

from gepsc.graph import Builder, Value
from gepsc.graph.value_ranges import rounded
from gepsc.parts.interface.key_spectra import KeySpectra, Kind, widths_between
from gepsc.parts.interface.parameter import Parameter

Axis = Literal["key", "velocity"]
Table = Sequence[Sequence[float]]
"""Numbers shaped (zones, partials)."""

_PITCH_STEPS, _RESONANCE_STEPS = 600, 48  # in each octave


def on_grid(number: float, steps: int) -> float:
    """The nearest of `steps` values in each octave, so that a synth has few different numbers."""
    if abs(number) < 1e-12:
        return 0.0
    return math.copysign(_grid_value(round(math.log2(abs(number)) * steps), steps), number)


@cache
def _grid_value(place: int, steps: int) -> float:
    return rounded(2 ** (place / steps), 2 if steps <= 12 else 3 if steps <= 48 else 5)


def key_ratios(axis: Axis, places: Sequence[float]) -> list[float]:
    """The pitch of each zone over the synth's own."""
    return [2 ** (place / 12) if axis == "key" else 1.0 for place in places]


def law_levels(
    parameter: Parameter, numbers: Sequence[float], ratios: Sequence[float], steps: int
) -> list[float]:
    """The value in each zone of a logarithmic parameter's law, at the synth's own pitch."""
    unit = parameter.unit
    power = 0 if unit.stays_between_keys else unit.key_power
    numbers = [each / ratio**power for each, ratio in zip(numbers, ratios, strict=True)]
    steps = _RESONANCE_STEPS if unit.stays_between_keys else steps
    is_exact = unit.digits > 3 and not unit.stays_between_keys
    if max(numbers) - min(numbers) <= unit.tolerance * min(map(abs, numbers)):
        mean = fmean(numbers)
        return [rounded(mean, unit.digits) if is_exact else on_grid(mean, steps)] * len(numbers)
    return [on_grid(each, _PITCH_STEPS if is_exact else steps) for each in numbers]


class ZoneLaws:
    """A maker of laws over `position`, on which the zones lie at `places`.

    Beyond the outer zones a law holds its value. Levels and times come in `steps` to the octave.
    """

    def __init__(
        self, builder: Builder, axis: Axis, position: Value, places: Sequence[float], steps: int
    ) -> None:
        self._builder, self._index, self._steps = builder, position - round(places[0], 2), steps
        self.places, self.ratios = places, key_ratios(axis, places)
        self.is_on_keys = axis == "key"
        self._widths = widths_between(places)
        builder.label(self._index, "zone")

    @cached_property
    def shares(self) -> list[Value]:
        """For each zone, a signal that is 1 at its own place and falls to 0 at its neighbours'."""
        rows = np.eye(len(self.places)).tolist()
        return [self._builder.label(self._line(x), f"share{n}") for n, x in enumerate(rows, 1)]

    def law(self, parameter: Parameter, numbers: Sequence[float]) -> Value:
        """The law of a parameter that has these numbers in the zones, at the synth's own pitch."""
        if not parameter.unit.is_logarithmic:
            return self._line(numbers)
        levels = law_levels(parameter, numbers, self.ratios, self._steps)
        if parameter.limits[0] < 0 or not min(levels) or len(set(levels)) == 1:
            return self._line(levels)
        return self._builder.lookup(self._index, self._widths, levels, "exp")

    def _line(self, levels: Sequence[float]) -> Value:
        if len(set(levels)) == 1:
            return levels[0]
        return self._builder.lookup(self._index, self._widths, levels)

    def spectral(self, spectra: KeySpectra, table: Table, kind: Kind) -> list[Value]:
        """The laws of partials, which between keys take after those at the same frequency.

        Amplitudes and decibels fade before their partials would fold back from Nyquist.
        """
        found = spectra.interpolated(np.array(table, float), kind)
        if kind == "decibels":
            columns = ((found.T * 2).round() / 2 + 0).tolist()
        else:
            columns = [[on_grid(each, self._steps) for each in c] for c in found.T.tolist()]
        shape = "exp" if kind == "ring" else "lin"
        index = self._builder.label(self._index - float(spectra.offsets[0]), "key")
        widths = np.diff(spectra.offsets).tolist()
        return [self._builder.lookup(index, widths, column, shape) for column in columns]
