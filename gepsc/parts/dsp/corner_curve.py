"""Exponential curves through corners: traced, edited, drawn as EnvGen does, and differentiated.

A curve's rows hold the seconds that a move takes, and the level that it reaches.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from random import Random

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.graph.value_ranges import rounded
from gepsc.listening.analysis.corner_fitting import fit_polyline
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.parts.interface.part import Row

Rows = tuple[Row, ...]

MAX_CORNERS = 48
# scsynth 3.14 ends a segment up to a sample short of its level, and goes on from there; 3.13
# does not. Within these limits the two stay within half a decibel of each other.
SHORTEST_SEGMENT = 5e-4
_SECONDS_PER_NEPER = 5e-4


def corners_of(rows: Sequence[Row]) -> tuple[Reals, Reals]:
    """The time and the logarithm of the level at each corner."""
    seconds, levels = zip(*rows, strict=True)
    return np.cumsum(seconds, dtype=float), np.log(levels)


def rows_through(times: Reals, logs: Reals) -> Rows:
    return tuple(zip(np.diff(times, prepend=0).tolist(), np.exp(logs).tolist(), strict=True))


def traced_rows(step: float, levels: Reals, weights: Reals, count: int) -> Rows:
    """Up to `count` corners that follow `levels`, which lie `step` seconds apart."""
    line = fit_polyline(np.log(levels), weights, 1e-6, min(count, MAX_CORNERS - 4))
    return rows_through(np.array(line.frames) * step, line.values)


def spaced(rows: Rows) -> Rows:
    """The rows with no move too quick for scsynth. The first may take no time, if others follow."""
    moves = (
        (rounded(max(t, SHORTEST_SEGMENT, _SECONDS_PER_NEPER * abs(math.log(level / was)))), level)
        for (_, was), (t, level) in pairwise((rows[0], *rows))
    )
    first, *rest = moves
    return (first if rows[0][0] or not rest else rows[0], *rest)


def with_more_corners(rows: Rows, count: int, latest: float, rng: Random) -> Rows:
    """The same curve with `count` more corners, at which fitting can bend it."""
    times, logs = corners_of(rows)
    bounds = [*times, max(latest, times[-1] + 0.001)]
    gaps = np.diff(bounds)
    places = rng.choices(
        range(len(gaps)), (gaps**0.6).tolist(), k=min(count, MAX_CORNERS - len(rows))
    )
    more = np.sort([*times, *(bounds[at] + gaps[at] * rng.uniform(0.2, 0.8) for at in places)])
    return rows_through(more, np.interp(more, times, logs))


def bends(rows: Rows) -> list[float]:
    """How far the curve would move without each corner, in nepers. The first has to stay."""
    times, logs = corners_of(rows)
    shares = (times[1:-1] - times[:-2]) / (times[2:] - times[:-2] + 1e-12)
    straight = np.r_[logs[:-2] + shares * (logs[2:] - logs[:-2]), logs[-2]]
    return [math.inf, *np.abs(straight - logs[1:]).tolist()]


def without_corner(rows: Rows, at: int) -> Rows:
    return rows_through(*(np.delete(each, at) for each in corners_of(rows)))


def nearest_gaps(times: Reals) -> Reals:
    """How far each corner is from its nearer neighbour, or from time 0."""
    gaps = np.diff(times, prepend=0)
    return np.asarray(np.minimum(gaps, np.append(gaps[1:], np.inf)))


def in_order(times: Reals, spacing: Reals, latest: float) -> Reals:
    """The times in order, at least as far apart as those of `spacing`, and none after `latest`."""
    loose = (times - spacing).clip(0, max(latest - spacing[-1], 0))
    return np.asarray(np.maximum.accumulate(loose) + spacing)


@lru_cache(maxsize=2)
def counting(frames: int) -> Floats:
    return np.arange(frames, dtype=np.float32)


@lru_cache(maxsize=2)
def _ones(frames: int) -> Floats:
    return np.ones(frames, np.float32)


class CornerCurve:
    """A curve of straight lines through the logarithms of some levels, holding the last.

    If the first time is not 0, the curve rises linearly from silence until then.
    """

    def __init__(self, rows: Sequence[Row], frames: int) -> None:
        self.times, self.logs = corners_of(rows)
        self._frames = frames

    def rows(self) -> Rows:
        return rows_through(self.times, self.logs)

    def _corners(self) -> list[int]:
        return [round(time * SAMPLE_RATE) for time in self.times.tolist()]

    def draw(self) -> Floats:
        count, corners, logs = counting(self._frames), self._corners(), self.logs.tolist()
        curve = np.empty(self._frames, np.float32)
        attack = curve[: corners[0]]
        np.multiply(
            count[: len(attack)],
            np.exp(logs[0]) / max(corners[0], 1),
            out=attack,
            casting="same_kind",
        )
        for (start, stop), (first, last) in zip(pairwise(corners), pairwise(logs), strict=True):
            piece = curve[start:stop]
            np.multiply(count[: len(piece)], (last - first) / max(stop - start, 1), out=piece)
            piece += first
        np.exp(curve[corners[0] : corners[-1]], out=curve[corners[0] : corners[-1]])
        curve[corners[-1] :] = np.exp(logs[-1])
        return curve

    def gradients(self, by_log: Floats) -> tuple[Reals, Reals]:
        """Derivatives by `times` and by `logs`, given that by the curve's logarithm."""
        count, corners, logs = counting(self._frames), self._corners(), self.logs.tolist()
        by_times, by_logs = [0.0] * len(corners), [0.0] * len(corners)
        ones = _ones(self._frames)  # a product with them is the quickest sum
        if corners[0]:
            by_logs[0] = float(by_log[: corners[0]] @ ones[: corners[0]])
            by_times[0] = -by_logs[0] / corners[0]
        for index, (start, stop) in enumerate(pairwise(corners)):
            piece, length = by_log[start:stop], max(stop - start, 1)
            late = float(piece @ count[: len(piece)]) / length
            early = float(piece @ ones[start:stop]) - late
            steepness = (logs[index + 1] - logs[index]) / length
            for corner, share in ((index, early), (index + 1, late)):
                by_logs[corner] += share
                by_times[corner] -= steepness * share
        by_logs[-1] += float(by_log[corners[-1] :] @ ones[corners[-1] :])
        return np.array(by_times) * SAMPLE_RATE, np.array(by_logs)

    def room(self) -> Reals:
        """How far each corner is from its nearer neighbour, in seconds. 0 for one fixed at 0."""
        return np.asarray(nearest_gaps(self.times) + 1e-4 * (np.diff(self.times, prepend=0) > 0))

    def keep_order(self, latest: float) -> None:
        """Put the corners back in order, far enough apart, and none after `latest`."""
        least = np.full(len(self.times), SHORTEST_SEGMENT * (self.times[0] != 0))
        least[1:] = np.maximum(
            _SECONDS_PER_NEPER * np.abs(self.logs[1:] - self.logs[:-1]), SHORTEST_SEGMENT
        )
        self.times[:] = in_order(self.times, least.cumsum(), latest)
