"""Brings in SynthDefs from sclang source, post-window logs and .scsyndef files."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from gepsc.archive.importing.length_and_level import Imported, measure_draft
from gepsc.archive.importing.scgf_reader import MAGIC, read_compiled
from gepsc.archive.importing.sclang_scanner import read_source
from gepsc.archive.importing.voice_extraction import Draft, Skipped
from gepsc.archive.names import tidied
from gepsc.engines.protocol import Engine
from gepsc.errors import FormatError, GraphError, StorageError
from gepsc.system.files import read_bytes, text_of
from gepsc.system.printable_text import printable

__all__ = ["Imported", "Skipped", "UnreadableError", "files_in", "read_synths"]

MAX_SYNTHS = 20_000
_EXTENSIONS = (".scd", ".sc", ".scsyndef", ".txt", ".log")


class UnreadableError(FormatError):
    """One file cannot be read, or not to its end. Other files may still be."""


def files_in(path: Path) -> list[Path]:
    """The file itself, or those below a folder that may hold SynthDefs."""
    if not path.is_dir():
        return [path]
    return sorted(p for p in path.rglob("*") if p.suffix.lower() in _EXTENSIONS and p.is_file())


def read_synths(path: Path, engine: Engine) -> Iterator[Imported | Skipped]:
    """Each SynthDef in the file, told apart by content and not by extension.

    Raises UnreadableError after yielding what came before the damage.
    """
    try:
        data = read_bytes(path)
    except (FormatError, StorageError) as error:
        raise UnreadableError(str(error)) from None
    drafts = read_compiled(data) if data.startswith(MAGIC) else read_source(text_of(data, path))
    try:
        for draft in islice(drafts, MAX_SYNTHS):
            name = tidied(draft.name)[:100] or "unnamed"
            try:
                if not isinstance(draft, Draft):
                    raise GraphError(draft.reason)
                yield measure_draft(draft, name, engine)
            except GraphError as error:
                yield Skipped(name, printable(str(error)))
        if next(drafts, None):
            raise FormatError(f"it holds more than {MAX_SYNTHS} SynthDefs; split it")
    except FormatError as error:
        raise UnreadableError(f"cannot read all of {path}: {error}") from None
