"""The descent from a position to the nearest optimum, by least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gepsc.fitting.comparison import Comparison
from gepsc.fitting.control_kinds import Kind
from gepsc.fitting.player import Player, size_of
from gepsc.fitting.space import RELEASE, Space
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.match.least_squares import levenberg_marquardt

_USUAL_STEP, _TONAL_STEP = 0.15, 0.004
_LEAST_STEP, _LARGEST_STEP = 1e-5, 0.4
_LEAST_RELEASE_STEP = 0.02  # a gate falls between blocks
_PROBED_SHARE = 0.25
"""A step is sized to change the errors by this share of the distance."""
_REACH = 1.0
_SHORT_MOVE = 0.6  # a move that leaves this share of the distance may have been too short
_EXTENSIONS = (2.0, 4.0)


def first_steps(space: Space) -> Reals:
    steps = np.full(len(space.start), _USUAL_STEP)
    steps[space.places(Kind.PITCH, Kind.NOTE, Kind.RATIO)] = _TONAL_STEP
    return np.asarray(steps * space.is_smooth)


@dataclass
class Descent:
    """A position on its way down."""

    position: Reals
    steps: Reals
    """The difference at which each derivative is taken. It is 0 once a control has gone unheard."""
    distance: float = np.inf
    gain: float = 0.0
    """The share of the distance that the last round took away."""
    bias: Floats | float = 0.0
    """What is added to its errors, to make them those of another engine."""


def descend(
    player: Player,
    descents: Sequence[Descent],
    comparison: Comparison,
    seeds: Sequence[int],
    rng: np.random.Generator,
) -> None:
    """Take each descent one round further. It must keep to one comparison and the same seeds."""
    _Round(player, descents, comparison, seeds, rng).run()


class _Round:
    """One round of Levenberg-Marquardt, whose variables count steps from where it began."""

    def __init__(
        self,
        player: Player,
        descents: Sequence[Descent],
        comparison: Comparison,
        seeds: Sequence[int],
        rng: np.random.Generator,
    ) -> None:
        self._player, self._descents = player, descents
        self._comparison, self._seeds = comparison, seeds
        self._origins = [each.position for each in descents]
        self._places = [_moving(player.space, each) for each in descents]
        # A difference to one side is biased, so the side is drawn anew.
        self._units = [
            each.steps[places] * rng.choice((-1, 1), len(places))
            for each, places in zip(descents, self._places, strict=True)
        ]
        self._before: dict[int, float] = {}
        """The distance of each descent as the round began."""

    def run(self) -> None:
        space, descents = self._player.space, self._descents
        bounds = [
            np.sort(
                np.clip([space.low - at, space.high - at], -_REACH, _REACH)[:, places] / unit, 0
            )
            for at, places, unit in zip(self._origins, self._places, self._units, strict=True)
        ]
        levenberg_marquardt(self._errors, bounds, range(1), power=1)
        # Far from the optimum a linear model asks for too short a move.
        further = [
            (at, self._origins[at] + factor * (descents[at].position - self._origins[at]))
            for at, before in self._before.items()
            if _SHORT_MOVE * before < descents[at].distance < before
            for factor in _EXTENSIONS
        ]
        self._play([(at, space.clipped(position)) for at, position in further])
        for at, each in enumerate(descents):
            each.gain = 1 - each.distance / before if (before := self._before.get(at)) else 0.0

    def _errors(self, rows: list[tuple[int, Reals]]) -> list[Floats]:
        """The solver's first batch probes each variable, and its second tries moves."""
        found = self._play([(at, self._position(at, row)) for at, row in rows])
        for at in {at for at, _ in rows} - self._before.keys():
            here, *nearby = (each for row, each in zip(rows, found, strict=True) if row[0] == at)
            descent, self._before[at] = self._descents[at], size_of(here)
            descent.steps = _resized(descent.steps, self._places[at], here, nearby)
        return found

    def _position(self, at: int, row: Reals) -> Reals:
        position = self._origins[at].copy()
        position[self._places[at]] += row * self._units[at]
        return self._player.space.clipped(position)

    def _play(self, asked: list[tuple[int, Reals]]) -> list[Floats]:
        """The errors at each position. Each descent moves to the best that it is shown."""
        found = self._player.errors([each for _, each in asked], self._comparison, self._seeds)
        for (at, position), errors in zip(asked, found, strict=True):
            descent = self._descents[at]
            errors += descent.bias
            if (distance := size_of(errors)) < descent.distance:
                descent.position, descent.distance = position, distance
        return found


def _moving(space: Space, descent: Descent) -> list[int]:
    is_moving = descent.steps > 0
    is_moving[RELEASE] &= space.is_released(descent.position)
    return [int(place) for place in np.flatnonzero(is_moving)]


def _resized(steps: Reals, places: list[int], here: Floats, nearby: list[Floats]) -> Reals:
    """Steps that are wide while the optimum is far, and that all change the sound about alike."""
    changes = np.array([size_of(each - here) for each in nearby])
    factors = np.clip(_PROBED_SHARE * size_of(here) / (changes + 1e-12), 0.2, 3)
    resized = steps.copy()
    resized[places] = np.clip(steps[places] * factors, _LEAST_STEP, _LARGEST_STEP)
    resized[RELEASE] = resized[RELEASE] and max(resized[RELEASE], _LEAST_RELEASE_STEP)
    resized[places] *= (changes > 1e-3 * size_of(here)) | (steps[places] < _USUAL_STEP)
    return resized
