"""The cache of numba's machine code, which is used only if one process wrote all of it.

numba's own cache is a file for each function, and those files refer to each other by names that
differ between processes. A mixture of two processes' files crashes every process that loads it.
"""

import hashlib
import os
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
import platformdirs
from llvmlite import binding

Code = TypeVar("Code")
Compiler = Callable[[bool], Code]
"""A function that has numba compile or load all of some code. It is told whether it may cache."""

_CHECKSUMS = "checksums"
_KEEP_SECONDS = 30 * 24 * 3600
_compiling = threading.Lock()  # numba has one cache setting for the whole process


def cache_folder(name: str, sources: Iterable[Path]) -> Path:
    """The folder for the code of these source files, named after all that the code depends on.

    numba would miss a change in a helper's file, and would answer any other by writing in place.
    """
    digest = hashlib.sha256()
    for source in sorted(sources):
        digest.update(ascii((source, source.stat().st_mtime_ns)).encode() + source.read_bytes())
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    digest.update(ascii((sys.version, numba.__version__, np.__version__, processor)).encode())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("gepsc", False)
    return Path(root, f"gepsc-{name}", digest.hexdigest()[:16])


def load_or_compile(folder: Path, compiler: Compiler[Code], subject: str) -> Code:
    """What `compiler` returns, with its code loaded from `folder` or else compiled and kept there.

    `subject` names the code in the notice that compiling takes a while.
    """
    with _compiling:
        if _is_intact(folder):
            return _with_cache(folder, compiler)
        print(f"Compiling {subject}. This happens once, and takes a while.", file=sys.stderr)
        try:
            return _compile_into(folder, compiler)
        except OSError as error:
            print(
                f"Cannot keep it in {folder.parent} ({error.strerror}), so it will happen again; "
                "set NUMBA_CACHE_DIR to a folder with room.",
                file=sys.stderr,
            )
        with suppress(OSError), tempfile.TemporaryDirectory() as scratch:
            return _with_cache(Path(scratch), compiler)
        return compiler(False)


def _with_cache(folder: Path, compiler: Compiler[Code]) -> Code:
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        return compiler(True)
    finally:
        config.CACHE_DIR = usual


def _checksums(folder: Path) -> set[bytes]:
    """A line for each of numba's files in `folder`, with its name and a hash of its contents."""
    return {
        os.fsencode(f"{hashlib.sha256(path.read_bytes()).hexdigest()} {path.relative_to(folder)}")
        for path in folder.rglob("*.nb[ci]")
    }


def _is_intact(folder: Path) -> bool:
    """Whether `folder` holds all that was compiled into it, unchanged, and numba will use it."""
    try:
        # numba passes over a folder that it cannot write to, for the one beside the source.
        tempfile.TemporaryFile(dir=folder).close()
        written = set((folder / _CHECKSUMS).read_bytes().splitlines())
        return bool(written) and written <= _checksums(folder)
    except OSError:
        return False


def _compile_into(folder: Path, compiler: Compiler[Code]) -> Code:
    """Fill `folder` in one step, so that processes which start together never mix their code."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    _remove_old(folder.parent)
    draft = Path(tempfile.mkdtemp(dir=folder.parent))
    try:
        code = _with_cache(draft, compiler)
        with suppress(OSError):  # the disk is full, or another process came first
            (draft / _CHECKSUMS).write_bytes(b"\n".join(sorted(_checksums(draft))))
            if folder.exists() and not _is_intact(folder):
                shutil.rmtree(folder)
            draft.rename(folder)
        return code
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _remove_old(root: Path) -> None:
    for folder in root.iterdir():
        with suppress(OSError):
            if folder.stat().st_mtime < time.time() - _KEEP_SECONDS:
                shutil.rmtree(folder)
