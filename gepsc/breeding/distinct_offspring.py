"""Offspring that are worth hearing: audible, unlike each other, and equally loud."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from statistics import median
from typing import NamedTuple, TypeVar

import numpy as np

from gepsc.engines.protocol import Audio, RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.finishing.synth_building import BuiltSynth, build_synths
from gepsc.genomes.protocol import Genome
from gepsc.graph import SAMPLE_RATE, Graph
from gepsc.graph.output_stage import DEFAULT_AMP, audible
from gepsc.listening.analysis.stft import bin_frequencies, mel_edges, power, stft, triangles
from gepsc.listening.sample_utilities import Floats, fade_out
from gepsc.search.workers import Workers, map_batches
from gepsc.synth import Synth

T = TypeVar("T")
R = TypeVar("R")
Vary = Callable[[float], Genome]
"""Makes a child at a mutation rate."""

LOUDNESS = -23.0
"""In dBFS, over the loudest 100 ms. Low enough for a sharp attack to reach it unclipped."""
LONGEST_AUDITION = 6.0
LEAST_DIFFERENCE = 0.03
"""Between the fingerprints of two tones: about a tenth of a semitone."""
_NOISE_DIFFERENCE = 0.09  # between two playings of one noise, where a slice holds one window

_ROUNDS = 8
_LOW_RATE = 0.2
# A round whose typical novelty is below the first figure raises the rate to reach the second.
_POOR_NOVELTY, _AIMED_NOVELTY = 1.4, 2.1
_SIZE, _BANDS, _SLICES = 2048, 72, 10
_HEARD_HERTZ = (35.0, 15000.0)
_LEAST_HEARD_SHARE = 0.1
_FADE = SAMPLE_RATE // 400  # enough to end without a click, and too short to cost loudness
_HEADROOM = 20 * math.log10(1 / DEFAULT_AMP)


class Offspring(NamedTuple):
    """A child that has been played."""

    genome: Genome
    """As variation made it: the synth's own has been tuned since."""
    synth: Synth
    sound: Audio
    """Mono, at the synth's default `amp`."""
    fingerprint: Floats


@cache
def _bank() -> Floats:
    return np.ascontiguousarray(triangles(mel_edges(_BANDS, *_HEARD_HERTZ), _SIZE).T)


