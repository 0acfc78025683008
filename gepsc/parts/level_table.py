"""The level table: many carriers, each with its own envelope, whose corners share their times."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from gepsc.graph import Value
from gepsc.graph.forms.envelope_tables import table_lines
from gepsc.listening.analysis.corner_fitting import fit_polyline, fitted_corners
from gepsc.listening.sample_utilities import Reals
from gepsc.parts.dsp.corner_curve import nearest_gaps
from gepsc.parts.dsp.level_curves import SHORTEST_SEGMENT, LevelCurves
from gepsc.parts.envelope import Envelope
from gepsc.parts.interface.evidence import Evidence
from gepsc.parts.interface.fast_model import FastModel, Modelled, TimeLimits, Variables
from gepsc.parts.interface.parameter import DECIBELS, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import Wiring, alike_product

FIRST_LEVEL = Parameter("decibels", DECIBELS, (-150, 60), 0, usual=(-40, -10))
_NEPERS = math.log(10) / 20  # in a decibel
_RANGE = 99  # decibels, so that source needs two digits
# The counts of corners that fill the lines of source, with the least seconds that each needs.
_CORNER_COUNTS = {6: 0.0, 10: 0.035, 22: 0.15, 44: 0.6, 66: 2.0, 88: 4.0}
_MOST_EXCESS = 1.35  # up to this, a table gives up rows to keep its corners
_OWN_LINES = 8  # for the layer and the carriers


class LevelTable(Modelled):
    """A part with a row for each carrier, whose last column is FIRST_LEVEL.

    After its columns a row has, for each of `times`, the whole decibels that it has then gained.
    """

    has_courses = True

    @classmethod
    def traced(cls, heads: Reals, step: float, logs: Reals, corners: int, *inputs: Part) -> Self:
        """The table whose rows begin with `heads`, and follow `logs`, shaped (frames, rows)."""
        line = fit_polyline(logs, np.ones(len(logs)), 0, corners)
        return cls.of(*inputs).through(heads, np.array(line.frames) * step, line.values)

    def through(self, heads: Reals, times: Reals, logs: Reals) -> Self:
        """The table with other rows: their first columns, and their levels at these times."""
        decibels = (logs.T / _NEPERS).round().clip(*FIRST_LEVEL.limits)
        decibels = np.maximum(decibels, decibels.max() - _RANGE)
        decibels[:, 1:] -= decibels[:, :1]
        rows = tuple(map(tuple, (np.c_[heads, decibels] + 0.0).tolist()))
        return self.having(rows=rows, times=tuple(np.diff(times.round(3)).tolist()))

    def with_rows(self, heads: Reals, step: float, logs: Reals) -> Self:
        """The table with further rows, which follow `logs` as well as its times let them."""
        times, own = self.corners()
        more = fitted_corners(logs, np.ones(len(logs)), times / step)
        return self.through(np.r_[self.heads, heads], times, np.c_[own, more])

    @cached_property
    def heads(self) -> Reals:
        """The columns that describe the carriers, shaped (rows, columns)."""
        return np.array([row[: len(self.columns) - 1] for row in self.rows])

    def corners(self) -> tuple[Reals, Reals]:
        """The corners' times, and the logarithms of their levels, shaped (corners, rows)."""
        decibels = np.array([row[len(self.columns) - 1 :] for row in self.rows]).T
        decibels[1:] += decibels[0]
        return np.cumsum([0, *self.times]), np.ascontiguousarray(decibels * _NEPERS)

    def tidied(self) -> Self:
        """The rows in order, in whole decibels. One that has no course gets a flat one."""
        first, flat = len(self.columns) - 1, (0.0,) * len(self.times)
        rows = (
            (*row[:first], round(row[first]) + 0.0, *(row[first + 1 :] or flat))
            for row in self.rows
        )
        times = (max(round(each, 3), SHORTEST_SEGMENT) for each in self.times)
        return self.having(rows=tuple(sorted(rows)), times=tuple(times))

    def mixed(self, wiring: Wiring, carriers: Sequence[Value], scales: Sequence[Value]) -> Value:
        """The sum of the carriers, each under its row's envelope and times its scale."""
        builder, first, total = wiring.builder, len(self.columns) - 1, None
        laws = wiring.laws(self.columns)[first]
        for carrier, gain, start, row in zip(carriers, scales, laws, self.rows, strict=True):
            if not (isinstance(start, float) and self.times):
                gain, start = gain * builder.op("dbamp", start), 0.0
            if self.times:
                levels = [10 ** ((start + change) / 20) for change in (0, *row[first + 1 :])]
                gain = builder.table_envelope(levels, self.times, gain, wiring.scope.time)
            total = alike_product(builder, carrier, gain, total)
        assert total is not None
        return total


class LevelTableModel(FastModel):
    """The part of a level table's fast model that fits its times and levels."""

    def __init__(self, table: LevelTable, frames: int) -> None:
        self._table, self._curves = table, LevelCurves(*table.corners(), frames)
        self.cost = 0.025 * len(table.rows)

    def variables(self) -> list[Variables]:
        curves = self._curves
        return [
            Variables(curves.times, 0.3 * nearest_gaps(curves.times), "same"),
            Variables(curves.logs.reshape(-1), 1.3, "same"),
        ]

    def _by_curves(self, by_gain: Reals) -> list[Reals]:
        by_times, by_logs = self._curves.gradients(by_gain)
        return [by_times, by_logs.reshape(-1)]

    def keep_within(self, limits: TimeLimits) -> None:
        self._curves.keep_order(limits.corner)

    def fitted(self) -> Part:
        return self._table.through(self._table.heads, self._curves.times, self._curves.logs)


def table_size(evidence: Evidence, rows: int, share: float) -> tuple[int, int]:
    """Up to so many rows, and the most corners with which they take a share of the spare lines."""
    rows, lines = max(rows, 2), max(share * evidence.spare_lines - _OWN_LINES, 2)
    counts = [n for n, seconds in _CORNER_COUNTS.items() if seconds <= evidence.target.seconds]
    corners = max(
        (n for n in counts if table_lines(rows, n) <= _MOST_EXCESS * lines), default=counts[0]
    )
    return max(min(rows, int(rows * lines / table_lines(rows, corners))), 2), corners


def opened(table: Part) -> Part:
    """A layer's tree of the table, under an envelope that only keeps its start from clicking."""
    return Envelope.of(table, rows=[(0.0005, 1)])
