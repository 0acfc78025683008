"""The plucked string: a delay line of one period, which loses its highs on every round."""

from collections.abc import Sequence

from gepsc.graph import SAMPLE_RATE
from gepsc.graph.value_ranges import random_between, rounded
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.evidence import Evidence, patch
from gepsc.parts.interface.parameter import SECONDS, Parameter, linear_unit
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring
from gepsc.parts.sine import Sine

_LONGEST_PERIOD = 0.1


class PluckedString(Part):
    """`Pluck`, which takes one period of its input as the string's first shape."""

    symbol, needs, group, input_count = "PluckedString", ("Pluck",), "delay", 1
    role = variable = "string"
    wraps_ugen = True
    parameters = (
        Sine.parameter("freq"),
        Parameter("ring", SECONDS, (0.02, 60), 3, (0.5, 12), control="ring"),
        Parameter("damping", linear_unit((0, 1)), (0, 0.9), 0.3, (0.02, 0.7), control="damping"),
    )

    def described(self, inputs: Sequence[str]) -> str:
        return f"a string, plucked with {inputs[0]}"

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, (signal, top) = wiring.builder, wiring.input(0)
        damping, own = wiring.value("damping"), self.value("damping")
        if wiring.scope.speed != 1:  # it has fewer rounds in which to lose as much
            loss = wiring.scope.speed * own / (1 - own) ** 2
            damping = own = 1 - 2 / (1 + (1 + 4 * loss) ** 0.5)
        # The loop's filter delays the wave too, and would flatten the note.
        period = 1 / wiring.value("freq") - rounded(own / (1 - own) / SAMPLE_RATE)
        inputs = _LONGEST_PERIOD, period, wiring.value("ring"), damping
        return BandedSignal(builder.ar("Pluck", signal, builder.ar("Impulse", 0), *inputs), top)


@patch(odds=3)
def plucked(evidence: Evidence, pitch: float) -> Part:
    rng = evidence.rng
    name = rng.choice(("WhiteNoise", "PinkNoise", "Saw", "Pulse", "VarSaw"))
    shape = ugen(name, freq=pitch, width=rng.uniform(0.05, 0.5))
    ring = evidence.target.seconds * random_between(1, 8, rng)
    return PluckedString.of(shape, freq=pitch, ring=ring, damping=random_between(0.02, 0.8, rng))
