"""Synth building: a built voice gets a name and its other fields."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gepsc.engines.protocol import Audio, Engine
from gepsc.genomes.protocol import Genome
from gepsc.genomes.voice_building import BuiltVoice, build_voices, measure_voice
from gepsc.graph import Graph
from gepsc.synth import Synth


class BuiltSynth(NamedTuple):
    """A new Synth, with the mono sound that it was measured by."""

    synth: Synth
    sound: Audio


def _named(voice: BuiltVoice | None, name: str, fields: dict[str, Any]) -> BuiltSynth | None:
    if voice is None:
        return None
    fields = {"genome": voice.genome, "features": voice.features} | fields
    return BuiltSynth(Synth(name, voice.graph, **fields), voice.sound)


def build_synths(
    genomes: Sequence[Genome], engine: Engine, name: str, **fields: Any
) -> list[BuiltSynth | None]:
    """A Synth of each genome, with `fields` as its other fields, or None where it is not valid."""
    return [_named(voice, name, fields) for voice in build_voices(genomes, engine)]


def build_from_voice(voice: Graph, engine: Engine, name: str, **fields: Any) -> BuiltSynth | None:
    """A described Synth of a voice that keeps its own gain, or None if it makes no valid sound."""
    return _named(measure_voice(voice, engine), name, fields)
