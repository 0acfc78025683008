"""Subtractive patches: waves or noise through a filter that has its own envelope."""

from gepsc.graph.value_ranges import random_between
from gepsc.parts.adsr import Contour, LinearContour
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.evidence import Evidence, patch
from gepsc.parts.interface.part import Part
from gepsc.parts.mixers import Sum
from gepsc.parts.oscillator_stack import detuned

_WAVES = {"saw": ("Saw", "LFSaw"), "pulse": ("Pulse", "LFPulse"), "triangle": ("VarSaw", "LFTri")}
_STRONG_PEAKS, _SAME_PARTIAL = 5, 0.002
_SLOW_ATTACK = 0.02
_BUTTERWORTH = 1.2  # an rq above this is that of LPF


def _wave(evidence: Evidence, kind: str, pitch: float, width: float) -> Part:
    """A wave of this kind, which may be one that aliases if the palette has it."""
    name = evidence.rng.choice([x for x in _WAVES[kind] if x in evidence.palette] or _WAVES[kind])
    return ugen("PlainPulse" if name == "LFPulse" else name, freq=pitch, width=width)


def _filtered(evidence: Evidence, name: str, source: Part, lowest: float, highest: float) -> Part:
    """The source through a filter whose cutoff falls to somewhere in this range, or stays there."""
    rng, seconds = evidence.rng, evidence.target.seconds
    cutoff = random_between(lowest, highest, rng)
    filtered = ugen(
        name, source, freq=cutoff, rq=random_between(0.15, 1.1, rng), gain=rng.uniform(0, 3)
    )
    if rng.random() < 0.25:
        return filtered
    attack = rng.choice((0.001, 0.001, seconds * random_between(0.02, 0.6, rng)))
    contour = rng.choice((Contour, LinearContour)).of(
        att=attack, dec=seconds * random_between(0.3, 3, rng)
    )
    return filtered.modulated("freq", contour, rng.uniform(12, 66))


@patch(odds=3)
def random_wave(evidence: Evidence, pitch: float) -> Part:
    rng = evidence.rng
    wave = _wave(
        evidence, rng.choice(list(_WAVES)), pitch, rng.choice((0.5, rng.uniform(0.05, 0.5)))
    )
    wave, name = detuned(evidence, wave), rng.choice(("RLPF", "RLPF", "MoogFF"))
    return _filtered(evidence, name, wave, pitch, 12 * pitch) if rng.random() < 0.6 else wave


@patch(odds=2)
def with_sub_oscillator(evidence: Evidence, pitch: float) -> Part:
    """A wave an octave above the pitch that was heard, which is then its sub-oscillator's."""
    rng = evidence.rng
    wave = _wave(evidence, rng.choice(list(_WAVES)), 2 * pitch, rng.choice((0.5, 0.5, 0.2)))
    sub = ugen(rng.choice(("SinOsc", "Pulse", "LFTri")), freq=pitch)
    source = Sum.of(wave, sub, amount=random_between(0.2, 1.5, rng))
    return rng.choice((source, _filtered(evidence, "RLPF", source, 2 * pitch, 24 * pitch)))


@patch(odds=2)
def wobbling_filter(evidence: Evidence, pitch: float) -> Part | None:
    """A wave through a filter whose cutoff swings at a rate that the bands' levels have."""
    rng, rates = evidence.rng, evidence.target.rates
    if not rates:
        return None
    wave = detuned(evidence, _wave(evidence, rng.choice(("saw", "saw", "pulse")), pitch, 0.5))
    cutoff, rq = pitch * random_between(2, 16, rng), random_between(0.2, 1, rng)
    lfo = ugen("SlowSinOsc", freq=rates[0], phase=rng.choice((0, 0, rng.uniform(-3, 3))))
    return ugen("RLPF", wave, freq=cutoff, rq=rq).modulated("freq", lfo, rng.uniform(6, 30))


