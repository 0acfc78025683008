"""Nonlinear least squares for constants from 0 to 1, for several problems at once."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from gepsc.listening.sample_utilities import Reals

_DAMPINGS = (0.005, 0.2, 5.0)

Errors = Callable[[list[tuple[int, Reals]]], Sequence[Reals]]
"""The errors of each pair of a problem's place and its constants."""


def levenberg_marquardt(
    errors: Errors,
    starts: Sequence[Reals],
    steps: Sequence[Reals],
    rounds: Iterable[object],
    power: int = 2,
) -> list[Reals]:
    """For each of `starts`, the constants nearby whose errors have the least sum of squares.

    With a `power` of 1 it is the sum of their sizes, by iteratively reweighted least squares.

    Derivatives are differences over `steps`. A round asks for only two batches of errors, since
    every batch costs an engine its start-up; scipy's solver would ask for them one at a time.
    """

    def batch(rows: Mapping[int, Reals]) -> Iterator[tuple[int, Reals]]:
        found = iter(errors([(at, row) for at in rows for row in rows[at]]))
        return ((at, np.array(list(islice(found, len(rows[at]))))) for at in rows)

    best, steps, refined = list(starts), list(steps), set[int]()
    improving = [at for at, start in enumerate(starts) if len(start)]
    for _ in rounds:
        signed = {at: np.where(best[at] + steps[at] > 1, -steps[at], steps[at]) for at in improving}
        trials, before = {}, {}
        for at, found in batch(
            {at: best[at] + np.vstack([0 * s, np.diag(s)]) for at, s in signed.items()}
        ):
            before[at] = float((np.abs(found[0]) ** power).sum())
            moves = _moves(found[0], found[1:], power)
            trials[at] = np.clip(best[at] + signed[at] * moves, 0, 1)
        improving = []
        for at, found in batch(trials):
            sums = (np.abs(found) ** power).sum(1)
            if sums.min() < before[at]:
                best[at] = trials[at][sums.argmin()]
            if sums.min() < 0.995**power * before[at]:
                improving.append(at)
            elif power == 1 and at not in refined:
                # Its optimum is a kink, which long steps straddle.
                steps[at] = steps[at] / 4
                refined.add(at)
                improving.append(at)
        if not improving:
            break
    return best


def _moves(here: Reals, nearby: Reals, power: int) -> Reals:
    """In steps, for each damping."""
    jacobian, sizes = (nearby - here).astype(float), np.abs(here)
    # Errors below the mean get about the same weight, or those near 0 would take it all.
    weighted = jacobian * (sizes + sizes.mean() + 1e-20) ** (power - 2)
    normal, gradient = weighted @ jacobian.T, weighted @ here
    scale = np.diag(np.diag(normal) + 1e-3 * np.trace(normal) / len(normal) + 1e-20)
    return np.array([np.linalg.solve(normal + each * scale, -gradient) for each in _DAMPINGS])
