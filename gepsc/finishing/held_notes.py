"""Held notes: a recording's wobble becomes LFOs and slow noise, which go on and never repeat."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from gepsc.genomes.gep.gene import CONSTANT, Codon, Gene, tail_length
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import Layer, Route, Zone
from gepsc.genomes.layers.layer_edits import with_modulators
from gepsc.genomes.layers.modulator import (
    GAINS,
    HEAD,
    VALUE_SPANS,
    VIBRATO,
    Corner,
    Modulator,
    Term,
)
from gepsc.genomes.layers.modulator_curves import STEP, drawn, trend_of, wobble_of
from gepsc.genomes.value_ranges import rounded, to_unit

_ATTACK = 0.3  # seconds for which a modulator keeps its corners
_TREND_STEP = 0.25
_NOISE_HERTZ = 13.0
_NOISE_RMS = 0.37  # of LFNoise1 at that rate, from 2 to 12 Hz
# An LFO's phase wanders, from a random start, so that its rate does too.
_WANDER_HERTZ, _WANDER_RADIANS = 1.0, 3.0
_LEAST_SHIMMER = 0.6  # in decibels, for layers that would stand still


def _term(weight: float, *codons: Codon) -> Term:
    padded = (*codons, *[Codon(CONSTANT)] * (HEAD + tail_length(HEAD, 2) - len(codons)))
    return Term(Gene(padded[:HEAD], padded[HEAD:]), round(rounded(weight, 2), 2))


def _codon(name: str, hertz: float, gain: float = 1.0) -> Codon:
    return Codon(name, to_unit(hertz, VALUE_SPANS[name]), to_unit(gain, GAINS))


@lru_cache(maxsize=64)
def _living(modulator: Modulator, seconds: float) -> Modulator:
    """Its attack and its trend as corners, and its wobble as terms."""
    if modulator.is_noisy:
        return modulator
    times = np.arange(0, max(seconds, 8 * STEP), STEP)
    curve, attack = drawn(modulator, times), min(_ATTACK, times[-1] / 3)
    # The last tenth is often where the recording begins to die away.
    steady = curve[(times >= attack) & (times <= 0.9 * times[-1])]
    trend, wobble = trend_of(steady), wobble_of(steady)
    early = [t for t in np.cumsum([c.seconds for c in modulator.corners] or [0]) if t < attack]
    later = np.arange(0, len(trend), round(_TREND_STEP / STEP))
    places = np.r_[early, attack + later * STEP, attack + len(trend) * STEP + _TREND_STEP]
    usual = trend.mean() if modulator.name == VIBRATO else np.median(trend[len(trend) // 2 :])
    values = np.r_[np.interp(early, times, curve), trend[later], usual]
    resolution = 0.02 if modulator.name == VIBRATO else 0.5
    values = ((values / resolution).round() * resolution).round(2).clip(-200, 200) + 0
    corners = map(Corner, np.diff(places, prepend=0).round(3).tolist(), values.tolist())
    irregular = wobble.irregular if modulator.name == VIBRATO else wobble.size
    terms = [_term(irregular / _NOISE_RMS, _codon("LFNoise1", _NOISE_HERTZ))]
    if modulator.name == VIBRATO:
        wander = _codon("LFNoise1", _WANDER_HERTZ, _WANDER_RADIANS)
        lfo = _codon("SinOsc", round(wobble.rate, 1))
        terms.append(_term(wobble.cyclic * math.sqrt(2), lfo, wander))
    return Modulator(modulator.name, tuple(terms), tuple(corners))


def _living_layer(layer: Layer, seconds: float) -> Layer:
    # A melody has no wobble to go on with: it holds its last note.
    moving = (r.modulator for r in layer.routes if r.modulator.name != "melody")
    layer = with_modulators(layer, {each: _living(each, seconds) for each in moving})
    zones = tuple(Zone(place, _living_layer(each, seconds)) for place, each in layer.zones)
    return replace(layer, zones=zones)


def without_random_vibrato(genome: LayerGenome) -> LayerGenome:
    """The genome at the centre of a vibrato that is never twice alike, where it can be tuned."""
    routed = (route.modulator for layer in genome.layers for route in layer.routes)
    still = {m: replace(m, terms=()) for m in routed if m.name == VIBRATO and m.is_noisy}
    if not still:
        return genome
    return replace(genome, layers=tuple(with_modulators(layer, still) for layer in genome.layers))


def with_living_modulators(genome: LayerGenome) -> LayerGenome:
    """A sustained genome that goes on moving for as long as it is held, and never twice alike."""
    if not genome.sustained:
        return genome
    layers = tuple(_living_layer(layer, genome.seconds) for layer in genome.layers)
    if not any(route.modulator.is_noisy for layer in layers for route in layer.routes):
        shimmer = Modulator("shimmer", (_term(_LEAST_SHIMMER, _codon("LFNoise1", 3)),))
        layers = tuple(
            replace(layer, routes=(Route("level", shimmer, (-1.0) ** at),))
            if layer.is_pitched and not layer.routes and not layer.zones
            else layer
            for at, layer in enumerate(layers)
        )
    return replace(genome, layers=layers)