def _fingerprint(sound: Audio) -> Floats | None:
    """A coarse spectrogram, or None if the sound lies too low or too high to be heard."""
    energy = power(stft(sound, _SIZE, _SIZE // 2))
    hertz, spectrum = bin_frequencies(_SIZE), energy.sum(0)
    heard = spectrum[(hertz > _HEARD_HERTZ[0]) & (hertz < _HEARD_HERTZ[1])].sum()
    if not heard > _LEAST_HEARD_SHARE * spectrum.sum():
        return None
    slices = np.stack([part.sum(0) for part in np.array_split(energy, _SLICES)])
    bands = slices @ _bank()
    cells: Floats = (bands / bands.mean()).ravel() ** 0.3  # as loudness grows with power
    return cells


def _difference(one: Floats, others: Sequence[Floats]) -> float:
    """From 0 to 1, to the nearest of `others`."""
    return min(
        (float(np.abs(one - other).sum() / (one.sum() + other.sum())) for other in others),
        default=1.0,
    )


def _novelty(child: Offspring, known: Sequence[Floats]) -> float:
    """1 where it differs just enough from the nearest that is `known`."""
    noisiness = child.synth.features.noisiness if child.synth.features else 0.0
    windows = max(1.0, len(child.sound) / (_SIZE // 2) / _SLICES)
    by_chance = noisiness * _NOISE_DIFFERENCE / math.sqrt(windows)
    return _difference(child.fingerprint, known) / math.hypot(LEAST_DIFFERENCE, by_chance)


def _excerpt(sound: Audio) -> Audio:
    return fade_out(sound[: round(LONGEST_AUDITION * SAMPLE_RATE)].copy(), _FADE)


def _build(engine: str, genomes: Sequence[Genome]) -> list[Offspring | None]:
    built = build_synths(genomes, shared_engine(engine), "offspring")
    return [each and _offspring(genome, each) for genome, each in zip(genomes, built, strict=True)]


def _offspring(genome: Genome, new_layer: BuiltSynth) -> Offspring | None:
    sound = _excerpt(new_layer.sound)
    fingerprint = _fingerprint(sound)
    return None if fingerprint is None else Offspring(genome, new_layer.synth, sound, fingerprint)


def _play(engine: str, voices: Sequence[Graph]) -> list[Audio]:
    lengths = [max(64, round(min(v.seconds, LONGEST_AUDITION) * SAMPLE_RATE)) for v in voices]
    renders = shared_engine(engine).render(
        [RenderRequest(audible(v)) for v in voices], max(lengths)
    )
    return [
        _excerpt(np.nan_to_num(render[0, :length]))
        for render, length in zip(renders, lengths, strict=True)
    ]


def _loudness(synth: Synth) -> float:
    return synth.features.loudness if synth.features else LOUDNESS


def amp_for(synth: Synth, loudness: float) -> float:
    """The `amp` at which the synth is that loud."""
    return round(min(1.0, DEFAULT_AMP * math.pow(10, (loudness - _loudness(synth)) / 20)), 4)


class OffspringSampler:
    """A rejection sampler of children, which plays them on `workers` or in this process."""

    def __init__(self, engine: str, workers: Workers | None) -> None:
        self._engine, self._workers = engine, workers

    def _shared_out(
        self, task: Callable[[str, Sequence[T]], list[R]], items: Sequence[T]
    ) -> list[R]:
        if not items:
            return []
        if self._workers is None:
            return task(self._engine, items)
        # Two batches a worker, so that one who drew cheap synths does not stand idle.
        half = math.ceil(len(items) / (2 * self._workers.count))
        return map_batches(self._workers, task, self._engine, items, half)

    def play(self, synths: Sequence[Synth]) -> list[Audio]:
        """Each in mono, at its default `amp`."""
        return self._shared_out(_play, [synth.graph for synth in synths])

    def sample(
        self, vary: Vary, rate: float, size: int, parents: Sequence[Genome]
    ) -> tuple[list[Offspring], float]:
        """Up to `size` offspring, and a loudness that all of them can reach.

        The rate that `vary` gets rises above `rate` if that makes too few that sound new.
        """
        tried, unheard = set(parents), list(parents)
        kept: list[Offspring] = []
        known: list[Floats] = []
        loudness = LOUDNESS
        # A low rate is tried on a few, since most of them may be wasted.
        wanted = size // 3 if rate < _LOW_RATE else size + size // 8
        for _ in range(_ROUNDS):
            fresh, rate = _untried(vary, rate, wanted, tried)
            built = self._shared_out(_build, [*unheard, *fresh])
            for parent in filter(None, built[: len(unheard)]):
                known.append(parent.fingerprint)
                # The offspring of a click are clicks, which no `amp` makes as loud as a tone.
                loudness = min(loudness, _loudness(parent.synth) + _HEADROOM - 3)
            novelties = []
            for child in filter(None, built[len(unheard) :]):
                if _loudness(child.synth) + _HEADROOM >= loudness:
                    novelties.append(_novelty(child, known))
                    if novelties[-1] >= 1:
                        kept.append(child)
                        known.append(child.fingerprint)
            if len(kept) >= size:
                break
            # Small changes of sound are about proportional to the rate.
            typical = median(novelties or [0])
            if typical < _POOR_NOVELTY:
                rate = min(1.0, max(rate, 0.04) * _AIMED_NOVELTY / max(typical, 0.6))
            share = sum(novelty >= 1 for novelty in novelties) / max(len(fresh), 1)
            wanted, unheard = math.ceil((size - len(kept)) / max(share, 0.75)) + 1, []
        return kept[:size], loudness


def _untried(vary: Vary, rate: float, count: int, tried: set[Genome]) -> tuple[list[Genome], float]:
    """Up to `count` genomes, which are added to `tried`, and the rate that it took."""
    fresh: list[Genome] = []
    for _ in range(20 * count):
        genome = vary(rate)
        if genome in tried:
            rate = min(1.0, rate + 0.004)
            continue
        tried.add(genome)
        fresh.append(genome)
        if len(fresh) == count:
            break
    return fresh, rate
