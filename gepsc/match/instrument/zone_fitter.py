"""The zone fitter: a layer fitter for each of an instrument's recordings."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from statistics import fmean

import numpy as np

from gepsc.errors import GraphError
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import Axis, Layer, Layers, Zone
from gepsc.genomes.layers.playing_laws import Touch
from gepsc.genomes.value_ranges import clamped, rounded
from gepsc.graph.cpu_cost import cpu_cost
from gepsc.graph.size_limits import DEFAULT_LIMITS, number_count
from gepsc.listening.note_names import semitones
from gepsc.listening.sample_utilities import loudness
from gepsc.match.fitting.adam import Adam
from gepsc.match.fitting.layer_fitter import LayerFitter
from gepsc.match.size_penalty import RESERVED_NUMBERS, reserved_ugens
from gepsc.search.deadline import NEVER, Deadline
from gepsc.search.task_context import Evaluator, SearchContext

Versions = tuple[Layer, ...]
"""One layer as each zone has it, at the level of that zone's scorer."""
Instrument = tuple[Versions, ...]

_COHESION = {"velocity": 4.0, "key": 0.25}
# Between zones, layers that cancel each other would no longer do so.
_CANCELLING_COST = 0.05
_PER_UGEN = 4e-4
_TILT_PER_OCTAVE = 1.0


def zone_layers(instrument: Instrument, zone: int) -> Layers:
    return tuple(versions[zone] for versions in instrument)


class ZoneFitter:
    """One worker's means to score an instrument's layers, and to make a genome of them."""

    def __init__(self, context: SearchContext) -> None:
        self._target, self.settings = target, _ = context.target, context.settings
        zones = target.recordings
        self.pitches = [zone.pitch or 440.0 for zone in zones]
        self.axis: Axis = "key" if len(set(self.pitches)) > 1 else "velocity"
        self.fitters = [
            LayerFitter(Evaluator(replace(context, target=zone)), len(zones), self.axis == "key")
            for zone in zones
        ]
        playing = [(zone.pitch, zone.velocity) for zone in zones]
        self._own = playing.index((target.pitch, target.velocity))
        self._places = [
            round(semitones(pitch / self.pitches[self._own]), 3)
            if self.axis == "key"
            else round(zone.velocity, 3)
            for zone, pitch in zip(zones, self.pitches, strict=True)
        ]
        levels = [zone.peak * loudness(zone.sound) for zone in zones]
        self._gains = [level / levels[self._own] for level in levels]
        self.deadline = NEVER
        """That of the task in hand, at which fitting stops."""
        self._spare = self.settings.max_ugens - reserved_ugens(self.settings, target.width)

    def genome(self, instrument: Instrument) -> LayerGenome:
        layers = []
        for versions in instrument:
            scaled = [
                x.scaled(gain).tidied() for x, gain in zip(versions, self._gains, strict=True)
            ]
            zones = tuple(map(Zone, self._places, scaled))
            layers.append(replace(scaled[self._own], zones=zones, axis=self.axis))
        target = self._target
        return LayerGenome(
            tuple(layers),
            round(target.seconds, 4),
            rounded(self.pitches[self._own], 5),
            self.settings.sustain,
            target.release,
            width=target.width,
            touch=self._touch(),
        )

    def _touch(self) -> Touch:
        if self.axis == "velocity":
            return Touch(1.0, 0.0, 0.0)
        if self._target.dynamics is None:
            return Touch()
        decibels, octaves = self._target.dynamics
        tilt = round(clamped(_TILT_PER_OCTAVE * octaves, (0, 1)), 2)
        # A tilt toward the lows makes them louder, which the level has to undo.
        return Touch(1.0, float(round(clamped(decibels + 4 * tilt, (0, 60)))), float(tilt))

    def instrument(self, genome: LayerGenome) -> Instrument:
        """The inverse of `genome`."""
        return tuple(
            tuple(
                zone.layer.scaled(1 / gain).tidied()
                for zone, gain in zip(layer.zones, self._gains, strict=True)
            )
            for layer in genome.layers
        )

    def spare_ugens(self, instrument: Instrument) -> int:
        """Negative if it is beyond any limit on size."""
        if not instrument:
            return self._spare
        try:
            voice = replace(self.genome(instrument), width=0).develop()
        except GraphError:
            return -1
        is_within = (
            number_count(voice) <= DEFAULT_LIMITS.numbers - RESERVED_NUMBERS
            and cpu_cost(voice) <= 0.9 * DEFAULT_LIMITS.cpu
            and len(instrument) <= self.settings.genes
        )
        return min(self._spare - len(voice.nodes), self._spare if is_within else -1)

    def fit(
        self, instrument: Instrument, rest: Instrument, seed: int, steps: int, learning_rate: float
    ) -> Instrument:
        """As LayerFitter.fit, in all zones at once. Numbers that they share move together."""
        seeds = range(seed, seed + (3 if steps > 20 else 2))
        mixes = [
            fitter.differentiable(zone_layers(instrument, zone), zone_layers(rest, zone), seeds)
            for zone, fitter in enumerate(self.fitters)
        ]
        shared = {"time", "resonance", *["partial", "decay"] * (self.axis == "velocity")}
        parameters = [mix.parameters() for mix in mixes]
        kinds = [parameter.kind for parameter in parameters[0]]
        adam = Adam([each for row in parameters for each in row], learning_rate)
        for step, done in enumerate(self.deadline.paced(steps)):
            columns = zip(
                kinds,
                zip(*(mix.gradients(step, _CANCELLING_COST) for mix in mixes), strict=True),
                strict=True,
            )
            pooled = [[np.sum(c, 0)] * len(c) if kind in shared else c for kind, c in columns]
            if not adam.step([each for row in zip(*pooled, strict=True) for each in row], done):
                return instrument
            for column in zip(*parameters, strict=True):
                # Zones that gave one job to different layers would leave a hole between them.
                if column[0].kind == "level":
                    mean = np.mean([each.values for each in column], 0)
                    for each in column:
                        each.values[:] -= (each.values - mean) * (_COHESION[self.axis] * adam.rate)
            for mix in mixes:
                mix.keep_within_limits()
        return tuple(zip(*(mix.layers() for mix in mixes), strict=True))

    def levelled(self, instrument: Instrument, noise_seed: int) -> Instrument:
        """Each zone exactly as loud as its recording."""
        gains = [
            1 / loudness(fitter.mix(zone_layers(instrument, zone), noise_seed))
            for zone, fitter in enumerate(self.fitters)
        ]
        return tuple(
            tuple(layer.scaled(gain).tidied() for layer, gain in zip(versions, gains, strict=True))
            for versions in instrument
        )

    def distances(self, instrument: Instrument, noise_seeds: Sequence[int]) -> list[float]:
        return [
            fitter.distance(zone_layers(instrument, zone), noise_seeds)
            for zone, fitter in enumerate(self.fitters)
        ]

    def loss(self, instrument: Instrument, noise_seed: int) -> float:
        if not instrument or (spare := self.spare_ugens(instrument)) < 0:
            return math.inf
        distances = self.distances(instrument, (noise_seed,))
        return fmean(math.log(distance + 1e-3) for distance in distances) - _PER_UGEN * spare


@lru_cache(maxsize=1)
def _zone_fitter(context: SearchContext) -> ZoneFitter:
    return ZoneFitter(context)


def zone_fitter_for(context: SearchContext, deadline: Deadline = NEVER) -> ZoneFitter:
    """This process's fitter, ready for a new task."""
    zones = _zone_fitter(context)
    zones.deadline = deadline
    for fitter in zones.fitters:
        fitter.deadline = deadline
    return zones
