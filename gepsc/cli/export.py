"""`gepsc export`."""

from pathlib import Path
from typing import Annotated

from gepsc.cli.common import RepoOption, argument, option, progress_bar, tell


def export(
    synths: Annotated[list[str], argument("Names in the archive, JSON files or folders.")],
    to: Annotated[str, option("HOST", "sclang, superdirt, sonicpi, foxdot, or sfz for a sampler.")],
    out: Annotated[Path, option("DIR", "The folder for the files.")],
    repo: RepoOption = None,
) -> None:
    """Write synths for SuperCollider, SuperDirt (Tidal), Sonic Pi, FoxDot or a sampler."""
    from gepsc.archive import Archive
    from gepsc.archive.exporting import renaming, usage
    from gepsc.archive.synth_references import find_synths

    archive = Archive(repo)
    found = [synth for each in dict.fromkeys(synths) for synth in find_synths(each, archive.entry)]
    with progress_bar("Exporting") as show:
        paths = archive.export(*found, to=to, out=out, on_progress=show)
    files = [path.name for path in paths if path.parent == out]
    written = ", ".join(files) if len(found) == 1 else f"{len(files)} files"
    if samples := len(paths) - len(files):
        written += f" and {samples} sample{'s' * (samples > 1)}"
    for remark in filter(None, (renaming(synth, to) for synth in found)):
        tell(remark)
    tell(f"Wrote {written} to {out}. To play {'it' if len(found) == 1 else 'the first'}:")
    print(usage(found[0], to, out.resolve()), end="")
