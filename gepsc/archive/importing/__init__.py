"""The import of SynthDefs from sclang source, post-window logs and .scsyndef files."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from gepsc.archive.importing.audition import Imported, audition
from gepsc.archive.importing.definition import Definition, Skipped
from gepsc.archive.importing.scgf_reader import MAGIC, read_compiled
from gepsc.archive.importing.sclang.synthdef_finder import read_source
from gepsc.archive.importing.voice_extraction import Draft, drafts
from gepsc.archive.name_normalising import tidied
from gepsc.engines.protocol import Engine
from gepsc.engines.registry import shared_engine
from gepsc.errors import FormatError, GraphError, StorageError
from gepsc.synth import Synth
from gepsc.system.files import read_bytes, text_of
from gepsc.system.printable_text import printable

__all__ = ["ImportReport", "Imported", "Skipped", "UnreadableError", "import_files", "read_synths"]

MAX_SYNTHS = 20_000
_STORED_AT_ONCE = 50
_EXTENSIONS = (".scd", ".sc", ".scsyndef", ".txt", ".log")


class UnreadableError(FormatError):
    """One file cannot be read, or not to its end. Other files may still be."""


class ImportReport(NamedTuple):
    """A record of what became of each SynthDef, as `gepsc repo import --json` prints it."""

    imported: list[dict[str, Any]]
    """Each with its `file`, `name`, `id`, and `notes` on what had to change."""
    skipped: list[dict[str, str]]
    """Each with its `file`, `name` and `reason`."""
    unreadable: list[str]


def import_files(
    paths: Sequence[Path],
    store: Callable[[Iterable[Synth]], list[Synth]],
    engine: str,
    on_result: Callable[[dict[str, Any]], None] = lambda result: None,
) -> ImportReport:
    """`on_result` gets each imported or skipped SynthDef's record as soon as it is known."""
    report, player = ImportReport([], [], []), shared_engine(engine)

    def keep(waiting: list[Imported], path: Path) -> None:
        batch, waiting[:] = list(waiting), []
        for synth, (_, notes) in zip(store(each.synth for each in batch), batch, strict=True):
            record = {"file": str(path), "name": synth.name, "id": synth.id, "notes": notes}
            report.imported.append(record)
            on_result(record)

    for path in (file for given in paths for file in _files_in(given)):
        waiting: list[Imported] = []
        try:
            for result in read_synths(path, player):
                if isinstance(result, Skipped):
                    report.skipped.append({"file": str(path), **result._asdict()})
                    on_result(report.skipped[-1])
                else:
                    waiting.append(result)
                if len(waiting) == _STORED_AT_ONCE:
                    keep(waiting, path)
        except UnreadableError as error:
            report.unreadable.append(str(error))
        finally:  # so that Ctrl-C loses nothing that has been read
            if waiting:
                keep(waiting, path)
    return report


def _files_in(path: Path) -> list[Path]:
    """The file itself, or those below a folder that may hold SynthDefs."""
    if not path.is_dir():
        return [path]
    return sorted(p for p in path.rglob("*") if p.suffix.lower() in _EXTENSIONS and p.is_file())


def read_definitions(data: bytes, origin: object) -> Iterator[Definition | Skipped]:
    """Each SynthDef in a file's contents, which are compiled or else text."""
    return read_compiled(data) if data.startswith(MAGIC) else read_source(text_of(data, origin))


def synth_name(synthdef_name: str) -> str:
    return tidied(synthdef_name)[:100] or "unnamed"


def read_synths(path: Path, engine: Engine) -> Iterator[Imported | Skipped]:
    """Each SynthDef in the file, told apart by content and not by extension.

    Raises UnreadableError after yielding what came before the damage.
    """
    try:
        data = read_bytes(path)
    except (FormatError, StorageError) as error:
        raise UnreadableError(str(error)) from None
    found = read_definitions(data, path)
    try:
        for draft in drafts(islice(found, MAX_SYNTHS)):
            name = synth_name(draft.name)
            try:
                if not isinstance(draft, Draft):
                    raise GraphError(draft.reason)
                yield audition(draft, name, engine)
            except GraphError as error:
                yield Skipped(name, printable(str(error)))
        if next(found, None):
            raise FormatError(f"it holds more than {MAX_SYNTHS} SynthDefs; split it")
    except FormatError as error:
        raise UnreadableError(f"cannot read all of {path}: {error}") from None
