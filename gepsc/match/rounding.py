"""Rounding: a patch's numbers become those that a person would type, where the ear cannot tell."""

from collections.abc import Iterator
from itertools import count

from gepsc.genomes.layers.layer import Layer, Layers, with_layer
from gepsc.graph.value_ranges import rounded
from gepsc.match.objective import Objective
from gepsc.match.tuning import on_round_numbers
from gepsc.parts.glide import Glide
from gepsc.parts.interface.numbers import numbers_of, with_numbers, with_parts, with_pitches_times
from gepsc.parts.interface.parameter import LEVEL, PITCH, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.oscillator_stack import Stack

_HARM, _ALL_HARM = 0.004, 0.03  # shares of the distance, for one number and for them all
_UNHEARD = 5e-4  # a distance
_FURTHEST_STEPS = 8
_MOST_TRIES = 48


def with_round_numbers(objective: Objective, layers: Layers, seed: int) -> Layers:
    """The layers with each number as short as it can be for about the same distance."""
    zones, tries = objective.zones, _MOST_TRIES
    first = objective.distance(layers, seed, zones)
    tuned = tuple(layer.edited(_in_tune) for layer in layers)
    if objective.distance(tuned, seed, zones) < first * (1 + _ALL_HARM) + 3 * _UNHEARD:
        layers = tuned
    for layer in layers:
        numbers = numbers_of(layer.tree)
        options = [(at, x) for at, pair in enumerate(numbers) for x in _rounder(*pair)][:tries]
        versions, tries = [_with(layer, {at: x}) for at, x in options], tries - len(options)
        zones[0].player.modelled(zones[0].takes(versions, seed))  # in one batch, which is quicker
        before, chosen = objective.distance(layers, seed, zones), dict[int, float]()
        harms: dict[int, float] = {}
        for (at, number), version in zip(options, versions, strict=True):
            if at not in chosen:
                harm = objective.distance(with_layer(layers, version), seed, zones) - before
                if harm < _HARM * before + _UNHEARD:
                    chosen[at], harms[at] = number, harm
        # Numbers that make up for each other may not both be rounded.
        order = sorted(chosen, key=harms.__getitem__)
        for kept in (len(order), len(order) * 3 // 4, len(order) // 2):
            changed = with_layer(layers, _with(layer, {at: chosen[at] for at in order[:kept]}))
            if objective.distance(changed, seed, zones) < first * (1 + _ALL_HARM) + 3 * _UNHEARD:
                layers = changed
                break
    return layers


def _in_tune(tree: Part) -> Part:
    """The tree on the nearest note, if that is close, and with a glide that ends on it."""

    def settled(part: Part) -> Part:
        if isinstance(part, Stack):
            return part.around_tuned_copy()
        if not isinstance(part, Glide):
            return part
        last, source = part.rows[-1][1], part.inputs[0]
        source = with_pitches_times(source, last)
        return Glide.of(source, rows=[(seconds, ratio / last) for seconds, ratio in part.rows])

    return on_round_numbers(with_parts(tree, settled))


def _rounder(parameter: Parameter, number: float) -> Iterator[float]:
    """Shorter numbers nearby, the shortest first."""
    unit = parameter.unit
    if parameter.is_fixed or unit.name.startswith("mode") or unit in (PITCH, LEVEL) or not number:
        return
    options = [rounded(number, 1), rounded(number, 2)]
    if not unit.is_logarithmic:
        options.insert(0, float(round(number)) if abs(number) < 1 else options[0])
    for option in dict.fromkeys(options):
        if option == number:
            return
        reach = sorted(unit.moved(number, side * _FURTHEST_STEPS * unit.step) for side in (-1, 1))
        if reach[0] <= option <= reach[1]:
            yield option


def _with(layer: Layer, changed: dict[int, float]) -> Layer:
    places = count()
    return layer.edited(lambda tree: with_numbers(tree, lambda _, x: changed.get(next(places), x)))
