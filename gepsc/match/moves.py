"""The moves: each gives a changed version of some layers, for the local search to consider."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from gepsc.genomes.layers.layer import (
    MAX_MODES,
    MAX_POINTS,
    Layer,
    Layers,
    Route,
    Segment,
    with_layer,
    without_layer,
)
from gepsc.genomes.layers.layer_edits import (
    as_percussive,
    with_frequencies,
    with_modulators,
    with_more_corners,
    with_one_curve,
)
from gepsc.genomes.layers.modulator import Modulator
from gepsc.match.fitting.layer_fitter import LayerFitter
from gepsc.match.fitting.layer_tuning import tuned_in_mix
from gepsc.match.fitting.sine_wave import is_plain_sine
from gepsc.match.fitting.tree_constants import Tuning, pitches_of
from gepsc.match.proposals.harmonic_voice import voice_layers, voice_shapes
from gepsc.match.proposals.new_layers import PROPOSALS, LayerProposer, Proposal
from gepsc.match.proposals.residual import Residual, softened
from gepsc.match.size_penalty import number_estimate, spare_ugens

_NEW_LAYER_LEARNING_RATE = 0.22
_FEWEST_GENERATIONS, _MOST_GENERATIONS, _GENERATION_EFFORT = 3, 8, 65  # of a population of trees
_DESCENDANT_ODDS = 0.75
_COMPARED_VERSIONS = 5  # of a pitch modulator, in one move
_PER_NUMBER = 0.008  # the share of the distance by which a small patch's candidates compete
_CURVE = -4.0
_VOICE_OVERHEAD = 45  # UGens for its modulators, and for each bank beside the partials


def _is_tree(layer: Layer) -> bool:
    """Whether its tree is heard as it is, and not through a body."""
    return not (layer.body or layer.is_struck)


def _following(layer: Layer, pitch: Modulator, hertz: float) -> Layer:
    """The layer under that modulator in place of its glide, if it is on a harmonic of `hertz`."""
    ratio = min(pitches_of(layer), default=0.0) / hertz
    if layer.is_struck or not round(ratio) or abs(ratio / round(ratio) - 1) > 0.03:
        return layer
    in_tune = with_frequencies(layer, lambda value, power: value * (round(ratio) / ratio) ** power)
    return replace(in_tune, glide=(), routes=(Route("pitch", pitch), *layer.routes))


class MoveContext(NamedTuple):
    """What all the moves of one offspring share."""

    fitter: LayerFitter
    rng: Random
    noise_seeds: tuple[int, ...]
    loss: Callable[[Layers], float]
    steps: int
    """Of gradient descent, for a new layer."""
    donated: Layers = ()
    """The layers of other individuals, whose trees may mate with this one's."""
    effort: float = math.inf
    """The fitter's effort at which the moves should end."""


