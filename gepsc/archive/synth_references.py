"""The one resolver of what users write for a synth: in a command, in the REPL or in Python.

A reference is, in this order, a synth's file, a name or an id in the archive, or a folder of
synths. A Path is never a name. This opens files, so references from the network stay away.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from gepsc.archive.entry import Entry
from gepsc.errors import SettingsError
from gepsc.listening.decoding.file_endings import RECORDING_ENDINGS

if TYPE_CHECKING:
    from gepsc.synth import Synth

Reference = str | PathLike[str]
LookUp = Callable[[str], Entry]
"""An archive's `entry` method."""

_SYNTHDEF_ENDINGS = (".scd", ".sc", ".scsyndef")
_BEST = "best.json"


def find_synth(reference: Reference, look_up: LookUp | None = None, base: Path = Path()) -> Synth:
    """The one synth that `reference` means. A relative path begins at `base`."""
    return _load(locate_one(reference, look_up, base))


def find_synths(reference: Reference, look_up: LookUp) -> list[Synth]:
    """The synths that `reference` means, which are several only for a folder."""
    return [_load(place) for place in _locate(reference, look_up, Path())]


def locate_one(reference: Reference, look_up: LookUp | None, base: Path = Path()) -> Entry | Path:
    """The archive's entry, or else the file, of the one synth that `reference` means."""
    first, *others = _locate(reference, look_up, base)
    if others:
        raise SettingsError(
            f"{reference} holds {len(others) + 1} synths; name one, such as {first}"
        )
    return first


def synth_files(path: Path) -> list[Path]:
    """The file itself, or a folder's synths: a run's best, a kit's drums, or each run's best."""
    ending = path.suffix.lower()
    if os.path.isdir(path):  # noqa: PTH112, as Path's can raise
        if os.path.lexists(path / _BEST):
            return [path / _BEST]
        if files := sorted(filter(_holds_synth, [*path.glob("*.json"), *path.glob(f"*/{_BEST}")])):
            return files
        raise SettingsError(
            f"the folder {path} holds no synth; `gepsc evolve` makes one of a recording, "
            "and `gepsc repo import` reads SynthDefs"
        )
    if not os.path.exists(path):  # noqa: PTH110
        raise SettingsError(f"cannot read the synth: there is no file {path}; check the path")
    if ending in _SYNTHDEF_ENDINGS and not _holds_synth(path):
        twin = path.with_suffix(".json")
        raise SettingsError(
            f"{path} is a SynthDef, so import it first with `gepsc repo import {path}`, "
            f"and then give its name{f'; or give {twin}' * _holds_synth(twin)}"
        )
    if ending in RECORDING_ENDINGS and not _holds_synth(path):
        raise SettingsError(f"{path} is a recording; `gepsc evolve` makes a synth of it")
    return [path]


def _locate(reference: Reference, look_up: LookUp | None, base: Path) -> list[Entry] | list[Path]:
    path = base / os.path.expanduser(reference)  # noqa: PTH111
    is_json = path.suffix.lower() == ".json" and os.path.isfile(path)  # noqa: PTH113
    if look_up and isinstance(reference, str) and not is_json and not _holds_synth(path):
        try:
            return [look_up(reference)]
        except SettingsError:
            if not _is_meant_as_path(reference, path):
                raise
    return synth_files(path)


def _is_meant_as_path(reference: str, path: Path) -> bool:
    """Whether a reference that the archive lacks is better explained as a file or a folder."""
    if path.suffix.lower() in (".json", *_SYNTHDEF_ENDINGS, *RECORDING_ENDINGS):
        return True
    # An unrelated file may share a misspelt name, but a pipe can only be meant as a synth.
    return bool(reference) and os.path.exists(path) and not os.path.isfile(path)  # noqa: PTH110, PTH113


def _holds_synth(path: Path) -> bool:
    """Whether a file names the synth format, in any Unicode encoding. It may yet be damaged."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return b'"gepsc-synth"' in file.read(2**20).replace(b"\0", b"")
    return False


def _load(place: Entry | Path) -> Synth:
    from gepsc.synth import read_synth

    return read_synth(place if isinstance(place, Path) else place.path)
