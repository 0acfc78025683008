"""The protocols of a genome and of its species."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from random import Random
from typing import Any, Protocol, Self, TypeVar

from gepsc.engines.protocol import Engine
from gepsc.errors import GraphError
from gepsc.graph import Graph
from gepsc.graph.size_limits import SizeLimits
from gepsc.settings import Settings


class Genome(Protocol):
    """One individual: immutable, hashable, and complete enough to develop with no settings."""

    @property
    def kind(self) -> str: ...

    def develop(self) -> Graph:
        """Its voice. Raises GraphError if it has none, which scores 0."""
        ...

    def tuned(self, pitch: float) -> Self:
        """The same sound with `pitch` as the default of its `freq` control, if it has one."""
        ...

    def dump(self) -> dict[str, Any]:
        """JSON data with its `kind`, from which its species loads an equal genome."""
        ...


G = TypeVar("G", bound=Genome)


class Species(Protocol[G]):
    """The operators for one kind of genome. All chance comes from the `rng` that is passed."""

    def __init__(self, settings: Settings, seconds: float) -> None:
        """`seconds` is the length of the sounds that `random` should make."""

    @staticmethod
    def load(data: Mapping[str, Any]) -> G:
        """Raises ValueError, as pydantic does, or GraphError if `data` is not a valid genome."""
        ...

    def random(self, rng: Random) -> G: ...

    def mutate(self, genome: G, rng: Random, strength: float) -> G:
        """A variation for breeding by ear, from barely changed near 0 to a stranger at 1."""
        ...

    def cross(self, mother: G, father: G, rng: Random) -> G: ...

    def breed(self, mother: G, father: G, rng: Random) -> G:
        """A child in a search: each operator applies with its own probability."""
        ...

    # A species that has no way to do one of the following leaves the genome as it is.

    @staticmethod
    def with_macros(genome: G, engine: Engine, limits: SizeLimits) -> G:
        """The genome with the macros that suit its sound, as far as `limits` leave room."""
        return genome

    def steady(self, genome: G) -> G:
        """The genome without any chance in its pitch, so that it can be tuned."""
        return genome

    def levelled(self, genome: G, gain: float, engine: Engine) -> G:
        """The genome as a parent of a cross, in which it should be `gain` times as loud."""
        return genome

    def steered(self, genome: G, axis: str, steps: float) -> G:
        """The genome moved by about so many cells along an axis of exploring's map."""
        return genome

    def reshaped(self, genome: G, rng: Random, percussive: bool) -> G:
        """The genome, now and then with a new attack or at a new pace."""
        return genome

    def trimmed(self, genome: G, shortest: float, longest: float) -> G:
        """The genome with the length of its sound, brought within these seconds."""
        return genome


def voices_of(genomes: Iterable[Genome]) -> dict[int, Graph]:
    """The voice of each genome that has one, by its place."""
    voices = {}
    for place, genome in enumerate(genomes):
        with suppress(GraphError):
            voices[place] = genome.develop()
    return voices
