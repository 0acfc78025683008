"""The transcriber: analysis, a search for each synth, and then notes and synths mended in turn."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from gepsc.engines.registry import shared_engine
from gepsc.errors import EngineError
from gepsc.evolving.island_search import TargetSearch
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import Target
from gepsc.search.deadline import NEVER, Deadline
from gepsc.search.driver import Budget, Driver
from gepsc.search.workers import LocalWorkers
from gepsc.settings import Settings, make_settings, with_population_for
from gepsc.system.rpc import RpcChild
from gepsc.transcribing.backing_drums import Drums, drums_beside
from gepsc.transcribing.excerpt import Excerpt
from gepsc.transcribing.finishing import finish
from gepsc.transcribing.first_tracks import SHORTEST_HIT, at_level, drum_track, pitched_track
from gepsc.transcribing.grouping import MOST_SYNTHS, group_hits
from gepsc.transcribing.hearing import Hearing, hear, hear_drums
from gepsc.transcribing.mending import (
    with_mended_notes,
    with_mended_player,
    with_mended_tuning,
    without_idle_guests,
)
from gepsc.transcribing.mix_fitting import fitted_in_mix
from gepsc.transcribing.note_examples import examples
from gepsc.transcribing.playback import Playback
from gepsc.transcribing.pulse import Pulse
from gepsc.transcribing.simplifying import simplified, without_idle_drums
from gepsc.transcribing.tracks import Tracks
from gepsc.transcribing.transcription import Transcription

DEFAULT_SECONDS, _USUAL_LENGTH, _LONG = 30.0, 4.0, 8.0
# Notes overlap, so each synth is kept cheaper than a match of one note.
# The whole recording is fitted through layers of corners, so no synth may become a patch.
_DRUM_SETTINGS = {"evolve_trees": False, "max_ugens": 160, "cpu_weight": 0.03}
_PITCHED_SETTINGS = {"evolve_trees": False, "cpu_weight": 0.02}
_BACKING_SYNTHS, _MOST_EXAMPLES = 3, 2
_EXAMPLES_SHARE, _BACKING_SHARE, _DRUMS_SHARE = 0.3, 0.25, 0.55  # of the time that is left
_FINISHING_SECONDS, _FINISHING_SHARE = 1.8, 0.12  # the latter is of the recording's length

Report = Callable[[float, str], object]
"""Is told the share that is done, and what is being done."""


class _Round(NamedTuple):
    """What is mended by playback, and the fit in the mix that follows."""

    mend: Callable[[Playback, Tracks, Pulse | None, Deadline], Tracks]
    steps: int
    learning_rate: float
    share: float
    """Of the time that is left."""


def _as_they_are(playback: Playback, tracks: Tracks, *_: object) -> Tracks:
    return tracks


def _player(playback: Playback, tracks: Tracks, *_: object) -> Tracks:
    return with_mended_player(playback, (with_mended_tuning(playback, tracks[0]),))


def _notes(playback: Playback, tracks: Tracks, pulse: Pulse | None, deadline: Deadline) -> Tracks:
    tracks = with_mended_player(playback, without_idle_guests(playback, tracks))
    return with_mended_notes(playback, tracks, pulse, deadline.part(0.7))


def _plainer(playback: Playback, tracks: Tracks, pulse: Pulse | None, _: Deadline) -> Tracks:
    tracks = without_idle_drums(playback, without_idle_guests(playback, tracks))
    return simplified(playback, tracks, pulse)


_FIRST_ROUND, _LAST_ROUND = _Round(_player, 40, 0.14, 0.14), _Round(_plainer, 80, 0.05, 1.0)
_ROUNDS = (
    _Round(_as_they_are, 70, 0.14, 0.2),
    _Round(_notes, 80, 0.1, 0.38),
    _Round(_notes, 80, 0.08, 0.62),
    _LAST_ROUND,
)


def _after_round(
    shared: tuple[Hearing, str, _Round, Deadline], tracks: Tracks
) -> tuple[float, Tracks]:
    """The distance of the tracks after a round, and the tracks."""
    hearing, engine, (mend, steps, learning_rate, _), deadline = shared
    playback = Playback(hearing.sound, engine)
    tracks = mend(playback, tracks, hearing.pulse, deadline)
    tracks = fitted_in_mix(playback, tracks, steps, learning_rate, deadline, mend is not _plainer)
    return playback.distance(tracks), tracks


def _beside_drums(shared: tuple[Hearing, str], tracks: Tracks) -> tuple[Tracks, Drums]:
    """The pitched track at the level that it has in the mix, and the drums that it leaves."""
    hearing, engine = shared
    playback = Playback(hearing.sound, engine)
    drums = drums_beside(hearing, tracks[0].notes, playback.mix(tracks))
    return (at_level(playback, tracks[0], hearing.sound - drums.sound),), drums


class Transcriber:
    """One transcription. Ctrl-C or `stop` ends it early, and `run` then gives the best so far.

    `budget` has the seconds for all of it, or the generations for each synth. A kit has only drums,
    and its seconds are for their searches alone.
    """

    def __init__(
        self,
        excerpt: Excerpt,
        budget: Budget | None = None,
        seed: int = 0,
        engine: str = "auto",
        is_kit: bool = False,
    ) -> None:
        length = len(excerpt.sound) / SAMPLE_RATE
        usual = DEFAULT_SECONDS * (1 if is_kit else math.sqrt(max(length / _USUAL_LENGTH, 1)))
        self._seconds, self._generations = budget or Budget(usual, None)
        if self._seconds and not is_kit:
            self._seconds = max(self._seconds - _FINISHING_SECONDS - _FINISHING_SHARE * length, 0.1)
        self._excerpt, self._is_kit, self._engine = excerpt, is_kit, shared_engine(engine).name
        self._drum_settings, self._pitched_settings = (
            make_settings(each | {"seed": seed}) for each in (_DRUM_SETTINGS, _PITCHED_SETTINGS)
        )
        self._is_long = length > _LONG
        self._candidates: list[Tracks] = []
        """Versions of the tracks, each from another example, and the closest first."""
        self.is_interrupted = self._is_stopping = self._is_abandoned = False

    def stop(self) -> None:
        """From another thread: end it at its next step, once it has a synth."""
        self._is_stopping = True

    def abandon(self) -> None:
        """From another thread: have `run` raise EngineError at its next step."""
        self._is_abandoned = True

    def _tell(self, done: float, doing: str) -> None:
        if self._is_abandoned:
            raise EngineError("the transcription was abandoned")
        if self._is_stopping and self._candidates and not self.is_interrupted:
            raise KeyboardInterrupt
        self._report(0.03 + 0.94 * done, doing)

    def run(
        self, jobs: int | None = None, background: bool = False, report: Report = lambda *_: None
    ) -> Transcription:
        self._deadline, self._report, self._done = Deadline(self._seconds or math.inf), report, 0.0
        self._workers, self._background = LocalWorkers(jobs, background), background
        try:
            self._workers.start(__name__)
            report(0, "listening")
            # The child takes librosa's memory with it. It says so if it has to compile.
            with closing(RpcChild(partial(print, file=sys.stderr))) as child:
                self._hearing = child.call(hear_drums if self._is_kit else hear, self._excerpt)
            self._search_and_mend()
            return self._finished()
        except KeyboardInterrupt:
            if not self._candidates:
                raise
            self.is_interrupted = True
            self._replace_workers(jobs)
            self._mend(_LAST_ROUND._replace(steps=0), "keeping the best so far")
            return self._finished()
        finally:
            self._workers.close()

    def _replace_workers(self, jobs: int | None) -> None:
        self._workers.close()
        self._workers = LocalWorkers(jobs, self._background)

    def _finished(self) -> Transcription:
        self._report(0.97, "writing")
        tracks = self._candidates[0]
        settings = [self._drum_settings if x.is_drum else self._pitched_settings for x in tracks]
        found = self._excerpt, self._hearing, tracks, settings
        return finish(*found, self._workers, self._engine, self._is_kit)

    def _stage(self, share: float, doing: str) -> Deadline:
        """Report a stage that takes a share of what is left, and give its deadline."""
        self._tell(self._done, doing)
        self._stage_began, self._doing = self._done, doing
        self._done += share * (1 - self._done)
        return self._deadline.part(share)

    def _search_and_mend(self) -> None:
        hearing = self._hearing
        drums = Drums(hearing.sound, hearing.hits, hearing.hits)
        if hearing.notes:
            self._find_instrument()
            self._mend(_FIRST_ROUND, "playing the notes back")
            found = self._workers.map(_beside_drums, (hearing, self._engine), self._candidates)
            self._candidates, drums = [tracks for tracks, _ in found], found[0][1]
        if drums.hits:
            self._find_drums(drums)
        if self._is_long:  # the mix needs the memory that the searches' caches hold
            self._replace_workers(1)
        self._deadline = NEVER if self._is_kit else self._deadline
        for each in _ROUNDS:
            self._mend(each, "mending the notes and the synths")

    def _find_instrument(self) -> None:
        hearing = self._hearing
        likely = [note for note in hearing.notes if note.odds > 0]
        # A run that counts generations has to repeat on any machine, and a long one lacks memory.
        count = (
            1 if self._generations or self._is_long else min(self._workers.count, _MOST_EXAMPLES)
        )
        targets = examples(hearing.sound, likely, hearing.tuning, hearing.hits, count)
        for target in targets:
            earlier = self._candidates
            deadline = self._stage(_EXAMPLES_SHARE / len(targets), "the instrument")
            for genome in self._search(target, self._pitched_settings, deadline):
                self._candidates = [*earlier, (pitched_track(genome, target, hearing),)]

    def _find_drums(self, drums: Drums) -> None:
        pulse, is_backing = self._hearing.pulse, bool(self._candidates)
        if pulse and (hits := pulse.tightened(drums.hits)) != drums.hits:
            possible = {pulse.time_of(pulse.step_at(hit)) for hit in drums.possible_hits}
            drums = Drums(drums.sound, hits, sorted(x for x in possible if x < pulse.frames))
        backbeats = {hit for hit in drums.hits if pulse and pulse.is_backbeat(hit - pulse.lag)}
        most = _BACKING_SYNTHS if is_backing else MOST_SYNTHS
        groups = group_hits(drums.sound, drums.hits, backbeats, most)
        share = _BACKING_SHARE if is_backing else _DRUMS_SHARE
        for number, group in enumerate(groups):
            earlier, left = self._candidates or [()], len(groups) - number
            doing = f"drum {number + 1} of {len(groups)}"
            deadline = self._stage(1 - (1 - share) ** (1 / len(groups)), doing)
            deadline = self._deadline.part(1 / left) if self._is_kit else deadline
            hit = np.pad(group.sound, (0, max(SHORTEST_HIT - len(group.sound), 0)))
            for genome in self._search(Target(hit, group.role), self._drum_settings, deadline):
                self._candidates = [(*x, drum_track(genome, group, drums)) for x in earlier]

    def _search(
        self, target: Target, settings: Settings, deadline: Deadline
    ) -> Iterator[LayerGenome]:
        """The best of each generation of the search for a synth."""
        if not self._generations:
            settings = with_population_for(self._workers.count, settings, {})
        target = replace(target, width=self._excerpt.width)
        search = TargetSearch(target, settings, self._workers, self._engine)
        driver = Driver(search, Budget(self._seconds and deadline.left + 0.01, self._generations))
        while not driver.is_done:
            driver.run(lambda progress: None, most=1)
            yield cast(LayerGenome, max(search.state.everyone, key=lambda x: x.score).genome)
            began = self._stage_began
            self._tell(began + (self._done - began) * driver.progress.done, self._doing)

    def _mend(self, each: _Round, doing: str) -> None:
        shared = self._hearing, self._engine, each, self._stage(each.share, doing)
        rated = self._workers.map(_after_round, shared, self._candidates)
        self._candidates = [tracks for _, tracks in sorted(rated, key=lambda pair: pair[0])]
