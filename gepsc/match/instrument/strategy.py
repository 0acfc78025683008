"""The strategy for several recordings: one line of descent, which every offspring may add to.

Each offspring is one changed layer. Those that pay join the instrument, and then all its layers
are fitted, zone by zone.
"""

import math
from collections.abc import Sequence
from random import Random
from statistics import fmean
from typing import NamedTuple

from gepsc.errors import SettingsError
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import Layers
from gepsc.genomes.protocol import Genome
from gepsc.graph.cpu_cost import cpu_cost
from gepsc.match.instrument.zone_fitter import (
    Instrument,
    Versions,
    ZoneFitter,
    zone_fitter_for,
    zone_layers,
)
from gepsc.match.instrument.zone_moves import ZoneMoves, made_to_fit
from gepsc.match.proposals.new_layers import LayerProposer
from gepsc.search.state import Individual, Population, draw_noise_seed
from gepsc.search.task_context import SearchContext
from gepsc.search.workers import Workers

_FITTING_STEPS = 30
_OPENING_BODIES = 4
_TOLERANCE = 0.004  # a change may cost this much at first, since fitting has yet to make room


class _Change(NamedTuple):
    """A layer that joins an instrument, and the id of one that it may replace."""

    versions: Versions
    replaced: int | None


def _without(instrument: Instrument, layer_id: int | None) -> Instrument:
    return tuple(versions for versions in instrument if versions[0].id != layer_id)


def _opening(context: SearchContext, task: tuple[bool, int]) -> tuple[float, Instrument]:
    """Banks for a voice, or else struck bodies, and then noise."""
    zones, (wants_banks, seed) = zone_fitter_for(context), task
    rng = Random(seed)
    moves = ZoneMoves(zones, draw_noise_seed(rng), rng)
    instrument = moves.banks(0.82) if wants_banks else ()
    bodies = 0 if instrument else _OPENING_BODIES
    for proposal in [*[LayerProposer.struck] * bodies, LayerProposer.resonant_noise]:
        if versions := moves.new_layer(instrument, proposal):
            instrument = _changed(zones, instrument, [_Change(versions, None)], 0)
    instrument = made_to_fit(instrument, zones, 0)
    return zones.loss(instrument, 0), instrument


def _offspring(context: SearchContext, task: tuple[Instrument, int]) -> _Change | None:
    zones, (instrument, seed) = zone_fitter_for(context), task
    rng = Random(seed)
    moves, chosen = ZoneMoves(zones, draw_noise_seed(rng), rng), rng.choice(instrument)
    rest = _without(instrument, chosen[0].id)
    if rng.random() < 0.2:
        versions = moves.with_more_corners(chosen, rest)
        return _Change(versions, chosen[0].id) if versions else None
    has_voice = any(versions[0].partials for versions in instrument)
    odds = {
        LayerProposer.resonant_noise: 2.0,
        LayerProposer.struck: (1.0 if has_voice else 4.0) * (not zones.settings.sustain),
        LayerProposer.harmonics: 2.0 * has_voice,
    }
    (proposal,) = rng.choices(list(odds), list(odds.values()))
    replaces = rng.random() < 0.4 and not chosen[0].partials
    versions = moves.new_layer(rest if replaces else instrument, proposal)
    return _Change(versions, chosen[0].id if replaces else None) if versions else None


def _changed(
    zones: ZoneFitter, instrument: Instrument, changes: Sequence[_Change], noise_seed: int
) -> Instrument:
    loss = zones.loss(instrument, noise_seed)
    for versions, replaced in changes:
        changed = made_to_fit((*_without(instrument, replaced), versions), zones, noise_seed)
        if (changed_loss := zones.loss(changed, noise_seed)) < loss + _TOLERANCE:
            instrument, loss = changed, changed_loss
    return instrument


def _selected(context: SearchContext, task: tuple[Instrument, list[_Change], int]) -> Instrument:
    return _changed(zone_fitter_for(context), *task)


def _fitted(context: SearchContext, task: tuple[int, Layers, int, float]) -> tuple[Layers, float]:
    """One zone's layers and their distance, after fitting if that helps."""
    zone, layers, seed, learning_rate = task
    fitter, seeds = zone_fitter_for(context).fitters[zone], range(seed, seed + 3)
    fitted = fitter.fit(layers, (), seeds, _FITTING_STEPS, learning_rate, levels_only=True)
    rated = [(each, fitter.distance(each, (seed + 3,))) for each in (fitted, layers)]
    layers, distance = min(rated, key=lambda pair: pair[1])
    return fitter.at_target_level(layers, seed), distance


def _individual(context: SearchContext, task: tuple[Instrument, float]) -> Individual | None:
    zones, (instrument, distance) = zone_fitter_for(context), task
    instrument = made_to_fit(instrument, zones, 0)  # numbers that were alike may have come apart
    if not instrument or zones.spare_ugens(instrument) < 0:
        return None
    genome = zones.genome(instrument)
    voice = genome.develop()
    return Individual(genome, 1 - distance, cpu_cost(voice), voice.depth)


class InstrumentStrategy:
    """The IslandStrategy for a target with zones. A population is its one instrument."""

    scores_are_replays = True

    def __init__(self, context: SearchContext, workers: Workers) -> None:
        self._context, self._workers = context, workers
        self._zones = ZoneFitter(context)

    def first(self, founders: Sequence[Genome], rng: Random) -> Population:
        kinds = (True, True) if self._context.settings.sustain else (True, False)
        tasks = [(wants_banks, rng.getrandbits(64)) for wants_banks in kinds]
        loss, best = min(self._workers.map(_opening, self._context, tasks), key=lambda o: o[0])
        if loss == math.inf or not (population := self._fitted(best, 0.16, rng)):
            raise SettingsError(
                "no layer suits these recordings; an instrument needs Klank or SinOsc in its "
                "palette, and room in max_ugens"
            )
        return population

    def next(self, population: Population, generation: int, rng: Random) -> Population:
        context, best = self._context, max(population, key=lambda member: member.score)
        assert isinstance(best.genome, LayerGenome)
        instrument = self._zones.instrument(best.genome)
        tasks = [(instrument, rng.getrandbits(64)) for _ in range(context.settings.population)]
        changes = [change for change in self._workers.map(_offspring, context, tasks) if change]
        selection = instrument, changes, draw_noise_seed(rng)
        (instrument,) = self._workers.map(_selected, context, [selection])
        return self._fitted(instrument, 0.14 / (1 + generation / 8) ** 0.3, rng) or (best,)

    def admit_migrant(self, population: Population, migrant: Individual) -> Population:
        return (*population, migrant)

    def simplified(self, best: Individual) -> Population:
        return ()

    def _fitted(self, instrument: Instrument, learning_rate: float, rng: Random) -> Population:
        seed, zones = draw_noise_seed(rng), range(len(self._zones.fitters))
        tasks = [(zone, zone_layers(instrument, zone), seed, learning_rate) for zone in zones]
        layers, distances = zip(*self._workers.map(_fitted, self._context, tasks), strict=True)
        fitted = tuple(zip(*layers, strict=True)), fmean(distances)
        return tuple(filter(None, self._workers.map(_individual, self._context, [fitted])))
