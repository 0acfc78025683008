"""The moves that vary one offspring, between which its numbers are fitted."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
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
from gepsc.genomes.layers.layer_edits import (
    as_percussive,
    with_modulators,
    with_more_corners,
    with_one_curve,
)
from gepsc.match.fitting.layer_fitter import LayerFitter, step_effort
from gepsc.match.fitting.sine_wave import is_plain_sine
from gepsc.match.fitting.tree_constants import tune_constants
from gepsc.match.proposals.harmonic_voice import voice_layers, voice_shapes
from gepsc.match.proposals.new_layers import PROPOSALS, LayerProposer, Proposal
from gepsc.match.proposals.residual import Residual, softened
from gepsc.match.pruning import pruned, within_limits
from gepsc.match.size_penalty import spare_ugens
from gepsc.search.deadline import Deadline

_NEW_LAYER_STEPS, _NEW_LAYER_LEARNING_RATE = 14, 0.22
_OPENING_LEARNING_RATE = 0.25
_VOICE_HANDICAP = 0.2  # on a sound that dies away, steady partials fit sooner than a voice
_FEWEST_STEPS, _MOST_STEPS = 8, 80
# A change may cost this share of the distance at first, since fitting has yet to make room.
_TOLERANCE, _BOLD_TOLERANCE, _OPENING_TOLERANCE = 0.03, 0.08, 0.3
_CLEARLY_BETTER = 0.95
_MOVE_EFFORT = 35  # half of what one usually takes
_CURVE = -4.0
_VOICE_OVERHEAD = 45  # UGens for its modulators, and for each bank beside the partials


class LocalSearch:
    """One offspring: its parent's layers, and the moves that may improve them."""

    def __init__(self, fitter: LayerFitter, parent: Layers, first_seed: int, rng: Random) -> None:
        self.layers = parent
        self._fitter, self._rng = fitter, rng
        self._noise_seeds = tuple(range(first_seed, first_seed + 3))
        self._noise_seed = first_seed
        self._losses: dict[Layers, float] = {}
        self._steps = _NEW_LAYER_STEPS

    def initialise(self, line: int) -> None:
        """Grow from nothing: layers from analysis, and a few steps that fit them to each other.

        Lines begin differently, since the first layer shapes the rest.
        """
        fitter, small = self._fitter, self._fitter.settings.small
        self._steps = _NEW_LAYER_STEPS if small else 0
        struck = LayerProposer.struck_again if len(fitter.attacks) > 2 else LayerProposer.struck
        self.layers = self._opening(line, struck)
        later = [LayerProposer.partial if any(x.is_struck for x in self.layers) else struck]
        later.append(LayerProposer.resonant_noise)
        has_voice = any(layer.partials for layer in self.layers)
        if not small and not has_voice:
            later += [struck, LayerProposer.noise]
        for proposal in later:
            # Layers that come later find the others fitted to do without them.
            is_needed = not small and (not has_voice or proposal is LayerProposer.resonant_noise)
            if richer := self._with_proposal(self.layers, proposal):
                self._consider(richer, _OPENING_TOLERANCE * is_needed)
        if not self.layers:  # the palette allows none of those
            self.layers = self._with_proposal((), LayerProposer.random_trees) or ()
        if self.layers:
            self._fit_all(_FEWEST_STEPS * (3 if small else 2), _OPENING_LEARNING_RATE)

    def _opening(self, line: int, struck: Proposal) -> Layers:
        fitter, settings = self._fitter, self._fitter.settings

        def proposing(proposal: Proposal) -> Callable[[], Layers | None]:
            return lambda: self._with_proposal((), proposal)

        def voice_or_partials() -> Layers:
            voice, partials = self._replace_voice() or (), self._add_partials()
            handicap = 0 if fitter.looks_sustained else _VOICE_HANDICAP
            is_voice = self._loss(voice) + handicap < self._loss(partials)
            return voice if is_voice else partials

        openings = [proposing(LayerProposer.partial), voice_or_partials, proposing(struck)]
        openings += [self._replace_voice, self._add_partials, *map(proposing, PROPOSALS)]
        if settings.small:
            openings[1] = self._evolve_tree if settings.evolve_trees else self._add_partials
        if settings.sustain and fitter.voice:  # only its modulators can go on moving
            openings = [self._replace_voice]
        layers = openings[line % len(openings)]() or ()
        return layers if fitter.fits(layers) else ()

    def recombine(self, donors: Sequence[Layers]) -> None:
        """Gene recombination: take each new gene that pays, beside or in place of an old one."""
        tried = {layer.id for layer in self.layers}
        for donor in donors:
            theirs = {layer.id for layer in donor}
            dropped = [layer for layer in self.layers if layer.id not in theirs]
            for layer in donor:
                if layer.id not in tried:
                    tried.add(layer.id)
                    options = [self.layers, *(without_layer(self.layers, x) for x in dropped[:2])]
                    self._consider(min(((*rest, layer) for rest in options), key=self._loss), 0)

    def evolve_modulators(self, count: int) -> None:
        """Put programs in place of the corners of the voice's first `count` modulators."""
        routes = (route for layer in self.layers for route in layer.routes)
        for modulator in list(dict.fromkeys(route.modulator for route in routes))[:count]:
            if (voice := self._fitter.voice) and (evolved := voice.evolved(modulator)) != modulator:
                changed = tuple(with_modulators(x, {modulator: evolved}) for x in self.layers)
                self._consider(within_limits(changed, self._fitter, self._noise_seed), _TOLERANCE)

    def explore(self, effort: float, deadline: Deadline) -> None:
        """Make moves at random, until the fitter has spent about this `effort`."""
        rng, settings = self._rng, self._fitter.settings
        has_voice = any(layer.partials for layer in self.layers)
        moves = {
            self._add_layer: 4.0,
            self._replace_layer: 3.0,
            self._add_partials: 0.5 if has_voice or settings.small else 1.5,
            self._replace_voice: 1.0 if has_voice or settings.small else 0.3,
            self._evolve_tree: settings.evolve_trees * (4.0 if settings.small else 0.3),
            self._make_percussive: 2.0 if settings.small else 0.5,
            self._tune: 3.0 if settings.small else 0.7,
            self._bend: 0.5 if settings.small else 1.0,
        }
        while self._fitter.effort + _MOVE_EFFORT < effort and deadline.left:
            self._fitter.effort += 1  # even if there is nothing for the move to change
            (move,) = rng.choices(list(moves), list(moves.values()))
            if changed := move():
                self._consider(changed, _TOLERANCE * rng.random())

    def refine(self, effort: float, learning_rate: float, boldly: bool) -> None:
        """Add modes and corners, fit all numbers with the `effort` that is left, and prune.

        Adding `boldly` pays while the synth still lacks much. Later it only undoes the fit.
        """
        fitter, rng = self._fitter, self._rng
        add_modes = partial(self._add_modes, rng.randint(3, 10) if boldly else rng.randint(1, 4))
        add_corners = partial(self._add_corners, rng.randint(1, 2) + boldly)
        for refine in (add_modes, add_corners) * 2:
            if fitter.deadline.left and (boldly or rng.random() < 0.6) and (refined := refine()):
                self._consider(refined, _BOLD_TOLERANCE if boldly else _TOLERANCE)
        steps = round((effort - fitter.effort) / step_effort(self.layers))
        self._fit_all(min(max(steps, _FEWEST_STEPS), _MOST_STEPS), learning_rate)
        if fitter.deadline.left:
            sounds = fitter.sounds(self.layers, self._noise_seed)
            self.layers = pruned(self.layers, sounds, self._loss, rng)

    def _loss(self, layers: Layers) -> float:
        if layers not in self._losses:
            self._losses[layers] = self._fitter.loss(layers, self._noise_seeds[:1])
        return self._losses[layers]

    def _consider(self, changed: Layers, allowance: float) -> None:
        fitter, seeds = self._fitter, self._noise_seeds[:1]
        changed = fitter.compacted(self._sharing_modulators(changed))
        if fitter.settings.small and self._loss(changed) == math.inf:
            # A small patch is soon full. What is clearly better may push other parts out.
            to_beat = _CLEARLY_BETTER * fitter.distance(self.layers, seeds)
            if fitter.distance(changed, seeds) > to_beat:
                return
            changed = within_limits(changed, fitter, self._noise_seed)
        if self._loss(changed) < self._loss(self.layers) + allowance:
            self.layers = changed

    def _sharing_modulators(self, changed: Layers) -> Layers:
        """`changed` with the evolved modulators that the present layers have."""
        ours = {r.modulator for layer in self.layers for r in layer.routes if r.modulator.terms}
        names = {modulator.name for modulator in ours}
        theirs = {r.modulator for x in changed for r in x.routes if r.modulator.name in names}
        if theirs <= ours or (voice := self._fitter.voice) is None:
            return changed
        evolved = {each: voice.evolved(each) for each in theirs if voice.evolved(each) in ours}
        return tuple(with_modulators(layer, evolved) for layer in changed)

    def _fit_all(self, steps: int, learning_rate: float) -> None:
        fitted = self._fitter.fit(self.layers, (), self._noise_seeds, steps, learning_rate)
        # Numbers that were equal may have come apart, and so be too many.
        self.layers = within_limits(fitted, self._fitter, self._noise_seed) or self.layers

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
                (layer,), rest, self._noise_seeds[:2], self._steps, learning_rate, bend
            ),
        )

    def _proposer(self, rest: Layers) -> LayerProposer:
        return LayerProposer(self._fitter, rest, self._noise_seed, self._rng)

    def _with_proposal(self, rest: Layers, proposal: Proposal | None = None) -> Layers | None:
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
            if fitter.fits((layer,) if fitter.settings.small else (*rest, layer))
        ]
        if not candidates:
            return None
        return self._fitted_with(self._best(candidates, rest), rest, _NEW_LAYER_LEARNING_RATE)

    def _add_layer(self) -> Layers | None:
        return self._with_proposal(self.layers)

    def _add_partials(self) -> Layers:
        layers = self.layers
        for sine in self._proposer(layers).steady_partials():
            sine = with_one_curve(sine).tidied()
            if self._loss((*layers, sine)) < self._loss(layers):
                layers = (*layers, sine)
        return layers

    def _replace_layer(self) -> Layers | None:
        layer = self._pick(lambda layer: not layer.partials)
        return self._with_proposal(without_layer(self.layers, layer)) if layer else None

    def _replace_voice(self) -> Layers | None:
        """A harmonic voice, in place of the one there is or else of all that is pitched."""
        fitter, rng = self._fitter, self._rng
        if fitter.voice is None:
            return self._with_proposal(self.layers, LayerProposer.harmonics)
        rest = tuple(layer for layer in self.layers if not layer.partials)
        if len(rest) == len(self.layers):
            rest = tuple(layer for layer in rest if not layer.is_pitched and not layer.is_struck)
        ugens = spare_ugens(rest, fitter.settings, fitter.width) - _VOICE_OVERHEAD
        voices = [
            tuple(with_one_curve(layer) for layer in voice_layers(fitter, shape, rng))
            for shape in voice_shapes(ugens, fitter.settings.small, rng)
        ]
        voice = min(voices, key=lambda voice: self._loss((*voice, *rest)), default=())
        if not voice or self._loss((*voice, *rest)) == math.inf:
            return None
        seeds = self._noise_seeds[:2]
        return (*fitter.fit(voice, rest, seeds, self._steps, 0.08), *rest)

    def _evolve_tree(self) -> Layers | None:
        """An evolved tree, in place of no layer, of one, or of all that are pitched."""
        rng = self._rng
        pitched = tuple(layer for layer in self.layers if layer.is_pitched or layer.is_struck)
        one = tuple(rng.sample(self.layers, len(self.layers))[:1])  # none in a new line
        replaced = rng.choice([(), pitched, one, one])
        rest = tuple(layer for layer in self.layers if layer not in replaced)
        layers = self._with_proposal(rest, lambda proposer: proposer.evolved_tree(replaced))
        if layers is None:
            return None
        tuned = tune_constants(self._fitter, layers[-1], rest, self._noise_seed, 2)
        return self._fitted_with(tuned, rest, 0.1)

    def _make_percussive(self) -> Layers | None:
        layer = self._pick(lambda layer: not layer.curve and not self._fitter.settings.sustain)
        if layer is None:
            return None
        percussive = as_percussive(layer, _CURVE).tidied()
        return self._fitted_with(percussive, without_layer(self.layers, layer), 0.15)

    def _tune(self) -> Layers | None:
        layer = self._pick(
            lambda layer: layer.tree.children and not is_plain_sine(layer) and not layer.partials
        )
        if layer is None:
            return None
        rest = without_layer(self.layers, layer)
        detune = self._rng.random() < 0.5
        return (*rest, tune_constants(self._fitter, layer, rest, self._noise_seed, 3, detune))

    def _bend(self) -> Layers | None:
        layer = self._pick(
            lambda layer: layer.is_pitched and not is_plain_sine(layer) and not layer.routes
        )
        if layer is None:
            return None
        glide = self._more_corners(layer.glide or (Segment(0, 1),), self._rng.randint(1, 2))
        bent = replace(layer, glide=glide)
        return self._fitted_with(bent, without_layer(self.layers, layer), 0.08, bend=True)

    def _more_corners(self, segments: tuple[Segment, ...], count: int) -> tuple[Segment, ...]:
        count = min(count, MAX_POINTS - len(segments))
        return with_more_corners(segments, count, self._fitter.time_limits.corner, self._rng)

    def _add_corners(self, count: int) -> Layers:
        layer = self._rng.choice(self.layers)
        if is_plain_sine(layer) and self._rng.random() < 0.5:
            layer = replace(layer, glide=self._more_corners(layer.glide or (Segment(0, 1),), count))
        elif not layer.curve:
            layer = replace(layer, envelope=self._more_corners(layer.envelope, count))
        return with_layer(self.layers, layer)

    def _add_modes(self, count: int) -> Layers | None:
        layer, rng = self._pick(lambda layer: 0 < len(layer.body) < MAX_MODES), self._rng
        if layer is None:
            return None
        residual = self._residual(self.layers)
        count = min(count, MAX_MODES - len(layer.body))
        if layer.strikes:
            start, stop = rng.choice(self._fitter.attack_spans or [(0, 4096)])
            partials = residual.partials_between(start, stop)
            modes = softened(partials.modes(count, rng, layer.envelope[-1].level), rng)
        else:
            (bare,) = self._fitter.sounds([replace(layer, body=())], self._noise_seed)
            modes = residual.more_modes(layer, bare, count, rng)
        return with_layer(self.layers, replace(layer, body=(*layer.body, *modes)).tidied())
