"""Zone laws: the curves over key or velocity that pass through each recording's numbers."""

import math
from collections.abc import Sequence
from itertools import pairwise

from gepsc.genomes.value_ranges import rounded
from gepsc.graph import Builder, Value

Rows = Sequence[Sequence[float]]
"""Some numbers, as each zone has them."""

SILENT_DECIBELS = -100.0
_HIGHEST_HERTZ = 19000.0
_OCTAVES_ABOVE = 2  # of the highest zone: how far partials are kept from folding back
_FINEST_PLACE = 8  # IEnvGen needs widths that add up exactly in 32 bits


def on_grid(number: float, steps: int) -> float:
    """The nearest of `steps` values in each octave, so that a synth has few different numbers."""
    if abs(number) < 1e-12:
        return 0.0
    size = 2 ** (round(math.log2(abs(number)) * steps) / steps)
    return math.copysign(rounded(size, 2 if steps <= 12 else 3 if steps <= 48 else 5), number)


class ZoneLaws:
    """A maker of laws over `position`, on which the zones lie at `places`.

    Beyond the outer zones a law holds its value. Levels and times come in `steps` to the octave.
    """

    def __init__(
        self, builder: Builder, position: Value, places: Sequence[float], steps: int
    ) -> None:
        self._builder, self._index, self._steps = builder, position - round(places[0], 2), steps
        self._places = places
        self._widths = [
            max(round((high - low) * _FINEST_PLACE), 1) / _FINEST_PLACE
            for low, high in pairwise(places)
        ]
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

    def gains(self, rows: Rows, hertz: Rows | None) -> list[Value]:
        """For the amplitudes of partials. Given their `hertz`, they fade before they fold back."""
        return self._fading([[on_grid(n, self._steps) for n in row] for row in rows], hertz, 0.0)

    def decibels(self, rows: Rows, hertz: Rows | None) -> list[Value]:
        return self._fading(rows, hertz, SILENT_DECIBELS)

    def _fading(self, rows: Rows, hertz: Rows | None, silent: float) -> list[Value]:
        if hertz is None:
            return self.linear(rows)
        octaves = range(1, _OCTAVES_ABOVE + 1)
        rows = [*rows, *(rows[-1] for _ in octaves)]
        hertz = [*hertz, *([each * 2**octave for each in hertz[-1]] for octave in octaves)]
        heard = [
            [level if top < _HIGHEST_HERTZ else silent for level, top in zip(*pair, strict=True)]
            for pair in zip(rows, hertz, strict=True)
        ]
        widths = [*self._widths, *(12.0 for _ in octaves)]
        return [self._builder.lookup(self._index, widths, c) for c in zip(*heard, strict=True)]
