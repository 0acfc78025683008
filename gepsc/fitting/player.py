"""The playing of positions and their comparison with the target, in a worker."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

import numpy as np

from gepsc.engines.protocol import Audio, RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.fitting.comparison import Comparison, opening_of
from gepsc.fitting.given_synth import GivenSynth
from gepsc.fitting.space import Setting, Space
from gepsc.graph import SAMPLE_RATE, Graph, Node, Rate, Wire
from gepsc.graph.catalogue import CATALOGUE
from gepsc.listening.sample_utilities import Floats, Reals

_JUDGING_SEEDS = (1, 2, 3, 4)
_BATCH_COST, _NOTE_COST = 1.3, 0.1  # in seconds of sound that take as long to play and compare
_BATCH_SECONDS = 60.0


@dataclass(frozen=True)
class FitContext:
    """All that a task needs to know of a fit. Its `key` tells it from others."""

    key: str
    given: GivenSynth = field(compare=False)
    space: Space = field(compare=False)
    sound: Floats = field(compare=False)
    """The target."""
    skipped: float = field(compare=False)
    """The seconds of the recording that come before the target."""
    engine: str = field(compare=False)


class Candidate(NamedTuple):
    """A position that has been compared with the whole target."""

    position: Reals
    distance: float
    chance: float
    """The distance between two playings of it, which its noise makes."""
    steps: Reals
    """The difference at which each derivative was last taken."""
    stalls: int = 0
    """How many descents in a row have not improved it."""


def request_for(given: GivenSynth, setting: Setting, seed: int = 0) -> RenderRequest:
    names, values = given.written.names, {**given.start, **setting.controls}
    changed = (own for own in names if own in setting.controls or own in given.must_send)
    controls = {names[own]: values[own] for own in changed}
    return RenderRequest(given.written.graph_for(controls), seed, controls, setting.release_at)


class Player:
    """One worker's engine and comparisons for a context."""

    def __init__(self, context: FitContext) -> None:
        self.context, self.space = context, context.space
        self.whole, self.opening = Comparison(context.sound), opening_of(context.sound)
        self.cost = 0.0
        """The work done so far, in seconds of sound."""
        self._engine = shared_engine(context.engine)
        given = context.given
        self.is_random = any(CATALOGUE[node.ugen].random for node in given.written.graph.nodes)
        request = request_for(given, self.space.setting(self.space.start))
        sides = np.nan_to_num(self._engine.render([request], self.whole.frames, 2)[0], posinf=0)
        left, right = (side - side.mean() for side in sides.astype(float))
        # As in a target, a side is turned over if it would cancel the other.
        self._sign = -1 if left @ right < -0.5 * np.sqrt((left @ left) * (right @ right)) else 1
        mono = replace(given.written, graph=_in_mono(given.written.graph, self._sign))
        self._given = replace(given, written=mono)
        # The comparison is deaf to level. `amp` can take a rise back, but nothing else is sure to.
        room = 100.0 if "amp" in given.written.names else 2.0
        self._ceiling = max(1.0, room * float(np.abs(sides).max())) * len(
            given.written.graph.outputs
        )

    def on_engine(self, name: str) -> "Player":
        """A player like this one, which plays on that engine."""
        other = copy(self)
        other._engine = shared_engine(name)
        return other

    @property
    def judging_seeds(self) -> Sequence[int]:
        """The noise with which all candidates are compared."""
        return _JUDGING_SEEDS if self.is_random else _JUDGING_SEEDS[:1]

    def sounds(self, positions: Sequence[Reals], frames: int, seeds: Sequence[int]) -> list[Audio]:
        """Each position with each seed, in step with the target. One that is too loud is silent."""
        settings = [self.space.setting(position) for position in positions]
        requests = [request_for(self._given, each, seed) for each in settings for seed in seeds]
        lags = [round(each.lag * SAMPLE_RATE) for each in settings for _ in seeds]
        played = self._engine.render(requests, frames + max([0, *lags]))[:, 0]
        self.cost += _BATCH_COST + len(requests) * (_NOTE_COST + frames / SAMPLE_RATE)
        silence = np.zeros(frames, np.float32)
        return [
            _shifted(sound, lag)[:frames] if np.abs(sound).max() <= self._ceiling else silence
            for sound, lag in zip(played, lags, strict=True)  # NaN fails the test too
        ]

    def distance_of(self, takes: Audio, lag: float) -> float:
        """The mean distance of stereo takes, which are longer than the target by at least `lag`."""
        sounds = (
            _shifted(left + self._sign * right, round(lag * SAMPLE_RATE)) for left, right in takes
        )
        return fmean(size_of(self.whole.errors(each[: self.whole.frames])) for each in sounds)

    def errors(
        self, positions: Sequence[Reals], comparison: Comparison, seeds: Sequence[int]
    ) -> list[Floats]:
        """For each position, errors whose sizes add up to its mean distance over the seeds."""
        size = max(1, int(_BATCH_SECONDS * SAMPLE_RATE / comparison.frames / len(seeds)))
        errors = [
            comparison.errors(sound) / len(seeds)
            for at in range(0, len(positions), size)
            for sound in self.sounds(positions[at : at + size], comparison.frames, seeds)
        ]
        starts = range(0, len(errors), len(seeds))
        return [np.concatenate(errors[at : at + len(seeds)]) for at in starts]

    def distances(
        self, positions: Sequence[Reals], comparison: Comparison, seeds: Sequence[int]
    ) -> Reals:
        return np.array([size_of(each) for each in self.errors(positions, comparison, seeds)])

    def judged(self, position: Reals, steps: Reals) -> Candidate:
        """The candidate at `position`, with the same noise as every other candidate."""
        seeds = self.judging_seeds
        takes = self.errors([position], self.whole, seeds)[0].reshape(len(seeds), -1)
        apart = [size_of(one - other) * len(seeds) for one, other in combinations(takes, 2)]
        return Candidate(position, size_of(takes), float(np.mean(apart or [0])), steps)


def size_of(errors: Reals) -> float:
    return float(np.abs(errors).sum())


def _shifted(sound: Audio, lag: int) -> Audio:
    return sound[lag:] if lag >= 0 else np.pad(sound, (-lag, 0))


def _in_mono(graph: Graph, sign: int) -> Graph:
    """The graph with the sum of its sides as its output, or with a `sign` of -1 the difference."""
    if len(graph.outputs) == 1:
        return graph
    mix = Node("+" if sign > 0 else "-", Rate.AUDIO, graph.outputs)
    return replace(graph, nodes=(*graph.nodes, mix), outputs=(Wire(len(graph.nodes)),))


@lru_cache(maxsize=2)
def player_for(context: FitContext) -> Player:
    return Player(context)
