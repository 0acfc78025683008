"""Steering: changes to a layered sound as a whole, such as a softer attack or a longer tail."""

import math
from collections.abc import Callable
from dataclasses import replace

from gepsc.genomes.layers.genome import LayerGenome
from gepsc.graph.value_ranges import rounded
from gepsc.parts.envelope import Envelope
from gepsc.parts.glide import Glide
from gepsc.parts.interface import numbers
from gepsc.parts.interface.amplifier import Amplifier
from gepsc.parts.interface.part import Part


def _each_tree(genome: LayerGenome, edit: Callable[[Amplifier], Part]) -> LayerGenome:
    return replace(genome, layers=tuple(layer.edited(edit) for layer in genome.layers))


def _attack_of(tree: Amplifier) -> float:
    return float(next((time for time in tree.corners()[0] if time), 0))


def with_attack(genome: LayerGenome, seconds: float) -> LayerGenome:
    def edit(tree: Amplifier) -> Part:
        times, logs = tree.corners()
        times = times - _attack_of(tree)
        return Envelope.through(tree.inputs[0], times[times >= 0] + seconds, logs[times >= 0])

    return _each_tree(genome, edit)


def stretched(genome: LayerGenome, factor: float) -> LayerGenome:
    longer = replace(genome, seconds=genome.seconds * factor)
    return _each_tree(longer, lambda tree: numbers.stretched(tree, factor))


def trimmed_to_envelopes(genome: LayerGenome, shortest: float, longest: float) -> LayerGenome:
    """A one-shot as long as its envelopes, which are hurried if they would outlast `longest`."""
    if genome.sustained:
        return genome
    curves = [layer.tree.corners() for layer in genome.layers]
    ending = max(float(times[-1]) for times, _ in curves)
    # A layer that does not die away by its envelope may have a body that is left to ring.
    dies_away = all(logs[-1] < logs.max() - math.log(100) for _, logs in curves)
    seconds = ending if dies_away else max(ending, genome.seconds)
    genome = stretched(replace(genome, seconds=seconds), min(1.0, longest / seconds))
    return replace(genome, seconds=rounded(max(genome.seconds, shortest)))


def _brighter(genome: LayerGenome, steps: float) -> LayerGenome:
    return _each_tree(genome, lambda tree: numbers.transposed(tree, math.pow(2, steps / 2)))


def _attack(genome: LayerGenome) -> float:
    return max(_attack_of(layer.tree) for layer in genome.layers)


def _longer(genome: LayerGenome, steps: float) -> LayerGenome:
    return genome if genome.sustained else with_attack(stretched(genome, 2**steps), _attack(genome))


def _softer(genome: LayerGenome, steps: float) -> LayerGenome:
    return with_attack(genome, min(max(_attack(genome), 0.012) * 4**steps, 1.0))


def _rising(genome: LayerGenome, steps: float) -> LayerGenome:
    def edit(tree: Part) -> Part:
        (source,), start, end = tree.inputs, 1.0, 1.0
        if isinstance(source, Glide):
            (source,), start, end = source.inputs, source.rows[0][1], source.rows[-1][1]
        glide = Glide.of(source, rows=[(0, start * 3**-steps), (genome.seconds * 0.6, end)])
        return tree.having(inputs=(glide,)) if numbers.pitches_of(tree) else tree

    return _each_tree(genome, edit)


STEERING: dict[str, Callable[[LayerGenome, float], LayerGenome]] = {
    "brightness": _brighter,
    "length": _longer,
    "attack": _softer,
    "sweep": _rising,
}
"""The change that is likely to move a sound by so many cells along each axis of exploring's map."""
