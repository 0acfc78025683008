"""Synths as parents for breeding by ear: how their genomes are mutated and crossed."""

from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from gepsc.engines.registry import shared_engine
from gepsc.errors import GraphError, SettingsError
from gepsc.genomes.graph_genome import PatchGenome
from gepsc.genomes.protocol import Genome
from gepsc.genomes.registry import SPECIES, load_genome, make_species, setting_for_kind
from gepsc.graph import Graph
from gepsc.graph.note_ending import never_freeing
from gepsc.graph.two_voice_mix import mixed
from gepsc.listening.analysis.features import Features
from gepsc.settings import make_settings

_OF_VARIATION = ("palette", "head", "genes", "terminals", "function_ratio")


class Parent(Protocol):
    """What breeding reads of a Synth, which calls this package and so cannot be imported here."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def id(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def graph(self) -> Graph: ...
    @property
    def genome(self) -> Mapping[str, Any] | None: ...
    @property
    def features(self) -> Features | None: ...
    @property
    def settings(self) -> Mapping[str, Any]: ...
    @property
    def parents(self) -> tuple[str, ...]: ...
    @property
    def controls(self) -> dict[str, float]: ...


P = TypeVar("P", bound=Parent)


def genome_of(synth: Parent) -> Genome:
    """A synth's own genome or, if it has none that this gepsc knows, its graph as one."""
    if synth.genome and str(synth.genome.get("kind")) in SPECIES:
        return load_genome(synth.genome, repr(synth.name))
    return PatchGenome(never_freeing(synth.graph))


class Parents(Generic[P]):
    """A set of synths that breed by their own genomes or, if those differ in kind, as patches."""

    def __init__(self, synths: Sequence[P], engine: str) -> None:
        self.synths, self._engine, first = synths, engine, synths[0]
        self.genomes = [genome_of(synth) for synth in synths]
        self._differ_in_kind = len({genome.kind for genome in self.genomes}) > 1
        if self._differ_in_kind:
            self.genomes = [PatchGenome(never_freeing(synth.graph)) for synth in synths]
        self.kind = self.genomes[0].kind
        self.settings = {key: first.settings[key] for key in _OF_VARIATION if key in first.settings}
        """The settings that bear on variation, such as the palette."""
        chosen = setting_for_kind(self.kind) | {"sustain": first.graph.sustained}
        try:
            settings = make_settings(self.settings | chosen)
        except SettingsError:  # from another version, or a stranger: its genome still breeds
            settings = make_settings(chosen)
        self._species = make_species(self.kind, first.graph.seconds, settings)

    def mutant(self, place: int, rng: Random, strength: float) -> Genome:
        child: Genome = self._species.mutate(self.genomes[place], rng, strength)
        return child

    def child(self, mother: int, father: int, rng: Random, strength: float) -> Genome:
        """A cross in which both can be heard, which lasts as long as the longer, then mutated."""
        child: Genome | None = None
        if self._differ_in_kind:  # their graphs have nothing in common to exchange
            with suppress(GraphError):
                child = PatchGenome(mixed(self.synths[mother].graph, self.synths[father].graph))
        if child is None:
            child = self._species.cross(self._levelled[mother], self._levelled[father], rng)
            child = _lasting(child, max(synth.graph.seconds for synth in self.synths))
        return self._species.mutate(child, rng, strength) if strength else child

    @cached_property
    def _levelled(self) -> list[Genome]:
        engine, pairs = shared_engine(self._engine), zip(self.genomes, self.synths, strict=True)
        return [self._species.levelled(genome, each.graph.gain, engine) for genome, each in pairs]


def _lasting(genome: Any, seconds: float) -> Genome:
    if isinstance(genome, PatchGenome):
        return PatchGenome(replace(genome.voice, seconds=seconds))
    longer: Genome = replace(genome, seconds=seconds)
    return longer


def lineage(parents: Sequence[Parent], kept: Container[str]) -> tuple[str, ...]:
    """The parents' ids, and behind any that is not `kept`, its nearest ancestors that are."""
    ids = [parent.id for parent in parents]
    ids += [each for p in parents if p.id not in kept for each in p.parents if each in kept]
    return tuple(dict.fromkeys(ids))
