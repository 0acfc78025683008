"""The objective of a match: the distance of some layers from every zone, plus the price of size."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from statistics import fmean

from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import Layers
from gepsc.graph.cpu_cost import cpu_cost
from gepsc.listening.decoding.instrument_target import zone_controls
from gepsc.listening.decoding.target import Target
from gepsc.match.profile import profile_for
from gepsc.match.size import SizeRules
from gepsc.match.tree_player import TreePlayer
from gepsc.match.zones import Zone, ZoneLayout
from gepsc.parts.dsp.modal_response import RING_TIMES
from gepsc.parts.interface.amplifier import Amplifier
from gepsc.parts.interface.fast_model import TimeLimits
from gepsc.parts.interface.part import Part
from gepsc.parts.room import dry_and_effects
from gepsc.search.deadline import NEVER, Deadline
from gepsc.search.state import Individual
from gepsc.search.task_context import SearchContext

_REPLAY_SEEDS = (2**24 + 102, 2**24 + 104)  # which fitting never hears
_BROAD_RING = 0.05


class Objective:
    """One worker's means to score layers for one target. Equal seeds make a fair comparison."""

    def __init__(self, context: SearchContext, is_patch: bool = False) -> None:
        self._target = target = context.target
        self._engine, self.settings = context.engine, context.settings
        self.profile = profile = profile_for(target, self.settings, is_patch)
        if profile.is_patch:
            self.settings = self.settings.for_patches()
        self.effects: tuple[Part, ...] = ()
        """The target's room. The layers are fitted to its sound without that."""
        if profile.finds_room:
            dry, self.effects = dry_and_effects(target.sound)
            target = replace(target, sound=dry)
        recordings = target.recordings or (target,)
        engine, frames = shared_engine(self._engine), len(target.sound)

        def zone(index: int, recording: Target, ratio: float = 1.0) -> Zone:
            player = TreePlayer(engine, frames, 1 / len(recordings), is_patch=profile.is_patch)
            return Zone(index, recording, player, self.settings, profile, ratio)

        own = [target] if profile.is_patch else recordings
        self.zones = [zone(index, recording) for index, recording in enumerate(own)]
        """Each of these has a tree of its own in every layer."""
        others = [x for x in recordings if profile.is_patch and not _is_own_key(x, target)]
        self.keys = [zone(0, x, (x.pitch or 1) / (target.pitch or 1)) for x in others]
        """The further recordings of a patch, which hear its one tree at their own pitch."""
        self.layout = ZoneLayout(target, self.settings, self.profile, self.effects)
        self.size = SizeRules(self.settings, self.profile, self.zones[0].analysis.is_phrase)
        # Klank cannot follow a bend, and between keys a narrow resonance would be out of tune.
        resonance = _BROAD_RING if self.settings.sustain or target.has_keys else RING_TIMES[1]
        self.time_limits = TimeLimits(target.seconds, RING_TIMES[1], resonance)
        if self.settings.sustain:  # what it does after the target is never heard, so it must settle
            self.time_limits = TimeLimits(0.5 * target.seconds, 0.4 * target.seconds, resonance)
        self.begin(NEVER)

    def begin(self, deadline: Deadline) -> None:
        """Start on a new task, whose fitting stops at the `deadline`."""
        self.deadline, self.effort = deadline, 0.0
        """The work of the task, in comparisons with the target. Unlike time, it repeats exactly."""
        self._distances: dict[tuple[Layers, int, Zone], float] = {}

    def fits(self, layers: Layers) -> bool:
        return bool(layers) and self.size.allows(self.layout.genome(layers))

    def price(self, layers: Layers) -> float:
        return self.size.price(self.layout.genome(layers))

    def distance(self, layers: Layers, seed: int, zones: Sequence[Zone] = ()) -> float:
        """The mean distance by the fast models, in these zones or else in all."""
        zones = zones or [*self.zones, *self.keys]
        for zone in zones:
            if (key := (layers, seed, zone)) not in self._distances:
                self.effort += 1.5 / len(self.zones)
                self._distances[key] = zone.scorer.distance(zone.mix(layers, seed))
        return fmean(self._distances[layers, seed, zone] for zone in zones)

    def loss(self, layers: Layers, seed: int, zones: Sequence[Zone] = ()) -> float:
        """The logarithm of the distance plus the price, even beyond the limits on size."""
        if not layers:
            return math.inf
        return self.loss_at(self.distance(layers, seed, zones), self.layout.genome(layers))

    def loss_at(self, distance: float, genome: LayerGenome) -> float:
        return math.log(distance + self.profile.near_enough) + self.size.price(genome)

    def levelled(self, layers: Layers, seed: int) -> Layers:
        """The layers at the gain that best overlays each zone, so that the rest can be seen."""
        gains = []
        for zone in self.zones:
            resolution = zone.scorer.resolutions[1]
            got = resolution.magnitudes(zone.mix(layers, seed))
            gains.append(float((got * resolution.wanted).sum() / (got * got).sum()))
        if all(abs(gain - 1) < 0.04 for gain in gains):
            return layers
        scaled = tuple(
            self.layout.layer([*map(Amplifier.scaled, x.amplifiers, gains)], x.id) for x in layers
        )
        return scaled if self.fits(scaled) else layers

    def replayed(self, genome: LayerGenome) -> Individual:
        """The genome, scored by what the engine plays of its voice in every zone."""
        voice = replace(genome, width=0, effects=()).develop()
        seeds = _REPLAY_SEEDS[
            : 1 + (len(self.zones) == 1 and any(x.tree.is_random for x in genome.layers))
        ]
        takes = [(zone, seed) for zone in (*self.zones, *self.keys) for seed in seeds]
        requests = [
            RenderRequest(voice, seed, zone_controls(self._target, zone.recording, voice))
            for zone, seed in takes
        ]
        sounds = shared_engine(self._engine).render(requests, self.zones[0].player.frames)[:, 0]
        score = fmean(zone.scorer.score(x) for (zone, _), x in zip(takes, sounds, strict=True))
        return Individual(genome, score, cpu_cost(voice), voice.depth)


def _is_own_key(recording: Target, target: Target) -> bool:
    return math.isclose(recording.pitch or 1, target.pitch or 1)


_objective = lru_cache(maxsize=2)(Objective)


def objective_for(
    context: SearchContext, is_patch: bool = False, deadline: Deadline = NEVER
) -> Objective:
    """This process's objective for patches or for other genomes, ready for a new task."""
    objective = _objective(context, is_patch or context.settings.small)
    objective.begin(deadline)
    return objective
