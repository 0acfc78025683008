"""Noise with a texture: the clicks of a rattle, and the dense ringing partials of a cymbal."""

import math

from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.evidence import Evidence
from gepsc.parts.interface.parameter import AMOUNT, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring

# In Hz, with each modulator's index: some 250 partials of like strength, up to 19 kHz.
_CARRIER, _MODULATORS = 8311.0, ((613.0, 9.0), (877.0, 5.0))
_LEAST_RINGING = 0.5


class Metal(Part):
    """Dense inharmonic partials, made by FM of three sines, plus some `wash` of noise."""

    symbol, needs, noun, is_noise = "Metal", ("SinOsc", "WhiteNoise"), "metallic noise", True
    parameters = (Parameter("wash", AMOUNT._replace(digits=2), (0.01, 4), 0.7),)

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder = wiring.builder
        phase = builder.mix([builder.ar("SinOsc", hertz) * index for hertz, index in _MODULATORS])
        partials = builder.ar("SinOsc", _CARRIER, phase)
        sound = builder.mul_add(builder.ar("WhiteNoise"), wiring.value("wash"), partials)
        return BandedSignal(builder.label(sound, "metal"), math.inf)


def noise_for(evidence: Evidence, smooth: str) -> Part:
    """Clicks or metal if the target's noise has that texture, or else the noise of that name.

    Analysis decides, since by any distance smooth noise is nearer to a texture than its like is.
    """
    target, palette = evidence.target, evidence.palette
    if "Dust2" in palette and target.grain:
        return ugen("Dust2", density=target.grain / 2)  # filters lengthen each click
    if target.ringing > _LEAST_RINGING and set(Metal.needs) <= set(palette):
        return Metal.of()
    return ugen(smooth)
