"""Edits of all the numbers in a tree of parts, which follow from the parts' tables alone."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from random import Random

from gepsc.parts.interface.parameter import ONSET, PITCH, SECONDS, Parameter
from gepsc.parts.interface.part import Part

Change = Callable[[Parameter, float], float]
_TIME = Parameter("times", ONSET, (0.001, 60), 0.1, is_fixed=True)


def with_own_numbers(part: Part, change: Change) -> Part:
    """The part with each of its values, rows' numbers and depths changed, but not its children."""
    modulations = (
        each._replace(depth=change(part.parameter(each.parameter).depth, each.depth))
        for each in part.modulations
    )
    columns = part.columns
    return part.having(
        values=tuple(map(change, part.parameters, part.values)),
        rows=tuple([(*map(change, columns, row), *row[len(columns) :]) for row in part.rows]),
        times=tuple([change(_TIME, seconds) for seconds in part.times]),
        modulations=tuple(modulations),
    )


def with_parts(tree: Part, edit: Callable[[Part], Part]) -> Part:
    """The tree with each part after `edit`, children first. Shared modulators stay as they are."""
    children = [each if each.shared_as else with_parts(each, edit) for each in tree.children]
    return edit(tree.with_children(children) if children else tree)


def with_numbers(tree: Part, change: Change) -> Part:
    return with_parts(tree, lambda part: with_own_numbers(part, change))


def numbers_of(tree: Part) -> list[tuple[Parameter, float]]:
    """Each number with its parameter, in the order in which `with_numbers` changes them."""
    found: list[tuple[Parameter, float]] = []

    def noted(parameter: Parameter, number: float) -> float:
        found.append((parameter, number))
        return number

    with_numbers(tree, noted)
    return found


def free_numbers(tree: Part) -> int:
    """How many of the tree's numbers tuning can move. Its source shows about as many."""
    return sum(not p.is_fixed and bool(number) for p, number in numbers_of(tree))


def pitches_of(tree: Part) -> list[float]:
    """The frequencies of the tree's oscillators, in hertz."""
    pairs = (zip(part.parameters, part.values, strict=True) for _, part in tree.walk())
    return [number for each in pairs for parameter, number in each if parameter.unit is PITCH]


@lru_cache(maxsize=2048)
def tidied(tree: Part) -> Part:
    """The tree within its limits, in the round numbers that its source will show."""
    children = [each if each.shared_as else tidied(each) for each in tree.children]
    return with_own_numbers(tree.with_children(children), Parameter.tidied).tidied()


def transposed(tree: Part, ratio: float, resonances_too: bool = True) -> Part:
    def edit(part: Part) -> Part:
        def change(parameter: Parameter, number: float) -> float:
            stays = parameter.unit.stays_between_keys and not resonances_too
            return number if stays else number * ratio ** (parameter.unit.key_power * part.tracking)

        return with_own_numbers(part, change)

    return tree if ratio == 1 else with_parts(tree, edit)


def with_pitches_times(tree: Part, ratio: float) -> Part:
    """The tree with its oscillators transposed, and its filters where they were."""
    return with_numbers(tree, lambda p, number: number * ratio if p.unit is PITCH else number)


def stretched(tree: Part, factor: float) -> Part:
    """The tree with everything taking `factor` times as long, its shared modulators included."""

    def change(parameter: Parameter, number: float) -> float:
        return number * factor if parameter.unit in (SECONDS, ONSET) else number

    slower = {each: tidied(with_numbers(each, change)) for each in modulators_of(tree)}
    return with_modulators(with_numbers(tree, change), slower)


def jittered(tree: Part, rng: Random, strength: float) -> Part:
    """The tree with every number moved at random. Its pitches keep their ratios."""
    pace, tuning = (2 ** rng.gauss(0, octaves * strength) for octaves in (1, 0.4))

    def change(parameter: Parameter, number: float) -> float:
        unit = parameter.unit
        if parameter.is_fixed or unit is PITCH:
            return number
        moved = unit.moved(number, rng.gauss(0, unit.spread * strength))
        return moved * pace if unit is SECONDS else moved

    return transposed(with_numbers(tree, change), tuning)


def modulators_of(tree: Part) -> list[Part]:
    """The shared modulators in the tree, each once."""
    return list(dict.fromkeys(part for path, part in tree.walk() if path and part.shared_as))


def with_modulators(tree: Part, changed: Mapping[Part, Part]) -> Part:
    """The tree with other shared modulators in place of some."""

    def rewired(part: Part) -> Part:
        return part.with_children([changed.get(each, each) for each in part.children])

    return with_parts(tree, rewired) if changed else tree
