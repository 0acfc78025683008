"""The compiler of kernels, which runs once for each installation and keeps the code on disk."""

import hashlib
import inspect
import os
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numba
import platformdirs
from llvmlite import binding

from gepsc.engines.python import block_loop
from gepsc.engines.python.kernel_interface import OPTIONS, Kernel
from gepsc.engines.python.kernels import KERNELS
from gepsc.graph.catalogue import CATALOGUE

_KEEP_SECONDS = 30 * 24 * 3600
_compiling = threading.Lock()


class Callee(NamedTuple):
    """One compiled kernel."""

    kernel: Kernel
    address: int
    shape: int
    variant: int
    code: Any
    """Holding it keeps `address` valid."""


class Compiled(NamedTuple):
    """All compiled kernels, and the loop that calls them."""

    callees: dict[str, Callee]
    run: Callable[..., bool]


def cache_folder() -> Path:
    """A folder named after all that the machine code depends on.

    numba alone notices a change in a kernel's own file, but not in a helper's.
    """
    folds = (row.fold for row in CATALOGUE.values() if row.operator is not None)
    sources = {Path(inspect.getfile(fold)) for fold in folds if inspect.isfunction(fold)}
    digest = hashlib.sha256()
    for source in sorted({*sources, *Path(__file__).parent.rglob("*.py")}):
        digest.update(source.read_bytes())
    digest.update(ascii((__file__, sys.version, numba.__version__)).encode())
    digest.update(binding.get_host_cpu_name().encode())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("gepsc", False)
    return Path(root, "gepsc-kernels", digest.hexdigest()[:16])


def compiled() -> Compiled:
    with _compiling:
        return _from_cache()


@cache
def _from_cache() -> Compiled:
    folder = cache_folder()
    if os.path.isdir(folder):  # noqa: PTH112, as Path.is_dir raises where access is denied
        try:
            return _compile(folder)
        except Exception:  # a damaged file can raise anything
            shutil.rmtree(folder, ignore_errors=True)
    print("Compiling the Python engine. This happens once, and takes a while.", file=sys.stderr)
    try:
        return _compile_into(folder)
    except OSError as error:
        print(
            f"Cannot keep it in {folder.parent} ({error.strerror}), so it will happen again; "
            "set NUMBA_CACHE_DIR to a folder with room.",
            file=sys.stderr,
        )
        return _compile(None)


def _compile_into(folder: Path) -> Compiled:
    """Fill `folder` in one step, so that processes which start together never mix their code."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    _remove_old(folder.parent)
    draft = Path(tempfile.mkdtemp(dir=folder.parent))
    try:
        result = _compile(draft)
        with suppress(OSError):  # another process came first
            draft.rename(folder)
        return result
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _remove_old(root: Path) -> None:
    for folder in root.iterdir():
        with suppress(OSError):
            if folder.stat().st_mtime < time.time() - _KEEP_SECONDS:
                shutil.rmtree(folder)


def _compile(folder: Path | None) -> Compiled:
    options: dict[str, Any] = OPTIONS | {"cache": folder is not None}
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
    try:
        callees = {}
        for kernel in dict.fromkeys(KERNELS.values()):
            code: Any = numba.cfunc(block_loop.signature(kernel), **options)(kernel.function)
            for variant, ugen in enumerate(kernel.ugens):
                callees[ugen] = Callee(
                    kernel, code.address, block_loop.shape(kernel), variant, code
                )
        run = numba.njit(block_loop.RUN_SIGNATURE, nogil=True, **options)(block_loop.run)
    finally:
        config.CACHE_DIR = usual
    return Compiled(callees, run)
