"""Symbolic regression: the evolution of modulators that explain a course of the voice.

Terms are evolved one at a time, each against what the others leave, and their weights come from
least squares. A term pays if it saves more numbers in corners than it has itself.
"""

from collections.abc import Iterator
from random import Random

import numpy as np

from gepsc.genomes.layers.tree_variation import Aim, Palette
from gepsc.graph.value_ranges import rounded
from gepsc.listening.analysis.corner_fitting import Track, line_basis, traced
from gepsc.listening.analysis.stft import fast_size
from gepsc.listening.analysis.voice_model import Course
from gepsc.listening.sample_utilities import Reals
from gepsc.match.tree_evolution import TreeEvolution, TreeProblem
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.numbers import numbers_of, tidied
from gepsc.parts.interface.part import PARTS, Part
from gepsc.parts.modulator import Modulator, drawn
from gepsc.search.deadline import NEVER
from gepsc.settings import Rates

# Noise cannot follow a track, so it is not searched for.
_PALETTE = Palette(
    tuple(PARTS[x] for x in ("SlowSinOsc", "Rise", "SlowXLine", "*")), 4, ("modulator",)
)
_MOST_TERMS, _CHILDREN, _GENERATIONS = 4, 24, 3
_TREND_SECONDS = 0.3  # slower changes than this are left to corners
_LEAST_EXPLAINED = 0.15  # the share of what is left that a further term must explain


class _Regression:
    """The error that a term leaves in a track, beside the `given` columns."""

    def __init__(self, track: Track, given: Reals) -> None:
        self._track, self._times = track, track.times
        self._scale = np.sqrt(track.weights / track.weights.mean() + 1e-6)
        self._given = np.linalg.qr(given * self._scale[:, None])[0]
        self.unexplained = self._beyond_given(track.values)

    def _beyond_given(self, values: Reals) -> Reals:
        scaled = values * self._scale
        return np.asarray(scaled - self._given @ (scaled @ self._given))

    def errors(self, term: Part) -> Reals:
        whole = drawn(term, self._times)
        column = self._beyond_given(whole)
        # A column that the given ones nearly hold would need a huge weight.
        energy = column @ column + 1e-3 * np.square(whole * self._scale).sum() + 1e-12
        return np.asarray(self.unexplained - column * (column @ self.unexplained / energy))

    def evolved(self, rng: Random) -> Part:
        """The best term, from LFOs at the highest peaks of the periodogram, bare or shaped."""
        size, seconds = fast_size(4 * len(self._times)), float(self._times[-1])
        spectrum = np.fft.rfft(self.unexplained * self._scale, size)
        heights = np.abs(spectrum)
        peaks = heights * ((heights >= np.roll(heights, 1)) & (heights > np.roll(heights, -1)))
        lfos = [
            ugen("SlowSinOsc", freq=at / size / self._track.step, phase=np.angle(1j * spectrum[at]))
            for at in np.argsort(-peaks)[:3].tolist()
        ]
        lines = [
            ugen(x, dur=seconds * share) for x in ("Rise", "SlowXLine") for share in (0.3, 0.9)
        ]
        founders = [*lfos, *lines, *(ugen("*", lfo, line) for lfo in lfos for line in lines)]
        problem = TreeProblem(
            lambda terms: [*map(self.errors, terms)],
            2,
            lambda errors, rng: Aim(seconds, None, 1.0),
            _PALETTE,
            Rates(),
            _CHILDREN,
        )
        return TreeEvolution(problem, rng, NEVER).best(
            [[tidied(x)] for x in founders], _GENERATIONS
        )[0]


def _sums(track: Track, rng: Random) -> Iterator[Part]:
    """Modulators without corners, with one more term each time for as long as that helps."""
    count, terms = len(track.values), list[Part]()
    knots = max(min(round(count * track.step / _TREND_SECONDS) + 1, count // 4, 40), 1)
    given = line_basis(np.linspace(0, count - 1, knots).round(), np.arange(0.0, count))
    scale = np.sqrt(track.weights)
    # Terms that cancel each other within the track might not do so after it.
    ceiling = 1.5 * float(np.ptp(track.values))
    yield Modulator.of()
    while len(terms) < _MOST_TERMS:
        regression = _Regression(track, given)
        terms.insert(0, regression.evolved(rng))
        before, after = (x @ x for x in (regression.unexplained, regression.errors(terms[0])))
        given = np.column_stack([drawn(terms[0], track.times), given])
        weights = np.linalg.lstsq(given * scale[:, None], track.values * scale)[0][: len(terms)]
        if after > (1 - _LEAST_EXPLAINED) * before or np.abs(weights).sum() >= ceiling:
            return
        modulator = Modulator.of()
        for term, weight in zip(terms, weights.tolist(), strict=True):
            modulator = modulator.modulated("offset", term, rounded(weight))
        yield modulator


def modulator_versions(course: Course, rng: Random) -> list[Part]:
    """Descriptions of a course with ever more terms, with corners and without, shortest first.

    A description's length is its numbers, plus its error in the same unit.
    """
    track, lengths = course.track, dict[Part, float]()
    for terms in _sums(track, rng):
        rest = track._replace(values=track.values - drawn(terms, track.times))
        for most in (course.tolerance.most_corners, 1):
            cost, corners = traced(rest, course.tolerance._replace(most_corners=most))
            lengths[terms.having(rows=corners, shared_as=course.name)] = cost + len(
                numbers_of(terms)
            )
    return sorted(lengths, key=lengths.__getitem__)
