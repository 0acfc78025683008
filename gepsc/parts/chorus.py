"""The chorus: a copy of a sound whose delay swings slowly. With a short delay it is a flanger."""

from gepsc.parts.interface.parameter import AMOUNT, RATE, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring

_LONGEST = 0.05  # seconds


class Chorus(Part):
    """Its input, plus some `amount` of it `delay` seconds later, give or take a share `depth`."""

    symbol, needs, group, input_count = "Chorus", ("DelayL",), "ensemble", 1
    variable, noun, wraps_ugen = "chorused", "chorus", True
    parameters = (
        Parameter("amount", AMOUNT, (0.02, 1), 0.7, (0.4, 1), control="chorus"),
        Parameter("delay", AMOUNT._replace(step=0.01), (2e-4, _LONGEST / 2), 0.01, (5e-4, 0.02)),
        Parameter("depth", AMOUNT._replace(step=0.03), (0.01, 0.95), 0.3, (0.05, 0.9)),
        Parameter("rate", RATE, (0.05, 12), 0.8, (0.2, 6), control="lfoRate"),
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, (signal, top), delay = wiring.builder, wiring.input(0), wiring.value("delay")
        swing = builder.kr("SinOsc", wiring.value("rate"))
        seconds = builder.mul_add(swing, wiring.value("depth"), 1.0) * delay
        copy = builder.ar("DelayL", signal, _LONGEST, seconds)
        return BandedSignal(builder.mul_add(copy, wiring.value("amount"), signal), top)
