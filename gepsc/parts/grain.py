"""Grain: the noise of a rattle or a shaker, which is made of separate clicks."""

from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.evidence import Evidence
from gepsc.parts.interface.part import Part


def noise_for(evidence: Evidence, smooth: str) -> Part:
    """Clicks as dense as the target's if it is grainy, or else the noise of that name.

    Analysis decides, since by any distance smooth noise is nearer to grains than other grains are.
    """
    if "Dust2" in evidence.palette and evidence.target.grain:
        return ugen("Dust2", density=evidence.target.grain / 2)  # filters lengthen each click
    return ugen(smooth)
