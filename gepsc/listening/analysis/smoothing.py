"""Smoothing along one axis, without the slow import of scipy.ndimage."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gepsc.listening.sample_utilities import Reals


def neighbourhoods(values: Reals, before: int, after: int) -> Reals:
    """Each row with the rows around it along a new last axis. The ends are mirrored."""
    padding = [(before, after)] + [(0, 0)] * (values.ndim - 1)
    return sliding_window_view(np.pad(values, padding, "symmetric"), before + after + 1, 0)


def gaussian_smoothed(values: NDArray[Any], width: float) -> NDArray[Any]:
    """Along the first axis, with a standard deviation of `width` rows."""
    reach = round(4 * width)
    bell = np.exp(-0.5 * np.square(np.arange(-reach, reach + 1) / width))
    return np.asarray(neighbourhoods(values, reach, reach) @ (bell / bell.sum()))