class Moves:
    """The moves from `layers`. One gives None if it finds nothing to change."""

    def __init__(self, layers: Layers, context: MoveContext) -> None:
        self._layers, self._context = layers, context
        self._fitter, self._rng, self._noise_seeds, self._loss, self._steps, *_ = context
        self._noise_seed = self._noise_seeds[0]

    def odds(self) -> dict[Callable[[], Layers | None], float]:
        """How often to make each move that changes the structure."""
        settings, has_voice = self._fitter.settings, any(x.partials for x in self._layers)
        has_tree = any(_is_tree(x) and not is_plain_sine(x) for x in self._layers)
        odds = {  # at the default size, and in a small patch
            self.add_layer: (4.0, 4.0),
            self.replace_layer: (3.0, 2.0),
            self.add_partials: (0.5 if has_voice else 1.5, 0.5),
            self.replace_voice: (1.0 if has_voice else 0.3, 1.0),
            self.evolve_tree: (0.2, 4.0 if has_tree else 1.2) if settings.evolve_trees else (0, 0),
            self.make_percussive: (0.5, 1.0),
            self.replace_envelope: (0.0, 2.0),
            self.replace_pitch_modulator: (0.0, 0.0 if settings.sustain else 2.0),
            self.tune: (0.7, 3.0),
            self.bend: (1.0, 0.5),
        }
        return {move: pair[settings.small] for move, pair in odds.items()}

    def _pick(self, suits: Callable[[Layer], object] = lambda layer: True) -> Layer | None:
        suitable = [layer for layer in self._layers if suits(layer)]
        return self._rng.choice(suitable) if suitable else None

    def _residual(self, layers: Layers) -> Residual:
        return Residual(self._fitter.scorer, self._fitter.mix(layers, self._noise_seed))

    def _best(self, options: Sequence[Layers], distances: Sequence[float]) -> Layers:
        """The closest. A small patch pays for its numbers, although it need not fit yet."""
        losses = np.log(np.add(distances, 1e-3))
        if self._fitter.settings.small:
            losses += [_PER_NUMBER * number_estimate(each) for each in options]
        return options[int(losses.argmin())]

    def _fitted_with(
        self, layer: Layer, rest: Layers, learning_rate: float, bend: bool = False
    ) -> Layers:
        return (
            *rest,
            *self._fitter.fit(
                (layer,), rest, self._noise_seeds[:2], self._steps, learning_rate, bend
            ),
        )

    def _proposer(self, rest: Layers) -> LayerProposer:
        return LayerProposer(self._fitter, rest, self._noise_seed, self._rng)

    def with_proposal(self, rest: Layers, proposal: Proposal | None = None) -> Layers | None:
        rng, fitter = self._rng, self._fitter
        if proposal is None:
            odds = PROPOSALS | ({} if fitter.attacks else {LayerProposer.struck_again: 0})
            odds[LayerProposer.formant] *= fitter.is_phrase
            proposal = rng.choices(list(odds), list(odds.values()))[0]
        candidates = [with_one_curve(layer) for layer in proposal(self._proposer(rest))]
        if fitter.settings.small and not fitter.settings.sustain:
            candidates += [as_percussive(layer, _CURVE) for layer in candidates]
        candidates = [
            layer
            for layer in map(Layer.tidied, candidates)
            # A bank can still give up partials to make room.
            if layer.partials or fitter.fits((layer,) if fitter.settings.small else (*rest, layer))
        ]
        if not candidates:
            return None
        distances = fitter.distances(candidates, rest, self._noise_seed)
        *_, best = self._best([(*rest, layer) for layer in candidates], distances)
        return self._fitted_with(best, rest, _NEW_LAYER_LEARNING_RATE)

    def add_layer(self) -> Layers | None:
        return self.with_proposal(self._layers)

    def add_partials(self) -> Layers:
        layers = self._layers
        for sine in self._proposer(layers).steady_partials():
            sine = with_one_curve(sine).tidied()
            if self._loss((*layers, sine)) < self._loss(layers):
                layers = (*layers, sine)
        return layers

    def replace_layer(self) -> Layers | None:
        layer = self._pick(lambda layer: not layer.partials)
        return self.with_proposal(without_layer(self._layers, layer)) if layer else None

    def replace_voice(self) -> Layers | None:
        """A harmonic voice, in place of the one there is or else of all that is pitched."""
        fitter, rng = self._fitter, self._rng
        if fitter.voice is None:
            return self.with_proposal(self._layers, LayerProposer.harmonics)
        rest = tuple(layer for layer in self._layers if not layer.partials)
        if len(rest) == len(self._layers):
            rest = tuple(layer for layer in rest if not layer.is_pitched and not layer.is_struck)
        ugens = spare_ugens(rest, fitter.settings, fitter.width) - _VOICE_OVERHEAD
        pitch = fitter.voice.pitch
        chosen = {pitch: self._pitch_modulator() or pitch} if fitter.settings.small else {}
        voices = [
            tuple(
                with_modulators(with_one_curve(x), chosen) for x in voice_layers(fitter, shape, rng)
            )
            for shape in voice_shapes(ugens, fitter.settings.small, rng)
        ]
        voice = min(voices, key=lambda voice: self._loss((*voice, *rest)), default=())
        if not voice or self._loss((*voice, *rest)) == math.inf:
            return None
        seeds = self._noise_seeds[:2]
        return (*fitter.fit(voice, rest, seeds, self._steps, 0.08), *rest)

    def evolve_tree(self) -> Layers | None:
        """An evolved tree: a descendant of one, or a new one in place of none, one or several."""
        rng, small = self._rng, self._fitter.settings.small
        affordable = (self._context.effort - self._fitter.effort) // _GENERATION_EFFORT
        generations = int(min(affordable, _MOST_GENERATIONS)) if small else _FEWEST_GENERATIONS
        if generations < _FEWEST_GENERATIONS:
            return None
        if small and (tree := self._pick(_is_tree)) and rng.random() < _DESCENDANT_ODDS:
            rest = without_layer(self._layers, tree)
            ancestors = tree, *filter(_is_tree, self._context.donated)
            kept = rng.choice([rest, rest, rest[1:]])  # it may come to explain another layer too
            return self.with_evolved_tree(kept, ancestors, generations)
        pitched = tuple(layer for layer in self._layers if layer.is_pitched or layer.is_struck)
        one = tuple(rng.sample(self._layers, len(self._layers))[:1])
        replaced = rng.choice([(), pitched, one, one])
        rest = tuple(layer for layer in self._layers if layer not in replaced)
        return self.with_evolved_tree(rest, (), generations - 2)  # founders take as long

    def with_evolved_tree(self, rest: Layers, ancestors: Layers, generations: int) -> Layers | None:
        layers = self.with_proposal(rest, lambda p: p.evolved_tree(ancestors, generations))
        if layers is None:
            return None
        tuned = tuned_in_mix(self._fitter, layers[-1], rest, self._noise_seed, 3, "together")
        return (*rest, tuned)

    def replace_envelope(self) -> Layers | None:
        if (layer := self._pick()) is None:
            return None
        rest = without_layer(self._layers, layer)
        return self.with_proposal(rest, lambda proposer: proposer.new_envelopes(layer))

    def _pitch_modulator(self) -> Modulator | None:
        routes = (route for layer in self._layers for route in layer.routes)
        return next((route.modulator for route in routes if route.destination == "pitch"), None)

    def replace_pitch_modulator(self) -> Layers | None:
        """A shorter or a longer description of the voice's pitch, or a first program for it."""
        if (voice := self._fitter.voice) is None:
            return None
        present = self._pitch_modulator()
        versions = [each for each in voice.pitch_versions if present or each.terms]
        if not versions:
            return None
        options = [
            tuple(
                with_modulators(layer, {present: version})
                if present
                else _following(layer, version, voice.hertz)
                for layer in self._layers
            )
            for version in self._rng.sample(versions, min(len(versions), _COMPARED_VERSIONS))
        ]
        distances = [self._fitter.distance(each, self._noise_seeds[:1]) for each in options]
        return self._best(options, distances)

    def make_percussive(self) -> Layers | None:
        layer = self._pick(lambda layer: not layer.curve and not self._fitter.settings.sustain)
        if layer is None:
            return None
        percussive = as_percussive(layer, _CURVE).tidied()
        return self._fitted_with(percussive, without_layer(self._layers, layer), 0.15)

    def tune(self) -> Layers | None:
        small = self._fitter.settings.small
        layer = self._pick(
            lambda x: x.tree.children and not is_plain_sine(x) and (small or not x.partials)
        )
        if layer is None:
            return None
        rest = without_layer(self._layers, layer)
        tuning: Tuning = self._rng.choice(("together", "apart"))
        return (*rest, tuned_in_mix(self._fitter, layer, rest, self._noise_seed, 3 + small, tuning))

    def bend(self) -> Layers | None:
        layer = self._pick(
            lambda layer: layer.is_pitched and not is_plain_sine(layer) and not layer.routes
        )
        if layer is None:
            return None
        glide = self._more_corners(layer.glide or (Segment(0, 1),), self._rng.randint(1, 2))
        bent = replace(layer, glide=glide)
        return self._fitted_with(bent, without_layer(self._layers, layer), 0.08, bend=True)

    def _more_corners(self, segments: tuple[Segment, ...], count: int) -> tuple[Segment, ...]:
        count = min(count, MAX_POINTS - len(segments))
        return with_more_corners(segments, count, self._fitter.time_limits.corner, self._rng)

    def add_corners(self, count: int) -> Layers:
        layer = self._rng.choice(self._layers)
        if is_plain_sine(layer) and self._rng.random() < 0.5:
            layer = replace(layer, glide=self._more_corners(layer.glide or (Segment(0, 1),), count))
        elif not layer.curve:
            layer = replace(layer, envelope=self._more_corners(layer.envelope, count))
        return with_layer(self._layers, layer)

    def add_modes(self, count: int) -> Layers | None:
        layer, rng = self._pick(lambda layer: 0 < len(layer.body) < MAX_MODES), self._rng
        if layer is None:
            return None
        residual = self._residual(self._layers)
        count = min(count, MAX_MODES - len(layer.body))
        if layer.strikes:
            start, stop = rng.choice(self._fitter.attack_spans or [(0, 4096)])
            partials = residual.partials_between(start, stop)
            modes = softened(partials.modes(count, rng, layer.envelope[-1].level), rng)
        else:
            (bare,) = self._fitter.sounds([replace(layer, body=())], self._noise_seed)
            modes = residual.more_modes(layer, bare, count, rng)
        return with_layer(self._layers, replace(layer, body=(*layer.body, *modes)).tidied())
