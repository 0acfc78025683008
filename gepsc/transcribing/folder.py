"""The folder of a transcription: its synths in three forms, its set, its notes and its report."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain, count
from pathlib import Path

from gepsc.errors import GepscError, StorageError
from gepsc.synth import file_contents, read_synth
from gepsc.system.file_sets import (
    check_file_set,
    listed_files,
    own_files,
    users_files,
    write_file_set,
)
from gepsc.system.files import read_text
from gepsc.transcribing.midi_notes import midi_notes
from gepsc.transcribing.report import report_page
from gepsc.transcribing.transcription import Transcription

SET_FILE, MIDI_FILE, REPORT_FILE = "set.py", "notes.mid", "report.html"
_FORMS = (".json", ".scd", ".scsyndef")
_TAGS = {"kit", "riff"}


def prepare(folder: Path, overwrite: bool, is_kit: bool = False) -> None:
    """Make sure, before any work, that the files can be written and will destroy nothing."""
    names = [SET_FILE] if is_kit else [SET_FILE, MIDI_FILE, REPORT_FILE]
    if (own_files(folder, names) or _synths_in(folder)) and not overwrite:
        raise StorageError(
            f"{folder} holds an earlier {'kit' if is_kit else 'run'}; "
            "replace it with --overwrite, or choose another --out"
        )
    check_file_set(folder, [*names, *_earlier_files(folder)])


def write_transcription(made: Transcription, folder: Path) -> Transcription:
    """Write it in place of any earlier one, and return it with its synths' final names.

    A synth gets a number if a file of the user's has its name, which nobody knew before the search.
    """
    players, taken = [], set[str]()
    for player in made.players:
        numbered = (f"{player.synth.name}_{number}" for number in count(2))
        name = next(
            name
            for name in chain([player.synth.name], numbered)
            if name.casefold() not in taken and not users_files(folder, _files_of(name))
        )
        taken.add(name.casefold())
        players.append(player._replace(synth=replace(player.synth, name=name)))
    made = replace(made, players=tuple(players))
    # A kit was not refused for a user's notes or report, so those stay.
    theirs = [name for name in (MIDI_FILE, REPORT_FILE) if users_files(folder, [name])]
    files = {name: content for name, content in contents_of(made).items() if name not in theirs}
    obsolete = [*_earlier_files(folder), MIDI_FILE, REPORT_FILE]
    write_file_set(folder, files, obsolete)
    return made


def contents_of(made: Transcription) -> dict[str, bytes]:
    """Each file of its folder, by name."""
    files = {
        file: file_contents(synth, file)
        for name, synth in made.synths.items()
        for file in _files_of(name)
    }
    if made.sounds:
        files |= {MIDI_FILE: midi_notes(made), REPORT_FILE: report_page(made).encode()}
    return files | {SET_FILE: made.source.encode()}


def _files_of(synth: str) -> list[str]:
    return [synth + form for form in _FORMS]


def _synths_in(folder: Path) -> list[str]:
    """The names of the folder's synths that were made for a transcription, as their files are."""
    names = []
    for path in sorted(folder.glob("*.json")):
        with suppress(GepscError):
            if _TAGS & {*(synth := read_synth(path)).tags} and synth.name == path.stem:
                names.append(synth.name)
    return names


def _earlier_files(folder: Path) -> list[str]:
    """The files of the synths that were written here, but not of any that were copied in."""
    listed, source = listed_files(folder), ""
    with suppress(GepscError):
        source = read_text(folder / SET_FILE)
    names = [n for n in _synths_in(folder) if f"{n}.json" in listed or f'"{n}.json"' in source]
    return [file for name in names for file in _files_of(name)]
