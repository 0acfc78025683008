"""The odds of the moves, which follow what has been paying in a run."""

from collections.abc import Mapping

from gepsc.graph.value_ranges import clamped
from gepsc.search.move_account import MoveAccount, MoveRecord

_PER_KEPT = 0.01  # a change that is kept gains about this much more once the rest is fitted to it
_PRIOR_EFFORT = 300  # a move is taken for an average one until it has had about this much
_FACTORS = (0.2, 4.0)


def adapted_odds(odds: Mapping[str, float], account: MoveAccount) -> dict[str, float]:
    """Each move's odds, times its gain for its effort over that of all the moves.

    Only effort counts, never seconds, so a run repeats by its seed.
    """
    records = {name: account.get(name, MoveRecord()) for name in odds}
    gains = {name: max(each.gain, 0) + _PER_KEPT * each.kept for name, each in records.items()}
    usual = (sum(gains.values()) + _PER_KEPT) / (sum(x.effort for x in records.values()) + 1)
    factors = {
        name: (gains[name] / usual + _PRIOR_EFFORT) / (records[name].effort + _PRIOR_EFFORT)
        for name in odds
    }
    return {name: odds[name] * clamped(factors[name], _FACTORS) for name in odds}
