"""The folder that holds a kit: its drums, each in three forms, and the set that plays them."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain, count
from pathlib import Path

from gepsc.errors import GepscError, StorageError
from gepsc.kits.kit import Kit, set_source
from gepsc.synth import file_contents, read_synth
from gepsc.system.file_sets import (
    check_file_set,
    listed_files,
    own_files,
    users_files,
    write_file_set,
)
from gepsc.system.files import read_text

SET_FILE = "set.py"
_FORMS = (".json", ".scd", ".scsyndef")


def prepare(folder: Path, overwrite: bool) -> None:
    """Make sure, before any work is done, that a kit can be written and will destroy nothing."""
    if (own_files(folder, [SET_FILE]) or _drums_in(folder)) and not overwrite:
        raise StorageError(
            f"{folder} holds an earlier kit; replace it with --overwrite, or choose another --out"
        )
    check_file_set(folder, [SET_FILE, *_earlier_kit(folder)])


def write_kit(kit: Kit, folder: Path) -> Kit:
    """Write the kit in place of any earlier one, and return it with its drums' final names.

    A drum gets a number if a file of the user's has its name, which nobody knew before the search.
    """
    drums, taken = [], set[str]()
    for drum in kit.drums:
        numbered = (f"{drum.synth.name}_{number}" for number in count(2))
        name = next(
            name
            for name in chain([drum.synth.name], numbered)
            if name.casefold() not in taken and not users_files(folder, _files_of(name))
        )
        taken.add(name.casefold())
        drums.append(drum._replace(synth=replace(drum.synth, name=name)))
    kit = kit._replace(drums=drums)
    files = {
        file: file_contents(drum.synth, file)
        for drum in drums
        for file in _files_of(drum.synth.name)
    }
    write_file_set(folder, {**files, SET_FILE: set_source(kit)}, _earlier_kit(folder))
    return kit


def _files_of(drum: str) -> list[str]:
    return [drum + form for form in _FORMS]


def _drums_in(folder: Path) -> list[str]:
    """The names of the synths in the folder that were made for a kit, and keep their file names."""
    names = []
    for path in sorted(folder.glob("*.json")):
        with suppress(GepscError):
            if "kit" in (synth := read_synth(path)).tags and synth.name == path.stem:
                names.append(synth.name)
    return names


def _earlier_kit(folder: Path) -> list[str]:
    """The files of the drums that were written here, but not of any that were copied in."""
    listed, source = listed_files(folder), ""
    with suppress(GepscError):
        source = read_text(folder / SET_FILE)
    drums = [n for n in _drums_in(folder) if f"{n}.json" in listed or f'"{n}.json"' in source]
    return [file for drum in drums for file in _files_of(drum)]
