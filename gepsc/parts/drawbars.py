"""Drawbars: the nine sines of a tonewheel organ."""

from collections.abc import Sequence

from gepsc.graph import Rate
from gepsc.parts.interface.evidence import Evidence, patch
from gepsc.parts.interface.parameter import AMOUNT, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring, alike_product
from gepsc.parts.interface.words import counted
from gepsc.parts.sine import Sine

RATIOS = (0.5, 1.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0)
"""In the order of an organ's panel."""
_NEAR = 0.012  # of a frequency. A tonewheel's third is tempered, and so 0.8% sharp.
_FEWEST, _FAINTEST = 3, 0.01


class Drawbars(Part):
    """A sine for each drawbar that is pulled."""

    symbol, needs, role, variable = "Drawbars", ("SinOsc",), "organ", "drawbars"
    parameters = (
        Sine.parameter("freq"),
        *(
            Parameter(f"bar{n}", AMOUNT, (0, 1), 0, (0.1, 1), control=f"bar{n}")
            for n in range(1, 10)
        ),
    )

    @property
    def pulled(self) -> list[tuple[str, float]]:
        """The name and the ratio of each drawbar that sounds."""
        rows = zip(self.parameters[1:], self.values[1:], RATIOS, strict=True)
        return [(parameter.name, ratio) for parameter, level, ratio in rows if level]

    def control_for(self, parameter: Parameter, target: str) -> str:
        return parameter.control if self.value(parameter.name) else ""

    def described(self, inputs: Sequence[str]) -> str:
        return counted(len(self.pulled), "drawbar")

    def simpler_versions(self) -> list[Part]:
        """The part less its weakest drawbar."""
        names = sorted((name for name, _ in self.pulled), key=self.value)
        return [self.with_value(names[0], 0.0)] if names[1:] else []

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, (freq, top), total = wiring.builder, wiring.values["freq"], None
        for name, ratio in self.pulled:
            sine = builder.unmerged("SinOsc", Rate.AUDIO, alike_product(builder, freq, ratio), 0.0)
            total = alike_product(builder, sine, wiring.value(name), total)
        top *= max((ratio for _, ratio in self.pulled), default=1)
        return BandedSignal(wiring.scope.guarded(total or 0.0, top), top)


@patch(odds=2.5)
def registration(evidence: Evidence, pitch: float) -> Part | None:
    """The drawbars that have the spectrum's peaks. The voice's pitch may be the sub-octave's."""
    freq, peaks = pitch * evidence.rng.choice((1, 2)), evidence.target.peaks
    powers = (
        sum(level**2 for hertz, level in peaks if abs(hertz / freq / ratio - 1) < _NEAR)
        for ratio in RATIOS
    )
    levels = [power**0.5 * (power > _FAINTEST**2) for power in powers]
    if sum(map(bool, levels)) < _FEWEST:
        return None
    return Drawbars((freq, *(level / max(levels) for level in levels)))
