"""The fitting of a held note's shimmer, by comparing its partials' wobble with the recording's.

The shared modulators go on with what all partials do together. This adds what each does alone.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from gepsc.engines.protocol import Engine, RenderRequest
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.held_notes import ATTACK
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.voice_model import MELODY
from gepsc.listening.analysis.wobble import HARMONICS, first_harmonics, wobble_of_harmonics
from gepsc.listening.decoding.instrument_target import zone_controls
from gepsc.listening.decoding.target import Target
from gepsc.match.zones import Zone
from gepsc.parts.shimmer import Shimmer

_HELD_SECONDS, _SHORTEST_SECONDS = 5, 0.6
_MOST_ZONES = 4
_AMOUNTS, _DEPTHS = (0.1, 0.15, 0.22, 0.32, 0.45, 0.6), (0.0002, 0.0005, 0.0012, 0.0025)
_STILL = np.array([1.0, 0.2])  # cents and decibels that are too few to hear


def with_shimmer(
    genome: LayerGenome, target: Target, zones: list[Zone], engine: Engine
) -> LayerGenome:
    """The held genome with the Shimmer, if any, under which it wobbles as its recordings do."""
    options = [Shimmer.of(amount=a, depth=d) for a, d in product(_AMOUNTS, _DEPTHS)]
    voice, errors = replace(genome, width=0, effects=()).develop(), np.zeros(len(options) + 1)
    for zone in zones[:: -(-len(zones) // _MOST_ZONES)]:
        model, steady = zone.analysis.voice, zone.scorer.target[round(ATTACK * SAMPLE_RATE) :]
        if not model or model.pitch.name == MELODY or len(steady) < _SHORTEST_SECONDS * SAMPLE_RATE:
            continue
        pitch, heard = model.steady_hertz, len(zone.scorer.target)
        request = RenderRequest(voice, 0, zone_controls(target, zone.recording, voice))
        held = engine.render([request], heard + _HELD_SECONDS * SAMPLE_RATE)[0, 0, heard:]
        wanted, own = (
            wobble_of_harmonics(first_harmonics(steady, pitch), pitch),
            first_harmonics(held, pitch),
        )
        versions = (own, *(each.applied(own, pitch * HARMONICS) for each in options))
        got = np.array([wobble_of_harmonics(each, pitch) for each in versions])
        errors += np.square(np.log((got + _STILL) / (wanted + _STILL))).sum(1)
    best = int(np.nan_to_num(errors).argmin())
    return replace(genome, effects=(options[best - 1],) if best else ())
