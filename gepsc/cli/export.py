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
    from gepsc.archive.exporting import renaming, usage, write_exports
    from gepsc.archive.exporting.sfz import drum_map
    from gepsc.archive.synth_references import find_synths

    archive = Archive(repo)
    given = {each: find_synths(each, archive.entry) for each in synths}
    found = [synth for each in given.values() for synth in each]
    kits = drum_map.kits_of(given) if to == "sfz" else {}
    with progress_bar("Exporting") as show:
        paths = write_exports(found, to, out, show, kits)
    files = [path.name for path in paths if path.parent == out]
    is_one = len(found) == 1 or len(files) == 1
    written = ", ".join(files) if is_one else f"{len(files)} files"
    if samples := len(paths) - len(files):
        written += f" and {samples} sample{'s' * (samples > 1)}"
    for remark in filter(None, (renaming(synth, to) for synth in found)):
        tell(remark)
    tell(f"Wrote {written} to {out}. To play {'it' if is_one else 'the first'}:")
    if kits:
        print(drum_map.usage(*next(iter(kits.items())), out.resolve().as_posix()), end="")
    else:
        print(usage(found[0], to, out.resolve()), end="")
