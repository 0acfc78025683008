"""`gepsc pack`."""

from pathlib import Path
from typing import Annotated

from gepsc.cli.common import RepoOption, argument, flag, option, tell


def pack(
    file: Annotated[Path, argument("A log, a set, or an example's name.", "LOG|SET.py")],
    out: Annotated[Path, option("DIR", "The folder for set.py and its synths.")],
    overwrite: Annotated[bool, flag("--overwrite", "Replace a set that was packed there.")] = False,
    repo: RepoOption = None,
) -> None:
    """Turn a log, or a set, into a set that brings its synths and plays with any archive."""
    from gepsc.live.packing import folder

    count = folder.pack(file, out, tell, overwrite=overwrite, repo=repo)
    print(f"Wrote {out / folder.SET_FILE}, with {count} synth{'s' * (count != 1)}.")
