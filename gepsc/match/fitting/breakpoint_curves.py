"""Envelopes and glides as arrays: drawn as EnvGen draws them, differentiated, and traced."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from gepsc.genomes.layers.layer import CURVES, SECONDS_PER_NEPER, SHORTEST_SEGMENT, Layer, Segment
from gepsc.genomes.layers.layer_edits import corners_of, segments_through
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Floats, Reals


@lru_cache(maxsize=2)
def counting(frames: int) -> Floats:
    return np.arange(frames, dtype=np.float32)


@lru_cache(maxsize=2)
def _ones(frames: int) -> Floats:
    return np.ones(frames, np.float32)


class Curve:
    """A curve of straight lines through the logarithms of some levels, holding the last.

    If the first time is not 0, the curve rises linearly from silence until then.
    """

    def __init__(self, segments: Sequence[Segment], frames: int) -> None:
        self.times, self.logs = corners_of(segments)
        self._frames = frames

    def segments(self) -> tuple[Segment, ...]:
        return segments_through(self.times, self.logs)

    def _corners(self) -> list[int]:
        return [round(time * SAMPLE_RATE) for time in self.times.tolist()]

    def draw(self) -> Floats:
        count, corners, logs = counting(self._frames), self._corners(), self.logs.tolist()
        curve = np.empty(self._frames, np.float32)
        attack = curve[: corners[0]]
        np.multiply(
            count[: len(attack)],
            np.exp(logs[0]) / max(corners[0], 1),
            out=attack,
            casting="same_kind",
        )
        for (start, stop), (first, last) in zip(pairwise(corners), pairwise(logs), strict=True):
            piece = curve[start:stop]
            np.multiply(count[: len(piece)], (last - first) / max(stop - start, 1), out=piece)
            piece += first
        np.exp(curve[corners[0] : corners[-1]], out=curve[corners[0] : corners[-1]])
        curve[corners[-1] :] = np.exp(logs[-1])
        return curve

    def gradients(self, by_log: Floats) -> tuple[Reals, Reals]:
        """Derivatives by `times` and by `logs`, given that by the curve's logarithm."""
        count, corners, logs = counting(self._frames), self._corners(), self.logs.tolist()
        by_times, by_logs = [0.0] * len(corners), [0.0] * len(corners)
        ones = _ones(self._frames)  # a product with them is the quickest sum
        if corners[0]:
            by_logs[0] = float(by_log[: corners[0]] @ ones[: corners[0]])
            by_times[0] = -by_logs[0] / corners[0]
        for index, (start, stop) in enumerate(pairwise(corners)):
            piece, length = by_log[start:stop], max(stop - start, 1)
            late = float(piece @ count[: len(piece)]) / length
            early = float(piece @ ones[start:stop]) - late
            steepness = (logs[index + 1] - logs[index]) / length
            for corner, share in ((index, early), (index + 1, late)):
                by_logs[corner] += share
                by_times[corner] -= steepness * share
        by_logs[-1] += float(by_log[corners[-1] :] @ ones[corners[-1] :])
        return np.array(by_times) * SAMPLE_RATE, np.array(by_logs)

    def room(self) -> Reals:
        """How far each corner is from its nearer neighbour, in seconds. 0 for one fixed at 0."""
        gaps = np.diff(self.times, prepend=0)
        room: Reals = np.minimum(gaps, np.append(gaps[1:], np.inf)) + 1e-4 * (gaps > 0)
        return room

    def keep_order(self, latest: float) -> None:
        """Put the corners back in order, far enough apart, and none after `latest`."""
        least = np.full(len(self.times), SHORTEST_SEGMENT * (self.times[0] != 0))
        least[1:] = np.maximum(
            SECONDS_PER_NEPER * np.abs(self.logs[1:] - self.logs[:-1]), SHORTEST_SEGMENT
        )
        spacing = least.cumsum()
        loose = np.minimum(np.maximum(self.times - spacing, 0), max(latest - spacing[-1], 0))
        self.times[:] = np.maximum.accumulate(loose) + spacing


class PercussiveCurve(Curve):
    """An `Env.perc`. Its `logs` are those of its level and of minus its curve."""

    def __init__(self, segments: Sequence[Segment], curve: float, frames: int) -> None:
        super().__init__(segments, frames)
        self.logs[1] = math.log(-curve)

    @property
    def curve(self) -> float:
        return -math.exp(self.logs[1])

    def segments(self) -> tuple[Segment, ...]:
        return segments_through(self.times, self.logs[[0, 0]])

    def _pieces(self) -> Iterator[tuple[slice, int, Reals, Reals]]:
        """For the attack and the decay: place, length, share of the time gone, share of the way."""
        for start, stop in pairwise([0, *self._corners()]):
            length = max(stop - start, 1)
            gone = counting(self._frames)[: max(min(stop, self._frames) - start, 0)] / length
            way = np.expm1(self.curve * gone) / math.expm1(self.curve)
            yield slice(start, start + len(gone)), length, gone, way

    def draw(self) -> Floats:
        curve = np.zeros(self._frames, np.float32)
        (attack, *_, risen), (decay, *_, fallen) = self._pieces()
        curve[attack], curve[decay] = risen, 1 - fallen
        return curve * np.float32(math.exp(self.logs[0]))

    def gradients(self, by_log: Floats) -> tuple[Reals, Reals]:
        curve, by_corners, by_curve = self.curve, np.zeros(3), 0.0
        for at, (piece, length, gone, way) in enumerate(self._pieces()):
            by_way = by_log[piece] / (np.minimum(way - 1, -1e-6) if at else np.maximum(way, 1e-6))
            growth = np.exp(curve * gone) / math.expm1(curve)
            by_gone = by_way * growth * (curve / length)
            by_corners[at : at + 2] -= by_gone @ (1 - gone), by_gone @ gone
            by_curve += float(by_way @ (gone * growth + way / math.expm1(-curve)))
        return by_corners[1:] * SAMPLE_RATE, np.array([by_log.sum(), by_curve * curve], float)

    def keep_order(self, latest: float) -> None:
        """A steep curve is all but over long before its end, which may lie after `latest`."""
        self.logs[1] = np.clip(self.logs[1], math.log(-CURVES[1]), math.log(-CURVES[0]))
        self.times[0] = np.clip(self.times[0], SHORTEST_SEGMENT, latest)
        self.times[1] = np.clip(self.times[1], self.times[0] + 0.005, 4 * latest + 0.005)

    def room(self) -> Reals:
        return np.diff(self.times, prepend=0)


def envelope_curve(layer: Layer, frames: int) -> Curve:
    if layer.curve:
        return PercussiveCurve(layer.envelope, layer.curve, frames)
    return Curve(layer.envelope, frames)


def fit_breakpoints(
    times: Reals, logs: Reals, weights: Reals, corners: list[int], points: int
) -> tuple[Segment, ...]:
    """Up to `points` corners, the given ones among them, that follow `logs` where it matters."""
    corners = sorted(set(corners))
    while len(corners) < points:
        errors = np.abs(np.interp(times, times[corners], logs[corners]) - logs) * weights
        errors[: corners[0]] = errors[corners[-1] :] = 0
        if errors.max() <= 0:
            break
        corners = sorted([*corners, int(errors.argmax())])
    return segments_through(times[corners], logs[corners])
