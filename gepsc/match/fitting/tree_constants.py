"""The tuning of trees' constants, which lie inside the engine where no gradient reaches."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gepsc.genomes.gep.gene import CONSTANT
from gepsc.genomes.layers.layer import SLOTS, Layer, Layers
from gepsc.genomes.value_ranges import clamped, from_unit
from gepsc.listening.sample_utilities import Floats, Reals, loudness
from gepsc.match.fitting.layer_fitter import LayerFitter
from gepsc.match.regression.least_squares import levenberg_marquardt

_GAIN_NEPERS = 8.0  # from one end of the constant that stands for the gain to the other

LayerErrors = Callable[[list[Layer]], Sequence[Reals]]


class _Constant(NamedTuple):
    """One field of some codons, which move together."""

    positions: tuple[int, ...]
    field: str
    step: float
    """A change that is just heard."""


def _constants(layer: Layer, detune: bool) -> list[_Constant]:
    """Each that is heard. Without `detune`, pitches in a simple ratio count as one."""
    constants: list[_Constant] = []
    pitches: dict[int, float] = {}
    for node in layer.tree.walk():
        for slot, child in zip(SLOTS.get(node.codon.symbol, ()), node.children, strict=True):
            if slot.musical and slot.unit == "pitch":
                pitches[child.position] = from_unit(child.codon.value, slot.musical)
            elif slot.musical:
                step = 0.001 if slot.unit == "period" else 0.012
                constants.append(_Constant((child.position,), "value", step))
            if child.codon.symbol != CONSTANT and (slot.musical or slot.name == "b"):
                constants.append(_Constant((child.position,), "depth", 0.008))
        if node.children and SLOTS[node.codon.symbol][-1].name == "a":  # a waveshaper's drive
            constants.append(_Constant((node.position,), "depth", 0.03))
    while pitches:
        first = next(iter(pitches.values()))
        related = tuple(at for at, hertz in pitches.items() if _is_simple(hertz / first))
        related = related[:1] if detune else related
        constants.append(_Constant(related, "value", 0.0003))
        pitches = {at: hertz for at, hertz in pitches.items() if at not in related}
    return constants


def _is_simple(ratio: float) -> bool:
    return any(abs(ratio * n - round(ratio * n)) < 1e-4 * ratio * n for n in range(1, 7))


def tuned(
    layers: Sequence[Layer],
    errors: LayerErrors,
    rounds: Iterable[object],
    gain: bool,
    detune: bool = False,
) -> list[Layer]:
    """The layers with the constants, and with `gain` the levels, that leave the least errors."""
    constants = [_constants(layer, detune) for layer in layers]
    starts = [
        np.array([getattr(layer.codons[c.positions[0]], c.field) for c in each] + [0.5] * gain)
        for layer, each in zip(layers, constants, strict=True)
    ]

    def having(at: int, numbers: Reals) -> Layer:
        layer, changes = layers[at], (numbers - starts[at]).tolist()
        for (positions, field, _), change in zip(constants[at], changes, strict=False):
            for position in positions:
                codon = layer.codons[position]
                value = round(clamped(getattr(codon, field) + change, (0.0, 1.0)), 6)
                moved = (
                    codon._replace(depth=value) if field == "depth" else codon._replace(value=value)
                )
                layer = layer.with_codon(position, moved)
        return layer.scaled(math.exp(_GAIN_NEPERS * changes[-1])) if gain else layer

    steps = [np.array([c.step for c in each] + [0.005] * gain) for each in constants]
    best = levenberg_marquardt(
        lambda rows: errors([having(*row) for row in rows]), starts, steps, rounds
    )
    return [having(at, numbers).tidied() for at, numbers in enumerate(best)]


def tune_constants(
    fitter: LayerFitter,
    layer: Layer,
    rest: Layers,
    noise_seed: int,
    rounds: int,
    detune: bool = False,
) -> Layer:
    """The layer with its constants and its gain tuned, as it is heard with the `rest`."""
    backing, resolutions = fitter.mix(rest, noise_seed), fitter.scorer.resolutions

    def compared(mix: Floats) -> Reals:
        level = loudness(mix)
        mix = mix / np.float32(level)
        pairs = ((np.sqrt(r.magnitudes(mix)), np.sqrt(r.wanted)) for r in resolutions)
        # No scorer hears the level of the whole, but the residual needs it right.
        drift = [0.1 * math.log(level)]
        return np.concatenate([drift, *((a - b).ravel() / np.linalg.norm(b) for a, b in pairs)])

    def errors(layers: list[Layer]) -> list[Reals]:
        fitter.effort += 2.5 * len(layers)
        return [compared(backing + sound) for sound in fitter.sounds(layers, noise_seed)]

    candidates = [
        layer,
        *tuned([layer], errors, fitter.deadline.paced(rounds), gain=True, detune=detune),
    ]
    return candidates[int(np.argmin(fitter.distances(candidates, rest, noise_seed)))]
