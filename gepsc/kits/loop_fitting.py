"""The fitting of a kit in the mix: its synths, and how hard and when each hit plays them.

Hits ring on into each other, and one may be two drums at once. So all are compared with the loop
together, and any synth may come to sound at any hit.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat
from typing import NamedTuple

import numpy as np

from gepsc.engines.registry import shared_engine
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import Layer
from gepsc.genomes.layers.tails import with_tail
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.listening.scorers.motion_distance import MotionScorer
from gepsc.match.adam import Adam
from gepsc.match.gradient_fitting import DifferentiableMix
from gepsc.match.tree_player import TreePlayer
from gepsc.parts.dsp.modal_response import RING_TIMES
from gepsc.parts.interface.fast_model import TimeLimits, Variables
from gepsc.parts.interface.numbers import tidied

_ROUNDS = ((60, 0.14), (80, 0.1), (120, 0.06))  # steps and learning rate
_LONG_LOOP = 3.0  # seconds. A longer one gets fewer steps, each of which hears more hits.
_NOISE_SEEDS = (1, 2, 3)
_TAIL_SECONDS = (0.15, 0.6)
_GUEST_GAIN = 0.12  # of a synth at another group's hit, to begin with
_LEAST_GAIN = 0.004  # the share of the distance that such a further hit has to save
_SHIFTS = (-180, -90, -30, 30, 90, 180)  # in samples


class LoopTask(NamedTuple):
    """A kit before it is fitted. `gains` is shaped (synths, hits)."""

    loop: Floats
    genomes: list[LayerGenome]
    starts: list[int]
    gains: Reals


def _with_tail(genome: LayerGenome) -> LayerGenome:
    """The genome lengthened past the next hit, which cut its example short."""
    tail = float(np.clip(genome.seconds, *_TAIL_SECONDS))

    corners = [(0.005, 0.0), (0.3 * tail + 0.005, 1.0), (0.95 * tail + 0.005, 4.0)]
    layers = tuple(with_tail(layer, genome.seconds - 0.01, corners) for layer in genome.layers)
    return replace(genome, layers=layers, seconds=round(genome.seconds + tail, 4))


class _Loop:
    """The loop as the kit plays it."""

    def __init__(self, task: LoopTask) -> None:
        self.scorer, self.starts = MotionScorer(task.loop), list(task.starts)
        self.is_own = task.gains > 0
        guests = _GUEST_GAIN * task.gains.max(1, keepdims=True)
        self.log_gains: Reals = np.log(np.where(self.is_own, task.gains, guests))
        self.plays = np.ones_like(self.is_own)

    def mix(self, sounds: Sequence[Floats]) -> Floats:
        mix = np.full(len(self.scorer.target), 1e-9, np.float32)
        for synth, hit in np.argwhere(self.plays).tolist():
            piece = mix[self.starts[hit] :][: len(sounds[synth])]
            piece += sounds[synth][: len(piece)] * np.float32(np.exp(self.log_gains[synth, hit]))
        return mix

    def gradients(self, sounds: Sequence[Floats]) -> tuple[list[Floats], Reals]:
        """The derivatives by each synth's samples, and by `log_gains`."""
        by_sample = self.scorer.distance_and_gradient(self.mix(sounds))[1]
        by_sounds, by_gains = [0 * sound for sound in sounds], 0 * self.log_gains
        for synth, hit in np.argwhere(self.plays).tolist():
            piece = by_sample[self.starts[hit] :][: len(sounds[synth])]
            piece = piece * np.float32(np.exp(self.log_gains[synth, hit]))
            by_sounds[synth][: len(piece)] += piece
            by_gains[synth, hit] = piece @ sounds[synth][: len(piece)]
        return by_sounds, by_gains

    def retime(self, sounds: Sequence[Floats]) -> None:
        """Move each hit to where it fits best. One at the very start stays."""
        best = self.scorer.distance(self.mix(sounds))
        for hit, first in enumerate(list(self.starts)):
            for start in (first + shift for shift in _SHIFTS if first > 0 and first + shift > 0):
                kept, self.starts[hit] = self.starts[hit], start
                if (distance := self.scorer.distance(self.mix(sounds))) < best:
                    best = distance
                else:
                    self.starts[hit] = kept

    def prune(self, sounds: Sequence[Floats]) -> None:
        """Take away the hits that add little, faintest first. Every hit keeps one synth."""
        levels = self.log_gains + np.log([np.abs(sound).max() + 1e-9 for sound in sounds])[:, None]
        self.plays &= self.is_own | (levels > levels.max(0) - 2.5)
        best = self.scorer.distance(self.mix(sounds))
        allowance = _LEAST_GAIN * 12 / len(self.starts)
        for synth, hit in sorted(
            np.argwhere(self.plays & ~self.is_own).tolist(), key=lambda at: levels[*at]
        ):
            self.plays[synth, hit] = False
            if (distance := self.scorer.distance(self.mix(sounds))) < best * (1 + allowance):
                best = distance
            else:
                self.plays[synth, hit] = True


def _differentiable(genome: LayerGenome, engine: str) -> DifferentiableMix:
    player = TreePlayer(shared_engine(engine), round(genome.seconds * SAMPLE_RATE))
    limits = TimeLimits(genome.seconds, RING_TIMES[1], RING_TIMES[1])
    return DifferentiableMix(genome.layers, 0, player, _NOISE_SEEDS, limits)


def fit_in_mix(engine: str, task: LoopTask) -> tuple[LoopTask, float]:
    """The kit as fitted, and its score."""
    loop, genomes = _Loop(task), [_with_tail(genome) for genome in task.genomes]
    synths = [_differentiable(genome, engine) for genome in genomes]

    def sounds(step: int = 0) -> list[Floats]:
        return [np.sum(synth.play(step), 0) for synth in synths]

    for number, (steps, learning_rate) in enumerate(_ROUNDS):
        if number:
            loop.prune(sounds())
        if number < len(_ROUNDS) - 1:
            loop.retime(sounds())
        steps = round(steps * min(1, math.sqrt(_LONG_LOOP * SAMPLE_RATE / len(task.loop))))
        variables = [each for synth in synths for each in synth.variables()]
        adam = Adam([*variables, Variables(loop.log_gains.ravel(), 1.5)], learning_rate)
        for step in range(steps):
            by_sounds, by_gains = loop.gradients(sounds(step))
            pairs = zip(synths, by_sounds, strict=True)
            gradients = [each for synth, by in pairs for each in synth.gradients(repeat(by))]
            adam.step([*gradients, by_gains.ravel()], step / steps)
            for synth in synths:
                synth.keep_within_limits()
    fitted = [
        replace(g, layers=tuple(Layer((tidied(x),), at) for at, x in enumerate(synth.trees())))
        for g, synth in zip(genomes, synths, strict=True)
    ]
    score, gains = loop.scorer.score(loop.mix(sounds())), np.exp(loop.log_gains) * loop.plays
    return task._replace(genomes=fitted, starts=loop.starts, gains=gains), score
