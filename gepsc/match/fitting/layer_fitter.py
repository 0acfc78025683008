"""The layer fitter: a worker's means to play, mix, score and fit layers."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import RING_TIMES, Layer, Layers
from gepsc.genomes.layers.playing_laws import SPARE_TOUCH, Touch
from gepsc.genomes.layers.species import LayerSpecies
from gepsc.listening.analysis.onsets import find_attacks
from gepsc.listening.analysis.pitch import PitchTrack, track_pitch
from gepsc.listening.analysis.smoothing import gaussian_smoothed
from gepsc.listening.sample_utilities import Floats
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.match.fitting.adam import Adam
from gepsc.match.fitting.differentiable_layer import DifferentiableLayer, TimeLimits
from gepsc.match.fitting.differentiable_mix import DifferentiableMix
from gepsc.match.fitting.source_renderer import SoundCache, SourceRenderer
from gepsc.match.regression.voice_model import VoiceModel, model_voice
from gepsc.match.size_penalty import compacted, size_penalty
from gepsc.search.deadline import NEVER, Deadline
from gepsc.search.task_context import Evaluator, SearchContext, evaluator_for

_MOST_ATTACKS = 32
_STILL_SHARE = 0.95  # of a spectrogram, that one spectrum under one envelope explains
_BROAD_RING = 0.05


def step_effort(layers: Layers) -> float:
    """Of one gradient step."""
    filtered = sum(bool(layer.body) and not layer.is_struck for layer in layers)
    return 2 + 0.45 * len(layers) + 0.45 * filtered


class LayerFitter:
    """One worker's fitter for one target. Equal noise seeds make a fair comparison."""

    def __init__(self, evaluator: Evaluator, zones: int = 1, has_keys: bool = False) -> None:
        """The fitters of an instrument's `zones` share the memory that one would take."""
        assert isinstance(evaluator.scorer, MelScorer) and isinstance(
            evaluator.species, LayerSpecies
        )
        self.scorer, self.species, self.settings = (
            evaluator.scorer,
            evaluator.species,
            evaluator.settings,
        )
        self.frames, self.seconds = evaluator.frames, evaluator.target.seconds
        self.sources = SourceRenderer(evaluator.engine, evaluator.frames, zones)
        self._sounds = SoundCache(evaluator.frames, zones)
        self._release, self.width = evaluator.target.release, evaluator.target.width
        self.looks_sustained = evaluator.target.looks_sustained
        # What a held synth does after the target ends is never heard, so it must settle sooner.
        held = self.settings.sustain
        # Klank cannot follow a bend, and between zones a narrow resonance would be out of tune.
        self._pitch = evaluator.target.pitch
        resonance = _BROAD_RING if held or has_keys else RING_TIMES[1]
        self.time_limits = (
            TimeLimits(0.5 * self.seconds, 0.4 * self.seconds, resonance)
            if held
            else TimeLimits(self.seconds, RING_TIMES[1], resonance)
        )
        # Far below hearing, it keeps decayed sounds away from denormal floats.
        self.silence = np.random.default_rng(0).standard_normal(self.frames, np.float32) * 1e-7
        self.effort = 0.0
        """The work asked of it, in comparisons with the target. Unlike time, it repeats exactly."""
        self.deadline = NEVER
        """That of the task in hand, at which fitting stops."""

    @cached_property
    def pitch_track(self) -> PitchTrack:
        return track_pitch(self.scorer.target)

    @cached_property
    def attacks(self) -> list[int]:
        """The samples at which the target is struck, or none if that is only once."""
        attacks = find_attacks(self.scorer.target, _MOST_ATTACKS)
        return attacks if len(attacks) > 1 else []

    @cached_property
    def attack_spans(self) -> list[tuple[int, int]]:
        """From each of `attacks` to the next, or to the end."""
        return list(pairwise([*self.attacks, self.frames]))

    @cached_property
    def voice(self) -> VoiceModel | None:
        if "SinOsc" not in self.settings.ugens:
            return None
        return model_voice(self.scorer.target, self.pitch_track, self.settings, self._pitch)

    @cached_property
    def is_phrase(self) -> bool:
        """Whether the target's spectrum rises more than once, and changes in shape as it does."""
        roots = np.sqrt(self.scorer.resolutions[0].wanted)
        strengths = np.square(np.linalg.svd(roots, compute_uv=False))
        smooth = gaussian_smoothed(roots.T, 3).T
        rises = np.maximum(np.diff(smooth, prepend=0), 0).sum() / smooth.max(1).sum()
        return bool(rises > 1.5 and strengths[0] < _STILL_SHARE * strengths.sum())

    def genome(self, layers: Layers) -> LayerGenome:
        seconds = round(self.seconds, 4)
        held = self.settings.sustain
        touch = SPARE_TOUCH if self.settings.small else Touch()
        return LayerGenome(
            layers, seconds, sustained=held, release=self._release, width=self.width, touch=touch
        )

    def fits(self, layers: Layers) -> bool:
        """Whether they are within the limits on size."""
        return size_penalty(self.genome(layers), self.settings) < math.inf

    def compacted(self, layers: Layers) -> Layers:
        return compacted(self.genome(layers), self.settings)

    def sounds(self, layers: Sequence[Layer], noise_seed: int) -> list[Floats]:
        keys = [(layer, noise_seed if layer.is_noisy else 0) for layer in layers]
        sounds = {key: self._sounds.get(key) for key in keys}
        missing = [key for key, sound in sounds.items() if sound is None]
        for key, source in zip(missing, self.sources.play(missing), strict=True):
            sounds[key] = self._sounds.put(key, DifferentiableLayer(key[0], [source]).play())
        return [sound for key in keys if (sound := sounds[key]) is not None]

    def mix(self, layers: Sequence[Layer], noise_seed: int) -> Floats:
        mix = self.silence.copy()
        for sound in self.sounds(layers, noise_seed):
            mix += sound
        return mix

    def distance(self, layers: Layers, noise_seeds: Sequence[int]) -> float:
        noise_seeds = noise_seeds if any(layer.is_noisy for layer in layers) else noise_seeds[:1]
        self.effort += 1.5 * len(noise_seeds)
        return sum(
            self.scorer.distance(self.mix(layers, noise_seed)) for noise_seed in noise_seeds
        ) / len(noise_seeds)

    def distances(self, candidates: Sequence[Layer], rest: Layers, noise_seed: int) -> list[float]:
        """The distance with each candidate in turn added to the `rest`."""
        backing = self.mix(rest, noise_seed)
        self.effort += 2 * len(candidates)
        return [
            self.scorer.distance(backing + sound) for sound in self.sounds(candidates, noise_seed)
        ]

    def loss(self, layers: Layers, noise_seeds: Sequence[int]) -> float:
        if not layers or not self.fits(layers):
            return math.inf
        return self.loss_at(self.distance(layers, noise_seeds), layers)

    def loss_at(self, distance: float, layers: Layers) -> float:
        penalty = size_penalty(self.genome(layers), self.settings, self.is_phrase)
        return penalty + math.log(distance + 1e-3)

    def fit(
        self,
        layers: Layers,
        rest: Layers,
        noise_seeds: Sequence[int],
        steps: int,
        learning_rate: float,
        bend: bool = False,
    ) -> Layers:
        """`layers` after some steps of Adam down the scorer's gradient, heard with the `rest`.

        Each step hears other noise, so that no lucky noise is fitted. With `bend`, glides are
        fitted even where that takes a render for each step.
        """
        mix = self.differentiable(layers, rest, noise_seeds[: max(steps, 1)], bend)
        adam = Adam(mix.parameters(), learning_rate)
        self.effort += steps * step_effort(layers)
        for step, done in enumerate(self.deadline.paced(steps)):
            if not adam.step(mix.gradients(step), done):
                return layers
            mix.keep_within_limits()
        return mix.layers()

    def differentiable(
        self, layers: Layers, rest: Layers, noise_seeds: Sequence[int], bend: bool = False
    ) -> DifferentiableMix:
        seeds = noise_seeds if any(layer.is_noisy for layer in layers + rest) else noise_seeds[:1]
        backings = [self.mix(rest, seed) for seed in seeds]
        wanted = [[(x, seed) for seed in (seeds if x.is_noisy else seeds[:1])] for x in layers]
        played = iter(self.sources.play([each for group in wanted for each in group]))
        replay = (lambda layer: self.sources.play([(layer, seeds[0])])[0]) if bend else None
        models = [
            DifferentiableLayer(layer, [next(played) for _ in group], replay)
            for layer, group in zip(layers, wanted, strict=True)
        ]
        return DifferentiableMix(models, backings, self.scorer, self.time_limits)

    def levelled(self, layers: Layers, noise_seed: int) -> Layers:
        """The layers at the gain that best overlays the target, so that the rest can be seen."""
        resolution = self.scorer.resolutions[1]
        got = resolution.magnitudes(self.mix(layers, noise_seed))
        gain = float((got * resolution.wanted).sum() / (got * got).sum())
        if 0.95 < gain < 1.05:
            return layers
        scaled = self.compacted(tuple(layer.scaled(gain).tidied() for layer in layers))
        return scaled if self.fits(scaled) else layers


@lru_cache(maxsize=1)
def _fitter(context: SearchContext) -> LayerFitter:
    return LayerFitter(evaluator_for(context))


def fitter_for(context: SearchContext, deadline: Deadline = NEVER) -> LayerFitter:
    """This process's fitter, ready for a new task."""
    fitter = _fitter(context)
    fitter.effort, fitter.deadline = 0, deadline
    return fitter
