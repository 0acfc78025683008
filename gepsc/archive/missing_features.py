"""The features of things that have none stored. Only this needs an engine or scipy."""

from pathlib import Path

from gepsc.engines.registry import shared_engine
from gepsc.errors import EngineError
from gepsc.finishing.synth_building import build_from_voice
from gepsc.listening.analysis.feature_extraction import extract_features
from gepsc.listening.analysis.features import Features
from gepsc.listening.decoding.target import read_target
from gepsc.synth import Synth


def synth_features(synth: Synth) -> Features:
    if built := build_from_voice(synth.graph, shared_engine(), synth.name):
        assert built.synth.features
        return built.synth.features
    raise EngineError(f"{synth.name} makes no sound here; `gepsc doctor` checks the engines")


def recording_features(
    path: Path, start: float | None, length: float | None
) -> tuple[Features, str]:
    """Its features, and a notice if they are those of an excerpt."""
    target = read_target(path, start, length)
    return extract_features(target.sound), target.notice()
