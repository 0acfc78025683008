"""The tuning of layers by least squares, which reaches the constants that no gradient does.

A tree's constants and a bank's levels lie inside the engine. They are tuned together with the
glide and the envelope, since a change of one calls for a change of the others.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from gepsc.genomes.layers.layer import Layer, Layers
from gepsc.genomes.value_ranges import clamped
from gepsc.listening.sample_utilities import Floats, Reals, loudness
from gepsc.match.fitting.breakpoint_curves import Curve, PercussiveCurve, envelope_curve
from gepsc.match.fitting.layer_fitter import LayerFitter
from gepsc.match.fitting.tree_constants import Tuning, heard_constants, on_round_numbers
from gepsc.match.regression.least_squares import levenberg_marquardt

# From one end of a number to the other: nepers, or distances from a corner to its neighbour.
_SPAN, _DECIBEL_SPAN = 8.0, 70.0
_STEP, _GLIDE_STEP = 0.01, 0.0005
_MOST_CORNER_SECONDS = 28  # corners times seconds: a longer envelope is only scaled, to save time

LayerErrors = Callable[[list[Layer]], Sequence[Reals]]


class _Numbers:
    """Those of a layer that are tuned, each from 0 to 1."""

    def __init__(self, layer: Layer, tuning: Tuning, latest: float | None) -> None:
        self._layer, self._latest = layer, latest
        self._constants = heard_constants(layer, tuning)
        codons = [getattr(layer.codons[c.positions[0]], c.field) for c in self._constants]
        steps = [constant.step for constant in self._constants]
        corners = len(layer.glide[1:])  # it starts at 0, and the pitch stands for its last level
        steps += [_STEP] * corners + [_GLIDE_STEP] * corners
        self._moves_corners = latest and len(layer.envelope) * latest <= _MOST_CORNER_SECONDS
        if latest:
            envelope = 2 * len(layer.envelope) - layer.starts_at_once if self._moves_corners else 1
            steps += [_STEP] * (len(layer.partials) + envelope)
        self.start, self.steps = np.r_[codons, [0.5] * (len(steps) - len(codons))], np.array(steps)

    def layer(self, numbers: Reals) -> Layer:
        layer, changes = self._layer, iter((numbers - self.start).tolist())
        codons = list(layer.codons)
        for (positions, field, _), change in zip(self._constants, changes, strict=False):
            for at in positions:
                moved = round(clamped(getattr(codons[at], field) + change, (0.0, 1.0)), 6)
                value, depth = (
                    (moved, codons[at].depth) if field == "value" else (codons[at].value, moved)
                )
                codons[at] = codons[at]._replace(value=value, depth=depth)
        layer = layer.with_codons(tuple(codons))
        if layer.glide:
            glide = self._moved(Curve(layer.glide, 0), 1, len(layer.glide) - 1, changes)
            layer = replace(layer, glide=glide.segments())
        if not self._latest:
            return layer
        partials = tuple(
            each._replace(decibels=round(each.decibels + _DECIBEL_SPAN * next(changes), 1))
            for each in layer.partials
        )
        layer, envelope = replace(layer, partials=partials), envelope_curve(layer, 0)
        if not self._moves_corners:
            return layer.scaled(math.exp(_SPAN * next(changes)))
        self._moved(envelope, layer.starts_at_once, len(layer.envelope), changes)
        curve = envelope.curve if isinstance(envelope, PercussiveCurve) else 0.0
        return replace(layer, envelope=envelope.segments(), curve=curve)

    def _moved(
        self, curve: Curve, fixed_times: int, levels: int, changes: Iterator[float]
    ) -> Curve:
        room = curve.room()
        for at in range(fixed_times, len(room)):
            curve.times[at] += _SPAN * room[at] * next(changes)
        for at in range(levels):
            curve.logs[at] += _SPAN * next(changes)
        curve.keep_order(self._latest or math.inf)
        return curve


def tuned(
    layers: Sequence[Layer],
    errors: LayerErrors,
    rounds: Iterable[object],
    tuning: Tuning,
    latest: float | None = None,
) -> list[Layer]:
    """The layers with the constants and glides that leave the least errors.

    With `latest`, which is the last time for a corner, their envelopes and partials are tuned too.
    """
    numbers = [_Numbers(layer, tuning, latest) for layer in layers]
    best = levenberg_marquardt(
        lambda rows: errors([numbers[at].layer(row) for at, row in rows]),
        [each.start for each in numbers],
        [each.steps for each in numbers],
        rounds,
        power=1,
    )
    return [each.layer(row).tidied() for each, row in zip(numbers, best, strict=True)]


def tuned_in_mix(
    fitter: LayerFitter, layer: Layer, rest: Layers, noise_seed: int, rounds: int, tuning: Tuning
) -> Layer:
    """The layer tuned as it is heard with the `rest`."""
    backing, resolutions = fitter.mix(rest, noise_seed), fitter.scorer.resolutions

    def compared(mix: Floats) -> Reals:
        level = loudness(mix)
        mix = mix / np.float32(level)
        # No scorer hears the level of the whole, but the residual needs it right.
        drift = [0.01 * math.log(level)]
        return np.concatenate(
            [drift, *(r.errors(r.magnitudes(mix), r.wanted).ravel() for r in resolutions)]
        )

    def errors(layers: list[Layer]) -> list[Reals]:
        fitter.effort += 2 * len(layers)
        return [compared(backing + sound) for sound in fitter.sounds(layers, noise_seed)]

    latest = fitter.time_limits.corner
    (best,) = tuned([layer], errors, fitter.deadline.paced(rounds), tuning, latest)
    candidates = [on_round_numbers(best), best, layer]
    return candidates[int(np.argmin(fitter.distances(candidates, rest, noise_seed)))]
