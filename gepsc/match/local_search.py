"""The local search of one offspring: moves that it keeps if they pay, and fitting between them."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from random import Random

from gepsc.genomes.layers.layer import Layers, without_layer
from gepsc.genomes.layers.layer_edits import with_modulators
from gepsc.match.fitting.layer_fitter import LayerFitter, step_effort
from gepsc.match.moves import MoveContext, Moves
from gepsc.match.proposals.new_layers import PROPOSALS, LayerProposer, Proposal
from gepsc.match.pruning import pruned, within_limits
from gepsc.search.deadline import Deadline

_NEW_LAYER_STEPS = 14
_OPENING_LEARNING_RATE = 0.25
_OPENING_GENERATIONS = 20  # of a population of trees
_VOICE_HANDICAP = 0.2  # on a sound that dies away, steady partials fit sooner than a voice
_FEWEST_STEPS, _MOST_STEPS = 8, 80
# A change may cost this share of the distance at first, since fitting has yet to make room.
_TOLERANCE, _BOLD_TOLERANCE, _OPENING_TOLERANCE = 0.03, 0.08, 0.3
_CLEARLY_BETTER = 0.95
_MOVE_EFFORT = 35  # half of what one usually takes


class LocalSearch:
    """One offspring: its parent's layers, as the moves have improved them so far."""

    def __init__(self, fitter: LayerFitter, parent: Layers, first_seed: int, rng: Random) -> None:
        self.layers = parent
        self._fitter, self._rng = fitter, rng
        self._noise_seeds = tuple(range(first_seed, first_seed + 3))
        self._noise_seed = first_seed
        self._losses: dict[Layers, float] = {}
        steps = _NEW_LAYER_STEPS if parent or fitter.settings.small else 0
        self._context = MoveContext(fitter, rng, self._noise_seeds, self._loss, steps)

    @property
    def _moves(self) -> Moves:
        return Moves(self.layers, self._context)

    def initialise(self, line: int) -> None:
        """Grow from nothing: layers from analysis, and a few steps that fit them to each other.

        Lines begin differently, since the first layer shapes the rest.
        """
        fitter, small = self._fitter, self._fitter.settings.small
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
            if richer := self._moves.with_proposal(self.layers, proposal):
                self._consider(richer, _OPENING_TOLERANCE * is_needed)
        if not self.layers:  # the palette allows none of those
            self.layers = self._moves.with_proposal((), LayerProposer.random_trees) or ()
        if self.layers:
            self._fit_all(_FEWEST_STEPS * (3 if small else 2), _OPENING_LEARNING_RATE)

    def _opening(self, line: int, struck: Proposal) -> Layers:
        fitter, settings = self._fitter, self._fitter.settings

        def proposing(proposal: Proposal) -> Callable[[], Layers | None]:
            return lambda: self._moves.with_proposal((), proposal)

        def voice_or_partials() -> Layers:
            voice, partials = self._moves.replace_voice() or (), self._moves.add_partials()
            handicap = 0 if fitter.looks_sustained else _VOICE_HANDICAP
            is_voice = self._loss(voice) + handicap < self._loss(partials)
            return voice if is_voice else partials

        openings = [proposing(LayerProposer.partial), voice_or_partials, proposing(struck)]
        openings += [
            self._moves.replace_voice,
            self._moves.add_partials,
            *map(proposing, PROPOSALS),
        ]
        if settings.small:
            tree = partial(self._moves.with_evolved_tree, (), (), _OPENING_GENERATIONS)
            openings[:2] = tree if settings.evolve_trees else openings[0], self._moves.add_partials
        if settings.sustain and fitter.voice:  # only its modulators can go on moving
            openings = [self._moves.replace_voice]
        layers = openings[line % len(openings)]() or ()
        return layers if fitter.fits(layers) else ()

    def recombine(self, donors: Sequence[Layers]) -> None:
        """Gene recombination: take each new gene that pays, beside or in place of an old one."""
        tried = {layer.id for layer in self.layers}
        self._context = self._context._replace(donated=tuple(chain(*donors)))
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
        rng, self._context = self._rng, self._context._replace(effort=effort)
        while self._fitter.effort + _MOVE_EFFORT < effort and deadline.left:
            self._fitter.effort += 1  # even if there is nothing for the move to change
            odds = self._moves.odds()
            (move,) = rng.choices(list(odds), list(odds.values()))
            if changed := move():
                self._consider(changed, _TOLERANCE * rng.random())

    def refine(self, effort: float, learning_rate: float, boldly: bool) -> None:
        """Add modes and corners, fit all numbers with the `effort` that is left, and prune.

        Adding `boldly` pays while the synth still lacks much. Later it only undoes the fit.
        """
        fitter, rng = self._fitter, self._rng
        add_modes = partial(
            Moves.add_modes, count=rng.randint(3, 10) if boldly else rng.randint(1, 4)
        )
        add_corners = partial(Moves.add_corners, count=rng.randint(1, 2) + boldly)
        for refine in (add_modes, add_corners) * 2:
            is_due = fitter.deadline.left and (boldly or rng.random() < 0.6)
            if is_due and (refined := refine(self._moves)):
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
