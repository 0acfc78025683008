"""Waveshapers: each of the catalogue's shaping operators, with a drive in front of it."""

from gepsc.graph import Rate
from gepsc.graph.builder import range_of
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.value_ranges import random_between
from gepsc.parts.adsr import Contour
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.evidence import Evidence, patch
from gepsc.parts.interface.parameter import AMOUNT, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring

DRIVE = Parameter(
    "drive", AMOUNT, (0.1, 40), 1, usual=(0.5, 4), modulation=Rate.CONTROL, control="drive"
)
_HARMONICS = 6  # for each unit of drive, until they are about 60 dB down


class Waveshaper(Part):
    """An operator such as `tanh`. It lets its input through unshaped where it would alias."""

    group, input_count, parameters = "shaper", 1, (DRIVE,)
    variable, noun = "driven", "saturator"

    def ugens(self, wiring: Wiring) -> BandedSignal:
        dry, drive = wiring.input(0), wiring.value("drive")
        wet = wiring.builder.op(self.symbol, dry.signal * drive)
        top = dry.top * (3 + _HARMONICS * min(range_of(drive)[1], DRIVE.limits[1]))
        clean = wiring.scope.guarded(1.0, top)
        if isinstance(clean, float):
            return BandedSignal(wet, top) if clean else dry
        return BandedSignal(wiring.builder.mul_add(wet - dry.signal, clean, dry.signal), top)


for _row in CATALOGUE.values():
    if _row.group == "shaper" and _row.operator is not None:
        type(_row.name, (Waveshaper,), {"symbol": _row.name, "needs": (_row.name,)})


@patch(odds=2)
def saturated_wave(evidence: Evidence, pitch: float) -> Part:
    """A sine or a triangle that is saturated, steadily or ever less."""
    rng = evidence.rng
    wave = ugen(rng.choice(("SinOsc", "SinOsc", "LFTri")), freq=pitch)
    driven = ugen(rng.choice(("tanh", "softclip", "distort")), wave, drive=DRIVE.drawn(rng))
    contour = Contour.of(att=0.001, dec=evidence.target.seconds * random_between(0.3, 3, rng))
    return rng.choice((driven, driven.modulated("drive", contour, rng.uniform(12, 48))))
