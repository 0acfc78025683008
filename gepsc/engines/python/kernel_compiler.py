"""The compiler of kernels, which runs once for each installation and keeps the code on disk."""

import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numba

from gepsc.engines.python import block_loop
from gepsc.engines.python.kernel_interface import OPTIONS, Kernel
from gepsc.engines.python.kernels import KERNELS
from gepsc.graph.catalogue import CATALOGUE
from gepsc.system.numba_cache import cache_folder, load_or_compile


class Callee(NamedTuple):
    """One compiled kernel."""

    kernel: Kernel
    address: int
    shape: int
    variant: int
    code: Any
    """numba's object for the kernel, which must be held for `address` to stay valid."""


class Compiled(NamedTuple):
    """All compiled kernels, and the loop that calls them."""

    callees: dict[str, Callee]
    run: Callable[..., bool]


@cache
def compiled() -> Compiled:
    folds = (row.fold for row in CATALOGUE.values() if row.operator is not None)
    sources = {Path(inspect.getfile(fold)) for fold in folds if inspect.isfunction(fold)}
    folder = cache_folder("kernels", {*sources, *Path(__file__).parent.rglob("*.py")})
    return load_or_compile(folder, _compile, "the Python engine")


def _compile(may_cache: bool) -> Compiled:
    options: dict[str, Any] = OPTIONS | {"cache": may_cache}
    callees = {}
    for kernel in dict.fromkeys(KERNELS.values()):
        code: Any = numba.cfunc(block_loop.signature(kernel), **options)(kernel.function)
        for variant, ugen in enumerate(kernel.ugens):
            callees[ugen] = Callee(kernel, code.address, block_loop.shape(kernel), variant, code)
    run = numba.njit(block_loop.RUN_SIGNATURE, nogil=True, **options)(block_loop.run)
    return Compiled(callees, run)
