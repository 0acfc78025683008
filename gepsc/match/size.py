"""The size of a genome: the one estimate of it, its price, and the limits on it."""

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gepsc.errors import GraphError
from gepsc.genomes.layers.genome import FINISHING_NUMBERS, LayerGenome
from gepsc.genomes.layers.layer import Layer
from gepsc.genomes.layers.playing_laws import PlayingLaws
from gepsc.graph import Graph, Rate, Wire
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.cpu_cost import node_cost
from gepsc.graph.forms.envelope_tables import table_lines
from gepsc.graph.size_limits import DEFAULT_LIMITS, fits, line_count
from gepsc.match.profile import Profile
from gepsc.parts.interface.amplifier import Amplifier
from gepsc.settings import Settings

# What finishing will add: the output stage with `velocity`, the other playing laws, and so on.
_STAGE_UGENS, _LAW_UGENS, _STEREO_UGENS, _PORTABILITY_UGENS = 27, 28, 16, 8
_EFFECT_UGENS = 6
_LAYERS_CPU, _EFFECT_CPU = 0.8, 0.1  # shares of the limit
_TABLE_ENVELOPE_CPU = 0.0026  # what scsynth 3.13 takes beyond the cost table, which is of 3.14
_STAGE_LINES = 27  # as measured
_ROOMY_UGENS = 128  # with fewer, the sound itself comes before those other laws
_STAGE_NUMBERS = 7  # at least
# What each UGen must earn, as a share of the distance, on top of its CPU cost.
_PER_UGEN = 3e-4
# Source that is longer than two screens is hard to read, so further lines must earn more.
_EASY_LINES, _FURTHER_LINE_FACTOR = 88, 3
_PHRASE_LINES, _PHRASE_DISCOUNT = 130, 0.6  # a phrase has more to say than a note
_PER_ROW, _PER_OVERRUN, _OVERRUN_NEPERS = 0.015, 0.15, 1.4
_CPU_UNIT, _DEPTH_UNIT = 0.1, 10
_ESTIMATED_STEPS = 8
_PER_LINE = 10  # numbers


class Size(NamedTuple):
    """The size of a voice, before finishing adds to it."""

    ugens: int
    numbers: int
    lines: float
    cpu: float
    depth: int


