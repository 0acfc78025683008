"""The moves that vary an instrument. Each changes one layer, in every zone alike."""

from dataclasses import replace
from random import Random
from statistics import fmean

import numpy as np

from gepsc.genomes.layers.layer import (
    MAX_MODES,
    MAX_PARTIALS,
    STRIKE,
    Layer,
    Mode,
    Segment,
    sketch,
    transcribe,
)
from gepsc.genomes.layers.layer_edits import (
    with_frequencies,
    with_modulators,
    with_more_corners,
    with_one_curve,
)
from gepsc.genomes.layers.species import new_layer_id
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.pitch import pitched_share
from gepsc.listening.sample_utilities import loudness
from gepsc.match.instrument.zone_fitter import Instrument, Versions, ZoneFitter, zone_layers
from gepsc.match.proposals.harmonic_voice import bank_layer
from gepsc.match.proposals.new_layers import LayerProposer, Proposal
from gepsc.match.proposals.residual import MODE_SIZES, MissingPartials, Residual

_STEPS, _LEARNING_RATE = 14, 0.22
_MOVING_UGENS, _POOLED_UGENS = 9, 4  # for a partial, with its laws
_MODULATOR_UGENS, _BANK_UGENS = 7, 18  # for each zone, and for each bank
_PERIODS = 6  # that a window needs to tell harmonics apart
_CLEARLY_PITCHED = 0.7
_SIGN_TRIALS = 5
_MOST_CORNERS = 10
_MOST_CUTS = 12


