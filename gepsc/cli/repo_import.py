"""`gepsc repo import`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gepsc.cli.common import (
    EngineOption,
    JsonOption,
    RepoOption,
    argument,
    print_json,
    tell,
)
from gepsc.errors import FormatError


def import_files(
    paths: Annotated[
        list[Path], argument("sclang source, logs, .scsyndef files or folders.", "FILE...")
    ],
    repo: RepoOption = None,
    engine: EngineOption = "auto",
    as_json: JsonOption = False,
) -> None:
    """Add the SynthDefs in files, such as those of the original GES. Nothing is executed."""
    from gepsc.archive import Archive, importing

    def show(result: dict[str, Any]) -> None:
        if "reason" in result:
            tell("Skipped {name}: {reason}.".format(**result))
        elif not as_json:
            print(result["name"] + (f" ({'; '.join(result['notes'])})" if result["notes"] else ""))

    report = importing.import_files(paths, Archive(repo).add_all, engine, show)
    imported, skipped, unreadable = report
    for problem in unreadable:
        tell(f"gepsc: {problem}")
    if as_json:
        print_json(report._asdict())
    if imported or skipped:
        tell(f"Imported {len(imported)}, skipped {len(skipped)}.")
    elif not unreadable:
        raise FormatError(
            f"found no SynthDef in {', '.join(map(str, paths))}; give sclang source or a "
            ".scsyndef file, or add a synth's JSON file with `gepsc repo add`"
        )
    if unreadable or not imported:
        raise typer.Exit(1)
