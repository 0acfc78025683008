"""The pulse of a loop: its hits, and the tempo, bars and grid on which they lie."""

import math
from typing import NamedTuple

import numpy as np

from gepsc.errors import TargetError
from gepsc.graph import SAMPLE_RATE
from gepsc.kits.onsets import hits_and_tempo
from gepsc.listening.sample_utilities import Floats, Reals

_FEWEST_HITS = 4
_TEMPOS = (60.0, 200.0)
_WHOLE_BEATS = (2, 3, 4, 6, 8, 12, 16, 24, 32)
# Steps in a beat, each with how much better than sixteenths it has to fit.
_DIVISIONS = {4: 0.0, 3: 0.1, 6: 0.12, 8: 0.1}
_SWINGS = np.linspace(0, 0.4, 9)
_WHOLE_FILE_BONUS, _OCTAVE_COST, _SWING_COST = 0.2, 0.2, 0.15
_UNUSUAL_BEATS_COST = 0.1


class Pulse(NamedTuple):
    """A loop's grid, and its hits on it."""

    tempo: float
    beats: int
    division: int
    """Steps in a beat."""
    start: int
    """The sample at which the first bar begins."""
    hits: dict[int, int]
    """For each step that has a hit, that hit's sample after `start`."""

    @property
    def meter(self) -> int:
        return 4 if self.beats % 4 == 0 else 3 if self.beats % 3 == 0 else self.beats

    @property
    def frames(self) -> int:
        return round(self.beats * 60 / self.tempo * SAMPLE_RATE)


class _Grid(NamedTuple):
    """A candidate grid of steps, and how well the hits lie on it."""

    merit: float
    fit: float
    """1 if every hit is on a step, and about 0 if they fall anywhere."""
    tempo: float
    division: int
    swing: float
    origin: float
    beats: int | None
    """The loop's length in beats, which is known only if the file is a whole loop."""


def _steps(times: Reals, step: float, swing: float) -> tuple[Reals, Reals]:
    """The nearest step to each time, and how far off it is, in steps."""
    pairs, within = np.divmod(times / step, 2)
    offsets = within[:, None] - np.array([0, 1 + swing, 2])
    nearest = np.abs(offsets).argmin(1)
    return 2 * pairs + nearest, offsets[np.arange(len(times)), nearest]


def _best_grid(times: Reals, weights: Reals, estimate: float, seconds: float | None) -> _Grid:
    whole = [(60 * beats / seconds, 0.0, beats) for beats in _WHOLE_BEATS] if seconds else []
    count = math.ceil(40 * max(times[-1] - times[0], 2))
    free = [(tempo, times[0], None) for tempo in np.geomspace(80, 170, count).tolist()]
    grids = []
    for tempo, origin, beats in [*whole, *free]:
        if not _TEMPOS[0] <= tempo <= _TEMPOS[1]:
            continue
        prior = -_OCTAVE_COST * abs(math.log2(tempo / math.sqrt(estimate * 115)))
        if beats:
            prior += _WHOLE_FILE_BONUS - _UNUSUAL_BEATS_COST * (beats % 3 == 0)
        for division, cost in _DIVISIONS.items():
            for swing in _SWINGS.tolist() if division == 4 else [0.0]:
                steps, offsets = _steps(times - origin, 60 / tempo / division, swing)
                # A second hit in one step would be lost.
                fits = np.where(np.diff(steps, prepend=-1), np.cos(math.tau * offsets), 0)
                fit = float(np.average(fits, weights=weights))
                merit = fit + prior - cost - _SWING_COST * swing
                grids.append(_Grid(merit, fit, tempo, division, swing, origin, beats))
    return max(grids, key=lambda grid: grid.merit)


def find_pulse(sound: Floats, name: str, may_be_whole: bool) -> Pulse:
    """A loop's pulse, or a TargetError. A sound that `may_be_whole` is tried as whole bars."""
    seconds = len(sound) / SAMPLE_RATE
    times, weights, estimate = hits_and_tempo(sound)
    advice = "give a drum loop, or match it whole with evolve"
    if len(times) < _FEWEST_HITS:
        raise TargetError(f"{name} has no pulse: it has fewer than {_FEWEST_HITS} hits; {advice}")
    grid = _best_grid(times, weights, estimate, seconds if may_be_whole else None)
    # Among so many grids, some fit a few hits by chance.
    by_chance = (1.7 if grid.beats else 3.2) / math.sqrt(len(times))
    beat = 60 / grid.tempo
    beats = grid.beats or int((seconds - grid.origin) / beat + 0.3)
    if grid.fit < min(max(by_chance, 0.5), 0.93 if len(times) > 6 else 0.995) or beats < 2:
        raise TargetError(f"{name} has no pulse: its {len(times)} hits keep no tempo; {advice}")
    if not grid.beats and beats > 4:
        beats -= beats % 4
    steps, _ = _steps(times - grid.origin, beat / grid.division, grid.swing)
    hits: dict[int, int] = {}
    for at in np.argsort(-weights, kind="stable").tolist():
        if steps[at] < beats * grid.division:
            hits.setdefault(int(steps[at]), round((times[at] - grid.origin) * SAMPLE_RATE))
    start = round(grid.origin * SAMPLE_RATE)
    return Pulse(round(grid.tempo, 3), beats, grid.division, start, dict(sorted(hits.items())))
