"""The classic patches with which a population of audio trees begins, with random constants."""

from collections.abc import Callable, Container
from random import Random

from gepsc.genomes.gep.gene import Codon
from gepsc.genomes.layers.layer import SLOTS, Sketch, sketch
from gepsc.genomes.value_ranges import random_between, to_unit
from gepsc.match.regression.fm_estimation import MOST_INDEX, FmEstimate

_WAVES = ("Saw", "Pulse", "LFSaw", "LFPulse", "LFTri")
_CARRIER_RATIOS = (1, 1, 1, 1, 1, 1, 2, 3)
_FM_RATIOS = (0.5, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 7)


def without_offset(wave: Sketch) -> Sketch:
    """The wave, through a high-pass filter if it is one that is never negative."""
    return sketch("HPF", wave, 0) if wave[0].symbol == "LFPulse" else wave


class TreeTemplates:
    """Each method gives one patch at `pitch`, for a sound that lasts `seconds`."""

    def __init__(self, pitch: float, seconds: float, palette: Container[str], rng: Random) -> None:
        self._waves = [name for name in _WAVES if name in palette] or _WAVES
        self._pitch, self._seconds, self._rng = pitch, seconds, rng

    def _swept(self, name: str, slot: int, low: float, high: float) -> Sketch:
        """For that input of `name`: a fall to somewhere between `low` and `high`."""
        rng, shape = self._rng, self._rng.choice(("Line", "XLine"))
        _, seconds = sketch(shape, random_between(0.1, 3, rng) * self._seconds)
        end = to_unit(random_between(low, high, rng), SLOTS[name][slot].musical or (0, 1))
        return Codon(shape, end, round(rng.uniform(0.6, 0.95), 3)), seconds

    def _wave(self, pitch: float) -> Sketch:
        name = self._rng.choice(self._waves)
        if "Pulse" not in name:
            return sketch(name, pitch)
        width = self._rng.choice((0.5, 0.49, self._rng.uniform(0.05, 0.5)))
        return without_offset(sketch(name, pitch, width))

    def _filtered(self, source: Sketch) -> Sketch:
        cutoff = self._swept("RLPF", 1, self._pitch, 12 * self._pitch)
        return sketch("RLPF", source, cutoff, random_between(0.1, 1.1, self._rng))

    def phase_modulation(self) -> Sketch:
        carrier = self._pitch * self._rng.choice(_CARRIER_RATIOS)
        modulator = self._pitch * self._rng.choice(_FM_RATIOS)
        return sketch("PMOsc", carrier, modulator, self._swept("PMOsc", 2, 0.1, 3))

    def frequency_modulation(self, estimate: FmEstimate) -> Sketch:
        """Phase modulation by a sine of any phase, with an envelope on its index."""
        modulator = sketch("SinOsc", self._pitch * estimate.modulator, estimate.phase)
        _, seconds = sketch(estimate.shape, estimate.seconds)
        fall = Codon(estimate.shape, 0.25, estimate.depth), seconds
        index = round(0.5 + 0.5 * estimate.peak_index / MOST_INDEX, 5)
        phase = Codon("*", 0.5, index), [modulator, fall]
        return sketch("SinOsc", self._pitch * estimate.carrier, phase)

    def feedback(self) -> Sketch:
        return sketch("SinOscFB", self._pitch, self._swept("SinOscFB", 1, 0.05, 1))

    def bare_wave(self) -> Sketch:
        return self._wave(self._pitch)

    def swept_filter(self) -> Sketch:
        return self._filtered(self._wave(self._pitch))

    def detuned_stack(self) -> Sketch:
        detuning = 1 + random_between(0.001, 0.01, self._rng)
        name, arguments = self._wave(self._pitch * detuning)
        second = name._replace(depth=1.0), arguments
        return self._filtered(sketch("+", self._wave(self._pitch / detuning), second))

    def waveshaper(self) -> Sketch:
        shaper, arguments = sketch("tanh", sketch("SinOsc", self._pitch, 0))
        return shaper._replace(depth=round(self._rng.random(), 3)), arguments

    def combed_noise(self) -> Sketch:
        period = random_between(0.0005, 0.01, self._rng)
        comb = sketch("CombL", sketch("WhiteNoise"), period, period * self._rng.uniform(4, 30))
        return sketch("LPF", comb, self._swept("LPF", 1, 500, 12000))

    def swept_noise(self) -> Sketch:
        name = self._rng.choice(("BPF", "RLPF", "RHPF"))
        cutoff = self._swept(name, 1, 200, 8000)
        return sketch(name, sketch("WhiteNoise"), cutoff, self._rng.uniform(0.4, 1.1))


TEMPLATES: dict[Callable[[TreeTemplates], Sketch], float] = {
    TreeTemplates.phase_modulation: 4,
    TreeTemplates.swept_filter: 5,
    TreeTemplates.bare_wave: 1.5,
    TreeTemplates.feedback: 1,
    TreeTemplates.detuned_stack: 1,
    TreeTemplates.waveshaper: 0.5,
    TreeTemplates.swept_noise: 1.5,
    TreeTemplates.combed_noise: 1,
}
"""With how often each is drawn."""
