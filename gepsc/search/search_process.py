"""What runs in the process of a search, far from the clock's thread and its lock."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gepsc.listening.decoding.target import Target
from gepsc.settings import Settings
from gepsc.synth import Synth

if TYPE_CHECKING:
    from gepsc.search.target_search import TargetSearch

MAX_CANDIDATES = 48


@dataclass
class _Work:
    search: "TargetSearch"
    best: float = -1.0


_work: list[_Work] = []


def begin(target: Target, settings: Settings, parents: Sequence[Synth], live: bool) -> None:
    from gepsc.search.target_search import TargetSearch
    from gepsc.search.workers import LocalWorkers, core_count

    # On stage one core is left to the server, whose thread may have no priority over others.
    workers = LocalWorkers(max(1, core_count() - 1) if live else None, background=live)
    _work.append(_Work(TargetSearch(target, settings, workers, parents=parents)))


def step() -> Synth | None:
    """Run a generation. Returns the best synth, if the search has found a better one."""
    work = _work[0]
    score = work.search.step().history[-1].best
    if score <= work.best:
        return None
    work.best = score
    return work.search.best()


def candidates() -> list[Synth]:
    """The present generation, best first and without twins."""
    search = _work[0].search
    ranked = sorted(search.state.everyone, key=lambda member: -member.score)
    members = list({member.genome: member for member in ranked if member.score > 0}.values())
    synths = search.synths(members[:MAX_CANDIDATES])
    return sorted(synths, key=lambda synth: -synth.scores["score"])
