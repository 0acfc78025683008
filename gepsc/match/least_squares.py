"""Nonlinear least squares within bounds, for several problems at once."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from gepsc.listening.sample_utilities import Reals

_DAMPINGS = (0.005, 0.2, 5.0)

Errors = Callable[[list[tuple[int, Reals]]], Sequence[Reals]]
"""The errors of each pair of a problem's place and its variables."""


def levenberg_marquardt(
    errors: Errors, bounds: Sequence[Reals], rounds: Iterable[object], power: int = 2
) -> list[Reals]:
    """For each problem, the variables near 0 whose errors have the least sum of squares.

    A problem's `bounds` are shaped (2, variables). With a `power` of 1, the sum of the errors'
    sizes is least instead, by iteratively reweighted least squares.

    Derivatives are differences over steps of 1. A round asks for only two batches of errors,
    since every batch costs an engine its start-up; scipy's solver would ask for one at a time.
    """

    def batch(rows: Mapping[int, Reals]) -> Iterator[tuple[int, Reals]]:
        found = iter(errors([(at, row) for at in rows for row in rows[at]]))
        return ((at, np.array(list(islice(found, len(rows[at]))))) for at in rows)

    best: list[Reals] = [np.zeros(each.shape[1]) for each in bounds]
    steps = [1.0] * len(bounds)
    improving = [at for at, start in enumerate(best) if len(start)]
    for _ in rounds:
        signed = {at: np.where(best[at] + 1 > bounds[at][1], -1, 1) * steps[at] for at in improving}
        trials, before = {}, {}
        for at, found in batch(
            {at: best[at] + np.vstack([0 * s, np.diag(s)]) for at, s in signed.items()}
        ):
            before[at] = float((np.abs(found[0]) ** power).sum())
            moves = _moves(found[0], found[1:], power)
            trials[at] = np.clip(best[at] + signed[at] * moves, *bounds[at])
        improving = []
        for at, found in batch(trials):
            sums = (np.abs(found) ** power).sum(1)
            if sums.min() < before[at]:
                best[at] = trials[at][sums.argmin()]
            if sums.min() < 0.995**power * before[at]:
                improving.append(at)
            elif power == 1 and steps[at] == 1:
                # Its optimum is a kink, which long steps straddle.
                steps[at] = 0.25
                improving.append(at)
        if not improving:
            break
    return best


def _moves(here: Reals, nearby: Reals, power: int) -> Reals:
    """The move for each damping, in steps."""
    jacobian, sizes = (nearby - here).astype(float), np.abs(here)
    # Errors below the mean get about the same weight, or those near 0 would take it all.
    weighted = jacobian * (sizes + sizes.mean() + 1e-20) ** (power - 2)
    normal, gradient = weighted @ jacobian.T, weighted @ here
    scale = np.diag(np.diag(normal) + 1e-3 * np.trace(normal) / len(normal) + 1e-20)
    return np.array([np.linalg.solve(normal + each * scale, -gradient) for each in _DAMPINGS])
