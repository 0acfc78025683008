"""The registry of the kinds of genome."""

from collections.abc import Mapping
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any

from gepsc.engines.protocol import Engine
from gepsc.errors import FormatError, GraphError
from gepsc.genomes.protocol import Genome, Species
from gepsc.graph.size_limits import DEFAULT_LIMITS, SizeLimits
from gepsc.record_validation import blaming
from gepsc.settings import Settings, make_settings

SPECIES = {
    "match": "gepsc.genomes.layers.species:LayerSpecies",
    "paper": "gepsc.genomes.gep.paper_genome:PaperSpecies",
    "circuit": "gepsc.genomes.circuit:CircuitSpecies",
    "grid": "gepsc.genomes.grid:GridSpecies",
    "patch": "gepsc.genomes.graph_genome:PatchSpecies",
}


def setting_for_kind(kind: str) -> dict[str, str]:
    """The setting that makes a search evolve genomes of `kind`."""
    return {"recipe" if kind in ("match", "paper") else "genome": kind}


def default_settings(kind: str) -> Settings:
    return make_settings(setting_for_kind(kind))


def make_species(kind: str, seconds: float = 1.0, settings: Settings | None = None) -> Species[Any]:
    species: type[Species[Any]] = resolve_name(SPECIES[kind])
    return species(settings or default_settings(kind), seconds)


def with_macros(genome: Genome, engine: Engine, limits: SizeLimits = DEFAULT_LIMITS) -> Genome:
    """The genome with the macros that its species finds for it, if it can be played."""
    with suppress(GraphError):
        genome = make_species(genome.kind).with_macros(genome, engine, limits)
    return genome


def load_genome(data: Mapping[str, Any] | None, origin: str) -> Genome:
    """The genome whose stored form is `data`. `origin` names it in errors."""
    kind = data.get("kind") if data else None
    if data is None or not isinstance(kind, str) or kind not in SPECIES:
        raise FormatError(f"{origin} has no genome that this gepsc can breed from")
    with blaming(f"the genome of {origin}"):
        genome: Genome = resolve_name(SPECIES[kind]).load(data)
    return genome
