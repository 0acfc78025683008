"""The file in which automata are saved, with their synths and the settings of their controls."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field

from gepsc.composers.automata.additive_voice import PRESETS, additive
from gepsc.composers.automata.automaton import Automaton
from gepsc.composers.automata.control_mapping import ControlMapping
from gepsc.errors import SettingsError, suggestion
from gepsc.record_validation import Record, blaming
from gepsc.synth import Label, Synth, dump_synth, parse_synth
from gepsc.system.files import (
    format_json,
    read_format,
    write_atomically,
)

FORMAT, VERSION = "gepsc-automata", 1
_MAX_PLAYERS = 64


class SavedPlayer(NamedTuple):
    """An automaton's player, as it is saved."""

    name: str
    synth: Synth
    automaton: Automaton
    rhythm: bool
    controls: Mapping[str, ControlMapping | float]
    muted: bool = False


class _StoredPlayer(Record):
    name: Label
    automaton: Automaton
    rhythm: bool
    muted: bool
    controls: dict[Label, float | ControlMapping]
    synth: str | dict[str, Any]
    """A preset of the additive voice, or a whole synth, so that the file needs no archive."""


class _StoredFile(Record):
    format: str
    version: int
    voices: list[_StoredPlayer] = Field(max_length=_MAX_PLAYERS)


def save_players(path: Path, players: Sequence[SavedPlayer]) -> None:
    records = [{**player._asdict(), "synth": _dump_synth(player.synth)} for player in players]
    stored = _StoredFile.model_validate({"format": FORMAT, "version": VERSION, "voices": records})
    write_atomically(path, format_json(stored.model_dump(mode="json")) + "\n")


def load_players(path: Path) -> list[SavedPlayer]:
    data = read_format(path, FORMAT, VERSION)
    with blaming(str(path)):
        return [
            SavedPlayer(
                v.name, _parse_synth(v.synth, path), v.automaton, v.rhythm, v.controls, v.muted
            )
            for v in _StoredFile.model_validate(data).voices
        ]


def _dump_synth(synth: Synth) -> str | dict[str, Any]:
    is_preset = synth.name in PRESETS and synth.id == additive(synth.name).id
    return synth.name if is_preset else dump_synth(synth)


def _parse_synth(stored: str | dict[str, Any], path: Path) -> Synth:
    if not isinstance(stored, str):
        return parse_synth(stored, f"a synth in {path}")
    if stored not in PRESETS:
        raise SettingsError(f"there is no preset {stored!r}{suggestion(stored, PRESETS)}")
    return additive(stored)
