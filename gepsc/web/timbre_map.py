"""The page's map: synths on a plane, where those that sound alike lie near each other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gepsc.archive import Entry

_LEAST_CORRELATION = 0.5


class TimbreMap(NamedTuple):
    """The places of synths, and the meaning of the axes."""

    places: dict[str, tuple[float, float]]
    """By id, from 0 to 1, rightward and upward."""
    across: str
    up: str
    """What grows in that direction, if anything clearly does."""


def _correlation(one: NDArray[np.float64], other: NDArray[np.float64]) -> float:
    one, other = one - one.mean(), other - other.mean()
    return float(one @ other / (np.linalg.norm(one) * np.linalg.norm(other) + 1e-12))


def timbre_map(entries: Sequence[Entry]) -> TimbreMap:
    """The two principal components of timbre, turned so that brightness grows to the right.

    Without the turn, adding one synth could flip or spin the whole map.
    """
    entries = [entry for entry in entries if entry.timbre]
    if not entries:
        return TimbreMap({}, "", "")
    timbres = np.array([entry.timbre for entry in entries], float).clip(-100, 100)
    timbres -= timbres.mean(0)
    plane = timbres @ np.linalg.eigh(timbres.T @ timbres)[1][:, -2:]

    def measure(name: str) -> NDArray[np.float64]:
        return np.array([getattr(entry, name) for entry in entries], float).clip(1e-3, 1e5)

    brightness = np.log(measure("brightness"))
    slope = np.linalg.lstsq(plane, brightness - brightness.mean())[0]
    angle = np.arctan2(slope[1], slope[0])
    x = plane @ [np.cos(angle), np.sin(angle)]
    y = plane @ [-np.sin(angle), np.cos(angle)]
    meanings = {
        "noisier": measure("noisiness"),
        "longer": np.log(measure("length")),
        "higher": np.log([max(entry.pitch or entry.brightness or 0, 1) for entry in entries]),
    }
    fits = {word: _correlation(y, values) for word, values in meanings.items()}
    up = max(fits, key=lambda word: abs(fits[word]))
    xs, ys = (
        ((axis - axis.min()) / np.ptp(axis) if np.ptp(axis) > 1e-6 else axis * 0 + 0.5).round(4)
        for axis in (x, y if fits[up] >= 0 else -y)
    )
    return TimbreMap(
        {entry.id: (float(a), float(b)) for entry, a, b in zip(entries, xs, ys, strict=True)},
        "brighter" if _correlation(x, brightness) > _LEAST_CORRELATION else "",
        up if abs(fits[up]) > _LEAST_CORRELATION else "",
    )