class ZoneMoves:
    """A maker of new layers, and of new versions of layers, for an instrument."""

    def __init__(self, zones: ZoneFitter, noise_seed: int, rng: Random) -> None:
        self._zones, self._rng = zones, rng
        self._noise_seeds = noise_seed, noise_seed + 1

    def banks(self, share: float) -> Instrument:
        """The lowest harmonics, within this `share` of the UGens."""
        fitters, rng = self._zones.fitters, self._rng
        models = [fitter.voice for fitter in fitters if fitter.voice]
        shares = [pitched_share(fitter.scorer.target, fitter.pitch_track) for fitter in fitters]
        if len(models) < len(fitters) or fmean(shares) < _CLEARLY_PITCHED:
            return ()
        ugens = share * self._zones.spare_ugens(()) - _MODULATOR_UGENS * len(fitters) - _BANK_UGENS
        most = max(len(model.ratios) for model in models)
        moving = min(max(int(ugens * rng.uniform(0.6, 0.8) / _MOVING_UGENS), 1), most)
        pooled = min(int((ugens - moving * _MOVING_UGENS) / _POOLED_UGENS), MAX_PARTIALS)
        groups = {False: list(range(moving)), True: list(range(moving, min(moving + pooled, most)))}
        return tuple(
            tuple(replace(bank_layer(f, members, 2, is_pooled), id=layer_id) for f in fitters)
            for is_pooled, members in groups.items()
            for layer_id in [new_layer_id(rng)] * bool(members)
        )

    def series(self, rest: Instrument, first: int, count: int) -> Versions | None:
        """A struck body of `count` harmonics from the number `first` on, in every key."""
        zones, layer_id = self._zones, new_layer_id(self._rng)
        gene = transcribe(sketch(STRIKE), zones.settings.head)
        if gene is None or not zones.fitters[0].species.has_bodies:
            return None
        seconds = zones.fitters[0].time_limits.corner
        envelope = Segment(0.004, 1.0), Segment(seconds / 12, 1.0), Segment(seconds / 2, 1.0)
        versions = []
        for zone, (fitter, pitch) in enumerate(zip(zones.fitters, zones.pitches, strict=True)):
            ratios = fitter.voice.ratios.tolist() if fitter.voice else [1.0]
            ratios += [ratios[-1] + more for more in range(1, first + count)]
            partials = self._missing_partials(rest, zone)
            modes = (Mode(pitch * ratios[n - 1], 1, 1) for n in range(first, first + count))
            body = tuple(map(partials.mode_near, modes))
            versions.append(Layer(gene.head, gene.tail, envelope, body=body, id=layer_id).tidied())
        # Signs are the only phases that modes have, and a low note's pulses depend on them.
        trials = [
            tuple(_signed(layer, signs) for layer in versions)
            for signs in (self._rng.choices((-1, 1), k=count) for _ in range(_SIGN_TRIALS))
        ]
        best = min(trials, key=lambda trial: sum(zones.distances((*rest, trial), (0,))))
        return self._fitted(best, rest)

    def _missing_partials(self, rest: Instrument, zone: int) -> MissingPartials:
        fitter, least = (
            self._zones.fitters[zone],
            _PERIODS * SAMPLE_RATE / self._zones.pitches[zone],
        )
        residual = Residual(
            fitter.scorer, fitter.mix(zone_layers(rest, zone), self._noise_seeds[0])
        )
        size = min((size for size in MODE_SIZES[1:] if size >= least), default=MODE_SIZES[-1])
        return residual.partials((size,), self._rng)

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

    def _can_be_carried(self, layer: Layer) -> bool:
        """Zones share a tree's constants, so only a body and a voice's pitch tell keys apart."""
        if self._zones.axis == "velocity":
            return not layer.strikes
        follows_voice = any(route.destination == "pitch" for route in layer.routes)
        return bool(layer.body) and not layer.glide and follows_voice == layer.is_pitched

    def _carried(self, layer: Layer, source: int, zone: int, rest: Instrument) -> Layer:
        zones, backing = self._zones, zone_layers(rest, zone)
        if zone == source:
            return layer
        fitter, ratio = zones.fitters[zone], zones.pitches[zone] / zones.pitches[source]
        if layer.is_struck and zones.axis == "key":
            partials = self._missing_partials(rest, zone)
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
        return self._zones.fit((versions,), rest, self._noise_seeds[0], _STEPS, _LEARNING_RATE)[0]

    def with_more_modes(self, versions: Versions, rest: Instrument) -> Versions | None:
        """For a body that is at the same frequencies in every zone."""
        zones, rng, (seed, _) = self._zones, self._rng, self._noise_seeds
        zone, count = (
            rng.randrange(len(versions)),
            min(rng.randint(4, 8), MAX_MODES - len(versions[0].body)),
        )
        fitter, layer = zones.fitters[zone], versions[zone]
        if not (layer.body and count) or (layer.is_struck and zones.axis == "key"):
            return None
        residual = Residual(fitter.scorer, fitter.mix((*zone_layers(rest, zone), layer), seed))
        modes = residual.more_modes(
            layer, fitter.sounds([replace(layer, body=())], seed)[0], count, rng
        )
        richer = (replace(each, body=(*each.body, *modes)).tidied() for each in versions)
        return self._fitted(tuple(richer), rest)

    def with_more_corners(self, versions: Versions, rest: Instrument) -> Versions | None:
        if len(versions[0].envelope) >= _MOST_CORNERS:
            return None
        seed, latest = self._rng.getrandbits(64), self._zones.fitters[0].time_limits.corner
        bent = (
            replace(layer, envelope=with_more_corners(layer.envelope, 1, latest, Random(seed)))
            for layer in versions
        )
        return self._fitted(tuple(bent), rest)


def _signed(layer: Layer, signs: list[int]) -> Layer:
    pairs = zip(layer.body, signs, strict=True)
    return replace(
        layer, body=tuple(mode._replace(level=mode.level * sign) for mode, sign in pairs)
    )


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
        instrument = tuple(
            versions
            for place, versions in enumerate(smaller)
            if versions[0].body or versions[0].partials or (place, 0) not in cuts
        )
    return instrument


def _weights(versions: Versions, zones: ZoneFitter, noise_seed: int) -> list[float]:
    """About how much each mode or partial, or a layer without any, is heard in all zones."""
    total = np.zeros(len(versions[0].body or versions[0].partials) or 1)
    for layer, fitter in zip(versions, zones.fitters, strict=True):
        shares = np.array(
            [abs(mode.level) * mode.ring**0.5 for mode in layer.body]
            or [10 ** (partial.decibels / 20) for partial in layer.partials]
            or [1.0]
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
