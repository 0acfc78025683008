"""Corner fitting: the fewest straight lines that follow a track, by dynamic programming."""

from bisect import bisect
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gepsc.listening.sample_utilities import Reals

Corners = tuple[tuple[float, float], ...]
"""Pairs of the seconds that a move takes and the value that it reaches. The first takes none."""

Indices = NDArray[np.integer]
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


def _between(corners: Reals, places: Reals) -> tuple[Indices, Indices, Reals]:
    """For each place, the corners before and after it, and its share of the way between them."""
    positions = np.interp(places, corners, np.arange(len(corners)))
    before = positions.astype(int)
    return before, np.minimum(before + 1, len(corners) - 1), positions - before


def line_basis(corners: Reals, places: Reals) -> Reals:
    """How much of each corner's value each place has, shaped (places, corners)."""
    (before, after, shares), rows = _between(corners, places), np.arange(len(places))
    basis = np.zeros((len(places), len(corners)))
    basis[rows, after] = shares
    basis[rows, before] = 1 - shares
    return basis


def _candidates(values: Reals, weights: Reals, count: int) -> list[int]:
    """Frames that may be corners: each is the furthest from the lines through those before it."""
    frames, errors = [0, len(values) - 1], np.zeros(len(values))

    def measure(start: int, stop: int) -> None:
        shares = np.arange(stop - start)[:, None] / max(stop - start, 1)
        off = values[start] + shares * (values[stop] - values[start]) - values[start:stop]
        errors[start:stop] = np.einsum("ij,ij->i", off, off) * weights[start:stop]

    measure(*frames)
    while len(frames) < count and errors[furthest := int(errors.argmax())] >= 1e-18:
        frames.insert(at := bisect(frames, furthest), furthest)
        measure(frames[at - 1], furthest)
        measure(furthest, frames[at + 1])
    return frames


def _segment_errors(values: Reals, weights: Reals, frames: list[int]) -> Reals:
    """The error of the line from each of `frames` to each later one, and infinity elsewhere."""
    places, corners = np.arange(len(values), dtype=float), values[frames]
    starts, ends = np.array(frames)[:, None], np.array(frames)
    terms = (1, places, places**2, np.square(values).sum(1))
    w, wx, wxx, wyy = (x[ends] - x[starts] for x in (np.cumsum(weights * each) for each in terms))
    # The sums of each corner's values times the track's, up to each corner.
    y, xy = (
        corners @ np.cumsum(values * x[:, None], 0)[frames].T for x in (weights, weights * places)
    )
    span = np.maximum(ends - starts, 1)
    late = (wx - starts * w) / span  # the weight of the later corner, and then of its square
    late_square = (wxx - starts * (2 * wx - starts * w)) / span**2
    first_y, first_xy = (x - x.diagonal()[:, None] for x in (y, xy))
    last_y, last_xy = (x.diagonal() - x.T for x in (y, xy))
    along = (ends * first_y - first_xy + last_xy - starts * last_y) / span
    products = corners @ corners.T
    squares = products.diagonal()
    own = squares[:, None] * (w - 2 * late + late_square) + squares * late_square
    own += 2 * products * (late - late_square)
    return np.where(ends > starts, wyy - 2 * along + own, np.inf)


def fitted_corners(values: Reals, weights: Reals, frames: Reals) -> Reals:
    """The values at these frames of the straight lines that follow `values` best."""
    basis = line_basis(frames, np.arange(0.0, len(values)))
    # Where nothing is heard, a corner stays on the track.
    anchor, nearest = 1e-3 * weights.mean(), frames.round().astype(int).clip(0, len(values) - 1)
    weighted = basis.T * weights
    normal = weighted @ basis + anchor * np.eye(len(frames))
    return np.asarray(np.linalg.solve(normal, weighted @ values + anchor * values[nearest]))


def fit_polyline(values: Reals, weights: Reals, price: float, most: int) -> Polyline:
    """The polyline of at `most` so many corners whose error, plus `price` for each, is least.

    Values shaped (frames, tracks) get corners at the same frames in all tracks.
    """
    values, weights = values.astype(float), weights.astype(float)
    tracks = values.reshape(len(values), -1)
    candidates = _candidates(tracks, weights, _CANDIDATES_PER_CORNER * most)
    errors = _segment_errors(tracks, weights, candidates)
    totals, origins = [errors[0]], [np.zeros(len(candidates), int)]
    for _ in range(min(most, len(candidates)) - 2):
        reached = totals[-1][:, None] + errors + price
        totals.append(reached.min(0))
        origins.append(reached.argmin(0))
    chosen = [len(candidates) - 1]
    for origin in origins[int(np.argmin([total[-1] for total in totals])) :: -1]:
        chosen.append(origin[chosen[-1]])
    frames = np.array([candidates[at] for at in reversed(chosen)])
    fitted = fitted_corners(values, weights, frames)
    left = line_basis(frames, np.arange(0.0, len(values))) @ fitted - values
    return Polyline(frames.tolist(), fitted, float((weights @ np.square(left)).sum()))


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
