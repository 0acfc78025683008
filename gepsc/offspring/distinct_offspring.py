"""Offspring that are worth hearing: audible, unlike each other, and equally loud."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import cache
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from gepsc.engines.protocol import Audio, RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.genomes.protocol import Genome
from gepsc.genomes.voice_building import BuiltVoice, build_voices
from gepsc.graph import SAMPLE_RATE, Graph
from gepsc.graph.output_stage import DEFAULT_AMP, audible
from gepsc.listening.analysis.stft import bin_frequencies, mel_edges, power, stft, triangles
from gepsc.listening.sample_utilities import Floats, fade_out
from gepsc.offspring.mating import Parent

SharedOut = Callable[[Callable[[str, Sequence[Any]], list[Any]], str, Sequence[Any]], list[Any]]
"""Runs a task, which takes an engine's name and a batch, over some items."""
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
    """The genome as variation made it. The voice's own has been tuned since."""
    voice: BuiltVoice
    """Its sound is cut to the length of an audition."""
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
    windows = max(1.0, len(child.voice.sound) / (_SIZE // 2) / _SLICES)
    by_chance = child.voice.features.noisiness * _NOISE_DIFFERENCE / math.sqrt(windows)
    return _difference(child.fingerprint, known) / math.hypot(LEAST_DIFFERENCE, by_chance)


def _excerpt(sound: Audio) -> Audio:
    return fade_out(sound[: round(LONGEST_AUDITION * SAMPLE_RATE)].copy(), _FADE)


def _build(engine: str, genomes: Sequence[Genome]) -> list[Offspring | None]:
    built = build_voices(genomes, shared_engine(engine))
    return [each and _offspring(genome, each) for genome, each in zip(genomes, built, strict=True)]


def _offspring(genome: Genome, voice: BuiltVoice) -> Offspring | None:
    sound = _excerpt(voice.sound)
    fingerprint = _fingerprint(sound)
    return (
        None if fingerprint is None else Offspring(genome, voice._replace(sound=sound), fingerprint)
    )


def _play(engine: str, voices: Sequence[Graph]) -> list[Audio]:
    lengths = [max(64, round(min(v.seconds, LONGEST_AUDITION) * SAMPLE_RATE)) for v in voices]
    renders = shared_engine(engine).render(
        [RenderRequest(audible(v)) for v in voices], max(lengths, default=1)
    )
    return [
        _excerpt(np.nan_to_num(render[0, :length]))
        for render, length in zip(renders, lengths, strict=True)
    ]


def amp_for(synth: Parent, loudness: float) -> float:
    """The `amp` at which the synth is that loud."""
    own = synth.features.loudness if synth.features else LOUDNESS
    return round(min(1.0, DEFAULT_AMP * math.pow(10, (loudness - own) / 20)), 4)


class OffspringSampler:
    """A rejection sampler of children, which plays them here or has them `shared_out`."""

    def __init__(self, engine: str, shared_out: SharedOut = operator.call) -> None:
        self._engine, self._shared_out = engine, shared_out

    def play(self, voices: Sequence[Graph]) -> list[Audio]:
        """Each voice in mono, at its default `amp`."""
        return self._shared_out(_play, self._engine, voices)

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
            built = self._shared_out(_build, self._engine, [*unheard, *fresh])
            for parent in filter(None, built[: len(unheard)]):
                known.append(parent.fingerprint)
                # The offspring of a click are clicks, which no `amp` makes as loud as a tone.
                loudness = min(loudness, parent.voice.features.loudness + _HEADROOM - 3)
            novelties = []
            for child in filter(None, built[len(unheard) :]):
                if child.voice.features.loudness + _HEADROOM >= loudness:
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
