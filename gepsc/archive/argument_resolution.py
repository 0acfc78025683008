"""The arguments of the archive's methods: a synth to add, and a sound to compare with.

Whatever needs an engine or scipy is imported on first use, so that a listing stays quick.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gepsc.archive.name_normalising import checked_label, distinct_tags
from gepsc.archive.synth_references import LookUp, find_synth, locate_one
from gepsc.errors import EngineError, SettingsError
from gepsc.listening.decoding.file_endings import RECORDING_ENDINGS

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from gepsc.listening.analysis.features import Features
    from gepsc.synth import Synth

    Sound = Synth | str | PathLike[str] | ArrayLike


def labelled(given: Synth | str | PathLike[str], name: str | None, tags: Sequence[str]) -> Synth:
    """The synth with another name and more tags. One from a file is analysed, if it never was."""
    from gepsc.synth import Synth

    if isinstance(given, str | PathLike):
        given = find_synth(given)
        given = replace(given, features=_features(given))
    if not isinstance(given, Synth):
        raise SettingsError(f"give a Synth or the path of its JSON file, not {given!r}")
    name = given.name if name is None else checked_label(name, "name")
    return replace(given, name=name, tags=(*given.tags, *distinct_tags(tags)))


def timbre_of(
    sound: Any,
    look_up: LookUp,
    start: float | None,
    length: float | None,
    sample_rate: float | None,
) -> tuple[str | None, Sequence[float]]:
    """The id of `sound` if it is a synth, and its place among timbres."""
    if isinstance(sound, str | PathLike) and not _is_recording(sound):
        place = locate_one(sound, look_up)
        if not isinstance(place, Path) and place.timbre:
            return place.id, place.timbre
        sound = labelled(place if isinstance(place, Path) else place.path, None, ())
    if hasattr(sound, "graph"):
        return sound.id, _features(sound).timbre
    from gepsc.listening.analysis.feature_extraction import extract_features
    from gepsc.listening.decoding.target import as_source, read_target

    target = read_target(as_source(sound, sample_rate), start, length)
    if target.is_cut and length is None:
        warnings.warn(target.notice("start and length"), stacklevel=3)
    return None, extract_features(target.sound).timbre


def _is_recording(path: str | PathLike[str]) -> bool:
    """Whether it is a file other than a synth's, or is missing and named as a recording is."""
    ending = Path(path).suffix.lower()
    return ending != ".json" if os.path.isfile(path) else ending in RECORDING_ENDINGS  # noqa: PTH113


def _features(synth: Synth) -> Features:
    if synth.features:
        return synth.features
    from gepsc.engines.registry import shared_engine
    from gepsc.finishing.synth_building import build_from_voice

    built = build_from_voice(synth.graph, shared_engine(), synth.name)
    if not (built and built.synth.features):
        raise EngineError(f"{synth.name} makes no sound here; `gepsc doctor` checks the engines")
    return built.synth.features
