"""Changes to the numbers of one layer, which breeding, exploring and matching all draw on."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from random import Random

import numpy as np
from numpy.typing import NDArray

from gepsc.genomes.layers.layer import MAX_POINTS, Layer, Mode, Partial, Segment, Zone
from gepsc.genomes.layers.modulator import Modulator
from gepsc.genomes.value_ranges import clamped, from_unit, to_unit

_Reals = NDArray[np.floating]
_FOLLOWS_PITCH = {"pitch": 1, "cutoff": 1, "period": -1}


def corners_of(segments: Sequence[Segment]) -> tuple[_Reals, _Reals]:
    """The time and the logarithm of the level at the end of each segment."""
    seconds, levels = zip(*segments, strict=True)
    return np.cumsum(seconds, dtype=float), np.log(levels)


def segments_through(times: _Reals, logs: _Reals) -> tuple[Segment, ...]:
    return tuple(map(Segment, np.diff(times, prepend=0).tolist(), np.exp(logs).tolist()))


def with_more_corners(
    segments: Sequence[Segment], count: int, latest: float, rng: Random
) -> tuple[Segment, ...]:
    """The same curve with `count` more corners, at which fitting can bend it."""
    times, logs = corners_of(segments)
    bounds = [*times, max(latest, times[-1] + 0.001)]
    gaps = np.diff(bounds)
    places = rng.choices(range(len(gaps)), (gaps**0.6).tolist(), k=count)
    more = np.sort([*times, *(bounds[at] + gaps[at] * rng.uniform(0.2, 0.8) for at in places)])
    return segments_through(more, np.interp(more, times, logs))


def without_least_corner(segments: tuple[Segment, ...]) -> tuple[Segment, ...]:
    """The curve without the corner that bends it least. It keeps two at least."""
    if len(segments) < 3:
        return segments
    times, logs = corners_of(segments)

    def bend(at: int) -> float:
        return abs(
            float(np.interp(times[at], np.delete(times, at), np.delete(logs, at)) - logs[at])
        )

    least = min(range(1, len(times)), key=bend)
    return segments_through(np.delete(times, least), np.delete(logs, least))


def as_corners(layer: Layer) -> Layer:
    """The layer with corners that follow its `Env.perc`, if it has one."""
    if not layer.curve:
        return layer
    (attack, level), (decay, _) = layer.envelope
    shares = np.array([0, 0.25, 0.5, 0.75, 0.9, 1])
    fallen = np.expm1(layer.curve * shares) / math.expm1(layer.curve)
    logs = np.log(level * np.maximum(1 - fallen, 1e-5))
    return replace(layer, envelope=segments_through(attack + decay * shares, logs), curve=0.0)


def as_percussive(layer: Layer, curve: float) -> Layer:
    """The layer under the `Env.perc` that peaks with its envelope, and falls to a third with it."""
    times, logs = corners_of(as_corners(layer).envelope)
    peak = int(logs.argmax())
    fallen = np.maximum.accumulate(logs[peak] - logs[peak:])
    falling = np.interp(math.log(3), fallen, times[peak:], right=2 * times[-1]) - times[peak]
    share = math.log1p(math.expm1(curve) * 2 / 3) / curve
    level = math.exp(logs[peak])
    envelope = Segment(max(float(times[peak]), 0.001), level), Segment(falling / share, level)
    return replace(layer, envelope=envelope, curve=curve)


def with_one_curve(layer: Layer) -> Layer:
    """The layer with an exponential rise for its linear one, which makes its source shorter."""
    if layer.curve or layer.starts_at_once or len(layer.envelope) >= MAX_POINTS:
        return layer
    return replace(layer, envelope=(Segment(0.0, layer.envelope[0].level / 8), *layer.envelope))


def attack_of(layer: Layer) -> float:
    return layer.envelope[layer.starts_at_once].seconds


def with_modulators(layer: Layer, changed: Mapping[Modulator, Modulator]) -> Layer:
    routes = (r._replace(modulator=changed.get(r.modulator, r.modulator)) for r in layer.routes)
    return replace(layer, routes=tuple(routes))


def in_every_zone(layer: Layer, edit: Callable[[Layer, Random], Layer], rng: Random) -> Layer:
    """The layer after `edit`, which makes the same random choices for each of its zones."""
    if not layer.zones:
        return edit(layer, rng)
    seed = rng.getrandbits(64)
    zones = tuple(Zone(place, edit(each, Random(seed))) for place, each in layer.zones)
    return replace(edit(replace(layer, zones=()), Random(seed)), zones=zones)


def with_attack(layer: Layer, seconds: float) -> Layer:
    first, *rest = layer.envelope[layer.starts_at_once :]
    return replace(layer, envelope=(Segment(seconds, first.level), *rest))


def ended(layer: Layer, seconds: float, release: float) -> Layer:
    """The layer faded out from `seconds` on, as the end of its own synth would fade it."""
    layer = as_corners(layer)
    times, logs = corners_of(layer.envelope)
    last = np.interp(seconds, times, logs)
    envelope = segments_through(
        np.append(times[times < seconds], seconds), np.append(logs[times < seconds], last)
    )
    while len(envelope) >= MAX_POINTS:
        envelope = without_least_corner(envelope)
    return replace(layer, envelope=(*envelope, Segment(release, envelope[-1].level * 1e-4)))


def stretched(layer: Layer, factor: float) -> Layer:
    """The layer with everything taking `factor` times as long."""
    return replace(
        with_modulators(layer, {r.modulator: r.modulator.stretched(factor) for r in layer.routes}),
        strikes=tuple(Segment(wait * factor, strength) for wait, strength in layer.strikes),
        envelope=tuple(Segment(seconds * factor, level) for seconds, level in layer.envelope),
        glide=tuple(Segment(seconds * factor, level) for seconds, level in layer.glide),
        body=tuple(mode._replace(ring=mode.ring * factor) for mode in layer.body),
    )


def with_frequencies(layer: Layer, moved: Callable[[float, int], float]) -> Layer:
    """Each pitch and cutoff goes to `moved(value, 1)`, and each period to `moved(value, -1)`."""
    for slot, argument in layer.arguments():
        if slot.musical and slot.unit in _FOLLOWS_PITCH:
            value = moved(from_unit(argument.codon.value, slot.musical), _FOLLOWS_PITCH[slot.unit])
            codon = argument.codon._replace(value=to_unit(value, slot.musical))
            layer = layer.with_codon(argument.position, codon)
    return layer


def transposed(layer: Layer, ratio: float) -> Layer:
    layer = with_frequencies(layer, lambda value, power: value * ratio**power)
    return replace(layer, body=tuple(mode._replace(freq=mode.freq * ratio) for mode in layer.body))


def jittered(layer: Layer, rng: Random, strength: float) -> Layer:
    """The layer with its envelope, glide, body, partials and level moved at random."""

    def factor(octaves: float) -> float:
        return math.pow(2, rng.gauss(0, octaves * strength))

    stretch, tuning, ring = factor(1), factor(0.4), factor(1)
    envelope = [Segment(t * stretch * factor(0.5), v * factor(0.7)) for t, v in layer.envelope]
    glide = [Segment(t * stretch, v * factor(0.3)) for t, v in layer.glide]
    body = [Mode(f * tuning * factor(0.1), v * factor(1), r * ring) for f, v, r in layer.body]
    moved = replace(layer, envelope=tuple(envelope), glide=tuple(glide), body=tuple(body))
    if layer.partials:
        tilt = 4 * math.log2(factor(1))  # in decibels for each octave
        partials = (
            Partial(ratio, round(clamped(level, (-120, 60)), 1), weights)
            for ratio, decibels, weights in layer.partials
            for level in [decibels + tilt * math.log2(ratio) + 6 * math.log2(factor(1))]
        )
        moved = replace(moved, partials=tuple(partials))
    return moved.scaled(factor(1))
