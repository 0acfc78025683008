"""The writing of several files that belong together, into a folder that may hold a user's own.

A hidden manifest in the folder has the digest of each file as gepsc wrote it. That tells gepsc's
files, which may be replaced, from the user's and from those that the user has edited.
"""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from gepsc.errors import FormatError, StorageError
from gepsc.system.file_transaction import replace_files, sole_writer
from gepsc.system.files import as_bytes, check_writable, format_json, read_format, writing_to
from gepsc.system.unlisted_files import is_gepsc_file

MANIFEST = ".gepsc-files"
FORMAT, VERSION = "gepsc-files", 1


def check_file_set(folder: Path, names: Iterable[str]) -> None:
    """Raise before a long job what `write_file_set` would raise after it, for those `names`."""
    check_writable(folder / MANIFEST, shown=f"to {folder}")
    with _examining(folder) as ownership:
        ownership.check(names)


def write_file_set(
    folder: Path, files: Mapping[str, bytes | str | Path], obsolete: Iterable[str] = ()
) -> None:
    """Write all of `files` or none, by their paths within `folder`, over none but gepsc's own.

    Give last the file that names the others. In the same step, those of the `obsolete` files that
    gepsc wrote are deleted, unless they have been edited. A Path is a finished file, to be moved.
    """
    contents = {n: each if isinstance(each, Path) else as_bytes(each) for n, each in files.items()}
    digests = {
        name: _digest(data) if isinstance(data, Path) else hashlib.sha256(data).hexdigest()
        for name, data in contents.items()
    }
    with writing_to(f"to {folder}"):
        folder.mkdir(parents=True, exist_ok=True)
    with _examining(folder) as ownership:
        ownership.check(name for name in files if _digest(folder / name) != digests[name])
        removed = [name for name in obsolete if name not in files and ownership.is_own(name)]
        kept = {
            name: digest
            for name, digest in ownership.digests.items()
            if name not in removed and os.path.lexists(folder / name)
        }
        listed = dict(sorted((kept | digests).items()))
        manifest = format_json({"format": FORMAT, "version": VERSION, "sha256": listed})
        replace_files(folder, {MANIFEST: as_bytes(manifest + "\n")} | contents, removed)


def own_files(folder: Path, names: Iterable[str]) -> list[str]:
    """Those of `names` that are in the folder just as gepsc wrote them."""
    with _examining(folder) as ownership:
        return list(filter(ownership.is_own, names))


def users_files(folder: Path, names: Iterable[str]) -> list[str]:
    """Those of `names` that are in the folder, and that `write_file_set` would not replace."""
    with _examining(folder) as ownership:
        return ownership.users_files(names)


def listed_files(folder: Path) -> list[str]:
    """The paths in the folder's manifest, whether or not the files have been edited."""
    with _examining(folder) as ownership:
        return list(ownership.digests)


@contextmanager
def _examining(folder: Path) -> Iterator["_Ownership"]:
    with writing_to(f"to {folder}"), sole_writer(folder):
        yield _Ownership(folder)


def _digest(path: Path) -> str | None:
    if path.is_symlink() or not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class _Ownership:
    """Which of a folder's files are as gepsc wrote them."""

    def __init__(self, folder: Path) -> None:
        self._folder, path = folder, folder / MANIFEST
        self.digests: dict[str, str] = {}
        if path.exists():
            self.digests = read_format(path, FORMAT, VERSION).get("sha256")
            if not isinstance(self.digests, dict):
                raise FormatError(f"{path} is damaged: it lists no files; delete it")
        self._listed = {folder / name for name in self.digests}

    def is_own(self, name: str) -> bool:
        path = self._folder / name
        if name in self.digests:
            return _digest(path) == self.digests[name]
        return path.is_file() and not path.is_symlink() and is_gepsc_file(path, self._listed)

    def users_files(self, names: Iterable[str]) -> list[str]:
        return [n for n in names if os.path.lexists(self._folder / n) and not self.is_own(n)]

    def check(self, names: Iterable[str]) -> None:
        if in_the_way := self.users_files(names):
            name, others = in_the_way[0], len(in_the_way) - 1
            reason = (
                "has been changed since gepsc wrote it"
                if name in self.digests
                else "was not written by gepsc, or has been changed since"
            )
            raise StorageError(
                f"{self._folder / name} {reason}, so it is kept and nothing is written; "
                f"move it{f' and {others} more' * bool(others)} away, or choose another --out"
            )
