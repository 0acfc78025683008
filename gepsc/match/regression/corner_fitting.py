"""The fewest corners that follow a track, by dynamic programming."""

from typing import NamedTuple

import numpy as np

from gepsc.listening.sample_utilities import Reals

_LONGEST_SEGMENT = 400  # in frames


class Polyline(NamedTuple):
    """Straight lines between some frames of a track."""

    frames: list[int]
    values: Reals
    error: float
    """The weighted sum of squares that it leaves."""

    def drawn(self, count: int) -> Reals:
        return np.interp(np.arange(count), self.frames, self.values)


def line_basis(frames: list[int], count: int) -> Reals:
    """Shaped (count, corners): how much of each corner's value each frame has."""
    return np.column_stack(
        [np.interp(np.arange(count), frames, row) for row in np.eye(len(frames))]
    )


def _segment_errors(values: Reals, weights: Reals) -> Reals:
    """The error of a line that ends at each frame, for each length from 1 on."""
    places = np.arange(len(values), dtype=float)
    ends, lengths = np.arange(len(values))[:, None], np.arange(1, _LONGEST_SEGMENT + 1)
    starts = np.maximum(ends - lengths[: len(values)], 0)
    terms = (1, places, places**2, values, values * places, values**2)
    w, wx, wxx, wy, wxy, wyy = (
        total[ends] - total[starts] for total in (np.cumsum(weights * each) for each in terms)
    )
    slope = (values[ends] - values[starts]) / np.maximum(ends - starts, 1)
    level = values[starts] - slope * starts
    squares = wyy + level * (level * w + 2 * (slope * wx - wy)) + slope * (slope * wxx - 2 * wxy)
    return np.asarray(squares)


def fit_polyline(values: Reals, weights: Reals, price: float, most: int) -> Polyline:
    """The polyline whose error, plus `price` for each corner, is least. At `most` so many."""
    errors, count = _segment_errors(values, weights), len(values)
    frames = _cheapest_corners(errors, price)
    while len(frames) > max(most, count // _LONGEST_SEGMENT + 2):
        price *= max((len(frames) / most) ** 2, 1.3)
        frames = _cheapest_corners(errors, price)
    basis = line_basis(frames, count)
    # Where nothing is heard, a corner stays on the track.
    anchor = 1e-3 * weights.mean()
    normal = basis.T @ (basis * weights[:, None]) + anchor * np.eye(len(frames))
    fitted = np.linalg.solve(normal, basis.T @ (weights * values) + anchor * values[frames])
    return Polyline(frames, fitted, float(weights @ np.square(basis @ fitted - values)))


def _cheapest_corners(errors: Reals, price: float) -> list[int]:
    totals, origins = np.zeros(len(errors)), [0] * len(errors)
    for end in range(1, len(errors)):
        reach = min(end, errors.shape[1])
        costs = totals[end - reach : end][::-1] + errors[end, :reach]
        best = int(costs.argmin())
        totals[end], origins[end] = costs[best] + price, end - 1 - best
    frames = [len(errors) - 1]
    while frames[-1]:
        frames.append(origins[frames[-1]])
    return frames[::-1]
