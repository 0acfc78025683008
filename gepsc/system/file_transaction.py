"""The transaction by which files in a folder are replaced: all of them, or none.

New files are written into a hidden draft folder, and then a journal of their names. The old files
are moved into the draft, and the new ones out of it. Deleting the journal commits. Until then the
moves can be undone: by the writer after an error, by its watchdog process after a kill, and by the
folder's next writer after a power cut.

The watchdog runs this file as a script, so it imports nothing of gepsc.
"""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_DRAFT_NAME = re.compile(r"\.[0-9a-f]{12}\.draft")
_JOURNAL = "journal-v1"
_LOCK_PATIENCE = 20.0
_ABANDONED_SECONDS = 600.0  # where there is no lock, a draft of this age has no writer
_WATCHED_BYTES = 2**22  # the draft of one smaller file can wait for the folder's next writer


def write_to_disk(path: Path, data: bytes) -> Path:
    """Write a file in place, and wait until the disk holds it."""
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    return path


def move(source: Path, destination: Path) -> Path:
    """Rename a file in one step, over any file at `destination`."""
    if sys.platform == "win32":  # which refuses while a reader or a scanner has either file open
        for _ in range(50):
            with suppress(PermissionError):
                return source.replace(destination)
            time.sleep(0.02)
    return source.replace(destination)


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Keep gepsc's other writers out of `folder`, and undo what dead ones left unfinished there."""
    with _lock(folder) as is_locked:
        for draft in folder.glob(".*.draft"):
            with suppress(OSError):
                age = time.time() - draft.lstat().st_mtime
                if _DRAFT_NAME.fullmatch(draft.name) and (is_locked or age > _ABANDONED_SECONDS):
                    _discard(draft, _journalled(draft))
        yield


def replace_files(
    folder: Path, files: Mapping[str, bytes | Path], removed: Iterable[str] = ()
) -> None:
    """Write `files` and delete `removed`, by their paths within `folder`, as its `sole_writer`.

    Files arrive in the order given and leave in the opposite one, so give last the one that names
    the others. A content that is a Path is a finished file, which is moved.
    """
    names = [*(name for name in removed if name not in files), *files]
    draft = folder / f".{os.urandom(6).hex()}.draft"
    with ExitStack() as stack:
        sizes = (c.stat().st_size if isinstance(c, Path) else len(c) for c in files.values())
        if len(names) > 1 or sum(sizes) > _WATCHED_BYTES:
            stack.enter_context(_watchdog(draft, names))
        draft.mkdir()
        stack.callback(_discard, draft, names)
        for number, name in enumerate(names):
            if isinstance(content := files.get(name), Path):
                with Path(shutil.move(content, draft / f"new{number}")).open("r+b") as file:
                    os.fsync(file.fileno())
            elif content is not None:
                write_to_disk(draft / f"new{number}", content)
            else:
                (draft / f"unused{number}").touch()
        if len(names) == len(files) == 1:
            move(draft / "new0", folder / names[0])
            return
        move(write_to_disk(draft / "names", _packed(names)), draft / _JOURNAL)
        for source, destination in _moves(draft, names):
            if os.path.lexists(source):
                destination.parent.mkdir(parents=True, exist_ok=True)
                move(source, destination)
        (draft / _JOURNAL).unlink()


@contextmanager
def scratch_folder(output: Path) -> Iterator[Path]:
    """A hidden folder for a long job's large files, which goes even if the job is killed.

    It lies beside the job's output, as the system's temporary folder may be held in memory.
    """
    parent = next(up for up in output.absolute().parents if up.is_dir())
    folder = (output if output.is_dir() else parent) / f".{os.urandom(6).hex()}.scratch"
    with _watchdog(folder, []):
        folder.mkdir()
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def _moves(draft: Path, names: Sequence[str]) -> list[tuple[Path, Path]]:
    """Each source and destination, in order. No new file arrives until every old one has left."""
    paths = list(enumerate(draft.parent / name for name in names))
    leaving = [(path, draft / f"old{number}") for number, path in reversed(paths)]
    return leaving + [
        (draft / f"new{number}", path)
        for number, path in paths
        if not (draft / f"unused{number}").exists()
    ]


def _discard(draft: Path, names: Sequence[str]) -> None:
    """Delete a draft, after undoing its moves if it was not committed. It may be run again."""
    if draft.is_symlink() or not draft.is_dir():  # gepsc 0.1.0's drafts are files
        draft.unlink(missing_ok=True)
        return
    if (draft / _JOURNAL).exists():
        for source, destination in reversed(_moves(draft, names)):
            if os.path.lexists(destination) and not os.path.lexists(source):
                move(destination, source)
        (draft / _JOURNAL).unlink()
    for subfolder in sorted({up for name in names for up in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):  # it is not empty
            (draft.parent / subfolder).rmdir()
    shutil.rmtree(draft, ignore_errors=True)


def _packed(names: Sequence[str]) -> bytes:
    return b"\0".join(map(os.fsencode, names))


def _unpacked(data: bytes) -> list[str]:
    return [os.fsdecode(name) for name in data.split(b"\0")]


def _journalled(draft: Path) -> list[str]:
    """The names in a draft's journal. It may have come with a folder from anywhere."""
    if not (draft / _JOURNAL).exists():
        return []
    names = _unpacked((draft / _JOURNAL).read_bytes())
    folder = draft.parent.resolve()
    if not all(folder in Path(os.path.realpath(folder / name)).parents for name in names):
        raise PermissionError(f"{draft} names a file outside its folder")
    return names


@contextmanager
def _lock(folder: Path) -> Iterator[bool]:
    """Lock the folder itself, and say whether that worked: Windows and NFS have no such lock."""
    with ExitStack() as stack:
        is_locked = False
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
                stack.callback(os.close, descriptor)
                deadline = time.monotonic() + _LOCK_PATIENCE
                while not is_locked and time.monotonic() < deadline:
                    try:
                        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        is_locked = True
                    except BlockingIOError:
                        time.sleep(0.002)
        yield is_locked


@contextmanager
def _watchdog(draft: Path, names: Sequence[str]) -> Iterator[None]:
    """Run a process, outside this one's group, that discards the draft if this one is killed."""
    command = [sys.executable, "-I", "-S", "-B", __file__, str(draft.absolute())]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True) as process:
        try:
            assert process.stdin and process.stdout
            if process.stdout.read(1):
                process.stdin.write(_packed(names))
                process.stdin.flush()
            yield
        finally:
            process.kill()


def _watch(draft: Path) -> None:
    with suppress(OSError):
        os.write(1, b"!")
        names = _unpacked(sys.stdin.buffer.read())  # which ends when the writer has died
        with _lock(draft.parent):
            _discard(draft, names)


if __name__ == "__main__":
    _watch(Path(sys.argv[1]))
