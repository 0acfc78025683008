"""The reading of users' text files, and the writing of one file. `file_sets` writes several."""

import errno
import json
import logging
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path
from typing import Any

from gepsc.errors import FormatError, StorageError
from gepsc.system.file_transaction import move as move
from gepsc.system.file_transaction import replace_files, sole_writer
from gepsc.system.text_decoding import decode_text

MAX_TEXT_BYTES = 16 * 2**20
_CURES = {
    errno.ENOSPC: "free some room",
    errno.EACCES: "check its permissions and that no program has it open, or choose another place",
}


def read_bytes(path: Path, limit: int = MAX_TEXT_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise StorageError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > limit:
        raise FormatError(f"{path} is larger than the limit of {limit / 2**20:g} MB")
    return data


def text_of(data: bytes, origin: object) -> str:
    """A file's contents as text. It says so on stderr if their encoding had to be guessed."""
    text, guess = decode_text(data)
    if guess:
        logging.getLogger("gepsc").warning(
            "%s is not UTF-8, and was read as %s. If a name looks wrong, save it as UTF-8.",
            origin,
            guess,
        )
    return text


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str:
    return text_of(read_bytes(path, limit), path)


def parse_json(text: str, origin: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise FormatError(f"{origin} is not valid JSON: {error}") from error


def check_format(data: Any, name: str, version: int, origin: str) -> None:
    """Refuse anything but the stored format `name` at `version` or older."""
    if not isinstance(data, dict) or data.get("format") != name:
        raise FormatError(f'{origin} is not a {name} file: it lacks "format": "{name}"')
    found = data.get("version")
    if type(found) is not int or found < 1:
        raise FormatError(f"{origin} has no valid format version")
    if found > version:
        raise FormatError(
            f"{origin} has format version {found}, and this gepsc reads up to {version}; "
            "upgrade gepsc to open it"
        )


def read_format(path: Path, name: str, version: int, limit: int = MAX_TEXT_BYTES) -> Any:
    """The JSON data in a file of the stored format `name`."""
    data = parse_json(read_text(path, limit), str(path))
    check_format(data, name, version, str(path))
    return data


def format_json(value: Any, indent: str = "") -> str:
    """JSON laid out for diffs: a line for each key, and for each record of a list."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{_inline(key)}: {format_json(item, inner)}" for key, item in value.items()]
        opening, closing = "{}"
    elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
        lines = [_inline(item) for item in value]
        opening, closing = "[]"
    else:
        return _inline(value)
    return f"{opening}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{closing}"


def _inline(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def as_bytes(content: bytes | str) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content


@contextmanager
def writing_to(place: Path | str) -> Iterator[None]:
    """Turn the system's refusal to write at `place` into an error that gives a cure."""
    try:
        yield
    except OSError as error:
        cure = _CURES.get(error.errno or 0, "choose another place")
        raise StorageError(f"cannot write {place}: {error.strerror}; {cure}") from error


def write_atomically(path: Path, content: bytes | str | Path) -> None:
    """Replace `path` in one step, so that a crash or a full disk leaves the old file whole.

    A content that is a Path is a finished file, which is moved.
    """
    with writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with sole_writer(path.parent):
            data = content if isinstance(content, Path) else as_bytes(content)
            replace_files(path.parent, {path.name: data})


def check_writable(path: Path, size: int = 0, shown: str = "") -> None:
    """Raise before a long job what writing `size` bytes to `path` would raise after it.

    It makes no folder. The error names `shown`, if that is given.
    """
    with writing_to(shown or path):
        with suppress(FileNotFoundError):
            if stat.S_ISDIR(path.lstat().st_mode):
                raise OSError(errno.EISDIR, "it is a folder")
        folder = next(up for up in path.absolute().parents if os.path.lexists(up))
        with sole_writer(folder), tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"?")
        if size > shutil.disk_usage(folder).free:
            raise OSError(errno.ENOSPC, f"its disk has no room for {size / 1e6:.1f} MB")


def unused(path: Path) -> Path:
    """`path`, or if that is taken, the first free one of `name-2.ext`, `name-3.ext` and so on."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(each for each in chain([path], numbered) if not os.path.lexists(each))


def data_folder() -> Path:
    """Where gepsc keeps a user's archive, history and logs. It may not exist yet."""
    from platformdirs import user_data_path

    return Path(os.environ.get("GEPSC_DATA") or user_data_path("gepsc", appauthor=False))


def bundled(name: str) -> Path:
    """A folder from the top of the project, which a wheel carries inside the package."""
    package = Path(__file__).parents[1]
    installed = package / "_bundled" / name
    return installed if installed.is_dir() else package.parent / name
