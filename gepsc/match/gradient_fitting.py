"""Gradient fitting: the numbers of the layers' fast models move down the scorer's gradient."""

from collections.abc import Iterable, Sequence

import numpy as np

from gepsc.genomes.layers.layer import Layer, Layers
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.match.adam import Adam
from gepsc.match.objective import Objective
from gepsc.match.tree_player import TreePlayer
from gepsc.match.zones import Zone, noise_seed_of
from gepsc.parts.interface.fast_model import FastChain, TimeLimits, Variables
from gepsc.parts.interface.part import Part

# Zones that gave one job to different layers would leave a hole between them.
_COHESION = {"velocity": 2.0, "key": 0.25}
# Between zones, layers that cancel each other would no longer do so.
_CANCELLING_COST = 0.05
_CLOSE = 0.05  # a distance
_HARMLESS_EXCESS = 1.05  # of the layers' energies over that of their mix


def step_effort(layers: Layers) -> float:
    """What one gradient step over these layers costs, against a task's quota."""
    costs = (model.cost for layer in layers for model in FastChain(layer.tree, 1).models)
    return 2 + 0.45 * len(layers) + sum(costs)


class DifferentiableMix:
    """The layers of one zone as fast chains. Each step hears the next of `seeds`."""

    def __init__(
        self,
        layers: Sequence[Layer],
        zone: int,
        player: TreePlayer,
        seeds: Sequence[int],
        limits: TimeLimits,
    ) -> None:
        self._chains = [FastChain(layer.trees[zone], player.frames) for layer in layers]
        pairs = zip(self._chains, layers, strict=True)
        sources = player.sources(
            [(x, noise_seed_of(layer, s)) for x, layer in pairs for s in seeds]
        )
        self._sources = [sources[at :: len(seeds)] for at in range(len(seeds))]
        self._limits = limits
        self.keep_within_limits()

    def variables(self) -> list[Variables]:
        return [each for chain in self._chains for each in chain.variables()]

    def play(self, step: int) -> list[Floats]:
        """The sound of each layer."""
        sources = self._sources[step % len(self._sources)]
        return [chain.play(source) for chain, source in zip(self._chains, sources, strict=True)]

    def gradients(self, by_samples: Iterable[Floats]) -> list[Reals]:
        """The derivative by each of `variables`, given that by each sound of the last `play`."""
        pairs = zip(self._chains, by_samples, strict=False)
        return [each for chain, by_sample in pairs for each in chain.gradients(by_sample)]

    def keep_within_limits(self) -> None:
        for chain in self._chains:
            chain.keep_within(self._limits)

    def trees(self) -> list[Part]:
        return [chain.fitted() for chain in self._chains]


def _by_sounds(
    zone: Zone, backing: Floats, sounds: list[Floats], cancelling_cost: float
) -> list[Floats]:
    """The derivative by each sound: of the distance, and of energy that other sounds cancel."""
    mix = sum(sounds, backing)
    by_sample = zone.scorer.distance_and_gradient(mix)[1]
    energy = float(mix @ mix) + 1e-20
    excess = cancelling_cost and sum(float(x @ x) for x in (backing, *sounds)) / energy
    if excess < _HARMLESS_EXCESS:
        return [by_sample] * len(sounds)
    scale = np.float32(2 * cancelling_cost / energy)
    by_sample -= mix * (scale * np.float32(excess))
    return [by_sample + sound * scale for sound in sounds]


def fitted(
    objective: Objective,
    layers: Layers,
    rest: Layers,
    seeds: Sequence[int],
    steps: int,
    learning_rate: float,
) -> Layers:
    """`layers` after some steps of Adam in all zones at once, if that is closer.

    Each step hears other noise, so that no lucky noise is fitted.
    """
    zones, axis = objective.zones, objective.layout.axis
    seeds = seeds[: max(steps * any(layer.tree.is_random for layer in layers + rest), 1)]
    mixes = [
        DifferentiableMix(layers, z.index, z.player, seeds, objective.time_limits) for z in zones
    ]
    backings = [[zone.mix(rest, seed) for seed in seeds] for zone in zones]
    groups = list(zip(*(mix.variables() for mix in mixes), strict=True))
    pooled = ("same", "by key", "pitch") if axis == "velocity" else ("same", "by velocity")
    fixed = "pitch" if axis == "key" and zones[1:] else None

    def present() -> Layers:
        trees = zip(*(mix.trees() for mix in mixes), strict=True)
        return tuple(map(objective.layout.layer, trees, (layer.id for layer in layers)))

    def distance(version: Layers) -> float:
        return objective.distance((*rest, *version), seeds[0])

    start = present()
    # Steps that suit a rough match would throw a close one out of its optimum.
    learning_rate *= min(distance(start) / _CLOSE, 1) ** 0.5
    adam = Adam([each for group in groups for each in group], learning_rate)
    objective.effort += steps * step_effort(layers)
    cancelling_cost = _CANCELLING_COST * (len(zones) > 1)
    for step, done in enumerate(objective.deadline.paced(steps)):
        by_zone = [
            mix.gradients(
                _by_sounds(zone, backing[step % len(seeds)], mix.play(step), cancelling_cost)
            )
            for zone, mix, backing in zip(zones, mixes, backings, strict=True)
        ]
        gradients: list[Reals] = []
        for group, own in zip(groups, zip(*by_zone, strict=True), strict=True):
            if group[0].across_zones == fixed:
                gradients += [0 * each for each in own]
            elif group[0].across_zones in pooled:
                gradients += [sum(own[1:], own[0])] * len(own)
            else:
                gradients += own
        if not adam.step(gradients, done):
            break
        for group in groups if zones[1:] else ():
            mean = np.mean([each.values for each in group], 0)
            for each in group if group[0].across_zones == "near" else ():
                each.values[:] -= (each.values - mean) * (_COHESION[axis] * adam.rate)
        for mix in mixes:
            mix.keep_within_limits()
    return min(present(), start, key=distance) if steps else start
