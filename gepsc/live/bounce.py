"""The bounce: a performance rendered offline by the code that plays it live."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from gepsc.engines.nrt_score import NrtScore, seeding
from gepsc.engines.osc_encoding import Message
from gepsc.engines.protocol import Audio
from gepsc.engines.registry import open_scsynth
from gepsc.engines.scsynth_base import OfflineScsynth
from gepsc.engines.server_options import FOR_PERFORMING
from gepsc.errors import EngineError, LiveError
from gepsc.graph import BLOCK, SAMPLE_RATE, Graph
from gepsc.graph.forms.scgf import to_scgf
from gepsc.listening.sample_utilities import fade_out
from gepsc.live.limits import check_speakers
from gepsc.live.performance.session import Session
from gepsc.live.server.id_ranges import IdRanges
from gepsc.live.server.note_and_master_graphs import LOOK_AHEAD
from gepsc.system.argument_checks import within

MAX_CHANNEL_SECONDS = 7200.0
_TICK = 0.1
_LIMITER_DELAY = 2 * math.ceil(LOOK_AHEAD * SAMPLE_RATE)
_LAST_FADE = SAMPLE_RATE // 100


class _ScoreWriter:
    """The voice manager's output when there is no server."""

    def __init__(self) -> None:
        self.nrt_score: NrtScore = []
        self.now = 0.0

    def define(self, name: str, graph: Graph) -> None:
        self.send(None, [("/d_recv", to_scgf(graph, name))])

    def settle(self) -> None:
        """Offline, nothing runs in the background."""

    def send(self, time: float | None, messages: Sequence[Message], player: str = "") -> None:
        self.nrt_score.append((max(time or 0.0, self.now), list(messages)))


def _refuse(problem: str) -> None:
    raise LiveError(problem)


def check_length(seconds: float, speakers: int) -> None:
    """Refuse a bounce that is empty, or too long to hold in memory."""
    within(seconds, "--seconds", 0.01, MAX_CHANNEL_SECONDS / check_speakers(speakers))


def bounce(
    perform: Callable[[Session], object],
    seconds: float,
    *,
    speakers: int = 2,
    engine: str = "auto",
    **options: Any,
) -> Audio:
    """The first `seconds` of what `perform` sets going, shaped (frames, speakers).

    The options are those of `score_of`.
    """
    check_length(seconds, speakers)
    with closing(open_scsynth(engine)) as scsynth:
        nrt_score = score_of(perform, seconds, speakers=speakers, **options)
        return _render(nrt_score, seconds, speakers, scsynth)


def score_of(
    perform: Callable[[Session], object],
    seconds: float,
    *,
    say: Callable[[str], None] = _refuse,
    repo: Path | None = None,
    speakers: int = 2,
    seed: int = 0,
) -> NrtScore:
    """The server's messages for a bounce. Without `say`, whatever would be said live is raised."""
    writer = _ScoreWriter()
    writer.send(None, seeding(seed))
    session = Session(writer, say, live=False, repo=repo, speakers=speakers, seed=seed)
    with session.closing:
        session.voice_manager.open(IdRanges(), 0.0)
        perform(session)
        _play_through(session, writer, seconds)
    return writer.nrt_score


def _play_through(session: Session, writer: _ScoreWriter, seconds: float) -> None:
    bar = 0
    for tick in range(1, math.ceil(seconds / _TICK) + 1):
        if session.scheduler.next_bar > bar:
            bar = session.scheduler.next_bar
            for work in list(session.on_bar):
                work()
        # Offline a SynthDef is ready at once, but it must come before a note at the same time.
        writer.now = max(0.0, session.scheduler.horizon - _TICK)
        session.advance(min(tick * _TICK, seconds))


def _render(nrt_score: NrtScore, seconds: float, speakers: int, engine: OfflineScsynth) -> Audio:
    frames = round(seconds * SAMPLE_RATE)
    end = (frames + _LIMITER_DELAY + 2 * BLOCK) / SAMPLE_RATE
    ordered = sorted((entry for entry in nrt_score if entry[0] < end), key=lambda entry: entry[0])
    ordered.append((end, [("/g_freeAll", 0)]))
    recording = engine.record(ordered, speakers, 60 + 5 * end, FOR_PERFORMING)
    if recording is None:
        raise EngineError(f"the {engine.name} engine crashed or hung; try another --engine")
    return fade_out(recording[_LIMITER_DELAY : _LIMITER_DELAY + frames], _LAST_FADE)
