"""The two protocols by which a way of searching plugs in."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple, Protocol

from gepsc.genomes.protocol import Genome
from gepsc.search.deadline import NEVER, Deadline
from gepsc.search.move_account import MoveAccount
from gepsc.search.state import Individual, Population


class Strategy(Protocol):
    """A search that goes one generation at a time. The Driver decides for how long."""

    @property
    def generation(self) -> int:
        """How many generations it has run."""
        ...

    @property
    def score(self) -> float:
        """How far it has got: its best score or, with no target, how many sounds it holds."""
        ...

    def step(self, deadline: Deadline = NEVER) -> object:
        """Run one generation, which if it is long is cut short at the `deadline`.

        If it is interrupted, the search stays as it was.
        """
        ...


class Turn(NamedTuple):
    """What an island is given for one generation."""

    generation: int
    rng: Random
    deadline: Deadline
    account: MoveAccount
    """The run's account of moves so far, in which the strategy enters those that it makes."""


class IslandStrategy(Protocol):
    """The way in which one island of a TargetSearch gets each new population."""

    scores_are_replays: bool
    """Whether its scores come from fresh noise, so that its best need not be tried again."""

    def first(self, founders: Sequence[Genome], turn: Turn) -> Population: ...

    def next(self, population: Population, turn: Turn) -> Population: ...

    def admit_migrant(self, population: Population, migrant: Individual) -> Population: ...

    def polished(self, best: Individual) -> Individual:
        """`best` as it should be handed over, with about the same sound."""
        return best

    def simplified(self, best: Individual) -> Population:
        """Smaller versions of `best`, if it knows how to make any."""
        ...
