"""The index of one folder's synths. The files are the truth, and SQLite only saves reading them."""

import hashlib
import json
import os
import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from gepsc.archive.entry import Entry, summary
from gepsc.errors import GepscError, StorageError
from gepsc.system.files import data_folder, read_bytes
from gepsc.version import __version__

# Another gepsc may have other fields or another cost table, so each has an index of its own.
_EDITION = f"{__version__} {Entry._fields}"
_COARSEST_CLOCK = 2.0  # seconds: FAT's
_BATCH = 500
_PATIENCE = 2.0


class Listing(NamedTuple):
    """The entries of one folder."""

    entries: list[Entry]
    problems: list[str]
    """One line for each file that is not a synth which this gepsc can read."""


class _Row(NamedTuple):
    stamp: str
    entry: Entry


class Index:
    """A cache in the user's data folder, so that the archive may be read-only, synced or in git.

    Whatever goes wrong with it costs time and nothing else.
    """

    def __init__(self, folder: Path, starter: bool = False) -> None:
        self._folder, self._starter = folder, starter
        key = hashlib.sha256(os.fsencode(f"{folder} {_EDITION}")).hexdigest()[:16]
        self.path = data_folder() / "index" / f"{key}.sqlite"
        self._rows: dict[str, _Row] | None = None
        self._turn = threading.Lock()

    def listing(self) -> Listing:
        """The folder as it is now. Only files that have changed are read."""
        with self._turn:
            stamps = self._stamps()
            if self._rows is None:
                self._rows = self._recall()
            rows, problems = self._rows, []
            gone = rows.keys() - stamps.keys()
            stale = [f for f, stamp in stamps.items() if f not in rows or rows[f].stamp != stamp]
            for file in gone:
                del rows[file]
            self._forget(list(gone))
            # Saved in batches, so that an interrupted first reading is not in vain.
            for at in range(0, len(stale), _BATCH):
                problems += self._read(stale[at : at + _BATCH], stamps, rows)
            return Listing([row.entry for row in rows.values()], sorted(problems))

    def discard(self) -> None:
        with self._turn:
            self._rows = {}
            self._delete()

    def _stamps(self) -> dict[str, str]:
        try:
            with os.scandir(self._folder) as found:
                now = time.time()
                return {each.name: _stamp(each, now) for each in found if _may_be_synth(each)}
        except FileNotFoundError:
            return {}
        except OSError as error:
            raise StorageError(
                f"cannot open the archive {self._folder}: {error.strerror}; choose another --repo"
            ) from error

    def _read(self, files: list[str], stamps: dict[str, str], rows: dict[str, _Row]) -> list[str]:
        problems, saved = [], []
        for file in files:
            path = self._folder / file
            try:
                fields = _fields(path, stamps[file], rows.pop(file, None))
            except GepscError as error:
                if os.path.lexists(path):  # else a writer has just moved it
                    problems.append(str(error))
            except OverflowError:
                problems.append(f"{path} is damaged: its date is out of range")
            else:
                rows[file] = _Row(stamps[file], Entry(self._folder, file, self._starter, *fields))
                data = json.dumps([file, stamps[file], *fields]).encode()
                saved.append((os.fsencode(file), data, zlib.crc32(data)))
        if saved:
            with self._database() as database:
                database.executemany("REPLACE INTO synths VALUES (?, ?, ?)", saved)
        return problems

    def _recall(self) -> dict[str, _Row]:
        rows = {}
        if os.path.isfile(self.path):  # noqa: PTH113 (Path.is_file raises where access is denied)
            with self._database() as database:
                # SQLite does not notice damage within a value, hence the checksum.
                found = database.execute("SELECT CAST(data AS BLOB), checksum FROM synths")
                whole = b",".join(d for d, checksum in found if d and zlib.crc32(d) == checksum)
                for file, stamp, *fields in json.loads(b"[%s]" % whole):
                    rows[file] = _Row(stamp, Entry(self._folder, file, self._starter, *fields))
        return rows

    def _forget(self, files: list[str]) -> None:
        if files:
            with self._database() as database:
                keys = [(os.fsencode(file),) for file in files]
                database.executemany("DELETE FROM synths WHERE file = ?", keys)

    @contextmanager
    def _database(self) -> Iterator[sqlite3.Connection]:
        """One transaction, which is abandoned if the index is busy, damaged or out of reach."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            database = sqlite3.connect(self.path, timeout=_PATIENCE)
        except (OSError, sqlite3.Error):
            database = sqlite3.connect(":memory:")
        try:
            _prepare(database)
        except sqlite3.Error as error:
            database.close()
            self._give_up(error)
            database = sqlite3.connect(":memory:")
            _prepare(database)
        try:
            with closing(database), database:
                yield database
        except sqlite3.Error as error:
            self._give_up(error)

    def _give_up(self, error: sqlite3.Error) -> None:
        if getattr(error, "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY:
            self._delete()

    def _delete(self) -> None:
        for path in (self.path, self.path.with_name(f"{self.path.name}-journal")):
            with suppress(OSError):
                path.unlink()


def _fields(path: Path, stamp: str, before: _Row | None) -> Sequence[Any]:
    """What `summary` gives. A file whose stamp has changed only by ageing is not parsed again."""
    if before and before.stamp == _with_contents(stamp, path):
        return before.entry[Entry._fields.index("name") :]
    from gepsc.synth import read_synth

    return summary(read_synth(path))


def _prepare(database: sqlite3.Connection) -> None:
    database.execute("PRAGMA synchronous = OFF")
    database.execute("CREATE TABLE IF NOT EXISTS synths (file PRIMARY KEY, data, checksum)")


def _may_be_synth(found: os.DirEntry[str]) -> bool:
    name = found.name
    if name.startswith(".") or not name.lower().endswith(".json"):
        return False
    try:
        return found.is_file() or not os.path.exists(found)  # noqa: PTH110 (a broken link)
    except OSError:
        return True


def _stamp(found: os.DirEntry[str], now: float) -> str:
    """Text that changes whenever the file does."""
    try:
        stat = found.stat()
        stamp = f"{stat.st_mtime_ns} {stat.st_ctime_ns} {stat.st_size} {stat.st_ino}"
        # So young a file could change again within the same tick of the file system's clock.
        if abs(now - stat.st_mtime) < _COARSEST_CLOCK:
            stamp = _with_contents(stamp, Path(found))
    except (OSError, GepscError):
        return ""
    return stamp


def _with_contents(stamp: str, path: Path) -> str:
    return f"{stamp} {zlib.crc32(read_bytes(path))}"
