"""The record of messages. It has no column for who sent one."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from gepsc.errors import FormatError, StorageError

VERSION = 1
_SCHEMA = f"""
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS messages (
        received TEXT NOT NULL,
        source TEXT NOT NULL,
        text TEXT NOT NULL,
        life_index REAL NOT NULL,
        global_index REAL NOT NULL,
        outcome TEXT NOT NULL
    );
    PRAGMA user_version = {VERSION};
    COMMIT;
"""


class Logged(NamedTuple):
    """One row of the log."""

    source: str
    text: str
    life_index: float
    global_index: float
    outcome: str


def append(path: Path, message: Logged) -> None:
    """Add a message, whose text is clean, to the log, which is made if need be."""
    received = datetime.now(UTC).isoformat(timespec="seconds")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path)) as log, log:
            (version,) = log.execute("PRAGMA user_version").fetchone()
            if version > VERSION:
                raise FormatError(
                    f"{path} has format version {version}, and this gepsc writes {VERSION}; "
                    "upgrade gepsc, or move the file away"
                )
            if version == 0:
                log.executescript(_SCHEMA)
            log.execute("INSERT INTO messages VALUES (?, ?, ?, ?, ?, ?)", (received, *message))
    except (sqlite3.Error, OSError) as error:
        raise StorageError(
            f"cannot log messages in {path}: {error}; make room, or move the file away"
        ) from error
