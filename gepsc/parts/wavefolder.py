"""The wavefolder, which turns a wave back wherever it would pass ±1."""

from gepsc.graph import Rate
from gepsc.graph.value_ranges import random_between
from gepsc.parts.adsr import Contour
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.evidence import Evidence, patch
from gepsc.parts.interface.parameter import AMOUNT, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring


class Wavefolder(Part):
    """Its input times `drive`, folded. More drive gives more folds, and so a brighter sound."""

    symbol, needs, group, input_count, aliases = "Wavefolder", ("Fold",), "shaper", 1, True
    variable, noun, wraps_ugen = "folded", "wavefolder", True
    parameters = (
        Parameter(
            "drive", AMOUNT._replace(step=0.02), (0.5, 20), 2, (1, 6), Rate.CONTROL, control="drive"
        ),
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        signal, top = wiring.input(0)
        return BandedSignal(wiring.builder.ar("Fold", signal * wiring.value("drive"), -1, 1), top)


@patch(odds=3)
def folded_wave(evidence: Evidence, pitch: float) -> Part:
    """A sine or a triangle that is folded, steadily or ever less."""
    rng = evidence.rng
    wave = ugen(rng.choice(("SinOsc", "SinOsc", "LFTri")), freq=pitch)
    folded = Wavefolder.of(wave, drive=random_between(0.7, 6, rng))
    contour = Contour.of(att=0.001, dec=evidence.target.seconds * random_between(0.3, 3, rng))
    fading = folded.with_value("drive", 1).modulated("drive", contour, rng.uniform(6, 36))
    return rng.choice((folded, fading))
