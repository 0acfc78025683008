"""The bounce: a performance rendered offline by the code that plays it live."""

import tempfile
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gepsc.engines.protocol import Audio
from gepsc.engines.registry import open_scsynth
from gepsc.errors import LiveError, temporary_folder_error
from gepsc.graph import SAMPLE_RATE
from gepsc.live.limits import check_speakers
from gepsc.live.offline.recording import Excerpt, Recording
from gepsc.live.offline.score import Bundle, Score
from gepsc.live.performance.session import Session
from gepsc.live.server.id_ranges import IdRanges
from gepsc.system.argument_checks import whole, within

MAX_CHANNEL_SECONDS = 7200.0
"""The most sound that is returned as an array. A file has no such limit."""
LAST_FADE = 0.01
_RATES = (8000, 384000)
_TICK = 0.1


def _refuse(problem: str) -> None:
    raise LiveError(problem)


@dataclass(frozen=True)
class BounceOptions:
    """How a performance is rendered."""

    say: Callable[[str], None] = _refuse
    """By default, whatever would be said live is raised."""
    repo: Path | None = None
    speakers: int = 2
    rate: int = SAMPLE_RATE
    seed: int | None = None
    """By default the set's own, or else 0."""
    engine: str = "auto"

    def __post_init__(self) -> None:
        check_speakers(self.speakers)
        whole(self.rate, "--rate", *_RATES)


def schedule(
    perform: Callable[[Session], object],
    end: Callable[[Session], float],
    score: Score,
    options: BounceOptions,
) -> float:
    """Fill the score with what `perform` sets going, and give the time at which it ends.

    `end` gives that time as far as it is known, and is asked again as the performance goes on.
    """
    session = Session(
        score,
        options.say,
        live=False,
        repo=options.repo,
        speakers=options.speakers,
        seed=options.seed or 0,
    )
    session.is_seed_chosen = options.seed is not None
    with session.closing:
        session.voice_manager.open(IdRanges(), 0.0, options.rate)
        perform(session)
        scheduler, bar, ticks = session.scheduler, 0, 0
        while scheduler.horizon < (ending := end(session)):
            if scheduler.next_bar > bar:
                bar = scheduler.next_bar
                for work in list(session.on_bar):
                    work()
            # Offline a SynthDef is ready at once, but it must come before a note at the same time.
            score.pass_to(max(0.0, scheduler.horizon - _TICK))
            ticks += 1
            session.advance(min(ticks * _TICK, ending))
    return ending


def record(
    recording: Recording,
    bundles: Iterable[Bundle],
    options: BounceOptions,
    on_progress: Callable[[float], None] = lambda seconds: None,
) -> None:
    """Make the recording on a new engine."""
    with closing(open_scsynth(options.engine)) as engine:
        recording.make(bundles, engine, options.seed or 0, on_progress)


def bounce(
    perform: Callable[[Session], object],
    seconds: float | Callable[[Session], float],
    **chosen: Any,
) -> Audio:
    """The first `seconds` of what `perform` sets going, shaped (frames, speakers).

    `seconds` may be the `end` of `schedule`. The keywords are those of BounceOptions.
    """
    options = BounceOptions(**chosen)
    if not callable(seconds):
        within(seconds, "--seconds", 0.01, MAX_CHANNEL_SECONDS / options.speakers)
    try:
        folder = tempfile.TemporaryDirectory(prefix="gepsc-", ignore_cleanup_errors=True)
    except OSError as error:
        raise temporary_folder_error(error.strerror) from error
    with folder, Path(folder.name, "bundles").open("w+b") as spool:
        score = Score(spool)
        end = schedule(perform, seconds if callable(seconds) else lambda _: seconds, score, options)
        excerpt = Excerpt(0.0, end, LAST_FADE)
        recording = Recording(Path(folder.name, "sound"), options.speakers, options.rate, excerpt)
        record(recording, score.bundles(recording.end), options)
        return np.concatenate(list(recording.mix(options.speakers)))
