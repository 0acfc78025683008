"""FM patches: a sine whose phase is moved by another sine, or by itself, ever less."""

from gepsc.graph.value_ranges import random_between
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.evidence import Evidence, patch
from gepsc.parts.interface.part import Part
from gepsc.parts.mixers import Product

_CARRIER_RATIOS = (1, 1, 1, 1, 1, 1, 2, 3)
_MODULATOR_RATIOS = (0.5, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 7)


def _fall(evidence: Evidence) -> Part:
    seconds = evidence.target.seconds * random_between(0.1, 3, evidence.rng)
    return ugen(evidence.rng.choice(("SlowLine", "SlowXLine")), dur=seconds)


@patch(odds=4)
def phase_modulation(evidence: Evidence, pitch: float) -> Part:
    rng = evidence.rng
    carrier, modulator = pitch * rng.choice(_CARRIER_RATIOS), pitch * rng.choice(_MODULATOR_RATIOS)
    pair = ugen("PMOsc", carfreq=carrier, modfreq=modulator, pmindex=random_between(0.1, 3, rng))
    return pair.modulated("pmindex", _fall(evidence), random_between(0.5, 44, rng))


@patch(odds=2.5)
def estimated_fm(evidence: Evidence, pitch: float) -> Part | None:
    """One of the two-oscillator settings that would give the voice's partials."""
    if (voice := evidence.target.voice) is None:
        return None
    estimate, pitch = evidence.rng.choice(voice.fm_estimates), evidence.target.steady_hertz
    modulator = ugen("SinOsc", freq=pitch * estimate.modulator, phase=estimate.phase)
    fall = ugen(f"Slow{estimate.shape}", dur=estimate.seconds)
    falling = Product.of(modulator, fall, amount=estimate.depth)
    carrier = ugen("SinOsc", freq=pitch * estimate.carrier)
    return carrier.modulated("phase", falling, estimate.peak_index)


@patch(odds=1)
def feedback(evidence: Evidence, pitch: float) -> Part:
    sine = ugen("SinOscFB", freq=pitch, feedback=random_between(0.05, 1, evidence.rng))
    return sine.modulated("feedback", _fall(evidence), evidence.rng.uniform(0.3, 1.3))
