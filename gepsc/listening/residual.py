"""The residual: what a target has and a mix lacks, as bands, resonances and levels."""

import math
from collections.abc import Sequence
from functools import cached_property
from random import Random

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.missing_levels import band_edges, band_gains, steady_frequencies
from gepsc.listening.missing_partials import (
    SIXTY_DB,
    Gap,
    MissingPartials,
    Mode,
    draw_place,
    gap_between,
)
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.listening.scorers.mel_distance import MelScorer, Resolution, levels_above


class Residual:
    """What a mix lacks in the scorer's own bands, which suits noise and whole spectra."""

    def __init__(self, scorer: MelScorer, mix: Floats) -> None:
        self._scorer, self._mix = scorer, mix
        self._quick, self._fine = scorer.resolutions[:2]

    def _in(self, resolution: Resolution) -> Gap:
        return gap_between(resolution.wanted.T, resolution.magnitudes(self._mix).T)

    @cached_property
    def _over_time(self) -> Gap:
        return self._in(self._quick)

    @cached_property
    def _over_frequency(self) -> Gap:
        return self._in(self._fine)

    def partials(
        self, sizes: tuple[int, ...], rng: Random, most_frames: int = 0
    ) -> MissingPartials:
        """The partials that are missing, at any of these FFT sizes that the sound has room for."""
        fitting = [size for size in sizes if size <= len(self._mix) / 2] or [min(sizes)]
        return MissingPartials(self._scorer.target, self._mix, rng.choice(fitting), most_frames)

    def partials_between(self, start: int, stop: int) -> MissingPartials:
        """The partials that are missing from one sample to another."""
        size = max(size for size in (512, 1024, 2048, 4096) if size <= max((stop - start) / 2, 512))
        piece = np.s_[start : max(stop, start + size)]
        return MissingPartials(self._scorer.target[piece], self._mix[piece], size)

    @property
    def sounds(self) -> tuple[Floats, Floats]:
        """The target and the mix."""
        return self._scorer.target, self._mix

    def steady_frequencies(self, count: int, taken: Sequence[float]) -> Reals:
        return steady_frequencies(*self.sounds, count, taken)

    def faintest_sines(self, hertz: Reals) -> Reals:
        """The amplitude below which a sine at each frequency makes no difference to the scorer."""
        fine = self._fine
        floors = np.broadcast_to(fine.floor, (len(fine.wanted), 1))[:, 0]
        return np.asarray(np.interp(hertz, fine.edges[1:-1], floors) / fine.size)

    def band_edges(self, count: int, span: tuple[float, float]) -> Reals:
        fine = self._fine
        got = fine.magnitudes(self._mix)
        gap = np.maximum(levels_above(fine.floor, fine.wanted) - levels_above(fine.floor, got), 0)
        return band_edges(fine.edges[1:-1], np.sqrt(np.square(gap).mean(1)), count, span)

    def band_gains(self, source: Floats, is_noise: bool, edges: Reals) -> tuple[float, Reals]:
        return band_gains(*self.sounds, source, is_noise, edges)

    def strengths_for(self, response: Floats, attacks: list[int]) -> Reals:
        """How hard to strike a body with this `response` at each attack, to fill what rises."""
        missing, hop = self._over_time.missing, self._quick.hop
        has = self._quick.magnitudes(response[: 8 * hop]).T[2:5].mean(0)
        padded = np.pad(missing, ((2, 6), (0, 0)))
        rises = [
            np.square(padded[at + 4 : at + 7].mean(0)) - np.square(padded[at] * (at > 1))
            for at in (attack // hop for attack in attacks)
        ]
        roots = np.sqrt(has)
        return np.asarray((np.maximum(rises, 0) ** 0.25 @ roots / (roots @ roots + 1e-20)) ** 2)

    def frequency(self, rng: Random) -> float:
        """A random frequency near which much is missing."""
        return float(self._fine.edges[1 + draw_place(self._over_frequency.worth.sum(0), rng, 2)])

    def gain_for(self, sound: Floats) -> float:
        """The one gain at which `sound` best fills what is missing."""
        roots = np.sqrt(self._fine.magnitudes(sound).T)
        overlap = np.vdot(roots, np.sqrt(self._over_frequency.missing))
        return float(overlap / (np.vdot(roots, roots) + 1e-12)) ** 2

    def levels_for(self, carrier: Floats) -> tuple[float, Reals]:
        """A step in seconds, and the gain at each step by which `carrier` best fills the gap."""
        has = self._quick.magnitudes(carrier).T + 1e-12
        gains = self._over_time.missing / has
        total = has.sum(1)
        levels = np.exp((np.log(gains) * has).sum(1) / total) + (gains * has).sum(1) / total
        alive = total > 1e-3 * total.max()
        levels[~alive] = levels[alive].min()  # or smoothing would spread their boundless gains
        smooth = np.convolve(np.pad(levels / 2, 1, "edge"), (0.25, 0.5, 0.25), "valid")
        return self._quick.hop / SAMPLE_RATE, smooth

    def resonances(self, sound: Floats, count: int, rng: Random) -> list[Mode]:
        """Modes that would colour `sound` into what is missing."""
        missing, worth = self._over_frequency
        has = self._fine.magnitudes(sound).T
        when = has.sum(1) / (has.sum() + 1e-20)
        gains = (when @ missing) / (
            np.convolve(when @ has, np.ones(3) / 3, "same") + 1e-4 * has.max() + 1e-20
        )
        left, edges = np.sqrt(when) @ worth, self._fine.edges
        modes: list[Mode] = []
        widest = rng.choice((2, 5, 12))
        while len(modes) < count and left.any():
            low = high = at = draw_place(left, rng, 4)
            while high - low < widest and low > 0 and gains[low - 1] > 0.6 * gains[at]:
                low -= 1
            while (
                high - at < widest and high < len(gains) - 1 and gains[high + 1] > 0.6 * gains[at]
            ):
                high += 1
            left[max(low - 1, 0) : high + 2] = 0
            ring = SIXTY_DB / math.pi / (float(edges[high + 2] - edges[low]) / 2)
            # At this level, Klank passes the mode's own frequency with that gain.
            level = 2 * float(gains[at]) * -math.expm1(-2 * SIXTY_DB / (ring * SAMPLE_RATE))
            modes.append(Mode(float(edges[low + 1] + edges[high + 1]) / 2, level, ring))
        # Neighbours of one sign would cancel between their peaks.
        return [mode._replace(level=mode.level * (-1) ** n) for n, mode in enumerate(sorted(modes))]
