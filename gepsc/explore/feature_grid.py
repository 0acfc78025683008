"""The map that exploring fills: five axes along which listeners tell sounds apart."""

import math
from bisect import bisect
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from gepsc.listening.analysis.features import Features

AXES: dict[str, tuple[float, ...]] = {
    "brightness": tuple(70 * 2 ** (step / 2) for step in range(15)),  # Hz, in half octaves
    "noisiness": (0.15, 0.35, 0.55, 0.8),
    "length": (0.1, 0.2, 0.4, 0.8, 1.6),  # seconds
    "attack": (0.02, 0.08, 0.3),  # seconds
    "sweep": (-1.5, -0.4, 0.4, 1.5),  # octaves by which the end is brighter than the start
}
"""The borders between cells. The outermost cells are open-ended."""


class Cell(NamedTuple):
    """A place on the map."""

    brightness: int
    noisiness: int
    length: int
    attack: int
    sweep: int


def cell_of(features: Features, sweep: float) -> Cell:
    values = {**dict(features), "sweep": sweep}
    return Cell(**{axis: bisect(borders, values[axis]) for axis, borders in AXES.items()})


def moved(cell: Cell, steps: Mapping[str, int]) -> Cell | None:
    """The cell that lies so many steps along these axes, if that is on the map."""
    places = {axis: getattr(cell, axis) + step for axis, step in steps.items()}
    is_on_map = all(0 <= place <= len(AXES[axis]) for axis, place in places.items())
    return cell._replace(**places) if is_on_map else None


@cache
def neighbours(cell: Cell) -> tuple[Cell, ...]:
    return tuple(filter(None, (moved(cell, {axis: step}) for axis in AXES for step in (-1, 1))))


def nickname(features: Features) -> str:
    """A name that says what to expect, such as `dark_thud` or `bright_swell`."""
    shade = ("deep", "dark", "warm", "clear", "bright", "thin")[
        bisect((150, 400, 1000, 2500, 6000), features.brightness)
    ]
    is_noisy = features.noisiness > 0.5
    if features.attack > 0.08:
        shape = "whoosh" if is_noisy else "swell"
    elif features.length < 0.12:
        shape = "tick" if is_noisy else "blip"
    elif features.length < 0.6:
        shape = "thud" if features.brightness < 400 else "hit" if is_noisy else "ping"
    else:
        shape = "wash" if is_noisy else "tone"
    return f"{shade}_{shape}"


def unlikeness(one: Features, other: Features) -> float:
    return math.dist(one.timbre, other.timbre)
