"""Synth building: a genome or a bare voice is played, tuned, levelled and analysed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gepsc.engines.protocol import Audio, Engine, RenderRequest
from gepsc.finishing.held_notes import without_random_vibrato
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.protocol import Genome, voices_of
from gepsc.graph import SAMPLE_RATE, Graph
from gepsc.graph.output_stage import DEFAULT_AMP
from gepsc.listening.analysis.feature_extraction import extract_features
from gepsc.listening.analysis.pitch import find_pitch
from gepsc.listening.sample_utilities import is_audible, made_safe
from gepsc.synth import Synth

_PEAK = 0.9  # leaves room for noise that peaks higher on another playing
_LONGEST_HEARD = 30.0


class BuiltSynth(NamedTuple):
    """A new Synth, with the sound that it was measured by."""

    synth: Synth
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


def _built(voice: Graph, sound: Audio, gain: float | None, fields: dict[str, Any]) -> BuiltSynth:
    gain = gain or float(f"{_PEAK / np.abs(sound).max():.3g}")
    heard = made_safe(sound * np.float32(gain * DEFAULT_AMP))
    return BuiltSynth(
        Synth(graph=replace(voice, gain=gain), features=extract_features(heard), **fields), heard
    )


def _pitch_of(genome: Genome, sound: Audio, engine: Engine) -> float:
    if isinstance(genome, LayerGenome) and (still := without_random_vibrato(genome)) is not genome:
        (steady,) = _played([still.develop()], engine)
        sound = sound if steady is None else steady
    return find_pitch(sound / np.abs(sound).max())[0]


def build_synths(
    genomes: Sequence[Genome], engine: Engine, name: str, **fields: Any
) -> list[BuiltSynth | None]:
    """A Synth of each genome, with `fields` as its other fields, or None where it is not valid.

    All are played in one batch, so they should be of about the same length.
    """
    voices = voices_of(genomes)
    built: list[BuiltSynth | None] = [None] * len(genomes)
    for (index, voice), sound in zip(
        voices.items(), _played(list(voices.values()), engine), strict=True
    ):
        if sound is not None:
            genome = genomes[index]
            if voice.control("freq"):
                genome = genome.tuned(_pitch_of(genome, sound, engine))
                voice = genome.develop()
            if isinstance(genome, LayerGenome):
                genome = genome.with_global_ids()
            built[index] = _built(
                voice, sound, None, {"name": name, "genome": genome.dump(), **fields}
            )
    return built


def build_from_voice(voice: Graph, engine: Engine, name: str, **fields: Any) -> BuiltSynth | None:
    """A described Synth of a voice that keeps its own gain, or None if it makes no valid sound."""
    (sound,) = _played([voice], engine)
    return None if sound is None else _built(voice, sound, voice.gain, {"name": name, **fields})
