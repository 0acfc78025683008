"""Proposing: the candidates of a part's proposal become fitted layers in every zone."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random

from gepsc.genomes.layers.layer import Layer, Layers, new_layer_id
from gepsc.genomes.layers.tree_variation import Palette
from gepsc.listening.residual import Residual
from gepsc.match.gradient_fitting import fitted
from gepsc.match.objective import Objective
from gepsc.match.zones import Zone, noise_seed_of
from gepsc.parts.interface.amplifier import Amplifier
from gepsc.parts.interface.evidence import Candidate, Evidence
from gepsc.parts.interface.numbers import modulators_of, tidied, transposed, with_modulators
from gepsc.parts.interface.part import PARTS, Part
from gepsc.parts.interface.zone_laws import key_ratios

_ANALYSIS_EFFORT = 16
_LEARNING_RATE = 0.22


@dataclass(frozen=True)
class Proposer:
    """What the moves of one offspring share: its layers so far, its chance and its noise."""

    objective: Objective
    rng: Random
    seed: int
    layers: Layers
    steps: int = 14
    """Gradient steps for a new layer."""
    effort: float = math.inf
    """The objective's effort at which the moves should end."""
    may_replace: bool = True
    """Whether a proposal that names no layers to replace may replace one at random."""
    donated: Layers = ()
    """The layers of other individuals, whose trees may mate with this one's."""

    @cached_property
    def palette(self) -> Palette:
        return Palette.of(self.objective.settings.ugens, self.objective.settings.head)

    def evidence(self, zone: Zone, rest: Layers, rng: Random, layer_id: int = 0) -> Evidence:
        """What the proposal of a layer may know of a zone, in which the `rest` plays."""
        objective, seed = self.objective, noise_seed_of(Layer((), layer_id), self.seed)
        shared = (x for layer in self.layers for x in modulators_of(layer.trees[zone.index]))
        return Evidence(
            zone.analysis,
            Residual(zone.scorer, zone.mix(rest, self.seed)),
            rng,
            lambda trees: zone.player.modelled([(tidied(tree), seed) for tree in trees]),
            objective.settings.ugens,
            {each.shared_as: each for each in shared},
            objective.time_limits,
            objective.size.spare_ugens(genome := objective.layout.genome(rest)),
            objective.size.spare_cpu(genome),
            objective.size.spare_lines(genome),
            len(objective.zones),
            objective.layout.axis == "key" and len(objective.zones) > 1,
            objective.profile.detail,
        )

    def with_best(
        self,
        make: Callable[[Evidence], Sequence[Candidate]],
        rest: Layers,
        in_every_zone: bool = False,
    ) -> Layers | None:
        """The `rest` with the best candidate that `make` gives, fitted. None if none could pay."""
        objective, rng = self.objective, self.rng
        objective.effort += _ANALYSIS_EFFORT
        zones = objective.zones if in_every_zone else [rng.choice(objective.zones)]
        first_id, chance = new_layer_id(rng), rng.random()
        made = [make(self.evidence(zone, rest, Random(chance), first_id)) for zone in zones]
        options = []
        for versions in zip(*made, strict=False):
            rows = list(zip(*(x if isinstance(x, tuple) else (x,) for x in versions), strict=True))
            if rows and all(self.palette.allows(trees[0]) for trees in rows):
                copies = len(objective.zones) // len(zones)
                options.append(
                    [objective.layout.layer(x * copies, first_id + at) for at, x in enumerate(rows)]
                )
        for zone in zones:  # in one batch, which is quicker
            zone.player.modelled(
                zone.takes([layer for each in options for layer in each], self.seed)
            )
        mixes = [self._joined(rest, each, zones) for each in options]
        mixes.sort(key=lambda mix: objective.loss(mix, self.seed, zones))
        # One that is too large has to be better already, to be worth pushing other parts out for.
        to_beat = objective.loss(self.layers, self.seed, zones)
        hopeful = (
            x for x in mixes if objective.loss(x, self.seed, zones) < to_beat or objective.fits(x)
        )
        if (best := next(hopeful, None)) is None:
            return None
        new = best[len(rest) :]
        if len(zones) < len(objective.zones):
            new = tuple(self._carried(layer, zones[0], rest) for layer in new)
        return (*rest, *self.fitted(new, rest))

    def _joined(self, rest: Layers, new: Sequence[Layer], zones: Sequence[Zone]) -> Layers:
        """The `rest` with the first of the `new` layers, and with each other one that pays."""
        mix = (*rest, new[0])
        for layer in new[1:]:
            mix = min(mix, (*mix, layer), key=lambda x: self.objective.loss(x, self.seed, zones))
        return mix

    def _carried(self, layer: Layer, source: Zone, rest: Layers) -> Layer:
        """The layer that was found for one zone, at the pitch and the level of each."""
        objective, trees = self.objective, list[Part]()
        ratios = key_ratios(objective.layout.axis, objective.layout.places)
        for zone, ratio in zip(objective.zones, ratios, strict=True):
            evidence = self.evidence(zone, rest, self.rng, layer.id)
            tree = transposed(layer.tree, ratio / ratios[source.index], resonances_too=False)
            own = {x: evidence.modulators.get(x.shared_as, x) for x in modulators_of(tree)}
            tree = with_modulators(tree, own)
            assert isinstance(tree, Amplifier)
            trees.append(tree.scaled(evidence.residual.gain_for(*evidence.play([tree]))))
        return objective.layout.layer(trees, layer.id)

    def fitted(self, new: Layers, rest: Layers) -> Layers:
        seeds = self.seed, self.seed + 1
        return fitted(self.objective, new, rest, seeds, self.steps, _LEARNING_RATE)

    def amplified(self, evidence: Evidence, sources: Sequence[Part]) -> list[Part]:
        """Each source under every kind of amplifier, with few corners and with many."""
        kinds = [x for x in PARTS.values() if issubclass(x, Amplifier)]
        candidates: list[Part] = []
        for source, sound in zip(sources, evidence.play(sources), strict=True):
            step, levels = evidence.residual.levels_for(sound)
            candidates += [
                kind.traced(source, step, levels, corners)
                for kind in kinds
                if sound.any() and (kind.can_hold or not self.objective.settings.sustain)
                for corners in ((3, 7) if kind.columns else (0,))
            ]
        return candidates
