"""Decimation: fewer samples in a second, or fewer bits in each."""

from collections.abc import Sequence

from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.evidence import Evidence, patch
from gepsc.parts.interface.parameter import SAMPLING, TRACKING, Parameter, Unit
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring

_BITS = Unit("bits", 0.15, 1.0, is_logarithmic=False)


class Decimator(Part):
    """Its input, sampled and held. Each partial gains images around the multiples of `rate`."""

    symbol, needs, group, input_count = "Decimator", ("Latch",), "shaper", 1
    variable, aliases, wraps_ugen = "decimated", True, True
    parameters = (
        Parameter("rate", SAMPLING, (200, 22000), 8000, (2000, 16000), control="sampleRate"),
        TRACKING,
    )

    def described(self, inputs: Sequence[str]) -> str:
        return f"{inputs[0]}, decimated to {self.value('rate'):.0f} Hz"

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, (signal, top) = wiring.builder, wiring.input(0)
        clock = builder.ar("Impulse", wiring.value("rate"))
        return BandedSignal(builder.ar("Latch", signal, clock), top)


class Bitcrusher(Part):
    """Its input, rounded to the steps of so many `bits`."""

    symbol, needs, group, input_count = "Bitcrusher", ("Latch",), "shaper", 1
    variable, noun, aliases = "crushed", "bitcrusher", True
    parameters = (Parameter("bits", _BITS, (1, 12), 4, (2, 7), control="bits"),)

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, (signal, top) = wiring.builder, wiring.input(0)
        step = builder.op("pow", 0.5, wiring.value("bits") - 1)
        return BandedSignal(builder.op("round", signal, step), top)


@patch(odds=1)
def decimated_wave(evidence: Evidence, pitch: float) -> Part | None:
    """A wave that is sampled at the rate of which the strongest stray partial is an image."""
    rng = evidence.rng
    strays = [x for x, _ in evidence.target.peaks if abs(x / pitch - round(x / pitch)) > 0.02]
    if not strays or strays[0] < 2 * pitch:
        return None
    wave = ugen(rng.choice(("SinOsc", "SinOsc", "SinOsc", "LFTri")), freq=pitch)
    return Decimator.of(wave, rate=strays[0] + pitch, tracking=0)
