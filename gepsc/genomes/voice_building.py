"""Voice building: a genome or a bare voice is played, tuned, levelled and analysed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gepsc.engines.protocol import Audio, Engine, RenderRequest
from gepsc.genomes.protocol import Genome, voices_of
from gepsc.genomes.registry import make_species
from gepsc.graph import SAMPLE_RATE, Graph
from gepsc.graph.output_stage import DEFAULT_AMP
from gepsc.listening.analysis.feature_extraction import extract_features
from gepsc.listening.analysis.features import Features
from gepsc.listening.analysis.pitch import find_pitch
from gepsc.listening.sample_utilities import is_audible, made_safe

_PEAK = 0.9  # leaves room for noise that peaks higher on another playing
_LONGEST_HEARD = 30.0


class BuiltVoice(NamedTuple):
    """The fields of a new synth that its sound decides, and the sound that it was measured by."""

    graph: Graph
    genome: dict[str, Any] | None
    features: Features
    sound: Audio
    """Mono, as the synth plays at its default `amp`."""


def _played(voices: Sequence[Graph], engine: Engine) -> list[Audio | None]:
    lengths = [max(64, round(min(voice.seconds, _LONGEST_HEARD) * SAMPLE_RATE)) for voice in voices]
    channels = max((len(voice.outputs) for voice in voices), default=1)
    renders = engine.render(
        [RenderRequest(voice) for voice in voices], max(lengths, default=1), channels
    )
    with np.errstate(all="ignore"):
        sounds = [
            max(render[: len(voice.outputs), :length], key=np.ptp)  # two might cancel each other
            for voice, render, length in zip(voices, renders, lengths, strict=True)
        ]
        return [sound if is_audible(sound) else None for sound in sounds]


def _built(voice: Graph, sound: Audio, gain: float, genome: Genome | None) -> BuiltVoice:
    gain = gain or float(f"{_PEAK / np.abs(sound).max():.3g}")
    heard = made_safe(sound * np.float32(gain * DEFAULT_AMP))
    stored = genome.dump() if genome else None
    return BuiltVoice(replace(voice, gain=gain), stored, extract_features(heard), heard)


def _pitch_of(genome: Genome, sound: Audio, engine: Engine) -> float:
    if (still := make_species(genome.kind).steady(genome)) != genome:
        (steady,) = _played([still.develop()], engine)
        sound = sound if steady is None else steady
    return find_pitch(sound / np.abs(sound).max())[0]


def build_voices(genomes: Sequence[Genome], engine: Engine) -> list[BuiltVoice | None]:
    """The voice of each genome, or None where it is not valid.

    All are played in one batch, so they should be of about the same length.
    """
    voices = voices_of(genomes)
    built: list[BuiltVoice | None] = [None] * len(genomes)
    sounds = _played(list(voices.values()), engine)
    for (index, voice), sound in zip(voices.items(), sounds, strict=True):
        if sound is not None:
            genome = genomes[index]
            if voice.control("freq"):
                genome = genome.tuned(_pitch_of(genome, sound, engine))
                voice = genome.develop()
            built[index] = _built(voice, sound, 0, genome)
    return built


def measure_voice(voice: Graph, engine: Engine) -> BuiltVoice | None:
    """A voice with its features, or None if it makes no valid sound. A gain of 0 is measured."""
    (sound,) = _played([voice], engine)
    return None if sound is None else _built(voice, sound, voice.gain, None)
