"""The evaluation of genomes with no target: each is played, placed on the map and rated."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.explore.feature_grid import Cell, cell_of
from gepsc.explore.variation import LONGEST, SHORTEST, ExploreContext, Variation, make_genome
from gepsc.genomes.protocol import Genome, voices_of
from gepsc.graph import BLOCK, SAMPLE_RATE, Graph
from gepsc.graph.cpu_cost import cpu_cost
from gepsc.graph.lowering import unit_count
from gepsc.listening.analysis.feature_extraction import extract_features
from gepsc.listening.analysis.features import Features
from gepsc.listening.analysis.stft import bin_frequencies, power, stft
from gepsc.listening.sample_utilities import Floats, is_audible, without_offset

BATCH = 32
_SIZE = 1024
_STAGE_UGENS = 12  # what playing adds to a voice
_INAUDIBLE, _PRESENT = -38.0, -26.0  # A-weighted dB below the sound's own peak
_LOWEST, _HIGHEST = 25.0, 11000.0  # beyond these, a sound strains speakers or ears
_MOST_WASTED = 0.6
_RICH = 0.8  # octaves of spectral spread
_SLOWEST_STRIKE = 0.02
_COSTLY = 0.5  # percent of a core, at which a synth's quality is halved


class Evaluation(NamedTuple):
    """A genome that is worth hearing, with its place on the map and its quality."""

    genome: Genome
    features: Features
    cell: Cell
    quality: float
    """From 0 to 1: how well it is heard at a given peak level, how rich it is, and how cheap."""
    effort: float
    """About the milliseconds that it takes to try, from the cost table so that searches repeat."""


def evaluate(context: ExploreContext, variations: Sequence[Variation]) -> list[Evaluation | None]:
    """An Evaluation for each variation, or None for one that is not worth hearing."""
    evaluations: list[Evaluation | None] = [None] * len(variations)
    for place, evaluation, _ in render_and_evaluate(
        context, [make_genome(context, variation) for variation in variations]
    ):
        evaluations[place] = evaluation
    return evaluations


def frames_heard(voice: Graph) -> int:
    return round(min(max(voice.seconds, SHORTEST), LONGEST) * SAMPLE_RATE)


def render_and_evaluate(
    context: ExploreContext, genomes: Sequence[Genome]
) -> Iterator[tuple[int, Evaluation, Floats]]:
    """The place, the judgement and the sound of each genome that is worth hearing."""
    most = context.settings.max_ugens - _STAGE_UGENS
    voices = {at: voice for at, voice in voices_of(genomes).items() if unit_count(voice) <= most}
    frames = {place: frames_heard(voice) for place, voice in voices.items()}
    # A batch is rendered as long as its longest sound, so like goes with like.
    by_length = sorted(frames, key=frames.__getitem__)
    for _, group in groupby(by_length, lambda place: int(math.log2(frames[place]))):
        places = list(group)
        requests = [RenderRequest(voices[place]) for place in places]
        renders = shared_engine(context.engine).render(requests, frames[places[-1]])
        for place, render in zip(places, renders, strict=True):
            sound = render[0, : frames[place]]
            if is_audible(sound):
                sound = without_offset(sound, SAMPLE_RATE) / np.abs(sound).max()
                if evaluation := _judged(context, genomes[place], voices[place], sound):
                    yield place, evaluation, sound


@cache
def _a_weights() -> Floats:
    """IEC 61672's curve, as factors of power."""
    square = bin_frequencies(_SIZE) ** 2
    poles = (square + 20.6**2) ** 2 * (square + 107.7**2) * (square + 737.9**2)
    weights = 10**0.2 * 12194.0**4 * square**4 / (poles * (square + 12194.0**2) ** 2)
    return np.asarray(weights, np.float32)


def _judged(
    context: ExploreContext, genome: Genome, voice: Graph, sound: Floats
) -> Evaluation | None:
    energy, hertz = power(stft(sound, _SIZE, _SIZE // 2)), bin_frequencies(_SIZE)
    heard = energy @ _a_weights() / (0.1875 * _SIZE**2)  # the mean square, through a Hann window
    presence = 10 * math.log10(np.convolve(heard, np.ones(4) / 4).max() + 1e-12)
    wasted = energy[:, hertz > _HIGHEST].sum() / energy.sum() + _rumble(sound)
    if presence < _INAUDIBLE or wasted > _MOST_WASTED:
        return None
    features = extract_features(sound)
    if context.percussive and not _is_percussive(features, energy.sum(1)):
        return None
    if context.settings.sustain and not _holds(energy.sum(1)):
        return None
    audibility = min(1.0, (presence - _INAUDIBLE) / (_PRESENT - _INAUDIBLE))
    cpu = cpu_cost(voice)
    quality = round(float(audibility * (1 - wasted) * _richness(energy) / (1 + cpu / _COSTLY)), 4)
    effort = 3 + len(sound) / SAMPLE_RATE * (4 + 20 * cpu)
    return Evaluation(genome, features, cell_of(features, _sweep(energy)), quality, effort)


def _rumble(sound: Floats) -> float:
    """The share of the energy that is too low to hear."""
    blocks = sound[: len(sound) // BLOCK * BLOCK].reshape(-1, BLOCK).mean(1)
    lowest = np.fft.fft(blocks)[np.abs(np.fft.fftfreq(len(blocks), BLOCK / SAMPLE_RATE)) < _LOWEST]
    return float(np.square(np.abs(lowest / len(blocks))).sum() / np.square(sound).mean())


def _richness(energy: Floats) -> float:
    """From a half for a bare sine, which would win every cell by its cost, to 1."""
    weights, octaves = np.sqrt(energy.sum(0)[1:]), np.log2(bin_frequencies(_SIZE)[1:])
    centre = np.average(octaves, weights=weights)
    spread = math.sqrt(np.average((octaves - centre) ** 2, weights=weights))
    return 0.5 + 0.5 * min(1.0, spread / _RICH)


def _holds(energy: Floats) -> bool:
    return bool(energy[-len(energy) // 3 :].max() > energy.max() / 30)


def _is_percussive(features: Features, energy: Floats) -> bool:
    """It starts at once, and dies away by itself rather than being cut off."""
    ending = energy[-max(2, len(energy) // 8) :].mean()
    return features.attack < _SLOWEST_STRIKE and bool(ending < energy.max() / 100)


def _sweep(energy: Floats) -> float:
    """The octaves by which the spectral centroid rises from the first part to the last."""
    level = energy.sum(1)
    audible = np.sqrt(energy[level > level.max() / 1000])
    third = max(1, len(audible) // 3)
    first, last = (
        max(float(part @ bin_frequencies(_SIZE) / part.sum()), 20.0)
        for part in (audible[:third].sum(0), audible[-third:].sum(0))
    )
    return math.log2(last / first)
