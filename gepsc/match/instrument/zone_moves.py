"""The moves that vary an instrument. Each changes one layer, in every zone alike."""

from dataclasses import replace
from random import Random

import numpy as np

from gepsc.genomes.layers.layer import MAX_PARTIALS, Layer
from gepsc.genomes.layers.layer_edits import (
    with_frequencies,
    with_modulators,
    with_more_corners,
    with_one_curve,
)
from gepsc.genomes.layers.species import new_layer_id
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import loudness
from gepsc.match.instrument.zone_fitter import Instrument, Versions, ZoneFitter, zone_layers
from gepsc.match.proposals.harmonic_voice import bank_layer
from gepsc.match.proposals.new_layers import MODE_SIZES, LayerProposer, Proposal
from gepsc.match.proposals.residual import Residual

_STEPS, _LEARNING_RATE = 14, 0.22
_MOVING_UGENS, _POOLED_UGENS = 9, 4  # for a partial, with its laws
_MODULATOR_UGENS, _BANK_UGENS = 7, 18  # for each zone, and for each bank
_PERIODS = 6  # that a window needs to tell harmonics apart
_MOST_CORNERS = 8
_MOST_CUTS = 12


class ZoneMoves:
    """A maker of new layers, and of new versions of layers, for an instrument."""

    def __init__(self, zones: ZoneFitter, noise_seed: int, rng: Random) -> None:
        self._zones, self._rng = zones, rng
        self._noise_seeds = noise_seed, noise_seed + 1

    def banks(self, share: float) -> Instrument:
        """The harmonics that matter most in all zones, within this `share` of the UGens."""
        fitters, rng = self._zones.fitters, self._rng
        models = [fitter.voice for fitter in fitters if fitter.voice]
        if len(models) < len(fitters):
            return ()
        importance = np.zeros(max(len(model.importance) for model in models))
        for model in models:
            importance[: len(model.importance)] += model.importance / model.importance.sum()
        ugens = share * self._zones.spare_ugens(()) - _MODULATOR_UGENS * len(fitters) - _BANK_UGENS
        moving = max(int(ugens * rng.uniform(0.55, 0.75) / _MOVING_UGENS), 1)
        pooled = min(int((ugens - moving * _MOVING_UGENS) / _POOLED_UGENS), MAX_PARTIALS)
        ranked = np.argsort(-importance).tolist()
        groups = {False: sorted(ranked[:moving]), True: sorted(ranked[moving:][: max(pooled, 0)])}
        return tuple(
            tuple(replace(bank_layer(f, members, 2, is_pooled), id=layer_id) for f in fitters)
            for is_pooled, members in groups.items()
            for layer_id in [new_layer_id(rng)] * bool(members)
        )

    def new_layer(self, rest: Instrument, proposal: Proposal) -> Versions | None:
        """What `proposal` finds for one zone, carried to all others."""
        fitters, (seed, _) = self._zones.fitters, self._noise_seeds
        zone = self._rng.randrange(len(fitters))
        fitter, backing = fitters[zone], zone_layers(rest, zone)
        known = {route.modulator for layer in backing for route in layer.routes}
        candidates = [
            with_one_curve(layer).tidied()
            for layer in proposal(LayerProposer(fitter, backing, seed, self._rng))
            if self._can_be_carried(layer) and known >= {route.modulator for route in layer.routes}
        ]
        if not candidates:
            return None
        best = candidates[int(np.argmin(fitter.distances(candidates, backing, seed)))]
        (first,) = fitter.fit((best,), backing, self._noise_seeds, _STEPS, _LEARNING_RATE)
        versions = [self._carried(first, zone, other, rest) for other in range(len(fitters))]
        return self._fitted(tuple(versions), rest)

    @staticmethod
    def _can_be_carried(layer: Layer) -> bool:
        """Zones share a tree's constants, so only a body and a voice's pitch tell them apart."""
        follows_voice = any(route.destination == "pitch" for route in layer.routes)
        return bool(layer.body) and not layer.glide and follows_voice == layer.is_pitched

    def _carried(self, layer: Layer, source: int, zone: int, rest: Instrument) -> Layer:
        zones, backing = self._zones, zone_layers(rest, zone)
        if zone == source:
            return layer
        fitter, ratio = zones.fitters[zone], zones.pitches[zone] / zones.pitches[source]
        residual = Residual(fitter.scorer, fitter.mix(backing, self._noise_seeds[0]))
        if layer.is_struck and zones.axis == "key":
            least = _PERIODS * SAMPLE_RATE / zones.pitches[zone]
            size = min((size for size in MODE_SIZES[1:] if size >= least), default=MODE_SIZES[-1])
            partials = residual.partials((size,), self._rng)
            body = (partials.mode_near(m._replace(freq=m.freq * ratio)) for m in layer.body)
            # The modes have their whole level now, so the envelope only shapes them.
            usual = max(level for _, level in layer.envelope[1:] or layer.envelope)
            return replace(layer.scaled(1 / usual), body=tuple(body)).tidied()
        counterparts = {
            theirs.modulator: ours.modulator
            for versions in rest
            for theirs, ours in zip(versions[source].routes, versions[zone].routes, strict=True)
        }
        carried = with_modulators(with_frequencies(layer, lambda f, n: f * ratio**n), counterparts)
        gains = [1 / 8, 1 / 3, 1.0, 3.0]
        distances = fitter.distances([carried.scaled(g) for g in gains], backing, 0)
        return carried.scaled(gains[int(np.argmin(distances))]).tidied()

    def _fitted(self, versions: Versions, rest: Instrument) -> Versions:
        seeds = self._noise_seeds
        return tuple(
            fitter.fit(
                (layer,), zone_layers(rest, zone), seeds, _STEPS, _LEARNING_RATE, levels_only=True
            )[0]
            for zone, (fitter, layer) in enumerate(zip(self._zones.fitters, versions, strict=True))
        )

    def with_more_corners(self, versions: Versions, rest: Instrument) -> Versions | None:
        if len(versions[0].envelope) >= _MOST_CORNERS:
            return None
        seed, latest = self._rng.getrandbits(64), self._zones.fitters[0].time_limits.corner
        bent = (
            replace(layer, envelope=with_more_corners(layer.envelope, 1, latest, Random(seed)))
            for layer in versions
        )
        return self._fitted(tuple(bent), rest)


