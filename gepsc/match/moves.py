"""The moves that vary one offspring, between which its numbers are fitted."""

import math
from collections.abc import Callable
from dataclasses import replace
from random import Random

import numpy as np

from gepsc.genomes.layers.layer import (
    MAX_MODES,
    MAX_POINTS,
    Layer,
    Layers,
    Segment,
    with_layer,
    without_layer,
)
from gepsc.genomes.layers.layer_edits import with_more_corners
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import loudness
from gepsc.match.fitting.breakpoint_curves import Curve
from gepsc.match.fitting.layer_fitter import LayerFitter
from gepsc.match.fitting.source_renderer import is_plain_sine
from gepsc.match.fitting.tree_constants import tune_constants
from gepsc.match.proposals.new_layers import MODE_SIZES, PROPOSALS, LayerProposer, Proposal
from gepsc.match.proposals.residual import Residual
from gepsc.match.pruning import pruned
from gepsc.match.size_penalty import size_penalty

_NEW_LAYER_STEPS, _NEW_LAYER_LEARNING_RATE = 14, 0.22
_FITTING_STEPS = 30
# A change may cost this share of the distance at first, since fitting has yet to make room.
_TOLERANCE = 0.03
_MOVES = 3
_MUTANTS = 12


class LocalSearch:
    """One offspring: its parent's layers, and the moves that may improve them."""

    def __init__(self, fitter: LayerFitter, parent: Layers, first_seed: int, rng: Random) -> None:
        self.layers = parent
        self._fitter, self._rng = fitter, rng
        self._noise_seeds = tuple(range(first_seed, first_seed + 3))
        self._noise_seed = first_seed
        self._losses: dict[Layers, float] = {}

    def initialise(self, line: int) -> None:
        """Grow from nothing. Lines begin differently, since the first layer shapes the rest."""
        usual = [LayerProposer.struck, LayerProposer.resonant_noise, LayerProposer.partial]
        openings = [
            LayerProposer.struck,
            None,
            LayerProposer.partial,
            LayerProposer.harmonics,
            *PROPOSALS,
        ]
        opening = openings[line % len(openings)]
        if opening is None:
            self.layers = self._add_partials()
        for proposal in filter(None, [opening, *self._rng.sample(usual, 2)]):
            if rated := self._with_proposal(self.layers, proposal):
                self._consider(rated, 0)
        if not self.layers:  # the palette allows none of those
            self.layers = self._with_proposal((), LayerProposer.random_trees) or ()
        self._fit_all(0.16)

    def improve(self, generation: int) -> None:
        rng = self._rng
        moves = {
            self._add_layer: 4.0,
            self._replace_layer: 3.0,
            self._add_partials: 1.5,
            self._restructure: 1.0,
            self._tune: 1.0,
            self._bend: 1.0,
        }
        for move in rng.choices(list(moves), list(moves.values()), k=_MOVES):
            if changed := move():
                self._consider(changed, _TOLERANCE * rng.random())
        for refine in (self._add_modes, self._add_modes, self._add_corners, self._add_corners):
            if rng.random() < 0.6 and (refined := refine()):
                self._consider(refined, _TOLERANCE)
        self._fit_all(0.14 * rng.uniform(0.5, 1) / (1 + generation / 8) ** 0.3)
        sounds = self._fitter.sounds(self.layers, self._noise_seed)
        self.layers = pruned(self.layers, sounds, self._loss, rng)

    def _loss(self, layers: Layers) -> float:
        if layers not in self._losses:
            self._losses[layers] = self._fitter.loss(layers, self._noise_seeds[:1])
        return self._losses[layers]

    def _consider(self, changed: Layers, allowance: float) -> None:
        if self._loss(changed) < self._loss(self.layers) + allowance:
            self.layers = changed

    def _fit_all(self, learning_rate: float) -> None:
        if self.layers:
            self.layers = self._fitter.fit(
                self.layers, (), self._noise_seeds, _FITTING_STEPS, learning_rate
            )

    def _pick(self, suits: Callable[[Layer], object] = lambda layer: True) -> Layer | None:
        suitable = [layer for layer in self.layers if suits(layer)]
        return self._rng.choice(suitable) if suitable else None

    def _residual(self, layers: Layers) -> Residual:
        return Residual(self._fitter.scorer, self._fitter.mix(layers, self._noise_seed))

    def _best(self, candidates: list[Layer], rest: Layers) -> Layer:
        return candidates[
            int(np.argmin(self._fitter.distances(candidates, rest, self._noise_seed)))
        ]

    def _fitted_with(
        self, layer: Layer, rest: Layers, learning_rate: float, bend: bool = False
    ) -> Layers:
        return (
            *rest,
            *self._fitter.fit(
                (layer,), rest, self._noise_seeds[:2], _NEW_LAYER_STEPS, learning_rate, bend
            ),
        )

    def _with_proposal(self, rest: Layers, proposal: Proposal | None = None) -> Layers | None:
        rng = self._rng
        proposal = proposal or rng.choices(list(PROPOSALS), list(PROPOSALS.values()))[0]
        proposer = LayerProposer(self._fitter, self._residual(rest), self._noise_seed, rng)
        candidates = [layer.tidied() for layer in proposal(proposer)]
        if not candidates:
            return None
        new_layer = self._best(candidates, rest)
        if size_penalty((*rest, new_layer), self._fitter.settings) == math.inf:
            return None
        if new_layer.is_pitched and not is_plain_sine(new_layer):
            new_layer = tune_constants(self._fitter, new_layer, rest, self._noise_seed, 2, rng)
        return self._fitted_with(new_layer, rest, _NEW_LAYER_LEARNING_RATE)

    def _add_layer(self) -> Layers | None:
        return self._with_proposal(self.layers)

    def _add_partials(self) -> Layers:
        layers = self.layers
        for sine in LayerProposer(
            self._fitter, self._residual(layers), self._noise_seed, self._rng
        ).steady_partials():
            if self._loss((*layers, sine)) < self._loss(layers):
                layers = (*layers, sine)
        return layers

    def _replace_layer(self) -> Layers | None:
        return self._with_proposal(without_layer(self.layers, self._rng.choice(self.layers)))

    def _restructure(self) -> Layers | None:
        """The gene expression operators at work on one tree."""
        layer, fitter = self._pick(lambda layer: not layer.is_struck), self._fitter
        if layer is None:
            return None
        mutants = [
            fitter.species.restructured(layer, self.layers, self._rng) for _ in range(_MUTANTS)
        ]
        original, *sounds = fitter.sounds([layer, *mutants], self._noise_seed)
        candidates = [
            mutant.scaled(loudness(original) / loudness(sound)).tidied()
            for mutant, sound in zip(mutants, sounds, strict=True)
            if sound.any() and not np.array_equal(sound, original)
        ]
        if not candidates:
            return None
        rest = without_layer(self.layers, layer)
        return (
            *rest,
            tune_constants(
                fitter, self._best(candidates, rest), rest, self._noise_seed, 3, self._rng
            ),
        )

    def _tune(self) -> Layers | None:
        layer = self._pick(lambda layer: layer.tree.children and not is_plain_sine(layer))
        if layer is None:
            return None
        rest = without_layer(self.layers, layer)
        return (*rest, tune_constants(self._fitter, layer, rest, self._noise_seed, 5, self._rng))

    def _bend(self) -> Layers | None:
        layer = self._pick(lambda layer: layer.is_pitched and not is_plain_sine(layer))
        if layer is None:
            return None
        bent = replace(layer, glide=self._more_corners(layer.glide or (Segment(0, 1),)))
        return self._fitted_with(bent, without_layer(self.layers, layer), 0.08, bend=True)

    def _more_corners(self, segments: tuple[Segment, ...]) -> tuple[Segment, ...]:
        count = min(self._rng.randint(1, 2), MAX_POINTS - len(segments))
        return with_more_corners(segments, count, self._fitter.time_limits.corner, self._rng)

    def _add_corners(self) -> Layers:
        layer = self._rng.choice(self.layers)
        if is_plain_sine(layer) and self._rng.random() < 0.5:
            layer = replace(layer, glide=self._more_corners(layer.glide or (Segment(0, 1),)))
        else:
            layer = replace(layer, envelope=self._more_corners(layer.envelope))
        return with_layer(self.layers, layer)

    def _add_modes(self) -> Layers | None:
        layer, rng = self._pick(lambda layer: 0 < len(layer.body) < MAX_MODES), self._rng
        if layer is None:
            return None
        residual = self._residual(self.layers)
        count = min(rng.randint(1, 4), MAX_MODES - len(layer.body))
        if layer.is_struck:
            partials = residual.partials(MODE_SIZES, rng)
            gain = Curve(layer.envelope, self._fitter.frames + 1).draw()
            gain = np.maximum(gain, gain.max() / 30)[(partials.times * SAMPLE_RATE).astype(int)]
            modes = partials.modes(count, rng, gain.astype(float))
        else:
            (bare,) = self._fitter.sounds([replace(layer, body=())], self._noise_seed)
            modes = residual.resonances(bare, count, rng)
        softer = (mode._replace(level=mode.level * rng.choice((-0.5, 0.5))) for mode in modes)
        return with_layer(self.layers, replace(layer, body=(*layer.body, *softer)).tidied())
