"""`gepsc export`."""

from pathlib import Path
from typing import Annotated

from gepsc.cli.common import RepoOption, argument, find_synth, option, tell


def export(
    synths: Annotated[list[str], argument("Synths' JSON files, or their names in the archive.")],
    to: Annotated[str, option("HOST", "sclang, superdirt, sonicpi or foxdot.")],
    out: Annotated[Path, option("DIR", "The folder for the files.")],
    repo: RepoOption = None,
) -> None:
    """Write synths for SuperCollider, SuperDirt (Tidal), Sonic Pi or FoxDot."""
    from gepsc.archive import Archive
    from gepsc.archive.exporting import usage

    found = [find_synth(reference, repo) for reference in dict.fromkeys(synths)]
    files = [path.name for path in Archive(repo).export(*found, to=to, out=out)]
    written = ", ".join(files) if len(found) == 1 else f"{len(files)} files"
    tell(f"Wrote {written} to {out}. To play {'it' if len(found) == 1 else 'the first'}:")
    print(usage(found[0], to, out.resolve()), end="")
