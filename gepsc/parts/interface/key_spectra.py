"""The partials of keys that were not recorded, from those of the recorded keys on either side.

A real instrument's resonances stay put, so a partial takes after what its neighbours have at the
same frequency, and only a little after their partials of the same number.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.floating]
Kind = Literal["amplitude", "decibels", "ring"]

SILENT_DECIBELS = -100.0
_BY_FREQUENCY = 0.8
_WIDEST_STEP = 3.6  # semitones
# Beyond the recordings resonances stay put for so many semitones, and then move with the key.
_REACH = 6.0
_ABOVE = (_REACH, 14.0, 24.0)
_HIGHEST_HERTZ = 19000.0
_FINEST_PLACE = 8  # IEnvGen needs widths that add up exactly in 32 bits


def widths_between(places: Sequence[float]) -> list[float]:
    return [max(round((b - a) * _FINEST_PLACE), 1) / _FINEST_PLACE for a, b in pairwise(places)]


class KeySpectra:
    """An interpolator of partials at `hertz`, shaped (zones, partials), with each zone's gain."""

    def __init__(
        self, places: Sequence[float], hertz: Sequence[Sequence[float]], gains: Sequence[float]
    ) -> None:
        self._zones = np.cumsum([0, *widths_between(places)])
        between = [
            np.linspace(low, high, math.ceil((high - low) / _WIDEST_STEP) + 1)[1:]
            for low, high in pairwise(self._zones)
        ]
        offsets = np.r_[-_REACH, 0, *between, self._zones[-1] + np.array(_ABOVE)]
        self.offsets: Reals = (offsets * _FINEST_PLACE).round() / _FINEST_PLACE
        """The keys that get a row, in semitones above the lowest zone."""
        self._logs, self._gains = np.log(hertz), np.array(gains)
        self._shares = np.column_stack(
            [np.interp(self.offsets, self._zones, row) for row in np.eye(len(places))]
        )

    def interpolated(self, rows: Reals, kind: Kind) -> Reals:
        """A row for each of `offsets`, given one for each zone."""
        is_level = kind != "ring"
        sizes = 10 ** (rows / 20) if kind == "decibels" else np.abs(rows) + 1e-9
        curves = np.log(sizes) + np.log(self._gains)[:, None] * is_level
        table, tops = np.zeros((2, len(self.offsets), rows.shape[1]))
        for zone, (logs, curve) in enumerate(zip(self._logs, curves, strict=True)):
            semitones = self.offsets - self._zones[zone]
            reached = np.minimum(self.offsets, self._zones[-1] + _REACH) - self._zones[zone]
            moved = logs + reached[:, None] * (math.log(2) / 12)
            found = np.interp(moved, np.maximum.accumulate(logs), curve)
            if is_level:
                found, curve = np.exp(found), np.exp(curve)
            share = self._shares[:, zone, None]
            table += share * (_BY_FREQUENCY * found + (1 - _BY_FREQUENCY) * curve)
            tops += share * np.exp(logs) * 2 ** (semitones[:, None] / 12)
        if not is_level:
            return np.asarray(np.exp(table))
        # The envelope's own law carries the gain.
        table *= (tops < _HIGHEST_HERTZ) / np.exp(self._shares @ np.log(self._gains))[:, None]
        if kind == "decibels":
            return np.asarray(np.maximum(20 * np.log10(table + 1e-9), SILENT_DECIBELS))
        return np.asarray(table * np.sign(rows[self._shares.argmax(1)]))
