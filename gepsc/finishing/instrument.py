"""Gives any genome the macro controls that its kind can have."""

from gepsc.engines.protocol import Engine
from gepsc.finishing.macros import with_macros
from gepsc.finishing.module_macros import with_module_macros
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.modular_base import ModularGenome
from gepsc.genomes.protocol import Genome


def as_instrument(genome: Genome, engine: Engine, max_ugens: int = 256) -> Genome:
    if isinstance(genome, LayerGenome):
        return with_macros(genome, engine, max_ugens)
    if isinstance(genome, ModularGenome):
        return with_module_macros(genome, engine)
    return genome