def made_to_fit(instrument: Instrument, zones: ZoneFitter, noise_seed: int) -> Instrument:
    """The instrument less its faintest modes and partials, if a few fewer are within the limits."""
    for _ in range(3):
        if (spare := zones.spare_ugens(instrument)) >= 0 or spare < -4 * _MOST_CUTS:
            break
        parts = sorted(
            (weight, place, at)
            for place, versions in enumerate(instrument)
            for at, weight in enumerate(_weights(versions, zones, noise_seed))
        )
        cuts = {(place, at) for _, place, at in parts[: 1 - spare // 4]}
        smaller = (
            tuple(_without(layer, {at for p, at in cuts if p == place}) for layer in versions)
            for place, versions in enumerate(instrument)
        )
        instrument = tuple(v for v in smaller if v[0].body or v[0].partials)
    return instrument


def _weights(versions: Versions, zones: ZoneFitter, noise_seed: int) -> list[float]:
    """About how much each mode or partial is heard, over all zones."""
    total = np.zeros(len(versions[0].body or versions[0].partials))
    for layer, fitter in zip(versions, zones.fitters, strict=True):
        shares = np.array(
            [abs(mode.level) * mode.ring**0.5 for mode in layer.body]
            or [10 ** (partial.decibels / 20) for partial in layer.partials]
        )
        level = loudness(fitter.sounds([layer], noise_seed)[0])
        # A broad resonance covers more of the spectrum than a partial as loud.
        total += np.sqrt(shares / np.linalg.norm(shares) * level) * (3 if layer.is_noise else 1)
    return [float(weight) for weight in total]


def _without(layer: Layer, places: set[int]) -> Layer:
    return replace(
        layer,
        body=tuple(mode for at, mode in enumerate(layer.body) if at not in places),
        partials=tuple(each for at, each in enumerate(layer.partials) if at not in places),
    )
