"""A kernel for each core UGen that the catalogue does not leave to scsynth.

`gepsc.engines.python.kernel_interface` says how one is written.
"""

from gepsc.engines.python.kernel_interface import KERNELS
from gepsc.engines.python.kernels import (  # noqa: F401, as importing them fills KERNELS
    arithmetic,
    band_limited,
    chaos,
    delays,
    dynamics,
    effects,
    envelopes,
    filters,
    noise,
    oscillators,
    panners,
    physical_models,
    routing,
    triggers,
    two_pole,
)

__all__ = ["KERNELS"]
