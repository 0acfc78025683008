"""The pulse of a recording: the tempo, the bars and the grid of steps on which its onsets lie."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Reals
from gepsc.transcribing.tempo_hints import TEMPOS, TempoHint

FEWEST_ONSETS = 4
_WHOLE_BEATS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 80, 96)
# Steps in a beat, each with how much better than sixteenths it has to fit.
_DIVISIONS = {4: 0.0, 3: 0.1, 6: 0.12, 8: 0.1}
_SWINGS = np.linspace(0, 0.4, 9).tolist()
_LAGS = (0.0, 0.012, 0.025, 0.04)  # seconds by which a slow attack or a codec delays every onset
_WHOLE_FILE_BONUS, _OCTAVE_COST, _SWING_COST, _BACKBEAT_BONUS = 0.2, 0.2, 0.15, 0.3
_UNUSUAL_BEATS_COST, _LAG_COST, _LOST_ONSET_COST = 0.1, 2.0, 0.3
_NEAR_HINT, _LEAST_SWING = 0.012, 0.04
_UNHEARD_DRIFT = 0.002  # seconds over the whole, which a round tempo may cost
_UNHEARD_TIMING = 0.0045 * SAMPLE_RATE
_KEPT_BAR = 0.7  # the share of a last bar that has to be there


class Onsets(NamedTuple):
    """The times of notes or hits in seconds, in order, with what the pulse is judged by."""

    times: Reals
    weights: Reals
    snare_weights: Reals
    """How much each is like a snare, which is usually on the second and fourth beats."""
    tempo: float
    """A first estimate."""
    attack: float = 0.0
    """The seconds for which the first note has been swelling when it is heard to begin."""


class Pulse(NamedTuple):
    """A grid of steps. Its times are in samples from the first bar line."""

    tempo: float
    beats: int
    division: int = 4
    """Steps in a beat."""
    swing: float = 0.0
    """How late every second step comes, as a share of a step."""
    start: int = 0
    """The sample of the recording at which the first bar begins."""
    lag: int = 0
    """The samples by which onsets are usually heard after their steps."""

    @property
    def meter(self) -> int:
        return 4 if self.beats % 4 == 0 else 3 if self.beats % 3 == 0 else self.beats

    @property
    def steps(self) -> int:
        return self.beats * self.division

    @property
    def step_frames(self) -> float:
        return 60 * SAMPLE_RATE / self.tempo / self.division

    @property
    def frames(self) -> int:
        return round(self.steps * self.step_frames)

    def time_of(self, step: int) -> int:
        return round((step + self.swing * (step % 2)) * self.step_frames)

    def is_backbeat(self, time: int) -> bool:
        return self.step_at(time) % (2 * self.division) == self.division

    def tightened(self, hits: Sequence[int]) -> list[int]:
        """The hits on their steps if a machine seems to have played them, or else as they are."""
        steps = [self.time_of(self.step_at(hit)) for hit in hits]
        is_tight = np.percentile(np.abs(np.subtract(hits, steps)), 75) < _UNHEARD_TIMING
        return sorted({x for x in steps if x < self.frames}) if is_tight else list(hits)

    def step_at(self, time: int) -> int:
        """The nearest step."""
        return max(int(_steps(np.array([time]), self.step_frames, self.swing)[0][0]), 0)


class _Grid(NamedTuple):
    """A candidate pulse in seconds, and how well the onsets lie on it."""

    merit: float
    fit: float
    """1 if every onset is on a step, and about 0 if they fall anywhere."""
    tempo: float
    division: int
    swing: float
    origin: float
    beats: int | None
    """The length in beats, which is known only if the file is a whole loop."""


def _steps(times: Reals, step: float, swing: float) -> tuple[Reals, Reals]:
    """The nearest step to each time, and how far off it is, in steps."""
    pairs, within = np.divmod(times / step, 2)
    offsets = within[:, None] - np.array([0, 1 + swing, 2])
    nearest = np.abs(offsets).argmin(1)
    return 2 * pairs + nearest, offsets[np.arange(len(times)), nearest]


def _hinted(tempo: float, hints: Sequence[TempoHint]) -> float:
    return max((x.strength for x in hints if abs(tempo / x.tempo - 1) < _NEAR_HINT), default=0.0)


def _tempos(
    onsets: Onsets, seconds: float | None, hints: Sequence[TempoHint]
) -> Iterator[tuple[float, float, int | None]]:
    """Each tempo that is worth trying, with its origin and any whole number of beats."""
    times = onsets.times
    if seconds:
        for beats in {*_WHOLE_BEATS, *(round(seconds * x.tempo / 60) for x in hints)} - {0, 1}:
            yield from ((60 * beats / seconds, lag, beats) for lag in {*_LAGS, onsets.attack})
    count = math.ceil(60 * max(times[-1] - times[0], 2))
    free = [*np.geomspace(70, 190, count).tolist(), *(hint.tempo for hint in hints)]
    yield from ((tempo, times[0], None) for tempo in free)


def _grids(onsets: Onsets, seconds: float | None, hints: Sequence[TempoHint]) -> Iterator[_Grid]:
    times, weights, snare_weights, estimate, _ = onsets
    is_forced, weights = any(x.strength == math.inf for x in hints), weights / weights.sum()
    for tempo, origin, beats in _tempos(onsets, seconds, hints):
        hinted = _hinted(tempo, hints)
        if not hinted and (is_forced or not TEMPOS[0] <= tempo <= TEMPOS[1]):
            continue
        prior = min(hinted, 1) - _OCTAVE_COST * abs(math.log2(tempo / math.sqrt(estimate * 115)))
        if beats:
            is_unusual = beats % 4 != 0 or (beats % 3 == 0 and beats < 48)
            prior += (
                _WHOLE_FILE_BONUS
                - _UNUSUAL_BEATS_COST * is_unusual
                - _LAG_COST * min(origin, _LAGS[-1])
            )
        for (division, cost), swing in product(_DIVISIONS.items(), _SWINGS):
            if swing and division != 4:
                continue
            steps, offsets = _steps(times - origin, 60 / tempo / division, swing)
            # A second onset in one step would be lost.
            is_first = np.diff(steps, prepend=-1) > 0
            fit = float(np.where(is_first, np.cos(math.tau * offsets), -_LOST_ONSET_COST) @ weights)
            backbeat = snare_weights @ (steps % (2 * division) == division)
            merit = fit + prior - cost - _SWING_COST * swing + _BACKBEAT_BONUS * backbeat
            yield _Grid(merit, fit, tempo, division, swing, origin, beats)


def _refined(grid: _Grid, onsets: Onsets, keeps_tempo: bool) -> _Grid:
    """The grid with the origin, swing and tempo that put the onsets nearest to their steps."""
    step = 60 / grid.tempo / grid.division
    steps, offsets = _steps(onsets.times - grid.origin, step, grid.swing)
    is_odd = steps % 2 * (grid.division == 4)
    columns = np.c_[np.ones(len(steps)), is_odd * (is_odd.sum() > 1), steps * (not keeps_tempo)]
    weights, changes = onsets.weights, np.zeros(3)
    for _ in range(4):  # so that a stray onset counts for little
        scales = np.sqrt(weights / (np.abs(offsets - columns @ changes) + 0.02))
        changes = np.linalg.lstsq(columns * scales[:, None], offsets * scales)[0]
    shift, swing, stretch = changes.tolist()
    tempo, swing = grid.tempo / (1 + stretch), round(grid.swing + swing, 2)
    rounds = (round(tempo, digits) for digits in range(3))
    drift = _UNHEARD_DRIFT / max(onsets.times[-1], 1)
    tempo = next((x for x in rounds if abs(x / tempo - 1) < drift), round(tempo, 3))
    swing *= swing >= _LEAST_SWING
    return grid._replace(tempo=tempo, swing=swing + 0, origin=max(grid.origin + shift * step, 0))


def find_pulse(
    onsets: Onsets, seconds: float, may_be_whole: bool, hints: Sequence[TempoHint] = ()
) -> Pulse | None:
    """The pulse, if there is one. A sound that `may_be_whole` is tried as whole bars."""
    count, is_forced = len(onsets.times), any(hint.strength == math.inf for hint in hints)
    if count < (1 if is_forced else FEWEST_ONSETS):
        return None
    grid = max(_grids(onsets, seconds if may_be_whole else None, hints))
    is_hinted = any(hint.tempo == grid.tempo for hint in hints)
    # Among so many grids, some fit a few onsets by chance.
    by_chance = (1.7 if grid.beats or is_hinted else 3.2) / math.sqrt(count)
    if grid.fit < min(max(by_chance, 0.5), 0.93 if count > 6 else 0.995) and not is_forced:
        return None
    grid = _refined(grid, onsets, keeps_tempo=bool(grid.beats) or is_hinted)
    origin, length = round(grid.origin * SAMPLE_RATE), (seconds - grid.origin) * grid.tempo / 60
    beats = grid.beats or (int(length / 4 + 1 - _KEPT_BAR) * 4 or int(length + 0.3))
    if beats < 2 and not is_forced:
        return None
    start, lag = (0, origin) if grid.beats else (origin, 0)
    return Pulse(grid.tempo, max(beats, 1), grid.division, grid.swing, start, lag)