@lru_cache(maxsize=512)
def _solo(
    layer: Layer, held_seconds: float, is_patch: bool
) -> tuple[dict[int, tuple[float, float]], set[float], int]:
    """One layer's UGens with the cost and the numbers of each, its constants, and its depth.

    A UGen has a key that it shares with equal ones in other layers.
    """
    genome = LayerGenome((layer,), held_seconds or 1.0, keeps_moving=bool(held_seconds))
    voice = replace(genome, is_patch=is_patch).developed(_ESTIMATED_STEPS)
    tables = [part for _, part in layer.tree.walk() if part.times]
    shares: dict[Hashable, float] = {
        x.times: _PER_LINE * table_lines(1, len(x.times) + 1) for x in tables
    }
    keys: list[int] = []
    ugens: dict[int, tuple[float, float]] = {}
    for place, node in enumerate(voice.nodes):
        inputs = tuple([(keys[s[0]],) if isinstance(s, Wire) else s for s in node.inputs])
        key = hash((node.ugen, node.rate, inputs))
        if key in ugens or (CATALOGUE[node.ugen].random and node.rate == Rate.AUDIO):
            key = hash((key, layer.id, place))
        keys.append(key)
        written: float = sum(isinstance(source, float) for source in node.inputs)
        if node.ugen.endswith("EnvGen"):
            written = shares.get(node.inputs[10::4], written // 2)
        is_in_table = node.ugen == "EnvGen" and node.inputs[10::4] in shares
        ugens[key] = node_cost(node) + _TABLE_ENVELOPE_CPU * is_in_table, written
    constants = {s for node in voice.nodes for s in node.inputs if isinstance(s, float)}
    constants |= {control.default for control in voice.controls if is_patch}
    return ugens, constants, voice.depth


@lru_cache(maxsize=64)
def size_of(genome: LayerGenome) -> Size:
    """A genome's size from each layer alone, which is quick to update. It may raise GraphError."""
    solos = [
        _solo(layer, genome.seconds * genome.keeps_moving, genome.is_patch)
        for layer in genome.layers
    ]
    ugens = {key: each for found, _, _ in solos for key, each in found.items()}
    lines = (
        _STAGE_LINES + 3.4 * len(solos) + sum(written for _, written in ugens.values()) / _PER_LINE
    )
    if genome.is_patch and solos:
        # Without macros, or an idle part would pay by giving one of them a control to move.
        lines = line_count(genome.tuned(genome.pitch).develop())
    return Size(
        len(ugens) + (len(solos) + 1) // 3,
        len({number for _, constants, _ in solos for number in constants}),
        lines,
        sum(cost for cost, _ in ugens.values()),
        max((depth for *_, depth in solos), default=0),
    )


def _patch_price(tree: Amplifier, seconds: float) -> float:
    """What a patch's layer pays for rows, which get no controls, and for outlasting its target."""
    price = _PER_ROW * sum(len(part.rows) for _, part in tree.walk())
    times, logs = tree.corners()
    is_loud = np.interp(seconds, times, logs) > logs.max() - _OVERRUN_NEPERS
    return price + _PER_OVERRUN * bool(is_loud and not tree.can_hold)


class SizeRules:
    """The price of size and the limits on it, in one search."""

    def __init__(self, settings: Settings, profile: Profile, is_phrase: bool) -> None:
        self._settings, self._profile, self._limits = settings, profile, settings.size_limits
        self._easy_lines = _PHRASE_LINES if is_phrase else _EASY_LINES
        self._per_line = profile.price_per_line * (_PHRASE_DISCOUNT if is_phrase else 1)

    def price(self, genome: LayerGenome) -> float:
        """What its size adds to the logarithm of its distance. Infinite if it has no voice."""
        try:
            size, settings = size_of(genome), self._settings
        except GraphError:
            return math.inf
        return (
            _PER_UGEN * size.ugens
            + self._profile.price_per_number * size.numbers
            + self._per_line * size.lines
            + self._per_line * _FURTHER_LINE_FACTOR * max(size.lines - self._easy_lines, 0)
            + sum(_patch_price(x.tree, genome.seconds) for x in genome.layers if genome.is_patch)
            + settings.cpu_weight * size.cpu / _CPU_UNIT
            - settings.depth_weight * size.depth / _DEPTH_UNIT
        )

    def spare_ugens(self, genome: LayerGenome) -> int:
        most = self._limits.ugens
        has_effect = bool(genome.effects) or (genome.sustained and not genome.is_patch)
        reserved = (
            _STAGE_UGENS + min(most // 8, _PORTABILITY_UGENS) + _LAW_UGENS * (most > _ROOMY_UGENS)
        )
        reserved += _STEREO_UGENS * (genome.width > 0) + _EFFECT_UGENS * has_effect
        return most - reserved - size_of(genome).ugens

    def spare_cpu(self, genome: LayerGenome) -> float:
        share = _LAYERS_CPU - _EFFECT_CPU * len(genome.effects)
        return share * self._limits.cpu - size_of(genome).cpu

    def spare_lines(self, genome: LayerGenome) -> float:
        return self._easy_lines - size_of(genome).lines

    def burden(self, genome: LayerGenome) -> float:
        """Its price, plus a far higher one for each UGen that it has too many."""
        price = self.price(genome)
        return price if price == math.inf else price + 0.1 * max(-self.spare_ugens(genome), 0)

    def allows(self, genome: LayerGenome) -> bool:
        """Whether it will be within the limits when it is finished."""
        if self.price(genome) == math.inf or len(genome.layers) > self._settings.genes:
            return False
        size, limits = size_of(genome), self._limits
        # Finishing adds a large share of a tight limit, so there an estimate would waste too much.
        is_tight = limits.numbers < DEFAULT_LIMITS.numbers or limits.lines < math.inf
        return (
            self.spare_ugens(genome) >= 0
            and self.spare_cpu(genome) >= 0
            and size.numbers + (_STAGE_NUMBERS if is_tight else FINISHING_NUMBERS) <= limits.numbers
            and (not is_tight or fits(_finished_voice(genome), limits))
        )


@lru_cache(maxsize=64)
def _finished_voice(genome: LayerGenome) -> Graph:
    # The pitch and the pole are not known yet, and each will be a number of its own.
    genome = replace(genome, pitch=432.01, laws=PlayingLaws(0.87654))
    return (genome.tuned(genome.pitch) if genome.is_patch else genome).develop()
