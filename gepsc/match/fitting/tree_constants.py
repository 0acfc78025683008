"""The constants of a tree: which of them are heard, and the round numbers near them."""

import math
from typing import Literal, NamedTuple

from gepsc.genomes.gep.gene import CONSTANT
from gepsc.genomes.layers.layer import SLOTS, Layer
from gepsc.genomes.layers.layer_edits import with_frequencies
from gepsc.genomes.value_ranges import from_unit

_CLOSE_SEMITONES, _CLOSE_SHARE = 0.05, 0.01

Tuning = Literal["fixed", "together", "apart"]
"""Of steady pitches: they stay, or those in a simple ratio move as one, or each moves alone."""


class Constant(NamedTuple):
    """One field of some codons, which move together."""

    positions: tuple[int, ...]
    field: str
    step: float
    """A change that is just heard."""


def heard_constants(layer: Layer, tuning: Tuning) -> list[Constant]:
    constants: list[Constant] = []
    pitches: dict[int, float] = {}
    for node in layer.tree.walk():
        for slot, child in zip(SLOTS.get(node.codon.symbol, ()), node.children, strict=True):
            is_constant = child.codon.symbol == CONSTANT
            if slot.musical and slot.unit != "pitch":
                step = 0.001 if slot.unit == "period" else 0.012
                constants.append(Constant((child.position,), "value", step))
            elif slot.musical and (tuning != "fixed" or layer.glide or not is_constant):
                pitches[child.position] = from_unit(child.codon.value, slot.musical)
            if not is_constant and (slot.musical or slot.name == "b"):
                constants.append(Constant((child.position,), "depth", 0.008))
        if node.children and SLOTS[node.codon.symbol][-1].name == "a":  # a waveshaper's drive
            constants.append(Constant((node.position,), "depth", 0.03))
    while pitches:
        first = next(iter(pitches.values()))
        related = tuple(at for at, hertz in pitches.items() if _is_simple(hertz / first))
        related = related[:1] if tuning == "apart" else related
        constants.append(Constant(related, "value", 0.0003))
        pitches = {at: hertz for at, hertz in pitches.items() if at not in related}
    return constants


def constant_count(layer: Layer) -> int:
    """About how many numbers its source takes. Modulators count half, since layers share them."""
    modulators = {route.modulator for route in layer.routes}
    shared = sum(3 * len(each.terms) + 2 * len(each.corners) for each in modulators)
    return len(heard_constants(layer, "apart")) + 2 * len(layer.glide[1:]) + shared // 2


def pitches_of(layer: Layer) -> list[float]:
    """Those of its oscillators, in hertz."""
    return [
        from_unit(argument.codon.value, slot.musical)
        for slot, argument in layer.arguments()
        if slot.musical and slot.unit == "pitch"
    ]


def on_round_numbers(layer: Layer) -> Layer:
    """The layer on the nearest note, and with a constant at its range's end, if they are close.

    That is where a synthesized target has them, in an optimum too narrow for tuning to find.
    """
    pitches = pitches_of(layer)
    semitones = 12 * math.log2(pitches[0] / 440) if pitches else 0
    if 0 < abs(offset := round(semitones) - semitones) < _CLOSE_SEMITONES:
        layer = with_frequencies(layer, lambda value, power: value * 2 ** (power * offset / 12))
    for _, (codon, position, _) in layer.arguments():
        if abs(codon.value - round(codon.value)) < _CLOSE_SHARE:
            layer = layer.with_codon(position, codon._replace(value=float(round(codon.value))))
    return layer


def _is_simple(ratio: float) -> bool:
    return any(abs(ratio * n - round(ratio * n)) < 2e-4 * ratio * n for n in range(1, 7))
