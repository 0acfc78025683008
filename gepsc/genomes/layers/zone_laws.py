"""Zone laws: the curves over key or velocity that pass through each recording's numbers."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from gepsc.genomes.layers.key_spectra import KeySpectra, Kind, widths_between
from gepsc.genomes.value_ranges import rounded
from gepsc.graph import Builder, Value

Rows = Sequence[Sequence[float]]
"""Some numbers, as each zone has them."""


def on_grid(number: float, steps: int) -> float:
    """The nearest of `steps` values in each octave, so that a synth has few different numbers."""
    if abs(number) < 1e-12:
        return 0.0
    return math.copysign(_grid_value(round(math.log2(abs(number)) * steps), steps), number)


@cache
def _grid_value(place: int, steps: int) -> float:
    return rounded(2 ** (place / steps), 2 if steps <= 12 else 3 if steps <= 48 else 5)


class ZoneLaws:
    """A maker of laws over `position`, on which the zones lie at `places`.

    Beyond the outer zones a law holds its value. Levels and times come in `steps` to the octave.
    """

    def __init__(
        self, builder: Builder, position: Value, places: Sequence[float], steps: int
    ) -> None:
        self._builder, self._index, self._steps = builder, position - round(places[0], 2), steps
        self._places = places
        self._widths = widths_between(places)
        self._shares: list[Value] = []
        builder.label(self._index, "zone")

    def shares(self) -> list[Value]:
        """For each zone: 1 at its own place, and falling to 0 at its neighbours'."""
        count = len(self._places)
        for zone in range(len(self._shares), count):
            levels = [float(each == zone) for each in range(count)]
            share = self._builder.lookup(self._index, self._widths, levels)
            self._shares.append(self._builder.label(share, f"share{zone + 1}"))
        return self._shares

    def linear(self, rows: Rows) -> list[Value]:
        """For numbers that are round already, such as decibels."""
        return [
            self._builder.lookup(self._index, self._widths, column)
            if len(set(column)) > 1
            else column[0]
            for column in zip(*rows, strict=True)
        ]

    def exponential(self, rows: Rows, tolerance: float, steps: int = 0) -> list[Value]:
        """For positive numbers. One that stays within the share `tolerance` is a constant."""
        laws: list[Value] = []
        for column in zip(*rows, strict=True):
            levels = [on_grid(number, steps or self._steps) for number in column]
            if max(column) <= min(column) * (1 + tolerance) or not min(levels):
                laws.append(on_grid(sum(column) / len(column), steps or self._steps))
            else:
                laws.append(self._builder.lookup(self._index, self._widths, levels, "exp"))
        return laws

    def levels(self, rows: Rows, tolerance: float = 0.0) -> list[Value]:
        """For amplitudes, which may be negative."""
        table = np.array(rows)
        is_same = np.ptp(table, axis=0) <= tolerance * np.abs(table).mean(0)
        table[:, is_same] = table[:, is_same].mean(0)
        return self.linear([[on_grid(each, self._steps) for each in row] for row in table.tolist()])

    def spectral(self, spectra: KeySpectra, rows: Rows, kind: Kind) -> list[Value]:
        """For numbers of partials, which between keys follow their frequencies.

        Amplitudes and decibels fade before their partials would fold back from Nyquist.
        """
        table = spectra.interpolated(np.array(rows, float), kind)
        if kind == "decibels":
            columns = ((table.T * 2).round() / 2 + 0).tolist()
        else:
            columns = [[on_grid(each, self._steps) for each in c] for c in table.T.tolist()]
        shape = "exp" if kind == "ring" else "lin"
        index = self._builder.label(self._index - float(spectra.offsets[0]), "key")
        widths = np.diff(spectra.offsets).tolist()
        return [self._builder.lookup(index, widths, column, shape) for column in columns]
