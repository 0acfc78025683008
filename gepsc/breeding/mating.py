"""Synths as parents for breeding by ear: how their genomes are mutated and crossed."""

from collections.abc import Container, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import Any

import numpy as np

from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.errors import GraphError, SettingsError
from gepsc.genomes.graph_genome import PatchGenome
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.protocol import Genome
from gepsc.genomes.registry import make_species, setting_for_kind
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.two_voice_mix import mixed
from gepsc.search.seed_genomes import genome_of
from gepsc.settings import make_settings
from gepsc.synth import Synth

_OF_VARIATION = ("palette", "head", "genes", "terminals", "function_ratio")
_LONGEST_HEARD = 2.0


class Parents:
    """A set of synths that breed by their own genomes or, if those differ in kind, as patches."""

    def __init__(self, synths: Sequence[Synth], engine: str) -> None:
        self.synths, self._engine, first = synths, engine, synths[0]
        self.genomes = [genome_of(synth) for synth in synths]
        self._differ_in_kind = len({genome.kind for genome in self.genomes}) > 1
        if self._differ_in_kind:
            self.genomes = [PatchGenome(synth.graph) for synth in synths]
        self.kind = self.genomes[0].kind
        self.settings = {key: first.settings[key] for key in _OF_VARIATION if key in first.settings}
        """Those that bear on variation, such as the palette."""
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
        """Layered genomes at the level at which their synths play, with the loudest layer first."""
        genomes = list(self.genomes)
        for place, genome in enumerate(genomes):
            if isinstance(genome, LayerGenome):
                solos = [RenderRequest(genome.with_layers((x,)).develop()) for x in genome.layers]
                frames = round(min(genome.seconds, _LONGEST_HEARD) * SAMPLE_RATE) + 1
                sounds = shared_engine(self._engine).render(solos, frames)[:, 0]
                order = np.argsort(-np.nan_to_num(np.square(sounds).sum(1)), kind="stable")
                gain = self.synths[place].graph.gain
                layers = tuple(genome.layers[at].scaled(gain).tidied() for at in order)
                genomes[place] = replace(genome, layers=layers)
        return genomes


def _lasting(genome: Any, seconds: float) -> Genome:
    if isinstance(genome, PatchGenome):
        return PatchGenome(replace(genome.voice, seconds=seconds))
    longer: Genome = replace(genome, seconds=seconds)
    return longer


def lineage(parents: Sequence[Synth], kept: Container[str]) -> tuple[str, ...]:
    """The parents' ids, and behind any that is not `kept`, its nearest ancestors that are."""
    ids = [parent.id for parent in parents]
    ids += [each for p in parents if p.id not in kept for each in p.parents if each in kept]
    return tuple(dict.fromkeys(ids))
