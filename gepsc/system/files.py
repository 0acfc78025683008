"""The one place that reads users' text files and writes files without losing the old ones."""

import errno
import json
import logging
import os
import secrets
import sys
import time
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import Any

from gepsc.errors import FormatError, StorageError
from gepsc.system.text_decoding import decode_text

MAX_TEXT_BYTES = 16 * 2**20
_CURES = {
    errno.ENOSPC: "free some room",
    errno.EACCES: "close any program that has it open, or choose another place",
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


def write_to_disk(path: Path, data: bytes) -> Path:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    return path


def move(source: Path, destination: Path) -> Path:
    if sys.platform == "win32":  # which refuses while a reader or a scanner has either file open
        for _ in range(50):
            with suppress(PermissionError):
                return source.replace(destination)
            time.sleep(0.02)
    return source.replace(destination)


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace `path` in one step, so that a crash or a full disk leaves the old file whole."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    draft = path.parent / f".{secrets.token_hex(6)}.draft"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        move(write_to_disk(draft, data), path)
    except OSError as error:
        cure = _CURES.get(error.errno or 0, "choose another place")
        raise StorageError(f"cannot write {path}: {error.strerror}; {cure}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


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
