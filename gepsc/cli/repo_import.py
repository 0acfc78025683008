"""`gepsc repo import`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gepsc.cli.common import EngineOption, JsonOption, RepoOption, print_json, tell
from gepsc.errors import FormatError

if TYPE_CHECKING:
    from gepsc.archive import Archive
    from gepsc.archive.importing import Imported

_STORED_AT_ONCE = 50


def import_files(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="sclang source, logs, .scsyndef files or folders."),
    ],
    repo: RepoOption = None,
    engine: EngineOption = "auto",
    as_json: JsonOption = False,
) -> None:
    """Add the SynthDefs in files, such as those of the original GES. Nothing is executed."""
    from gepsc.archive import Archive
    from gepsc.archive.importing import Skipped, UnreadableError, files_in, read_synths
    from gepsc.engines.registry import shared_engine

    archive, player = Archive(repo), shared_engine(engine)
    imported: list[dict[str, Any]] = []
    skipped: list[dict[str, str]] = []
    unreadable: list[str] = []
    for path in (file for given in paths for file in files_in(given)):
        waiting: list[Imported] = []
        try:
            for result in read_synths(path, player):
                if isinstance(result, Skipped):
                    skipped.append({"file": str(path), **result._asdict()})
                    tell(f"Skipped {result.name}: {result.reason}.")
                    continue
                waiting.append(result)
                if len(waiting) == _STORED_AT_ONCE:
                    batch, waiting = waiting, []
                    imported += _store(batch, archive, path, quiet=as_json)
        except UnreadableError as error:
            unreadable.append(str(error))
            tell(f"gepsc: {error}")
        finally:  # so that Ctrl-C loses nothing that has been read
            if waiting:
                imported += _store(waiting, archive, path, quiet=as_json)
    if as_json:
        print_json({"imported": imported, "skipped": skipped, "unreadable": unreadable})
    if imported or skipped:
        tell(f"Imported {len(imported)}, skipped {len(skipped)}.")
    elif not unreadable:
        raise FormatError(
            f"found no SynthDef in {', '.join(map(str, paths))}; give sclang source or a "
            ".scsyndef file, or add a synth's JSON file with `gepsc repo add`"
        )
    if unreadable or not imported:
        raise typer.Exit(1)


def _store(
    waiting: list["Imported"], archive: "Archive", path: Path, quiet: bool
) -> list[dict[str, Any]]:
    records = []
    for stored, (_, notes) in zip(archive.add_all(w.synth for w in waiting), waiting, strict=True):
        records.append({"file": str(path), "name": stored.name, "id": stored.id, "notes": notes})
        if not quiet:
            print(stored.name + (f" ({'; '.join(notes)})" if notes else ""))
    return records
