"""Pulses: the plain one that people use although it aliases, and pulse-width modulation."""

from gepsc.graph.value_ranges import random_between
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.evidence import Evidence, patch
from gepsc.parts.interface.parameter import PITCH, Parameter
from gepsc.parts.interface.part import PARTS, Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring
from gepsc.parts.oscillator_stack import detuned


class PlainPulse(Part):
    """`LFPulse`, which is never negative, centred on 0."""

    symbol, needs, group, noun = "PlainPulse", ("LFPulse",), "oscillator", "pulse"
    parameters = PARTS["LFPulse"].parameters
    aliases = wraps_ugen = True

    def control_for(self, parameter: Parameter, target: str) -> str:
        return "ratio" * (target == "index") if parameter.unit is PITCH else parameter.control

    def ugens(self, wiring: Wiring) -> BandedSignal:
        (freq, top), width = wiring.values["freq"], wiring.value("width")
        return BandedSignal((wiring.builder.ar("LFPulse", freq, 0, width) - width) * 2, top)


@patch(odds=3)
def modulated_pulse(evidence: Evidence, pitch: float) -> Part | None:
    """Pulses whose width moves at a rate that the partials' levels have.

    A swing to both sides of a square shows there twice as fast as it is.
    """
    rng, rates = evidence.rng, evidence.target.rates
    if not rates:
        return None
    rate = rng.choice(rates) / rng.choice((1, 2, 2))
    phase = rng.choice((0, rng.uniform(0, 3)))
    lfo = ugen("SlowSinOsc", freq=rate, phase=phase)
    pulse = ugen("Pulse", freq=pitch, width=rng.choice((0.5, 0.5, 0.3)))
    source = detuned(evidence, pulse.modulated("width", lfo, rng.uniform(0.1, 0.45)))
    return rng.choice((source, ugen("RLPF", source, freq=random_between(2e3, 14e3, rng), rq=0.7)))
