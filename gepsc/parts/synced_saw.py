"""Hard sync: a saw that begins again with every period of the note."""

import math

from gepsc.graph import Rate
from gepsc.graph.value_ranges import random_between
from gepsc.parts.adsr import Contour
from gepsc.parts.interface.evidence import Evidence, patch
from gepsc.parts.interface.parameter import AMOUNT, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring
from gepsc.parts.sine import Sine


class SyncedSaw(Part):
    """`SyncSaw`, whose saw runs at some `ratio` of the note. That harmonic stands out."""

    symbol, needs, group, noun = "SyncedSaw", ("SyncSaw",), "oscillator", "synced saw"
    parameters = (
        Sine.parameter("freq"),
        Parameter(
            "ratio", AMOUNT._replace(step=0.015), (1, 24), 2, (1, 8), Rate.CONTROL, control="sync"
        ),
    )
    aliases = wraps_ugen = True

    def ugens(self, wiring: Wiring) -> BandedSignal:
        freq = wiring.value("freq")
        return BandedSignal(
            wiring.builder.ar("SyncSaw", freq, freq * wiring.value("ratio")), math.inf
        )


@patch(odds=3)
def synced(evidence: Evidence, pitch: float) -> Part:
    """A synced saw near the harmonic that stands out most, steady or falling toward it."""
    rng, peaks = evidence.rng, evidence.target.peaks
    weights = [level * hertz for hertz, level in peaks]
    ratio = rng.choices(peaks, [x**4 for x in weights])[0].hertz / pitch if peaks else 2
    ratio = rng.choice((ratio, random_between(1, 4, rng)))
    saw = SyncedSaw.of(freq=pitch, ratio=min(max(ratio + rng.uniform(-0.5, 0.5), 1.1), 12))
    contour = Contour.of(att=0.001, dec=evidence.target.seconds * random_between(0.3, 2, rng))
    return rng.choice((saw, saw.modulated("ratio", contour, rng.uniform(4, 24))))
