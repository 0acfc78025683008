"""The vibrato: a sine that bends the pitch of a branch."""

import math
from collections.abc import Sequence
from dataclasses import replace

from gepsc.parts.interface.parameter import AMOUNT, RATE, Parameter, linear_unit
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring

_TURN = (-math.pi, math.pi)


class Vibrato(Part):
    """Its input, with every oscillator swinging by `depth` semitones to either side."""

    symbol, needs, group, input_count = "Vibrato", ("SinOsc",), "ensemble", 1
    parameters = (
        Parameter("rate", RATE, (0.1, 30), 5, (3, 8), control="vibRate"),
        Parameter("depth", AMOUNT, (0.005, 12), 0.2, (0.03, 0.6), control="vibDepth"),
        Parameter("phase", linear_unit(_TURN), _TURN, 0),
    )

    def described(self, inputs: Sequence[str]) -> str:
        return f"{inputs[0]}, with a {self.value('rate'):.2g} Hz vibrato"

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, scope = wiring.builder, wiring.scope
        swing = builder.kr("SinOsc", wiring.value("rate"), wiring.value("phase"))
        pitch = scope.pitch * builder.op("midiratio", swing * wiring.value("depth"))
        highest = scope.highest_bend * 2 ** (self.value("depth") / 12)
        return wiring.input(
            0, replace(scope, pitch=builder.label(pitch, "pitch"), highest_bend=highest)
        )
