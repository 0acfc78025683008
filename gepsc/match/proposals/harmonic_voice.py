"""The proposal of a harmonic voice: banks of partials that share the voice model's modulators."""

from collections import defaultdict
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from gepsc.genomes.layers.expression import CLEAN_TRANSPOSITION, HIGHEST_PARTIAL
from gepsc.genomes.layers.key_spectra import SILENT_DECIBELS
from gepsc.genomes.layers.layer import (
    BANK,
    MAX_PARTIALS,
    Layer,
    Layers,
    Partial,
    Route,
    Segment,
    sketch,
    transcribe,
)
from gepsc.genomes.layers.modulator import Modulator
from gepsc.genomes.layers.species import new_layer_id
from gepsc.genomes.value_ranges import clamped, rounded
from gepsc.match.fitting.layer_fitter import LayerFitter

_PLAIN_UGENS = 3  # a partial's frequency, its sine, and its share of the sum
_LEAST_IMPORTANCE = 0.001  # of the strongest partial's
_LEAST_BANK = 0.012  # of the whole voice's importance


class VoiceShape(NamedTuple):
    """How a voice spends its UGens."""

    ugens: int
    colours: int
    """How many modulators besides the pitch change its spectrum. With -1, not even that."""
    moving_share: float
    """The share of the UGens for partials that have weights of their own."""


def voice_shapes(ugens: int, small: bool, rng: Random) -> list[VoiceShape]:
    """A few to choose from, which leave some of `ugens` for other layers."""
    if small:
        return [
            VoiceShape(rng.randint(9, min(40, max(ugens, 9))), rng.randint(-1, 0), 0)
            for _ in range(4)
        ]
    return [
        VoiceShape(round(ugens * rng.uniform(0.8, 1)), colours, rng.uniform(0.65, 1))
        for colours in (rng.randint(0, 1), 2, 3)
        if ugens > 10
    ]


def voice_layers(fitter: LayerFitter, shape: VoiceShape, rng: Random) -> Layers:
    """A bank for the strongest partials, and banks for those that only move together."""
    model = fitter.voice
    assert model is not None
    shaping = [model.pitch, *model.colours][: shape.colours + 1]
    moving_ugens = _PLAIN_UGENS + 1 + len(shaping)
    moving = int(shape.ugens * shape.moving_share / moving_ugens) if shaping else 0
    highest = model.hertz * 2 ** (model.pitch.highest / 12) * model.ratios
    ranked = [
        at
        for at in np.argsort(-model.importance).tolist()
        if model.importance[at] > _LEAST_IMPORTANCE * model.importance.max()
        and highest[at] < HIGHEST_PARTIAL / 1.03
    ]
    groups: dict[tuple[bool, bool], list[int]] = defaultdict(list)
    count = moving + (shape.ugens - moving * moving_ugens) // _PLAIN_UGENS
    # A bank falls silent as a whole before it would alias, so the low partials keep apart.
    for rank, at in enumerate(ranked[:count]):
        is_high = highest[at] > HIGHEST_PARTIAL / CLEAN_TRANSPOSITION
        groups[is_high, rank >= moving].append(at)
    layers: list[Layer] = []
    for (_, pooled), members in sorted(groups.items()):
        if not layers or model.importance[members].sum() >= _LEAST_BANK * model.importance.sum():
            bank = bank_layer(fitter, sorted(members[:MAX_PARTIALS]), len(shaping), pooled)
            routes = tuple(route for route in bank.routes if route.depth)
            layers.append(replace(bank, routes=routes, id=new_layer_id(rng)))
    return tuple(layers)


def bank_layer(fitter: LayerFitter, members: list[int], modulators: int, pooled: bool) -> Layer:
    """A bank of these partials of the voice, counted from 0, shaped by its first `modulators`.

    If `pooled`, they all move together. Any that are too high for this voice are silent.
    """
    model = fitter.voice
    assert model is not None
    shaping = [model.pitch, *model.colours][:modulators]
    heard = [at for at in members if at < len(model.ratios)]
    rows = np.zeros((len(members), 1 + len(shaping)))
    rows[:, 0] = SILENT_DECIBELS
    if heard:
        rows[: len(heard)] = model.levels(shaping, heard, pooled)
    level_routes, envelope = _loudness(model.loudness, fitter)
    routes = [Route("pitch", model.pitch), *level_routes]
    for modulator, weight in zip(shaping, map(_weight, rows[0, 1:].tolist()), strict=True):
        routes.append(Route("level", modulator, weight) if pooled else Route("partials", modulator))
    loudest = rows[:, 0].max()
    ratios = [*model.ratios[heard].tolist(), *(at + 1.0 for at in members[len(heard) :])]
    partials = tuple(
        Partial(
            rounded(ratio, 4),
            round(2 * (row[0] - loudest)) / 2 + 0.0,
            () if pooled else tuple(_weight(each) for each in row[1:]),
        )
        for ratio, row in zip(ratios, rows.tolist(), strict=True)
    )
    gene = transcribe(sketch(BANK, model.hertz), fitter.settings.head)
    assert gene is not None
    bank = Layer(gene.head, gene.tail, envelope, partials=partials, routes=tuple(routes))
    return bank.scaled(10 ** (loudest / 20)).tidied()


def _loudness(loudness: Modulator, fitter: LayerFitter) -> tuple[list[Route], tuple[Segment, ...]]:
    """The routes and the envelope that give a bank the voice's loudness."""
    if fitter.settings.small and len(loudness.corners) > 1:
        # An envelope says the same as a few corners, and gradients can fit it.
        envelope = tuple(
            Segment(seconds, 10 ** (value / 20)) for seconds, value in loudness.corners
        )
        return [Route("level", replace(loudness, corners=()))] * bool(loudness.terms), envelope
    envelope = (Segment(0.004, 1.0), Segment(fitter.time_limits.corner * 0.9, 1.0))
    return [Route("level", loudness)], envelope


def _weight(value: float) -> float:
    return round(rounded(clamped(value, (-100, 100)), 2), 1) + 0.0
