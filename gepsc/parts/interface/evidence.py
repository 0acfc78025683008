"""Evidence from a target, and the two ways in which a part's file may propose a use of the part."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import NamedTuple, TypeVar

from gepsc.listening.residual import Residual
from gepsc.listening.sample_utilities import Floats
from gepsc.listening.target_analysis import TargetAnalysis
from gepsc.parts.interface.fast_model import TimeLimits
from gepsc.parts.interface.part import Part


class Evidence(NamedTuple):
    """What a proposal knows of one recording, and of the layers that are there already."""

    target: TargetAnalysis
    residual: Residual
    """What those layers still lack."""
    rng: Random
    play: Callable[[Sequence[Part]], list[Floats]]
    """The sounds of some trees, as long as the target."""
    palette: Sequence[str]
    modulators: Mapping[str, Part]
    """The shared modulators that the synth has paid for already, by name."""
    time_limits: TimeLimits
    spare_ugens: int
    spare_cpu: float
    """As a percentage of one core."""
    spare_lines: float
    """How many more lines its source may have before it is hard to read."""
    zone_count: int
    is_on_keys: bool
    """Whether the zones differ in key."""
    detail: float
    """The share of the usual number of modes, partials and corners that there is room for."""

    def row_count(self, least: int, most: int) -> int:
        """A random number of rows. With less `detail` it is fewer, but still two."""
        return max(round(self.rng.randint(least, most) * self.detail), 2)

    def corner_count(self, least: int, most: int) -> int:
        """A random number of corners for an envelope, with more for each event of a phrase."""
        target = self.target
        events = max(len(target.attacks), round(5 * target.seconds) * target.is_phrase)
        return self.row_count(least, most) + int(self.detail) * events * self.rng.choice((0, 2, 3))


Candidate = Part | tuple[Part, ...]
"""The tree of a new layer, with an amplifier at its root, or several that go together."""
Propose = TypeVar("Propose", bound=Callable[[Evidence], Sequence[Candidate]])
Patch = Callable[[Evidence, float], Part | None]
"""A maker of a classic source tree at a pitch in Hz, with guesses for its numbers."""
Replaces = Callable[[Sequence[Part]], Sequence[Part]]
"""A chooser, among the trees of a synth, of those that a proposal stands in for."""


def nothing(trees: Sequence[Part]) -> Sequence[Part]:
    """The Replaces of a proposal that only ever joins the other layers."""
    return ()


class Proposal(NamedTuple):
    """A maker of candidates for what a mix lacks. The search takes the best one, and fits it."""

    make: Callable[[Evidence], Sequence[Candidate]]
    odds: float
    """How often it is tried, before a run has shown what pays."""
    replaces: Replaces | None
    """Without it, a candidate joins the other layers or else replaces any one of them."""
    in_every_zone: bool
    """Whether each zone gets its own call, with the same random numbers and the same shapes."""


PROPOSALS: dict[str, Proposal] = {}
PATCHES: dict[Patch, float] = {}
"""The trees with which the evolution of a source begins, and how often each is drawn."""


def proposal(
    odds: float, replaces: Replaces | None = None, in_every_zone: bool = False
) -> Callable[[Propose], Propose]:
    """A decorator that enters a function in PROPOSALS, under its own name."""

    def enter(make: Propose) -> Propose:
        PROPOSALS[make.__name__] = Proposal(make, odds, replaces, in_every_zone)
        return make

    return enter


def patch(odds: float) -> Callable[[Patch], Patch]:
    """A decorator that enters a function in PATCHES."""

    def enter(make: Patch) -> Patch:
        PATCHES[make] = odds
        return make

    return enter


class Growing(Part):
    """A part that can take further rows, for gradient descent to fit."""

    @abstractmethod
    def growth(self, tree: Part, evidence: Evidence, boldly: bool) -> Callable[[Part], Part] | None:
        """An edit that enlarges this part of `tree` in each zone, or None if it has no room."""
