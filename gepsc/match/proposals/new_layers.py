"""Proposals of new layers, aimed at what the mix still lacks."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from gepsc.genomes.gep.gene import CONSTANT, Codon, Gene
from gepsc.genomes.layers.layer import (
    MAX_POINTS,
    SLOTS,
    STRIKE,
    Layer,
    Layers,
    Route,
    Segment,
    Sketch,
    sketch,
    transcribe,
)
from gepsc.genomes.layers.layer_edits import with_frequencies
from gepsc.genomes.layers.species import new_layer_id
from gepsc.genomes.value_ranges import random_between, to_unit
from gepsc.graph import SAMPLE_RATE
from gepsc.match.fitting.differentiable_layer import DifferentiableLayer
from gepsc.match.fitting.layer_fitter import LayerFitter
from gepsc.match.fitting.modal_response import ModalResponse
from gepsc.match.proposals.residual import (
    MODE_SIZES,
    MissingPartials,
    Residual,
    envelope_through,
    glide_through,
)
from gepsc.match.proposals.tree_evolution import TreeEvolution
from gepsc.match.proposals.tree_templates import TEMPLATES, TreeTemplates
from gepsc.match.regression.modulator_search import Tolerance, fit_modulator

_PITCHES, _TEMPLATES = 5, 12  # for each pitch
_ANALYSIS_EFFORT = 16
_OPEN = (Segment(0.001, 1.0),)
_NOISES = ("WhiteNoise", "WhiteNoise", "PinkNoise")
_HARMONIC = ("Saw", "Blip", "Pulse")


class LayerProposer:
    """A proposer for what the `rest` lacks. Each method gives candidates for one new layer."""

    def __init__(self, fitter: LayerFitter, rest: Layers, noise_seed: int, rng: Random) -> None:
        self._fitter, self._noise_seed, self._rng = fitter, noise_seed, rng
        self._mix = fitter.mix(rest, noise_seed)
        fitter.effort += _ANALYSIS_EFFORT
        self._residual = Residual(fitter.scorer, self._mix)
        self._is_small = fitter.settings.small
        # Modulators that the other layers have paid for already.
        routes = (route for layer in rest for route in layer.routes if route.depth == 1)
        self._shared = {route.destination: (route,) for route in reversed(list(routes))}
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

    def _count(self, least: int, most: int) -> int:
        """Of modes or corners."""
        return self._rng.randint(least, max(least, most // 2) if self._is_small else most)

    def _mode_count(self, least: int, most: int) -> int:
        """Many, since to prune a mode is quicker than to find one."""
        return self._rng.randint(3, 6) if self._is_small else self._rng.randint(least, most)

    def _corner_count(self, least: int, most: int) -> int:
        fitter = self._fitter
        events = max(len(fitter.attacks), round(5 * fitter.seconds) * fitter.is_phrase)
        further = events * (not self._is_small) * self._rng.choice((0, 2, 3))
        return min(self._count(least, most) + further, MAX_POINTS - 4)

    def _breathing(self, layers: list[Layer]) -> list[Layer]:
        """The layers, some of them following the loudness of a voice."""
        level = self._shared.get("level", ())
        return [replace(x, routes=level) if self._rng.random() < 0.7 else x for x in layers]

    def _at_pitch(self, partials: MissingPartials) -> tuple[float, Callable[[Layer], Layer]]:
        """The target's own pitch or a second voice's, and what makes a layer follow it."""
        rng, track = self._rng, self._fitter.pitch_track
        is_own = rng.random() < 0.75 and track.weights.any()
        may_route = "pitch" in self._shared or rng.random() < 0.4
        if is_own and may_route and (voice := self._fitter.voice):
            pitch_route = self._shared.get("pitch", (Route("pitch", voice.pitch),))
            routes = (*pitch_route, *self._shared.get("level", ()))
            return voice.hertz, lambda layer: replace(layer, routes=routes)
        if is_own and rng.random() < 0.5 and (voice := self._fitter.voice):
            return voice.steady_hertz, lambda layer: layer
        pitches = track if is_own else (partials.times, *partials.partial(rng))
        pitch, glide = glide_through(*pitches, rng.choice((0, 0, 3, self._count(3, 8))))
        return pitch, lambda layer: replace(layer, glide=glide)

    def _enveloped(self, layers: list[Layer]) -> list[Layer]:
        sources = self._fitter.sources.play([(layer, self._noise_seed) for layer in layers])
        envelope_for = partial(self._residual.envelope_for, spare=self._is_small)
        return [
            replace(layer, envelope=envelope_for(carrier, self._corner_count(3, 6)))
            for layer, source in zip(layers, sources, strict=True)
            if (carrier := DifferentiableLayer(layer, [source]).carrier()).any()
        ]

    def new_envelopes(self, layer: Layer) -> list[Layer]:
        """The layer under envelopes of few corners and of many."""
        (source,) = self._fitter.sources.play([(layer, self._noise_seed)])
        carrier = DifferentiableLayer(layer, [source]).carrier()
        envelopes = (self._residual.envelope_for(carrier, n, spare=True) for n in (2, 4, 7))
        return [replace(layer, envelope=each, curve=0.0) for each in envelopes if carrier.any()]

    def _coloured(self, layers: list[Layer]) -> list[Layer]:
        """The layers through bodies that suit their sources."""
        layers = self._enveloped(layers) if self._has_bodies else []
        sounds = self._fitter.sounds(layers, self._noise_seed)
        bodies = (self._residual.resonances(s, self._mode_count(8, 16), self._rng) for s in sounds)
        return [
            replace(layer, body=tuple(body))
            for layer, body in zip(layers, bodies, strict=True)
            if body
        ]

    def struck(self) -> list[Layer]:
        """A bank of decaying partials."""
        rng, candidates = self._rng, []
        for layer in self._layers(sketch(STRIKE)) * 2 * self._has_bodies:
            if modes := self._residual.partials(MODE_SIZES, rng).modes(
                self._mode_count(10, 24), rng
            ):
                seconds = self._fitter.time_limits.corner
                envelope = (
                    Segment(random_between(0.001, 0.01, rng), 1),
                    Segment(seconds / 8, 1),
                    Segment(seconds / 2, 1),
                )
                candidates.append(replace(layer, body=tuple(modes), envelope=envelope))
        return candidates + self._enveloped(candidates)

    def struck_again(self) -> list[Layer]:
        """A bank of decaying partials that several of the target's attacks strike."""
        rng, attacks = self._rng, self._fitter.attacks
        candidates = []
        for layer in self._layers(sketch(STRIKE)) * 4 * self._has_bodies * bool(attacks):
            start, stop = rng.choice(self._fitter.attack_spans)
            modes = self._residual.partials_between(start, stop).modes(self._count(5, 16), rng)
            if not modes:
                continue
            body = tuple(mode._replace(ring=min(mode.ring, 1.5)) for mode in modes)
            strengths = self._residual.strengths_for(ModalResponse(body).response(4096), attacks)
            level = float(strengths.max()) + 1e-9
            heard = strengths > 0.02 * level
            waits = np.diff(np.array(attacks)[heard], prepend=0) / SAMPLE_RATE
            strikes = tuple(map(Segment, waits.tolist(), (strengths[heard] / level).tolist()))
            envelope = (Segment(0.001, level),)
            candidates.append(replace(layer, body=body, strikes=strikes, envelope=envelope))
        return candidates

    def partial(self) -> list[Layer]:
        """One sine, which follows a partial wherever it goes."""
        rng, candidates = self._rng, []
        partials = self._residual.partials((512, 1024, 2048, 4096), rng)
        for _ in range(4):
            freqs, levels = partials.partial(rng)
            freq, glide = glide_through(partials.times, freqs, levels, rng.choice((0, 3, 4, 6)))
            envelope = envelope_through(partials.times, levels, self._corner_count(4, 9))
            for layer in self._layers(sketch("SinOsc", freq, 0)):
                candidates.append(replace(layer, envelope=envelope, glide=glide))
        return candidates

    def steady_partials(self) -> list[Layer]:
        """Steady sines, each with its own course in time. They do not compete: all may join."""
        rng, partials = self._rng, self._residual.partials((1024, 2048, 4096), self._rng)
        return [
            replace(
                layer,
                envelope=envelope_through(partials.times, levels, self._count(6, 12)),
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
        return self._enveloped(self._breathing(self._layers(*sketches)))

    def resonant_noise(self) -> list[Layer]:
        noises = self._layers(*(sketch(self._rng.choice(_NOISES)) for _ in range(3)))
        return self._enveloped(self._coloured(self._breathing(noises)))

    def harmonics(self) -> list[Layer]:
        """A whole harmonic series, through a body or a closing filter."""
        rng, plain, filtered = self._rng, list[Layer](), list[Layer]()
        partials = self._residual.partials((1024, 2048, 4096), rng)
        for name in rng.choices(_HARMONIC, k=2):
            pitch, following = self._at_pitch(partials)
            second = {"Saw": (), "Blip": (200,), "Pulse": (random_between(0.1, 0.5, rng),)}[name]
            source = sketch(name, pitch, *second)
            _, fall = sketch("XLine", random_between(0.1, 2, rng) * self._fitter.seconds)
            cutoff = to_unit(pitch * random_between(1, 8, rng), SLOTS["RLPF"][1].musical or (0, 1))
            sweep = Codon("XLine", cutoff, rng.uniform(0.7, 0.95)), fall
            plain += map(following, self._layers(source))
            closing = self._layers(sketch("RLPF", source, sweep, random_between(0.3, 1.1, rng)))
            filtered += map(following, closing)
        return self._enveloped(self._coloured(plain) + filtered)

    def upper_harmonics(self) -> list[Layer]:
        """The voice's whole series through a body, for the partials that its banks leave out."""
        if (voice := self._fitter.voice) is None:
            return []
        routes = (Route("pitch", voice.pitch), *self._shared.get("level", ()))
        series = self._layers(sketch("Saw", voice.hertz), sketch("Blip", voice.hertz, 200)) * 2
        return self._enveloped(self._coloured([replace(x, routes=routes) for x in series]))

    def formant(self) -> list[Layer]:
        """A band of the voice's harmonics, or of noise, that follows a moving peak."""
        rng, voice, candidates = self._rng, self._fitter.voice, []
        for _ in range(2):
            track = self._residual.formant(rng)
            centre = float(np.average(track.values, weights=track.weights))
            tolerance = Tolerance(rng.uniform(0.3, 0.7), 0.5, self._count(8, 24))
            course = track._replace(values=track.values - centre)
            moving = Route("brightness", fit_modulator("formant", course, tolerance, None))
            sources: list[tuple[Sketch, tuple[Route, ...]]] = [(sketch("WhiteNoise"), (moving,))]
            if voice:
                sources += 2 * [(sketch("Saw", voice.hertz), (moving, Route("pitch", voice.pitch)))]
            for source, routes in sources:
                hertz = 2 ** (centre / 12)
                band = (hertz, min(random_between(150, 900, rng) / hertz * (1 + hertz / 3000), 1.1))
                layers = self._layers(sketch("BPF", sketch("BPF", source, *band), *band))
                candidates += [replace(layer, routes=routes) for layer in layers]
        return self._enveloped(candidates)

    def _random_trees(self, count: int) -> list[Layer]:
        rng = self._rng

        def aimed(value: float, power: int) -> float:
            return self._residual.frequency(rng) if power > 0 and rng.random() < 0.7 else value

        genes = (self._fitter.species.random_gene(rng) for _ in range(count))
        return [with_frequencies(self._layer(gene), aimed) for gene in genes]

    def random_trees(self) -> list[Layer]:
        """Random trees, with their frequencies moved to where something is missing."""
        return self._enveloped(self._random_trees(6))

    def _classic_patches(self) -> list[Layer]:
        rng, fitter, patches = self._rng, self._fitter, list[Layer]()
        partials = self._residual.partials((1024, 2048, 4096), rng)
        pitches = [self._at_pitch(partials) for _ in range(_PITCHES)]
        if self._is_small and "pitch" not in self._shared and (voice := fitter.voice):
            # Without its vibrato, a tree would evolve noise to widen its partials.
            programs = [
                each for each in voice.pitch_versions if each.terms and len(each.corners) < 2
            ]
            for program in rng.sample(programs, min(len(programs), 2)):
                pitches.append((voice.hertz, partial(replace, routes=(Route("pitch", program),))))
        for pitch, following in pitches:
            templates = TreeTemplates(pitch, fitter.seconds, self._palette, rng)
            chosen = rng.choices(list(TEMPLATES), list(TEMPLATES.values()), k=_TEMPLATES)
            layers = self._layers(*(template(templates) for template in chosen))
            patches += [following(layer) if layer.is_pitched else layer for layer in layers]
        if voice := fitter.voice:
            templates = TreeTemplates(voice.steady_hertz, fitter.seconds, self._palette, rng)
            patches += self._layers(*map(templates.frequency_modulation, voice.fm_estimates))
        return patches

    def evolved_tree(self, ancestors: Layers, generations: int) -> list[Layer]:
        """The best descendants of `ancestors`, or else of classic patches and random trees."""
        founders = [replace(x, envelope=_OPEN, curve=0.0, id=self._layer_id) for x in ancestors]
        founders = founders or self._classic_patches() + self._random_trees(3)
        evolution = TreeEvolution(self._fitter, self._mix, self._noise_seed, self._rng)
        best = evolution.best(founders, generations)
        if not self._is_small:
            return self._enveloped(best)
        return [layer for tree in best for layer in self.new_envelopes(tree)]


Proposal = Callable[[LayerProposer], list[Layer]]

PROPOSALS: dict[Proposal, float] = {
    LayerProposer.struck: 3,
    LayerProposer.resonant_noise: 3,
    LayerProposer.partial: 3,
    LayerProposer.harmonics: 1.5,
    LayerProposer.noise: 1.5,
    LayerProposer.struck_again: 4,
    LayerProposer.formant: 5,
}
"""With how often each is tried."""
