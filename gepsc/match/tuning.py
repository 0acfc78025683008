"""Tuning by least squares, which reaches the numbers inside the engine that no gradient does."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import count, islice

import numpy as np

from gepsc.genomes.layers.layer import Layer, Layers
from gepsc.listening.note_names import on_note
from gepsc.listening.sample_utilities import Floats, Reals, loudness
from gepsc.match.least_squares import levenberg_marquardt
from gepsc.match.objective import Objective
from gepsc.match.zones import Zone
from gepsc.parts.glide import Glide
from gepsc.parts.interface.fast_model import FastChain
from gepsc.parts.interface.numbers import numbers_of, pitches_of, tidied, transposed, with_numbers
from gepsc.parts.interface.parameter import CENTS, LEVEL, PITCH, SAMPLING, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.vibrato import Vibrato

_FURTHEST_STEPS = 50
_MOST_AMPLIFIER_NUMBERS = 28  # times the target's seconds. A larger one is only scaled.
_IN_TUNE = 1e-4
_CLOSE_SEMITONES, _CLOSE_STEPS = 0.05, 0.6

TreeErrors = Callable[[list[Part]], Sequence[Reals]]


class _Variables:
    """Some numbers of a tree as variables, each of which counts just-heard steps from its start."""

    def __init__(self, tree: Part, places: Iterable[int], together: Iterable[int] = ()) -> None:
        """Of `numbers_of(tree)`, those at `places` move alone, and those `together` as one."""
        numbers, groups = numbers_of(tree), list[list[int]]()
        for at in places:
            parameter, number = numbers[at]
            if parameter.is_fixed or (parameter.unit.is_logarithmic and not number):
                continue
            # Pitches in a simple ratio stay in it.
            kin = (x for x in groups if numbers[x[0]][0].unit is PITCH and parameter.unit is PITCH)
            if group := next((x for x in kin if _is_simple(number / numbers[x[0]][1])), None):
                group.append(at)
            else:
                groups.append([at])
        groups += filter(None, [list(together)])
        self._variable_of = {at: variable for variable, group in enumerate(groups) for at in group}
        self.bounds: Reals = (
            np.array([_bounds(*numbers[group[0]]) for group in groups]).reshape(-1, 2).T
        )

    def moved(self, tree: Part, steps: Reals) -> Part:
        places, moves = count(), steps.tolist()

        def change(parameter: Parameter, number: float) -> float:
            variable, unit = self._variable_of.get(next(places)), parameter.unit
            return number if variable is None else unit.moved(number, moves[variable] * unit.step)

        return tidied(with_numbers(tree, change))


def _is_simple(ratio: float) -> bool:
    return any(abs(ratio * n - round(ratio * n)) < 2e-4 * ratio * n for n in range(1, 7))


def _bounds(parameter: Parameter, number: float) -> Reals:
    """The steps from a number to its limits."""
    ends = np.array(parameter.limits, float) - number
    if parameter.unit.is_logarithmic:
        ends = np.log(np.maximum(parameter.limits, 1e-30) / abs(number))
    return np.asarray(ends / parameter.unit.step).clip(-_FURTHEST_STEPS, _FURTHEST_STEPS)


def _source_variables(tree: Part) -> _Variables:
    # Analysis knows steady pitches better than a source's errors do.
    is_open = any(isinstance(part, Glide | Vibrato) for _, part in tree.walk())
    is_open &= any(abs(on_note(x, 1) / x - 1) > _IN_TUNE for x in pitches_of(tree)[:1])
    units = (parameter.unit for parameter, _ in numbers_of(tree))
    places = [at for at, x in enumerate(units) if is_open or x not in (CENTS, PITCH, SAMPLING)]
    return _Variables(tree, places)


def jacobians(trees: Sequence[Part], errors: TreeErrors) -> list[Reals]:
    """For each tree, how its errors change with a step of each variable, as rows."""
    versions = []
    for tree in trees:
        variables = _source_variables(tree)
        steps = np.diag(np.where(variables.bounds[1] < 1, -1.0, 1.0))
        versions.append([tree, *(variables.moved(tree, row) for row in steps)])
    found = iter(errors([tree for each in versions for tree in each]))
    tables = (np.array(list(islice(found, len(each)))) for each in versions)
    return [table[1:] - table[0] for table in tables]


def tuned(
    trees: Sequence[Part], errors: TreeErrors, rounds: Iterable[object], power: int
) -> list[Part]:
    """The trees with the numbers whose errors, raised to `power`, have the least sum."""
    variables = [*map(_source_variables, trees)]
    best = levenberg_marquardt(
        lambda rows: errors([variables[at].moved(trees[at], row) for at, row in rows]),
        [each.bounds for each in variables],
        rounds,
        power,
    )
    return [each.moved(tree, row) for each, tree, row in zip(variables, trees, best, strict=True)]


def source_numbers(layer: Layer) -> int:
    """How many numbers the layer has in the source that the engine plays. They come first."""
    source = FastChain(layer.tree, 1).source
    return len(numbers_of(source)) if source else 0


def tuned_in_mix(
    objective: Objective, layer: Layer, rest: Layers, seed: int, rounds: int, zones: Sequence[Zone]
) -> Layer:
    """The layer with its source and amplifier tuned in these zones, beside the `rest`."""
    numbers = numbers_of(layer.tree)
    own = range(len(numbers_of(layer.tree.inputs[0])), len(numbers))
    if len(own) * zones[0].analysis.seconds <= _MOST_AMPLIFIER_NUMBERS:
        variables = _Variables(layer.tree, [*range(source_numbers(layer)), *own])
    else:
        levels = [at for at in own if numbers[at][0].unit is LEVEL]
        variables = _Variables(layer.tree, range(source_numbers(layer)), levels)
    heard = [*zones, *objective.keys]
    backings = [zone.mix(rest, seed) for zone in heard]

    def moved(steps: Reals) -> Layer:
        trees = list(layer.trees)
        for zone in zones:
            chain = FastChain(variables.moved(trees[zone.index], steps), 1)
            chain.keep_within(objective.time_limits)
            trees[zone.index] = tidied(chain.fitted())
        return layer._replace(trees=tuple(trees))

    def errors(rows: list[tuple[int, Reals]]) -> list[Reals]:
        objective.effort += 2 * len(rows) * len(heard) / len(objective.zones)
        versions = [moved(steps) for _, steps in rows]
        by_zone = [
            [_errors(zone, backing + x) for x in zone.player.modelled(zone.takes(versions, seed))]
            for zone, backing in zip(heard, backings, strict=True)
        ]
        return [np.concatenate(each) for each in zip(*by_zone, strict=True)]

    (steps,) = levenberg_marquardt(errors, [variables.bounds], objective.deadline.paced(rounds), 1)
    candidates = moved(steps).edited(on_round_numbers), moved(steps), layer
    return min(candidates, key=lambda each: objective.distance((*rest, each), seed))


def _errors(zone: Zone, mix: Floats) -> Reals:
    level = loudness(mix)
    mix = mix / np.float32(level)
    # No scorer hears the level of the whole, but the residual needs it right.
    drift = [0.01 * math.log(level)]
    heard = (r.errors(r.magnitudes(mix), r.wanted).ravel() for r in zone.scorer.resolutions)
    return np.concatenate([drift, *heard])


def on_round_numbers(tree: Part) -> Part:
    """The tree on the nearest note, and with a number at its limit, if they are close.

    That is where a synthesized target has them, in an optimum too narrow for tuning to find.
    """
    for pitch in pitches_of(tree)[:1]:
        tree = transposed(tree, on_note(pitch, _CLOSE_SEMITONES) / pitch)

    def change(parameter: Parameter, number: float) -> float:
        steps = np.abs(_bounds(parameter, number)) if number else (1, 1)
        return parameter.limits[int(np.argmin(steps))] if min(steps) < _CLOSE_STEPS else number

    return with_numbers(tree, change)