@patch(odds=3)
def interval(evidence: Evidence, pitch: float) -> Part | None:
    """Two waves of one kind: on the strongest partial, and on one that its own series lacks."""
    rng, peaks = evidence.rng, [hertz for hertz, _ in evidence.target.peaks[:_STRONG_PEAKS]]
    if not peaks[1:]:
        return None
    kind = rng.choice(("sine", *_WAVES))
    first = rng.choice((peaks[0], min(peaks)))
    series = {"sine": [1], "saw": range(1, 40)}.get(kind, range(1, 40, 2))
    others = [x for x in peaks if all(abs(x / first / n - 1) > _SAME_PARTIAL for n in series)]
    if not others:
        return None
    waves = (
        ugen("SinOsc", freq=x) if kind == "sine" else _wave(evidence, kind, x, width)
        for x, width in ((first, 0.5), (others[0], rng.choice((0.5, 0.5, 0.2))))
    )
    source = Sum.of(*waves, amount=random_between(0.3, 3, rng))
    return rng.choice((source, _filtered(evidence, "RLPF", source, 2 * first, 16 * first)))


@patch(odds=6)
def estimated_subtractive(evidence: Evidence, pitch: float) -> Part | None:
    """A wave and a filter that would give the voice's partials, with any detuned copies."""
    rng, target = evidence.rng, evidence.target
    if target.voice is None or abs(pitch / target.steady_hertz - 1) > 0.03:
        return None
    (found,) = rng.choices(target.voice.subtractive_estimates, (4, 2, 1, 1))  # the likeliest first
    source = detuned(evidence, _wave(evidence, found.wave, pitch, found.width))
    name = "MoogFF" if found.poles == 4 else "LPF" if found.resonance > _BUTTERWORTH else "RLPF"
    cutoff = pitch * 2 ** (found.cutoff / 12)
    filtered = ugen(name, source, freq=cutoff, rq=found.resonance, gain=found.resonance)
    contour = Contour.of(att=found.attack, dec=found.decay, curve=found.curve)
    if found.attack > _SLOW_ATTACK and rng.random() < 0.5:
        contour = contour.with_value("dec", found.attack).with_value("sus", 0.7)
    if rng.random() < 0.4:  # to fall as fast in semitones, it has to bend more
        contour = LinearContour(contour.values).with_value("curve", found.curve + found.depth / 12)
    return filtered.modulated("freq", contour, found.depth) if found.depth else filtered


@patch(odds=3)
def driven_resonance(evidence: Evidence, pitch: float) -> Part | None:
    """The estimated patch with a resonance that is driven, and so hardly shows as a ridge."""
    rng, estimate = evidence.rng, estimated_subtractive(evidence, pitch)
    if estimate is None:
        return None
    rq, shaper = random_between(0.15, 0.5, rng), rng.choice(("distort", "tanh", "softclip"))
    # Drive adds harmonics, so the cutoff may be lower than it seemed, and fall more slowly.
    lower = random_between(0.3, 1, rng)
    resonant = ugen("RLPF", *estimate.inputs, freq=estimate.value("freq") * lower, rq=rq)
    for name, contour, depth in estimate.modulations:
        slower = contour.with_value("dec", contour.value("dec") * lower ** -rng.random())
        resonant = resonant.modulated(name, slower, depth)
    return ugen(shaper, resonant, drive=random_between(0.7, 3, rng))


@patch(odds=1.5)
def filtered_noise(evidence: Evidence, pitch: float) -> Part:
    name = evidence.rng.choice(("BPF", "RLPF", "RHPF"))
    return _filtered(evidence, name, ugen("WhiteNoise"), 200, 8000)


@patch(odds=1)
def combed_noise(evidence: Evidence, pitch: float) -> Part:
    period = random_between(0.0005, 0.01, evidence.rng)
    decay = period * evidence.rng.uniform(4, 30)
    comb = ugen("CombL", ugen("WhiteNoise"), delaytime=period, decaytime=decay)
    return _filtered(evidence, "LPF", comb, 500, 12000)
