"""The packing of a set: it is loaded once, and all the synths and files that it names are kept."""

import ast
import os
from collections.abc import Callable
from pathlib import Path, PurePath
from tempfile import TemporaryFile

from gepsc.archive.name_normalising import free_name
from gepsc.live.commands import install_commands
from gepsc.live.offline.score import Score
from gepsc.live.performance.saving import SynthFiles, alias_line
from gepsc.live.performance.session import Session
from gepsc.live.performance.set_files import SetFile
from gepsc.synth import Synth, file_contents
from gepsc.system.files import read_bytes
from gepsc.system.text_decoding import with_plain_spaces

_LARGEST_FILE = 2**30


def packed_set(
    path: Path, synths: SynthFiles, repo: Path | None, say: Callable[[str], None]
) -> tuple[str, dict[str, bytes]]:
    """The set's source with an alias for each name, and the files that it reads, by their paths."""
    source, found = _loaded(path, repo, say)
    files: dict[str, bytes] = {}
    for name, each in found.items():  # first, so that no synth from the archive takes their names
        if isinstance(each, Synth) and _is_inside(name, ".json") and (path.parent / name).is_file():
            files[PurePath(name).as_posix()] = file_contents(each, name)
            synths.reserve(PurePath(name).stem)
    aliases, taken = [], set[str]()
    for name, each in found.items():
        if isinstance(each, Synth):
            if PurePath(name).as_posix() not in files:
                aliases.append(alias_line(name, synths.path_of(each)))
        elif os.path.exists(each):  # noqa: PTH110
            place = PurePath(name).as_posix()
            if not _is_inside(name) or place.casefold() == "set.py":
                taken.add((stem := free_name(each.resolve().stem, taken)).casefold())
                aliases.append(alias_line(name, place := f"files/{stem}{each.suffix}"))
            inner = sorted(p for p in each.glob("*") if p.is_file() and p.name[0] != ".")
            for file in inner if each.is_dir() else [each]:
                copy = f"{place}/{file.name}" if each.is_dir() else place
                files[copy] = read_bytes(file, _LARGEST_FILE)
    return _with_lines(source, aliases), files


def _loaded(
    path: Path, repo: Path | None, say: Callable[[str], None]
) -> tuple[str, dict[str, Path | Synth]]:
    """The set's source, and what each of its names and paths stands for."""
    found: dict[str, Path | Synth] = {}

    def note(reference: str, meaning: Path | Synth) -> None:
        if not isinstance(found.get(reference), Synth):
            found[reference] = meaning

    with TemporaryFile() as spool:
        session = Session(Score(spool), say, live=False, repo=repo)
        session.synths.on_found = note
        with session.closing:
            (loaded := SetFile(path, session, install_commands(session))).load()
    return loaded.source, found


def _is_inside(name: str, ending: str = "") -> bool:
    """Whether a path stays within the set's folder, and so can be the same in the packed one."""
    path = PurePath(name)
    is_below = bool(path.parts) and not (path.anchor or name[0] == "~" or ".." in path.parts)
    return is_below and name.lower().endswith(ending)


def _with_lines(source: str, lines: list[str]) -> str:
    """The source, with the lines after its docstring and its imports from the future."""
    rows, module, place = source.split("\n"), ast.parse(with_plain_spaces(source)), 0
    for statement in module.body:
        is_docstring = statement is module.body[0] and ast.get_docstring(module) is not None
        if is_docstring or getattr(statement, "module", "") == "__future__":
            place = statement.end_lineno or place
    added = [*[""] * bool(place), *lines, *[""] * (not place)] if lines else []
    return "\n".join([*rows[:place], *added, *rows[place:]])
