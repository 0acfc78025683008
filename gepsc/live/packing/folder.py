"""The folder that `gepsc pack` writes: set.py, its synths, and any other files that it reads."""

from collections.abc import Callable, Mapping
from pathlib import Path

from gepsc.errors import StorageError
from gepsc.live.packing.log_packing import REPLAYED_FILE, packed_log
from gepsc.live.packing.set_packing import packed_set
from gepsc.live.performance.log_format import find_log, is_log
from gepsc.live.performance.log_reader import Log
from gepsc.live.performance.saving import SynthFiles
from gepsc.live.performance.set_files import find_set
from gepsc.system.file_sets import check_file_set, listed_files, write_file_set
from gepsc.system.file_transaction import scratch_folder
from gepsc.system.files import writing_to
from gepsc.system.printable_text import printable

SET_FILE, _SYNTHS = "set.py", "synths"


def pack(
    file: Path,
    out: Path,
    say: Callable[[str], None],
    *,
    overwrite: bool = False,
    repo: Path | None = None,
) -> int:
    """Pack a log or a set in the folder `out`, and give the count of its synths."""
    check_file_set(out, [SET_FILE])
    if (out / SET_FILE).exists() and not overwrite:
        raise StorageError(
            f"{out} holds an earlier set; replace it with --overwrite, or choose another --out"
        )

    def tell(text: str) -> None:
        say(printable(text, lines=True))

    synths = SynthFiles(_SYNTHS)
    files: Mapping[str, bytes | Path]
    with writing_to(f"to {out}"), scratch_folder(out) as scratch:
        if is_log(file):
            source, files = packed_log(Log(find_log(file)), synths, scratch, tell)
        else:
            source, files = packed_set(find_set(file), synths, repo, tell)
        earlier = listed_files(out) if out.is_dir() else []
        obsolete = [n for n in earlier if n.startswith((f"{_SYNTHS}/", "files/", REPLAYED_FILE))]
        write_file_set(out, {**synths.contents, **files, SET_FILE: source}, obsolete)
    return sum(name.endswith(".json") for name in {*synths.contents, *files})
