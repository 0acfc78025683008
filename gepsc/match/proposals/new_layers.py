"""Proposals of new layers, aimed at what the mix still lacks."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from gepsc.genomes.gep.gene import CONSTANT, Codon, Gene
from gepsc.genomes.layers.layer import (
    MAX_POINTS,
    SLOTS,
    STRIKE,
    Layer,
    Segment,
    Sketch,
    sketch,
    transcribe,
)
from gepsc.genomes.layers.layer_edits import with_frequencies
from gepsc.genomes.layers.species import new_layer_id
from gepsc.genomes.value_ranges import random_between, to_unit
from gepsc.match.fitting.differentiable_layer import DifferentiableLayer
from gepsc.match.fitting.layer_fitter import LayerFitter
from gepsc.match.proposals.residual import Residual, envelope_through, glide_through

MODE_SIZES = (1024, 2048, 4096, 8192, 16384)
_OPEN = (Segment(0.001, 1.0),)
_NOISES = ("WhiteNoise", "WhiteNoise", "PinkNoise")
_HARMONIC = ("Saw", "Blip", "Pulse")


class LayerProposer:
    """A proposer for one residual. Each method gives a few candidates for one new layer."""

    def __init__(
        self, fitter: LayerFitter, residual: Residual, noise_seed: int, rng: Random
    ) -> None:
        self._fitter, self._residual, self._noise_seed, self._rng = (
            fitter,
            residual,
            noise_seed,
            rng,
        )
        self._palette = {*fitter.species.alphabet.functions, STRIKE, CONSTANT}
        self._has_bodies = fitter.species.has_bodies
        self._layer_id = new_layer_id(rng)

    def _layers(self, *sketches: Sketch) -> list[Layer]:
        """Those that the head has room for and the palette allows."""
        genes = (transcribe(each, self._fitter.settings.head) for each in sketches)
        return [
            self._layer(gene)
            for gene in genes
            if gene and all(codon.symbol in self._palette for codon in gene.head)
        ]

    def _layer(self, gene: Gene) -> Layer:
        return Layer(gene.head, gene.tail, _OPEN, id=self._layer_id)

    def _enveloped(self, layers: list[Layer]) -> list[Layer]:
        sources = self._fitter.sources.play([(layer, self._noise_seed) for layer in layers])
        return [
            replace(layer, envelope=self._residual.envelope_for(carrier, self._rng.randint(3, 6)))
            for layer, source in zip(layers, sources, strict=True)
            if (carrier := DifferentiableLayer(layer, [source]).carrier()).any()
        ]

    def _coloured(self, layers: list[Layer]) -> list[Layer]:
        """The layers through bodies that suit their sources."""
        layers = self._enveloped(layers) if self._has_bodies else []
        sounds = self._fitter.sounds(layers, self._noise_seed)
        bodies = (self._residual.resonances(s, self._rng.randint(3, 10), self._rng) for s in sounds)
        return [
            replace(layer, body=tuple(body))
            for layer, body in zip(layers, bodies, strict=True)
            if body
        ]

    def struck(self) -> list[Layer]:
        """A bank of decaying partials."""
        rng, candidates = self._rng, []
        for layer in self._layers(sketch(STRIKE)) * 2 * self._has_bodies:
            if modes := self._residual.partials(MODE_SIZES, rng).modes(rng.randint(3, 12), rng):
                seconds = self._fitter.time_limits.corner
                envelope = (
                    Segment(random_between(0.001, 0.01, rng), 1),
                    Segment(seconds / 8, 1),
                    Segment(seconds / 2, 1),
                )
                candidates.append(replace(layer, body=tuple(modes), envelope=envelope))
        return candidates + self._enveloped(candidates)

    def partial(self) -> list[Layer]:
        """One sine, which follows a partial wherever it goes."""
        rng, candidates = self._rng, []
        partials = self._residual.partials((512, 1024, 2048, 4096), rng)
        for _ in range(4):
            freqs, levels = partials.partial(rng)
            freq, glide = glide_through(partials.times, freqs, levels, rng.choice((0, 3, 4, 6)))
            envelope = envelope_through(partials.times, levels, rng.randint(4, 9))
            for layer in self._layers(sketch("SinOsc", freq, 0)):
                candidates.append(replace(layer, envelope=envelope, glide=glide))
        return candidates

    def steady_partials(self) -> list[Layer]:
        """Steady sines, each with its own course in time. They do not compete: all may join."""
        rng, partials = self._rng, self._residual.partials((1024, 2048, 4096), self._rng)
        return [
            replace(
                layer,
                envelope=envelope_through(partials.times, levels, rng.randint(6, MAX_POINTS)),
                id=new_layer_id(rng),
            ).tidied()
            for freq, levels in partials.steady(6, rng)
            for layer in self._layers(sketch("SinOsc", freq, 0))
        ]

    def noise(self) -> list[Layer]:
        rng, sketches = self._rng, []
        for name in rng.choices(("BPF", "BPF", "BPF", "LPF", "HPF", "RLPF"), k=5):
            arguments = (self._residual.frequency(rng), random_between(0.1, 1.1, rng))
            sketches.append(
                sketch(name, sketch(rng.choice(_NOISES)), *arguments[: len(SLOTS[name]) - 1])
            )
        return self._enveloped(self._layers(*sketches))

    def resonant_noise(self) -> list[Layer]:
        noises = self._layers(*(sketch(self._rng.choice(_NOISES)) for _ in range(3)))
        return self._enveloped(self._coloured(noises))

    def harmonics(self) -> list[Layer]:
        """A whole harmonic series, through a body or a closing filter."""
        rng, plain, filtered = self._rng, [], []
        partials = self._residual.partials((1024, 2048, 4096), rng)
        for name in rng.choices(_HARMONIC, k=2):
            # The target's own pitch, or a missing partial as that of a second voice.
            track = self._fitter.pitch_track
            is_own = rng.random() < 0.7 and track.weights.any()
            pitches = track if is_own else (partials.times, *partials.partial(rng))
            pitch, glide = glide_through(*pitches, rng.choice((0, 3, 5, 8)))
            second = {"Saw": (), "Blip": (200,), "Pulse": (random_between(0.1, 0.5, rng),)}[name]
            source = sketch(name, pitch, *second)
            _, fall = sketch("XLine", random_between(0.1, 2, rng) * self._fitter.seconds)
            cutoff = to_unit(pitch * random_between(1, 8, rng), SLOTS["RLPF"][1].musical or (0, 1))
            sweep = Codon("XLine", cutoff, rng.uniform(0.7, 0.95)), fall
            plain += [replace(layer, glide=glide) for layer in self._layers(source)]
            closing = self._layers(sketch("RLPF", source, sweep, random_between(0.3, 1.1, rng)))
            filtered += [replace(layer, glide=glide) for layer in closing]
        return self._enveloped(self._coloured(plain) + filtered)

    def random_trees(self) -> list[Layer]:
        """Random trees, with their frequencies moved to where something is missing."""
        rng = self._rng

        def aimed(value: float, power: int) -> float:
            return self._residual.frequency(rng) if power > 0 and rng.random() < 0.7 else value

        genes = (self._fitter.species.random_gene(rng) for _ in range(6))
        layers = [with_frequencies(self._layer(gene), aimed) for gene in genes]
        return self._enveloped(layers)


Proposal = Callable[[LayerProposer], list[Layer]]

PROPOSALS: dict[Proposal, float] = {
    LayerProposer.struck: 3,
    LayerProposer.resonant_noise: 3,
    LayerProposer.partial: 3,
    LayerProposer.harmonics: 1.5,
    LayerProposer.noise: 1.5,
    LayerProposer.random_trees: 1,
}
"""With how often each is tried."""
