"""A kernel for every core UGen. `gepsc.engines.python.kernel_interface` says how one is written."""

from gepsc.engines.python.kernel_interface import KERNELS
from gepsc.engines.python.kernels import (  # noqa: F401, as importing them fills KERNELS
    arithmetic,
    band_limited,
    chaos,
    delays,
    effects,
    envelopes,
    filters,
    noise,
    oscillators,
    physical_models,
    routing,
    two_pole,
)

__all__ = ["KERNELS"]
