"""Fast models: parts computed with numpy, with the derivative by each of their numbers.

The engine plays a layer's source once. The linear stages after it are applied here, at a fraction
of the cost of a render, and one pass back through them gives every derivative.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple

from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.parts.interface.part import Part

AcrossZones = Literal["near", "same", "by key", "by velocity", "pitch"]
"""Whether zones keep some variables near each other, equal, or equal unless their keys or
their velocities differ.

A `pitch` is as `by key`, but on keys it is left to analysis: a law is too coarse to keep the beats
that gradients would tune between layers.
"""


class Variables(NamedTuple):
    """A group of numbers that gradient descent moves."""

    values: Reals
    """Changed in place."""
    step: Reals | float
    """A change of about the same audibility as one neper of level."""
    across_zones: AcrossZones = "near"


class TimeLimits(NamedTuple):
    """The longest times that fitting may reach, in seconds."""

    corner: float
    ring: float
    """Of a mode that is struck."""
    resonance: float
    """Of a mode that filters."""
    rise: float = math.inf
    """After this an envelope may only fall."""


class FastModel(ABC):
    """The model of one part, or of several in a chain."""

    source: Part | None = None
    """The part whose sound it takes, or None if it spans all that is below it."""
    cost: float = 0.0
    """What it adds to a gradient step beyond an envelope, in comparisons with the target."""

    @abstractmethod
    def variables(self) -> list[Variables]: ...

    @abstractmethod
    def play(self, source: Floats) -> Floats:
        """Its sound, as long as `source`."""

    @abstractmethod
    def gradients(self, by_sample: Floats, source_too: bool) -> tuple[list[Reals], Floats]:
        """The derivatives by its variables and its source, given that by its last sound."""

    @abstractmethod
    def keep_within(self, limits: TimeLimits) -> None:
        """Bring its variables back within their limits."""

    @abstractmethod
    def fitted(self) -> Part:
        """The part with the present variables, on its old source."""


class Modelled(Part):
    """A part that has a fast model."""

    models_modulations: ClassVar[bool] = False
    """Whether it has one even while other parts move its parameters."""

    @abstractmethod
    def model(self, frames: int) -> FastModel | None:
        """Its model for sounds of this length, or None where that cannot play its inputs."""


class FastChain:
    """The fast models from the root of a tree down, and the `source` that is left to the engine."""

    def __init__(self, tree: Part, frames: int) -> None:
        self.models: list[FastModel] = []
        self.source: Part | None = tree
        while isinstance(self.source, Modelled):
            is_known = self.source.models_modulations or not self.source.modulations
            if not (model := is_known and self.source.model(frames)):
                break
            self.models.append(model)
            self.source = model.source

    def variables(self) -> list[Variables]:
        return [each for model in self.models for each in model.variables()]

    def play(self, source: Floats) -> Floats:
        for model in reversed(self.models):
            source = model.play(source)
        return source

    def gradients(self, by_sample: Floats) -> Sequence[Reals]:
        """The derivative by each of `variables`, given that by each sample of the last `play`."""
        found: list[Reals] = []
        for model in self.models:
            gradients, by_sample = model.gradients(by_sample, model is not self.models[-1])
            found += gradients
        return found

    def keep_within(self, limits: TimeLimits) -> None:
        for model in self.models:
            model.keep_within(limits)

    def fitted(self) -> Part:
        """The tree with the present variables."""
        tree = self.source
        for model in reversed(self.models):
            tree = model.fitted().having(inputs=(tree,)) if tree else model.fitted()
        assert tree
        return tree
