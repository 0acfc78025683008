"""AudioServe's genome: integers that place modules on a grid, where they wire themselves."""

from gepsc.genomes.grid.diagram import to_svg
from gepsc.genomes.grid.genome import GridGenome
from gepsc.genomes.grid.species import GridSpecies

__all__ = ["GridGenome", "GridSpecies", "to_svg"]
