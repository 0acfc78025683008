"""`gepsc export`."""

from pathlib import Path
from typing import Annotated

import typer

from gepsc.cli.common import RepoOption, find_synth, tell


def export(
    synths: Annotated[
        list[str], typer.Argument(help="Synths' JSON files, or their names in the archive.")
    ],
    to: Annotated[str, typer.Option(metavar="HOST", help="sclang, superdirt, sonicpi or foxdot.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the files.")],
    repo: RepoOption = None,
) -> None:
    """Write synths for SuperCollider, SuperDirt (Tidal), Sonic Pi or FoxDot."""
    from gepsc.archive.exporting import export_together, usage
    from gepsc.system.files import write_atomically

    found = {reference: find_synth(reference, repo) for reference in synths}
    files = export_together(found, to)
    for name, content in files.items():
        write_atomically(out / name, content)
    written = ", ".join(files) if len(found) == 1 else f"{len(files)} files"
    tell(f"Wrote {written} to {out}. To play {'it' if len(found) == 1 else 'the first'}:")
    print(usage(found[synths[0]], to, out.resolve()), end="")
