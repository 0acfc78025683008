"""The strategy for several recordings: one line of descent, which every offspring may add to.

Each offspring is one changed layer. Meanwhile all layers of the parent are fitted, and then the
changes that pay join them.
"""

import math
from collections.abc import Sequence
from random import Random
from statistics import fmean
from typing import NamedTuple

from gepsc.errors import SettingsError
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.protocol import Genome
from gepsc.graph.cpu_cost import cpu_cost
from gepsc.match.instrument.zone_fitter import (
    Instrument,
    Versions,
    ZoneFitter,
    zone_fitter_for,
)
from gepsc.match.instrument.zone_moves import ZoneMoves, made_to_fit
from gepsc.match.proposals.new_layers import LayerProposer
from gepsc.search.deadline import Deadline
from gepsc.search.state import Individual, Population, draw_noise_seed
from gepsc.search.task_context import SearchContext
from gepsc.search.workers import Workers

_FITTING_STEPS = 30
_BANK_SHARE = 0.72  # of the UGens
_SERIES = ((1, 24), (25, 24), (1, 12))  # the first harmonics twice, since they decay in two stages
_TOLERANCE = 0.004  # a change may cost this much at first, since fitting has yet to make room


class _Change(NamedTuple):
    """A layer that joins an instrument, and the id of one that it may replace."""

    versions: Versions
    replaced: int | None


def _without(instrument: Instrument, layer_id: int | None) -> Instrument:
    return tuple(versions for versions in instrument if versions[0].id != layer_id)


def _opening(context: SearchContext, task: tuple[bool, int, Deadline]) -> tuple[float, Instrument]:
    """Banks for a voice, or else struck bodies, and then noise."""
    wants_banks, seed, deadline = task
    zones, rng = zone_fitter_for(context, deadline), Random(seed)
    moves = ZoneMoves(zones, draw_noise_seed(rng), rng)
    instrument = moves.banks(_BANK_SHARE) if wants_banks else ()
    proposals = [LayerProposer.resonant_noise]
    if instrument:
        proposals.insert(0, LayerProposer.upper_harmonics)
    elif zones.axis == "key":
        for first, count in _SERIES:
            instrument += tuple(filter(None, [moves.series(instrument, first, count)]))
    else:
        proposals = [LayerProposer.struck, *proposals, LayerProposer.partial] * 2
    for proposal in proposals:
        instrument += tuple(filter(None, [moves.new_layer(instrument, proposal)]))
    instrument = made_to_fit(instrument, zones, 0)
    return zones.loss(instrument, 0), instrument


def _varied(
    context: SearchContext, task: tuple[Instrument, int, float, Deadline]
) -> Instrument | _Change:
    """With a learning rate, the instrument fitted. Otherwise a change, or () if none was found."""
    instrument, seed, learning_rate, deadline = task
    zones = zone_fitter_for(context, deadline)
    if not deadline.left:
        return instrument if learning_rate else ()
    if learning_rate:
        return zones.fit(instrument, (), seed % 2**24, _FITTING_STEPS, learning_rate)
    return _offspring(zones, instrument, Random(seed)) or ()


def _offspring(zones: ZoneFitter, instrument: Instrument, rng: Random) -> _Change | None:
    moves, chosen = ZoneMoves(zones, draw_noise_seed(rng), rng), rng.choice(instrument)
    rest = _without(instrument, chosen[0].id)
    refine = rng.choice([moves.with_more_corners, moves.with_more_modes, moves.with_more_modes])
    if rng.random() < 0.5 and (versions := refine(chosen, rest)):
        return _Change(versions, chosen[0].id)
    has_voice = any(versions[0].partials for versions in instrument)
    odds = {
        LayerProposer.resonant_noise: 2.0,
        LayerProposer.struck: (0.5 if has_voice else 2.0) * (not zones.settings.sustain),
        LayerProposer.upper_harmonics: 1.0 * has_voice,
        LayerProposer.partial: 3.0 * (zones.axis == "velocity"),
        LayerProposer.noise: 0.5 * (zones.axis == "velocity"),
    }
    (proposal,) = rng.choices(list(odds), list(odds.values()))
    replaces = rng.random() < 0.3 and not chosen[0].partials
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


def _selected(context: SearchContext, task: tuple[Instrument, list[_Change], int]) -> Population:
    zones, (instrument, changes, seed) = zone_fitter_for(context), task
    instrument = _changed(zones, made_to_fit(instrument, zones, seed), changes, seed)
    # Numbers that were alike may come apart, and then need laws.
    instrument = made_to_fit(zones.levelled(instrument, seed), zones, seed)
    if not instrument or zones.spare_ugens(instrument) < 0:
        return ()
    genome = zones.genome(instrument)
    voice, distance = genome.develop(), fmean(zones.distances(instrument, (seed,)))
    return (Individual(genome, 1 - distance, cpu_cost(voice), voice.depth),)


class InstrumentStrategy:
    """The IslandStrategy for a target with zones. A population is its one instrument."""

    scores_are_replays = True

    def __init__(self, context: SearchContext, workers: Workers) -> None:
        self._context, self._workers = context, workers
        self._zones = ZoneFitter(context)

    def first(self, founders: Sequence[Genome], rng: Random, deadline: Deadline) -> Population:
        kinds = (True, True) if self._context.settings.sustain else (True, False)
        tasks = [(wants_banks, rng.getrandbits(64), deadline) for wants_banks in kinds]
        loss, best = min(self._workers.map(_opening, self._context, tasks), key=lambda o: o[0])
        if loss == math.inf or not (population := self._selection(best, [], rng)):
            raise SettingsError(
                "no layer suits these recordings; an instrument needs Klank or SinOsc in its "
                "palette, and room in max_ugens"
            )
        return population

    def next(
        self, population: Population, generation: int, rng: Random, deadline: Deadline
    ) -> Population:
        context, best = self._context, max(population, key=lambda member: member.score)
        assert isinstance(best.genome, LayerGenome)
        instrument = self._zones.instrument(best.genome)
        rates = [0.16 / (1 + generation / 6) ** 0.5, *[0.0] * (context.settings.population - 1)]
        tasks = [(instrument, rng.getrandbits(64), rate, deadline) for rate in rates]
        fitted, *others = self._workers.map(_varied, context, tasks)
        assert not isinstance(fitted, _Change)
        changes = [each for each in others if isinstance(each, _Change)]
        return self._selection(fitted, changes, rng) or (best,)

    def admit_migrant(self, population: Population, migrant: Individual) -> Population:
        return (*population, migrant)

    def simplified(self, best: Individual) -> Population:
        return ()

    def _selection(self, instrument: Instrument, changes: list[_Change], rng: Random) -> Population:
        task = instrument, changes, draw_noise_seed(rng)
        return self._workers.map(_selected, self._context, [task])[0]
