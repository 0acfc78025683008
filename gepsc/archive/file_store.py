"""An archive's files on disk. A writer may be killed anywhere, and no synth is lost."""

from __future__ import annotations

import os
import sqlite3
import tempfile
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from gepsc.archive.name_normalising import file_stem
from gepsc.errors import FormatError, StorageError
from gepsc.system.file_transaction import move, replace_files, sole_writer
from gepsc.system.files import MAX_TEXT_BYTES, parse_json

if TYPE_CHECKING:
    from gepsc.synth import Synth

_PATIENCE = 120.0


class FileStore:
    """The writer of an archive's folder, for use while `locked`. Its own files are in `.gepsc`."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._private = folder / ".gepsc"
        self._removed = self._private / "removed"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Excludes other processes and threads, and is released however its holder ends.

        An empty SQLite database gives such a lock on every platform.
        """
        lock, ignore = self._private / "lock", self._private / ".gitignore"
        try:
            self._private.mkdir(parents=True, exist_ok=True)
            if lock.exists() and lock.stat().st_size:
                os.truncate(lock, 0)
            with closing(sqlite3.connect(lock, timeout=_PATIENCE)) as database:
                database.execute("PRAGMA journal_mode = OFF")
                database.execute("BEGIN EXCLUSIVE")
                if not ignore.exists() or not ignore.stat().st_size:
                    ignore.write_text("*\n")
                with sole_writer(self._folder):
                    yield
        except OSError as error:
            raise StorageError(
                f"cannot change the archive {self._folder}: {error.strerror}; "
                "mend that, or choose another --repo"
            ) from error
        except sqlite3.Error as error:
            raise StorageError(
                f"cannot lock the archive {self._folder}: {error}; "
                "check that you may write there, and that no other gepsc is stuck"
            ) from error

    def write(self, synth: Synth, path: Path | None = None) -> None:
        """Replace the file at `path`, or make a new one."""
        replace_files(self._folder, {(path or self._free_path(synth)).name: _contents(synth)})

    def write_new(self, synths: Iterable[Synth]) -> None:
        """Make a new file for each synth, or for none."""
        files: dict[str, bytes] = {}
        for synth in synths:
            files[self._free_path(synth, files).name] = _contents(synth)
        if files:
            replace_files(self._folder, files)

    def check_room(self) -> None:
        """Raise OSError unless a synth could be written now."""
        with tempfile.TemporaryFile(dir=self._folder) as probe:
            probe.write(bytes(2**16))

    def refile(self, synth: Synth, path: Path) -> None:
        """Give the file at `path` the name that suits `synth`."""
        if path.stem != file_stem(synth.name, synth.id):
            move(path, self._free_path(synth))

    def remove(self, paths: Sequence[Path]) -> None:
        removals = self.removals()
        removal = self._removed / str(int(removals[0][0].parent.name) + 1 if removals else 1)
        removal.mkdir(parents=True, exist_ok=True)
        for path in paths:
            move(path, removal / path.name)

    def removals(self) -> list[list[Path]]:
        """The files that each `remove` took away, latest first."""
        folders = [folder for folder in self._removed.glob("*") if folder.name.isdecimal()]
        folders.sort(key=lambda folder: -int(folder.name))
        return [files for folder in folders if (files := sorted(folder.glob("[!.]*")))]

    def forget(self, removed: Path) -> None:
        removed.unlink()
        with suppress(OSError):
            removed.parent.rmdir()

    def _free_path(self, synth: Synth, taken: Container[str] = ()) -> Path:
        stem = file_stem(synth.name, synth.id)
        # What is in the way is damaged or newer, and not ours to lose.
        while os.path.lexists(path := self._folder / f"{stem}.json") or path.name in taken:
            stem += "_"
        return path


def _contents(synth: Synth) -> bytes:
    """The synth's file, which is known to load again."""
    from gepsc.synth import file_contents, parse_synth

    try:
        data = file_contents(synth, "synth.json")
    except (TypeError, ValueError) as error:
        raise FormatError(f"{synth.name} cannot be stored as JSON: {error}") from None
    if len(data) > MAX_TEXT_BYTES:
        raise FormatError(f"{synth.name} is over the limit of {MAX_TEXT_BYTES >> 20} MB")
    parse_synth(parse_json(data.decode(), synth.name), synth.name)
    return data
