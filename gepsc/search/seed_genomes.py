"""Stored synths as parents: the genomes and settings that breeding from them takes."""

from collections.abc import Mapping, Sequence
from typing import Any

from gepsc.errors import SettingsError
from gepsc.genomes.graph_genome import PatchGenome
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.protocol import Genome
from gepsc.genomes.registry import SPECIES, load_genome, setting_for_kind
from gepsc.settings import given
from gepsc.synth import Synth


def genome_of(synth: Synth) -> Genome:
    """Its own genome, or with none that this gepsc knows, its graph."""
    if synth.genome and str(synth.genome.get("kind")) in SPECIES:
        genome = load_genome(synth.genome, repr(synth.name))
        return genome.with_global_ids() if isinstance(genome, LayerGenome) else genome
    return PatchGenome(synth.graph)


def founding_genomes(parents: Sequence[Synth], kind: str) -> list[Genome]:
    """The genomes with which a search for those of `kind` begins."""
    genomes = [genome_of(parent) for parent in parents]
    for parent, genome in zip(parents, genomes, strict=True):
        if genome.kind != kind:
            raise SettingsError(
                f"{parent.name} has a {genome.kind} genome, and this search evolves {kind} ones; "
                "start from synths of one kind, and leave out --recipe and --genome"
            )
    return genomes


def settings_for_parents(parents: Sequence[Synth], chosen: Mapping[str, Any]) -> dict[str, Any]:
    """The `chosen` settings, with the first parent's kind of genome unless they name one."""
    chosen = given(chosen)
    if parents and not chosen.keys() & {"recipe", "genome"}:
        chosen |= setting_for_kind(genome_of(parents[0]).kind)
    return chosen
