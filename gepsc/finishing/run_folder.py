"""The folder that a run writes: its checkpoint as it goes, and its results in one step."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from gepsc.errors import StorageError
from gepsc.synth import Synth, file_contents
from gepsc.system.file_sets import check_file_set, own_files, write_file_set
from gepsc.system.file_transaction import sole_writer
from gepsc.system.files import move, write_atomically, writing_to

_CHECKPOINT = "checkpoint.json"
# A run that replaces another keeps its checkpoint here, so that the other stays whole until the
# end. The file is empty until the first generation, and so tells `--resume` which run is meant.
_NEW_CHECKPOINT = "checkpoint-new.json"
_REPORT = "report.html"
FIT_LINES = "fit.scd"
_FORMS = (".json", ".scsyndef", ".scd")
_BEST_FILES = tuple(f"best{form}" for form in (*_FORMS, ".wav"))
_CHEAPER_FILES = tuple(f"cheaper/{number}{form}" for number in range(1, 10) for form in _FORMS)
_RUN_FILES = (_CHECKPOINT, _NEW_CHECKPOINT, _REPORT, *_BEST_FILES)


def holds_run(folder: Path) -> bool:
    """Whether gepsc has written any part of a run there."""
    return bool(own_files(folder, _RUN_FILES)) or _is_unbegun(folder)


def checkpoint_path(folder: Path) -> Path:
    """Where the folder's latest run keeps its checkpoint."""
    return folder / (_NEW_CHECKPOINT if os.path.lexists(folder / _NEW_CHECKPOINT) else _CHECKPOINT)


def has_checkpoint(folder: Path) -> bool:
    """Whether the folder's latest run got far enough to be continued."""
    with writing_to(f"to {folder}"), sole_writer(folder):
        return checkpoint_path(folder).exists() and not _is_unbegun(folder)


def prepare(folder: Path, resume: bool, overwrite: bool) -> None:
    """Make sure, before any work is done, that the run can be written and will destroy nothing."""
    is_taken, can_resume = holds_run(folder), os.path.lexists(checkpoint_path(folder))
    if is_taken and not overwrite and not (resume and can_resume):
        state = (
            "; continue it with --resume,"
            if can_resume
            else f", which has no {_CHECKPOINT} and so cannot be continued;"
        )
        raise StorageError(
            f"{folder} holds an earlier run{state} replace it with --overwrite, "
            "or choose another --out"
        )
    names = [name for name in _RUN_FILES if name != _NEW_CHECKPOINT or not _is_unbegun(folder)]
    check_file_set(folder, [*names, *_CHEAPER_FILES])
    with writing_to(f"to {folder}"):
        folder.mkdir(parents=True, exist_ok=True)
    if is_taken and overwrite:
        write_atomically(folder / _NEW_CHECKPOINT, b"")


def cancel_overwrite(folder: Path) -> None:
    """Make the earlier run the latest again, if the one that was to replace it never began."""
    if _is_unbegun(folder):
        with suppress(OSError):
            (folder / _NEW_CHECKPOINT).unlink()


def best_files(best: Synth, engine: str) -> dict[str, bytes]:
    """The contents of the best synth's files, by their names."""
    return {name: file_contents(best, name, engine) for name in _BEST_FILES}


def write_results(
    folder: Path, best: Mapping[str, bytes], cheaper: Sequence[Synth], report: str
) -> None:
    """Write the `best_files`, the cheaper synths and the report, in place of any earlier ones."""
    files: dict[str, bytes | str] = {
        f"cheaper/{number}{form}": file_contents(synth, f"{number}{form}")
        for number, synth in enumerate(cheaper, 1)
        for form in _FORMS
    }
    checkpoint = checkpoint_path(folder)
    replaced = [_CHECKPOINT] if checkpoint.name == _NEW_CHECKPOINT else []
    write_file_set(
        folder, {**files, **best, _REPORT: report}, [*_CHEAPER_FILES, FIT_LINES, *replaced]
    )
    if replaced:
        with writing_to(folder / _CHECKPOINT):
            move(checkpoint, folder / _CHECKPOINT)


def prepare_fit(folder: Path, overwrite: bool) -> None:
    """As `prepare`, for a fit, which has no checkpoint."""
    if holds_run(folder) and not overwrite:
        raise StorageError(
            f"{folder} holds an earlier run; replace it with --overwrite, or choose another --out"
        )
    check_file_set(folder, [_REPORT, FIT_LINES, *_BEST_FILES])


def write_fit(folder: Path, files: Mapping[str, bytes | str], report: str) -> None:
    """Write the `best_files`, the lines and the report of a fit, in place of any earlier run."""
    cancel_overwrite(folder)
    obsolete = [*_CHEAPER_FILES, _CHECKPOINT, _NEW_CHECKPOINT]
    write_file_set(folder, {**files, _REPORT: report}, obsolete)


def _is_unbegun(folder: Path) -> bool:
    """Whether a run that is to replace the folder's own has not finished its first generation."""
    with suppress(OSError):
        return (folder / _NEW_CHECKPOINT).stat().st_size == 0
    return False
