"""The audio, spectrograms and diagrams that the page shows of a synth."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gepsc.engines.protocol import Audio
from gepsc.errors import FormatError
from gepsc.genomes.registry import load_genome
from gepsc.graph import SAMPLE_RATE, Graph
from gepsc.graph.forms.diagram import to_svg
from gepsc.graph.note_ending import note_length
from gepsc.listening.analysis.feature_extraction import extract_features
from gepsc.listening.audio_encoding import encode_sound
from gepsc.listening.sample_utilities import fade_out, is_sound
from gepsc.listening.spectrogram_image import spectrogram_png
from gepsc.offspring.distinct_offspring import LOUDNESS
from gepsc.search.workers import Workers
from gepsc.synth import Synth

LONGEST_AUDITION = 10.0
PICTURE_SIZES = {"small": (160, 96), "large": (560, 240)}
_FADE = SAMPLE_RATE // 200
_SHORTEST = 0.02
_HELD_SECONDS = 5.0


class Clip(NamedTuple):
    """A sound for the page to play or draw."""

    sound: Audio
    """Shaped (frames,) or (frames, 2)."""

    def wav(self) -> bytes:
        return encode_sound(self.sound, subtype="PCM_16")

    def png(self, size: str, workers: Workers) -> bytes:
        """Its spectrogram, drawn by a worker: in this process, 25 would hold up the sounds."""
        return workers.map(_draw, size, [self.sound])[0]


def _draw(size: str, sound: Audio) -> bytes:
    mono = np.asarray(sound.reshape(len(sound), -1).mean(1), np.float32)
    return spectrogram_png(mono, *PICTURE_SIZES[size])


def levelled(sound: Audio, like: Audio | None = None) -> Clip:
    """The sound as loud as a bred candidate, as far as its peak allows, for a fair comparison.

    With `like`, it gets the gain that would level that other sound.
    """
    reference = sound if like is None else like
    # Channel by channel, since two in opposite phase would add up to nothing.
    channels = filter(is_sound, reference.reshape(len(reference), -1).T)
    loudness = max((extract_features(channel).loudness for channel in channels), default=None)
    if loudness is None:
        return Clip(sound)
    peak = max(np.abs(sound).max(), np.abs(reference).max())
    gain = min(10 ** ((LOUDNESS - loudness) / 20), 1 / peak)
    return Clip(fade_out(sound * np.float32(gain), _FADE))


@lru_cache(maxsize=64)
def audition(voice: Graph, engine: str, original: Graph | None = None) -> Clip:
    """One levelled note, with its release. It stays as much louder or softer than `original`."""
    sound = _note(voice, engine)
    like = None if original is None else _note(original, engine)
    return levelled(sound[:, 0] if len(voice.outputs) == 1 else sound, like)


def _note(voice: Graph, engine: str) -> Audio:
    seconds = min(max(voice.seconds + voice.release, _SHORTEST), LONGEST_AUDITION)
    return Synth("this synth", voice).render(seconds, engine=engine)


def played(synth: Synth, controls: Mapping[str, float], engine: str) -> Clip:
    """One note with these controls, at the synth's own level, so that `velocity` is heard."""
    voice = replace(synth.graph, seconds=_HELD_SECONDS) if synth.graph.sustained else synth.graph
    seconds = min(max(sum(note_length(voice, controls)), _SHORTEST), LONGEST_AUDITION)
    sound = synth.render(seconds, engine=engine, **controls)
    return Clip(fade_out(sound.copy(), _FADE))


def diagrams(synth: Synth) -> dict[str, str]:
    """The SVG of each of the synth's diagrams, by its title."""
    drawn = {"Graph": to_svg(synth.graph)}
    if synth.genome and synth.genome.get("kind") == "grid":
        from gepsc.genomes import grid

        try:
            genome = load_genome(synth.genome, synth.name)
        except FormatError:
            return drawn
        assert isinstance(genome, grid.GridGenome)
        drawn = {"Modules and their sectors": grid.to_svg(genome)} | drawn
    return drawn
