"""The folder that a run writes."""

import os
from collections.abc import Sequence
from pathlib import Path

from gepsc.errors import StorageError
from gepsc.synth import Synth, file_contents
from gepsc.system.files import write_atomically

CHECKPOINT = "checkpoint.json"
REPORT = "report.html"
_FORMS = (".json", ".scsyndef", ".scd")
_ALTERNATIVES = "cheaper"
_BEST = tuple(f"best{form}" for form in (*_FORMS, ".wav"))
_OWN_FILES = (CHECKPOINT, REPORT, *_BEST)


def prepare(folder: Path, may_reuse: bool) -> None:
    """Make sure, before any work is done, that the run can be written and will destroy nothing."""
    try:
        if not may_reuse and any((folder / name).exists() for name in _OWN_FILES):
            raise StorageError(
                f"{folder} holds an earlier run; continue it with --resume, replace it with "
                "--overwrite, or choose another --out"
            )
        folder.mkdir(parents=True, exist_ok=True)
        probe = folder / f".{os.getpid()}.draft"
        probe.touch()
        for draft in folder.glob(".*.draft"):  # the probe, and any that a killed run left
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise StorageError(
            f"cannot write to {folder}: {error.strerror}; choose another --out"
        ) from None


def write_best(folder: Path, best: Synth, engine: str) -> None:
    for name in _BEST:
        write_atomically(folder / name, file_contents(best, name, engine))


def write_rest(folder: Path, cheaper: Sequence[Synth], report: str) -> None:
    for form in _FORMS:
        for stale in (folder / _ALTERNATIVES).glob(f"[1-9]{form}"):
            stale.unlink()
        for number, synth in enumerate(cheaper, 1):
            synth.save(folder / _ALTERNATIVES / f"{number}{form}")
    write_atomically(folder / REPORT, report)
