"""FM, as synthesizers do it: a sine whose phase is moved by other operators, or by itself."""

import math
from collections.abc import Sequence

from gepsc.graph import Rate
from gepsc.graph.value_ranges import random_between
from gepsc.parts.adsr import Contour
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.evidence import Evidence, patch
from gepsc.parts.interface.numbers import pitches_of
from gepsc.parts.interface.parameter import AMOUNT, PITCH, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring
from gepsc.parts.mixers import Product
from gepsc.parts.sine import Sine

_CARRIER_RATIOS = (1, 1, 1, 1, 1, 1, 2, 3)
_MODULATOR_RATIOS = (0.5, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 7)
_CURVES = {"Line": 0.0, "XLine": 7.0}
_WIDEST_INDEX = 12  # beyond it, the phase might leave the 8 pi that SinOsc can take


class Operator(Part):
    """A sine whose phase is its input times `index`."""

    symbol, needs, input_count, variable = "Operator", ("PMOsc", "SinOsc"), 1, "operator"
    wraps_ugen = True
    parameters = (
        Sine.parameter("freq"),
        Parameter(
            "index",
            AMOUNT._replace(step=0.04),
            (0.01, 60),
            1,
            (0.1, 5),
            Rate.CONTROL,
            control="index",
        ),
    )

    def control_for(self, parameter: Parameter, target: str) -> str:
        return "ratio" * (target == "index") if parameter.unit is PITCH else parameter.control

    def described(self, inputs: Sequence[str]) -> str:
        ratios = [
            f" at {x / self.value('freq'):.3g} times its pitch" for x in pitches_of(self.inputs[0])
        ]
        noun, that, rest = inputs[0].partition(" that ")
        ratio = ratios[0] if len(ratios) == 1 else ""
        return f"a sine, frequency-modulated by {noun}{ratio}{that}{rest}"

    def simpler_versions(self) -> list[Part]:
        return [Sine.of(freq=self.value("freq")), *super().simpler_versions()[1:]]

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, scope, (freq, own) = wiring.builder, wiring.scope, wiring.values["freq"]
        modulator, spacing = wiring.input(0, scope.modulating("index"))
        index = self.value("index") * 2 ** (sum(abs(x.depth) for x in self.modulations) / 12)
        top = own + (1.3 * index + 3) * spacing  # Carson's rule, roughly
        phase = modulator * scope.guarded(wiring.value("index"), top)
        if index > _WIDEST_INDEX:
            phase = builder.op("mod", phase, round(math.tau, 5))
        return BandedSignal(scope.guarded(builder.ar("SinOsc", freq, phase), own), top)


def _fading(evidence: Evidence, modulator: Part) -> Part:
    """The modulator under an envelope of some length, or else as it is."""
    rng, seconds = evidence.rng, evidence.target.seconds
    contour = Contour.of(
        att=0.001, dec=seconds * random_between(0.3, 3, rng), curve=rng.choice((0, 4, 8))
    )
    return Product.of(modulator, contour) if rng.random() < 0.8 else modulator


@patch(odds=3)
def phase_modulation(evidence: Evidence, pitch: float) -> Part:
    rng = evidence.rng
    carrier, modulator = pitch * rng.choice(_CARRIER_RATIOS), pitch * rng.choice(_MODULATOR_RATIOS)
    source = _fading(evidence, Sine.of(freq=modulator))
    return Operator.of(source, freq=carrier, index=random_between(0.3, 6, rng))


@patch(odds=2.5)
def estimated_fm(evidence: Evidence, pitch: float) -> Part | None:
    """One of the two-oscillator settings that would give the voice's partials."""
    if (voice := evidence.target.voice) is None:
        return None
    estimate, pitch = evidence.rng.choice(voice.fm_estimates), evidence.target.steady_hertz
    modulator = Sine.of(freq=pitch * estimate.modulator, phase=estimate.phase)
    fall = Contour.of(att=0.001, dec=estimate.seconds, curve=_CURVES[estimate.shape])
    falling = Product.of(modulator, fall, amount=estimate.depth)
    return Operator.of(falling, freq=pitch * estimate.carrier, index=estimate.peak_index)


@patch(odds=4)
def from_sidebands(evidence: Evidence, pitch: float) -> Part | None:
    """FM or ring modulation whose sidebands are the spectrum's peaks, harmonic or not."""
    if not (found := evidence.target.sidebands):
        return None
    carrier, spacing, index = evidence.rng.choices(found, [4, 2, 1, 1][: len(found)])[0]
    if not index:
        return Product.of(Sine.of(freq=carrier), Sine.of(freq=spacing))
    modulator = _fading(evidence, Sine.of(freq=spacing))
    is_fading = isinstance(modulator, Product)  # so its index begins above the mean
    return Operator.of(
        modulator, freq=carrier, index=index * (1 + evidence.rng.random() * is_fading)
    )


@patch(odds=1)
def feedback(evidence: Evidence, pitch: float) -> Part:
    rng, seconds = evidence.rng, evidence.target.seconds
    sine = ugen("SinOscFB", freq=pitch, feedback=random_between(0.05, 1, rng))
    contour = Contour.of(att=0.001, dec=seconds * random_between(0.1, 3, rng))
    return rng.choice((sine, sine.modulated("feedback", contour, rng.uniform(0.3, 1.3))))
