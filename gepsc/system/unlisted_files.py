"""The recognition of gepsc's own files where no manifest lists them, as 0.1.0 wrote none.

A text file is known by its opening. A binary one is known by the text file that it came with.
"""

import re
from collections.abc import Container
from contextlib import suppress
from pathlib import Path

_OPENINGS = {
    ".json": rb'\{\s*"format": "gepsc-',
    ".scd": rb"(//.*\n)*//.*, made with gepsc",
    ".sfz": rb"//.*, made with gepsc",
    ".rb": rb'# First tick "Enable external synths/FX"',
    ".html": rb"<!doctype html>\n(.*\n){3}<title>[^<]* \xc2\xb7 gepsc</title>",
    ".py": rb'"""\d+ bars? of \d+ beats at ',
}
_WRITTEN_TOGETHER = 60.0  # seconds: a file that is newer than its companions by more was edited


def is_gepsc_file(path: Path, listed: Container[Path]) -> bool:
    """Whether gepsc wrote this file, and nothing shows that it was edited afterwards.

    `listed` holds the files in the folder's manifest, which cannot have come with this one.
    """
    is_text = path.suffix in _OPENINGS
    if is_text and not _opens_as_gepsc_writes(path):
        return False
    companions = _companions(path)
    if companions is None:
        return is_text
    return any(
        path.stat().st_mtime < each.stat().st_mtime + _WRITTEN_TOGETHER
        for each in companions
        if each.exists() and (is_text or (each not in listed and _opens_as_gepsc_writes(each)))
    )


def _opening(path: Path) -> bytes:
    with suppress(OSError), path.open("rb") as file:
        return file.read(2**14)
    return b""


def _opens_as_gepsc_writes(path: Path) -> bool:
    return bool(re.match(_OPENINGS[path.suffix], _opening(path)))


def _companions(path: Path) -> list[Path] | None:
    """The files of which at least one was always written with this one, or None if it had none."""
    match path.suffix:
        case ".scd" if b"made with gepsc for SuperDirt" in _opening(path):
            return None
        case ".scd" | ".rb":
            return [path.with_suffix(".scsyndef")]
        case ".scsyndef":
            return [path.with_suffix(ending) for ending in (".json", ".scd", ".rb")]
        case ".wav" if re.fullmatch(r".+_samples/.+_\d{3}_v\d{3}_\d\.wav", path.as_posix()):
            return [path.parent.with_name(path.parent.name.removesuffix("_samples") + ".sfz")]
        case ".wav":
            return [path.with_suffix(".json")]
        case ".sfz":
            return [path.with_name(f"{path.stem}_samples")]
        case ".py":
            drums = re.findall(rb'"(\w+\.json)"', _opening(path))
            return [path.with_name(name.decode()) for name in drums]
    return None
