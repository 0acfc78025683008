"""Corner fitting: the fewest straight lines that follow a track, by dynamic programming."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gepsc.listening.sample_utilities import Reals

Corners = tuple[tuple[float, float], ...]
"""Pairs of the seconds that a move takes and the value that it reaches. The first takes none."""

_CANDIDATES_PER_CORNER = 3


class Track(NamedTuple):
    """Values at equal steps of time from 0, with how much each matters."""

    step: float
    values: Reals
    weights: Reals

    @property
    def times(self) -> Reals:
        return np.arange(len(self.values)) * self.step


class Tolerance(NamedTuple):
    """How closely corners are to follow a track."""

    error: float
    """An error of this size, for a tenth of a second, is worth a corner."""
    resolution: float
    """The corners' values are multiples of this, so that a synth has few different numbers."""
    most_corners: int


class Polyline(NamedTuple):
    """Straight lines between some frames of a track."""

    frames: list[int]
    values: Reals
    error: float
    """The weighted sum of squares that it leaves."""


def line_basis(frames: list[int], count: int) -> Reals:
    """How much of each corner's value each frame has, shaped (count, corners)."""
    return np.column_stack(
        [np.interp(np.arange(count), frames, row) for row in np.eye(len(frames))]
    )


def _candidates(values: Reals, weights: Reals, count: int) -> list[int]:
    """Frames that may be corners: each is the furthest from the lines through those before it."""
    places, scale, frames = np.arange(len(values)), np.sqrt(weights), [0, len(values) - 1]
    while len(frames) < count:
        errors = np.abs(np.interp(places, frames, values[frames]) - values) * scale
        if errors.max() < 1e-9:
            break
        frames = sorted([*frames, int(errors.argmax())])
    return frames


def _segment_errors(values: Reals, weights: Reals, frames: list[int]) -> Reals:
    """The error of the line from each of `frames` to each later one, and infinity elsewhere."""
    places = np.arange(len(values), dtype=float)
    starts, ends = np.array(frames)[:, None], np.array(frames)
    terms = (1, places, places**2, values, values * places, values**2)
    w, wx, wxx, wy, wxy, wyy = (
        total[ends] - total[starts] for total in (np.cumsum(weights * each) for each in terms)
    )
    slope = (values[ends] - values[starts]) / np.maximum(ends - starts, 1)
    level = values[starts] - slope * starts
    squares = wyy + level * (level * w + 2 * (slope * wx - wy)) + slope * (slope * wxx - 2 * wxy)
    return np.where(ends > starts, squares, np.inf)


def fit_polyline(values: Reals, weights: Reals, price: float, most: int) -> Polyline:
    """The polyline of at `most` so many corners whose error, plus `price` for each, is least."""
    values, weights = values.astype(float), weights.astype(float)
    candidates = _candidates(values, weights, _CANDIDATES_PER_CORNER * most)
    errors = _segment_errors(values, weights, candidates)
    totals, origins = [errors[0]], [np.zeros(len(candidates), int)]
    for _ in range(min(most, len(candidates)) - 2):
        reached = totals[-1][:, None] + errors + price
        totals.append(reached.min(0))
        origins.append(reached.argmin(0))
    chosen = [len(candidates) - 1]
    for origin in origins[int(np.argmin([total[-1] for total in totals])) :: -1]:
        chosen.append(origin[chosen[-1]])
    frames = [candidates[at] for at in reversed(chosen)]
    basis = line_basis(frames, len(values))
    # Where nothing is heard, a corner stays on the track.
    anchor = 1e-3 * weights.mean()
    normal = basis.T @ (basis * weights[:, None]) + anchor * np.eye(len(frames))
    fitted = np.linalg.solve(normal, basis.T @ (weights * values) + anchor * values[frames])
    return Polyline(frames, fitted, float(weights @ np.square(basis @ fitted - values)))


def traced(track: Track, tolerance: Tolerance) -> tuple[float, Corners]:
    """The corners that describe a track best, after their cost: their numbers plus their error."""
    weights = track.weights / track.weights.mean() + 1e-6
    price, mean = tolerance.error**2 * 0.1 / track.step, np.average(track.values, weights=weights)
    polylines = [Polyline([0], np.array([mean]), float(weights @ np.square(track.values - mean)))]
    if tolerance.most_corners > 1 and len(weights) > 2:
        polylines.append(fit_polyline(track.values, weights, price, tolerance.most_corners))
    costs = [2 * (each.error / price + len(each.frames)) for each in polylines]
    frames, values, _ = polylines[int(np.argmin(costs))]
    values = ((values / tolerance.resolution).round() * tolerance.resolution).clip(-200, 200)
    seconds = np.diff(frames, prepend=0) * track.step
    corners = zip(seconds.round(4).tolist(), (values.round(4) + 0).tolist(), strict=True)
    return min(costs), tuple(corners)


def drawn_corners(corners: Sequence[Sequence[float]], times: Reals) -> Reals:
    """The straight lines through the corners at these times. The last value holds."""
    seconds, values = zip(*corners or [(0, 0)], strict=True)
    return np.asarray(np.interp(times, np.cumsum(seconds), values))
