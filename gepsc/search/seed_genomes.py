"""Stored synths as parents: the genomes and settings that breeding from them takes."""

from collections.abc import Mapping, Sequence
from typing import Any

from gepsc.errors import SettingsError
from gepsc.genomes.protocol import Genome
from gepsc.genomes.registry import setting_for_kind
from gepsc.listening.decoding.target import Target
from gepsc.offspring.mating import genome_of
from gepsc.settings import Settings, given
from gepsc.synth import Synth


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


def check_suits(target: Target, settings: Settings, parents: Sequence[Synth]) -> None:
    """Refuse a search that cannot make one instrument of several recordings."""
    if not target.recordings:
        return
    if not settings.fits_layers:
        raise SettingsError("several recordings need the match recipe, with its genome and scorer")
    if settings.small and not target.has_keys:
        raise SettingsError("a small patch takes several keys, but not velocity layers; give one")
    if parents:
        raise SettingsError("an instrument of several recordings cannot start from other synths")


def settings_for_parents(parents: Sequence[Synth], chosen: Mapping[str, Any]) -> dict[str, Any]:
    """The `chosen` settings, with the first parent's kind of genome unless they name one."""
    chosen = given(chosen)
    if parents and not chosen.keys() & {"recipe", "genome"}:
        chosen |= setting_for_kind(genome_of(parents[0]).kind)
    return chosen
