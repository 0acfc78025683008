"""One task of a fit: descents from the best so far, and from leaps away from it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gepsc.fitting import proposals
from gepsc.fitting.comparison import Comparison
from gepsc.fitting.control_kinds import Kind
from gepsc.fitting.descent import Descent, descend, first_steps
from gepsc.fitting.player import Candidate, FitContext, Player, player_for
from gepsc.fitting.space import LAG, RELEASE, Space
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.pitch import find_pitch
from gepsc.listening.sample_utilities import Reals
from gepsc.search.deadline import Deadline

EXACT = 1e-3
"""A distance at which nothing that could be heard is left to find."""
_QUOTA = 20.0
"""The seconds of sound that a task may play for each free control, up to `_QUOTA_CONTROLS`."""
_QUOTA_CONTROLS = 9
_LONG_TARGET = 2 * SAMPLE_RATE  # a longer one has a larger quota
_SETTLED = 2  # stalls
_LEAST_GAIN = 0.01
_LOOK_AHEAD = 5  # rounds
_POOL = 40
_RIVALS = 3
_SIDEBANDS = 8
_NOISY_TAKES = 3
_PARSIMONY = 1.03
_OTHER_PITCH = 0.02
_INTERVALS = (1 / 3, 1 / 2, 2 / 3, 3 / 2, 2.0, 3.0)
_TONAL = (Kind.PITCH, Kind.NOTE, Kind.FREQUENCY, Kind.RATIO)


class Task(NamedTuple):
    """What one worker is given for one generation."""

    number: int
    population: Sequence[Candidate]
    """The best first. It is empty in the first generation."""
    seed: int
    deadline: Deadline


def merit(space: Space, candidate: Candidate) -> float:
    """The distance, raised for a release and for a lag, each of which has to earn its place."""
    extras = space.is_released(candidate.position) + bool(candidate.position[LAG])
    return candidate.distance * _PARSIMONY**extras


def run_task(context: FitContext, task: Task) -> list[Candidate]:
    return _LocalSearch(player_for(context), task).run()


class _LocalSearch:
    def __init__(self, player: Player, task: Task) -> None:
        self._player, self._space, self._task = player, player.space, task
        self._rng = np.random.default_rng(task.seed)
        self._target = player.context.sound
        controls = min(int(self._space.is_free.sum()), _QUOTA_CONTROLS)
        self._end = player.cost + _QUOTA * controls * max(1.0, player.whole.frames / _LONG_TARGET)
        self._found: list[Candidate] = []
        self._seeds = self._drawn_seeds(1)

    def run(self) -> list[Candidate]:
        task = self._task
        if not task.population:
            self._begin()
        elif task.number < len(task.population):
            member = task.population[task.number]
            if member.stalls < _SETTLED:
                self._continue(member, 0.0 if task.number == 0 else self._best.distance)
        while self._has_time and self._best.distance > EXACT and self._space.is_free.any():
            self._leap()
        return self._found

    @property
    def _has_time(self) -> bool:
        return self._player.cost < self._end and self._task.deadline.left > 0

    @property
    def _best(self) -> Candidate:
        return min([*self._found, *self._task.population], key=lambda c: merit(self._space, c))

    def _drawn_seeds(self, count: int) -> list[int]:
        return [int(seed) for seed in self._rng.integers(100, 2**24, count)]

    def _ranked(self, pool: list[Reals], comparison: Comparison) -> list[Reals]:
        distances = self._player.distances(pool, comparison, self._seeds)
        # Those that sound the same count once.
        return [pool[at] for at in np.unique(distances.round(6), return_index=True)[1]]

    def _begin(self) -> None:
        """Find the pitch and the lag. Every second task looks for a release, or else sidebands."""
        space, player, number = self._space, self._player, self._task.number
        start = self._aligned(space.start)
        tuned = self._ranked([start, *self._tunings(start)], player.opening)
        tuned = self._ranked(tuned[: 2 * _RIVALS], player.whole)
        starts = tuned[:_RIVALS]
        if number % 2 and space.is_free[RELEASE]:
            moments = proposals.release_moments(self._target)
            self._race(proposals.released_at(space, tuned[0], moments), player.whole, 0.0)
            return
        if number % 2 and (pool := self._modulated(start)):
            starts = self._ranked([*pool, tuned[0]], player.opening)[:_RIVALS]
        elif number:
            starts = [self._scattered(each, 0.6) for each in (tuned[0], *tuned[: _RIVALS - 1])]
        self._race(starts, player.opening, 0.0)

    def _aligned(self, position: Reals) -> Reals:
        player = self._player
        (sound,) = player.sounds([position], player.opening.frames, self._seeds[:1])
        others = proposals.realigned(
            self._space, position, sound, self._target, player.context.skipped
        )
        return self._ranked([position, *others], player.opening)[0]

    def _ratios(self, position: Reals, count: int) -> list[float]:
        """The intervals that would move a strong partial of the position onto one of the target."""
        (sound,) = self._player.sounds([position], self._player.whole.frames, self._seeds[:1])
        wanted = proposals.strongest_partials(self._target, count + 1)
        return [a / b for b in proposals.strongest_partials(sound, count) for a in wanted]

    def _tunings(self, position: Reals) -> list[Reals]:
        space = self._space
        ratios, groups = self._ratios(position, 3), []
        if pitches := space.places(Kind.PITCH, Kind.NOTE):
            groups = [pitches]
            if hertz := space.places(Kind.PITCH):
                heard = find_pitch(self._target)[0] / space.values(position)[hertz[0]]
                ratios += [heard, heard / 2, heard * 2]
        elif frequencies := space.places(Kind.FREQUENCY):
            groups = [frequencies, *([each] for each in frequencies[:3])]
        return [proposals.transposed(space, position, g, r) for g in groups for r in ratios]

    def _scattered(self, position: Reals, spread: float, share: float = 1.0) -> Reals:
        """`position` with a share of its controls moved at random, but at the same pitch."""
        space, rng = self._space, self._rng
        is_moved = space.is_free & (rng.random(len(position)) < share)
        is_moved[[RELEASE, *space.places(Kind.PITCH, Kind.NOTE)]] = False
        moved = position + is_moved * rng.normal(0, spread, len(position))
        moved = np.where(moved < space.low, 2 * space.low - moved, moved)
        return space.clipped(np.where(moved > space.high, 2 * space.high - moved, moved))

    def _leap(self) -> None:
        """Try many positions far from a good one, and descend from the most promising."""
        space, rng, best = self._space, self._rng, self._best
        if best.chance > 0.85 * best.distance and rng.random() < 0.7:
            self._continue(best, 0.0)  # what is left is mostly noise, which more takes even out
            return
        self._seeds = self._drawn_seeds(1)
        others = self._task.population or [best]
        parent = best if rng.random() < 0.7 else others[int(rng.integers(len(others)))]
        comparison, draw = self._player.opening, rng.random()
        if parent.position[LAG] and rng.random() < 0.3:
            # The lag was found at the defaults, and may stand in for a delay or a slow attack.
            starts = self._restarts(space.moved(parent.position, LAG, 0.0))
        elif draw < 0.12 and space.is_free[RELEASE]:
            starts, comparison = self._releases(parent.position), self._player.whole
        elif draw < 0.3 and space.places(Kind.PITCH, Kind.NOTE):
            starts = self._retuned(parent.position)
        elif draw < 0.68:
            starts = [self._scanned(parent) for _ in range(_RIVALS)]
        else:
            starts = self._restarts(parent.position)
        self._race(starts, comparison, best.distance)

    def _releases(self, position: Reals) -> list[Reals]:
        space = self._space
        moments = proposals.release_moments(self._target)
        moments += self._rng.uniform(0, space.ranges[RELEASE].high, 3).tolist()
        pool = proposals.released_at(space, position, moments)
        pool += [self._scattered(each, 1.0, 0.3) for each in pool]
        starts = self._ranked(pool, self._player.whole)[:1]
        return [*starts, space.moved(position, RELEASE, np.inf)][: 1 + space.is_released(position)]

    def _scanned(self, parent: Candidate) -> Reals:
        """The best other optimum along one control. Those with narrow optima are tried most."""
        space, rng, position = self._space, self._rng, parent.position
        odds = space.is_free / np.sqrt(np.where(parent.steps > 0, parent.steps, 1.0))
        odds[RELEASE] = 0.0
        if not odds.any():
            return position
        place = int(rng.choice(len(odds), p=odds / odds.sum()))
        kind, count = space.ranges[place].kind, _POOL // 2 if parent.steps[place] < 0.05 else 8
        reach = rng.choice((0.25, 0.8, 2.5))
        centre = position[place] if reach < 0.5 or rng.random() < 0.5 else space.start[place]
        low, high = max(centre - reach, space.low[place]), min(centre + reach, space.high[place])
        pool = [position.copy() for _ in range(count)]
        for at, each in enumerate(pool):
            each[place] = low + (high - low) * (at + rng.random()) / count
        if kind in _TONAL:
            ratios = [*_INTERVALS, *rng.permutation(self._ratios(position, 4))[:8]]
            pool += [proposals.transposed(space, position, [place], each) for each in ratios]
        gap = min(4 * parent.steps[place], (high - low) / 4)
        away = [each for each in pool if abs(each[place] - position[place]) > gap]
        return self._ranked(away or pool, self._player.opening)[0]

    def _reset(self, position: Reals) -> Reals:
        """The defaults, played as the same note."""
        kept = [RELEASE, LAG, *self._space.places(Kind.PITCH, Kind.NOTE)]
        reset: Reals = self._space.start.copy()
        reset[kept] = position[kept]
        return reset

    def _retuned(self, position: Reals) -> list[Reals]:
        """The best of other pitches."""
        space, rng = self._space, self._rng
        pitches = space.places(Kind.PITCH, Kind.NOTE)
        base = self._reset(position) if rng.random() < 0.5 else position
        pool = [
            each
            for each in self._tunings(base)
            if np.abs(each - position)[pitches].max() > _OTHER_PITCH
        ]
        pool += self._modulated(base)
        return self._ranked(pool or [position], self._player.opening)[:_RIVALS]

    def _modulated(self, position: Reals) -> list[Reals]:
        """Pitches and ratios whose sidebands would be the target's, each at several depths."""
        space, pool = self._space, []
        if not (space.places(Kind.PITCH, Kind.NOTE) and (ratios := space.places(Kind.RATIO))):
            return []
        partials = proposals.strongest_partials(self._target, _SIDEBANDS)
        for carrier, modulator in proposals.carriers_and_modulators(partials):
            for spread in (0.0, 1.0, 1.0, 1.0):
                varied = self._scattered(position, spread)
                varied[ratios] = position[ratios]
                varied = space.moved(varied, int(self._rng.choice(ratios)), modulator / carrier)
                pool.append(proposals.at_pitch(space, varied, carrier))
        return pool

    def _restarts(self, position: Reals) -> list[Reals]:
        """The best of many positions around this one, or around the defaults at its pitch."""
        rng = self._rng
        centre, share = (self._reset(position), 1.0) if rng.random() < 0.5 else (position, 0.4)
        spread = rng.choice((0.5, 1.2))
        pool = [self._scattered(centre, spread, share) for _ in range(_POOL)]
        pool = [each for each in pool if (each != position).any()] or [position]
        return self._ranked(pool, self._player.opening)[:_RIVALS]

    def _race(self, starts: list[Reals], comparison: Comparison, to_beat: float) -> None:
        """Descend from each start, drop the worst as they go, and go on with the last one left."""
        descents = [Descent(start, first_steps(self._space)) for start in starts]
        for rounds in (2, 1, 2)[: len(descents)]:
            for _ in range(rounds):
                if self._task.deadline.left > 0:
                    descend(self._player, descents, comparison, self._seeds, self._rng)
            descents = sorted(descents, key=lambda each: each.distance * (1 - each.gain))
            descents = descents[: max(1, len(descents) - 1)]
        self._continue(self._player.judged(descents[0].position, descents[0].steps), to_beat)

    def _continue(self, candidate: Candidate, to_beat: float) -> None:
        """Descend on the whole target, for as long as that promises a distance under `to_beat`."""
        player = self._player
        is_noisy = candidate.chance > 0.6 * candidate.distance
        self._seeds = self._drawn_seeds(_NOISY_TAKES if is_noisy else 1)
        position = candidate.position if to_beat else self._aligned(candidate.position)
        steps = np.where(candidate.steps > 0, candidate.steps, first_steps(self._space))
        descent, stalls = Descent(position, steps), 0
        while self._task.deadline.left > 0 and stalls < _SETTLED:
            descend(player, [descent], player.whole, self._seeds, self._rng)
            stalls = stalls + 1 if descent.gain < _LEAST_GAIN else 0
            if to_beat and descent.distance * (1 - descent.gain) ** _LOOK_AHEAD > to_beat:
                stalls = _SETTLED
            if not self._has_time or descent.distance < EXACT / 2:
                break
        found = player.judged(descent.position, descent.steps)._replace(stalls=stalls)
        self._found += [found, candidate._replace(stalls=_SETTLED)]
