"""The last changes to the best position: for the user's own server, and for the reader."""

from collections.abc import Callable

import numpy as np

from gepsc.fitting.descent import Descent, descend
from gepsc.fitting.player import Candidate, Player, size_of
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.search.deadline import Deadline

_CORRECTIONS, _ROUNDS = 3, 3
_NEGLIGIBLE = 0.1  # of the distance
_UNHEARD_SHARE, _UNHEARD = 0.01, 5e-4
"""A simpler position may be this much further: a share of the distance, and a little more."""
_DIGITS = (2, 3, 4)
_SILENT = 0.999


def polished(
    player: Player, candidate: Candidate, engine: str, deadline: Deadline
) -> tuple[Reals, str]:
    """The position to hand over, and `engine`, or the player's own if that cannot play it."""
    if engine != player.context.engine:
        best = _corrected(player, player.on_engine(engine), candidate, deadline)
        if best.distance < _SILENT:  # else it lacks a plugin
            return _tidied(player, best.position, best.bias), engine
    return _tidied(player, candidate.position, 0.0), player.context.engine


def _corrected(player: Player, other: Player, candidate: Candidate, deadline: Deadline) -> Descent:
    """The position that is best as `other` plays it, with what that engine adds to its errors.

    Versions of scsynth start envelopes a block apart, which changes a drum's click. An installed
    one starts too slowly to search on, so the search's engine descends with the difference added.
    """
    seeds, rng = player.judging_seeds, np.random.default_rng(0)
    best: Descent | None = None
    position, steps = candidate.position, candidate.steps
    for left in reversed(range(_CORRECTIONS + 1)):
        (theirs,), (ours,) = (p.errors([position], p.whole, seeds) for p in (other, player))
        if best and size_of(theirs) >= best.distance:
            break
        best = Descent(position, steps, size_of(theirs), bias=theirs - ours)
        worthwhile = max(_NEGLIGIBLE * best.distance, candidate.chance / 2, _UNHEARD)
        if not (left and deadline.left) or size_of(theirs - ours) < worthwhile:
            break
        descent = Descent(position, steps, bias=best.bias)
        for _ in deadline.paced(_ROUNDS):
            descend(player, [descent], player.whole, seeds, rng)
        position, steps = descent.position, descent.steps
    assert best
    return best


def _tidied(player: Player, position: Reals, bias: Floats | float) -> Reals:
    """`position` with defaults, and then round numbers, wherever they sound as good."""
    space = player.space

    def distances(positions: list[Reals]) -> Reals:
        errors = player.errors(positions, player.whole, player.judging_seeds)
        return np.array([size_of(each + bias) for each in errors])

    limit = distances([position])[0] * (1 + _UNHEARD_SHARE) + _UNHEARD
    position, settled = _changed_within(position, space.start, distances, limit)
    for digits in _DIGITS:
        wanted = position
        for place in np.flatnonzero(~settled).tolist():
            wanted = space.moved(
                wanted, place, float(f"{space.values(position)[place]:.{digits}g}")
            )
        position, is_round = _changed_within(position, wanted, distances, limit)
        settled |= is_round
    return position


def _changed_within(
    position: Reals, wanted: Reals, distances: Callable[[list[Reals]], Reals], limit: float
) -> tuple[Reals, np.ndarray]:
    """As many of the `wanted` values as keep the distance within `limit`, and where they are."""

    def taking(places: list[int]) -> Reals:
        return np.where(np.isin(np.arange(len(position)), places), wanted, position)

    places = np.flatnonzero(position != wanted).tolist()
    alone = distances([taking([place]) for place in places])
    harmless = [places[at] for at in alone.argsort() if alone[at] <= limit]
    together = distances([taking(harmless[: count + 1]) for count in range(len(harmless))])
    count = np.flatnonzero(together <= limit).max(initial=-1) + 1
    changed = taking(harmless[:count])
    return changed, changed == wanted
