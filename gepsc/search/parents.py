"""Stored synths as parents: the genomes and settings that breeding from them takes."""

from collections.abc import Mapping, Sequence
from typing import Any

from gepsc.errors import SettingsError
from gepsc.genomes.patch import PatchGenome
from gepsc.genomes.protocol import Genome, Species
from gepsc.genomes.registry import SPECIES, load_genome, make_species, setting_for_kind
from gepsc.settings import given, make_settings
from gepsc.synth import Synth

_OF_VARIATION = ("palette", "head", "genes", "terminals", "function_ratio")


def genome_of(synth: Synth) -> Genome:
    """Its own genome, or with none that this gepsc knows, its graph."""
    if synth.genome and str(synth.genome.get("kind")) in SPECIES:
        return load_genome(synth.genome, repr(synth.name))
    return PatchGenome(synth.graph)


def mating_genomes(parents: Sequence[Synth]) -> list[Genome]:
    """Their own genomes if those are of one kind. Any two graphs can mate as patches."""
    genomes = [genome_of(parent) for parent in parents]
    if len({genome.kind for genome in genomes}) > 1:
        return [PatchGenome(parent.graph) for parent in parents]
    return genomes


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


def inherited_settings(parent: Synth) -> dict[str, Any]:
    """Those that bear on variation, such as its palette."""
    return {key: parent.settings[key] for key in _OF_VARIATION if key in parent.settings}


def species_of(parent: Synth, kind: str) -> Species[Any]:
    chosen = setting_for_kind(kind) | {"sustain": parent.graph.sustained}
    try:
        settings = make_settings(inherited_settings(parent) | chosen)
    except SettingsError:  # from another version, or a stranger: its genome still breeds
        settings = make_settings(chosen)
    return make_species(kind, parent.graph.seconds, settings)
