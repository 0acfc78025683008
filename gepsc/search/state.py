"""The state of a search after a generation, and its repeatable random numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from gepsc.genomes.protocol import Genome
from gepsc.search.move_account import MoveAccount
from gepsc.synth import GenerationStats

_FRONT_SIZE = 24


class Individual(NamedTuple):
    """A genome that has been scored."""

    genome: Genome
    score: float
    """Likeness alone, on the scorer's scale. 0 for invalid sound."""
    cpu: float
    depth: int


Population = tuple[Individual, ...]


@dataclass(frozen=True)
class SearchState:
    """The populations, the Pareto front and the history of a TargetSearch."""

    islands: tuple[Population, ...] = ()
    front: Population = ()
    """The individuals that nothing cheaper has outscored, cheapest first."""
    history: tuple[GenerationStats, ...] = ()
    account: MoveAccount = field(default_factory=MoveAccount)

    @property
    def generation(self) -> int:
        return len(self.history)

    @property
    def everyone(self) -> list[Individual]:
        return [member for island in self.islands for member in island]


def rng_for(*context: int | str) -> Random:
    """A generator that depends only on its place in the search, never on who runs it or when."""
    return Random(repr(context))


def draw_noise_seed(rng: Random) -> int:
    return rng.randrange(2**24)


def pareto_front(members: Iterable[Individual]) -> Population:
    front: list[Individual] = []
    for member in sorted(members, key=lambda member: (member.cpu, -member.score)):
        if member.score > (front[-1].score if front else 0):
            front.append(member)
    while len(front) > _FRONT_SIZE:  # thin it where it is densest
        del front[min(range(1, len(front) - 1), key=lambda i: front[i + 1].cpu - front[i - 1].cpu)]
    return tuple(front)
