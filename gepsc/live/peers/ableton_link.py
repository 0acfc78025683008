"""Ableton Link: the clock in step with other programs."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gepsc.errors import LiveError
from gepsc.live.limits import TEMPOS
from gepsc.live.performance.actions import Tempo
from gepsc.live.performance.changes import Change
from gepsc.live.performance.scheduled_changes import Setting
from gepsc.live.performance.session import Session
from gepsc.live.server.note_and_master_graphs import LIMITER_DELAY

_CATCH_UP_SECONDS = 0.5
_MOST_BEND = 0.25
_LONGEST_READING = 0.001


class LinkFollower:
    """A follower that bends the tempo until the bars line up, so that no note is skipped.

    Link's beat is the moment at which it is heard. scsynth allows for the latency that the audio
    driver reports, so the clock runs ahead only by the limiter's delay and by `offset`.
    """

    def __init__(self, session: Session, link: Any) -> None:
        self.offset = 0.0
        """The seconds by which the speakers are later than the audio driver reports."""
        self._session, self._link = session, link
        self._tempo = self._peers_tempo = session.scheduler.clock.tempo

    def tick(self, until: float) -> None:
        session, scheduler, link = self._session, self._session.scheduler, self._link
        clock = scheduler.clock
        if clock.tempo != self._tempo:  # the performer has changed it
            link.tempo = self._tempo = clock.tempo
        link.quantum = clock.meter
        before, their_beat, after = session.now(), link.beat, session.now()
        if after - before > _LONGEST_READING:
            return
        tempo = min(max(link.tempo, TEMPOS[0]), TEMPOS[1])
        if tempo != self._peers_tempo:  # the log has their tempo, and not each bend toward it
            self._peers_tempo = tempo
            session.emit(Tempo(scheduler.horizon, tempo, clock.meter))
            setting = Setting("tempo", tempo)
            scheduler.report(Change(scheduler.horizon, scheduler.bar, setting.name, setting))
        until_heard = scheduler.horizon + LIMITER_DELAY + self.offset - after
        their_bar = (their_beat + until_heard * tempo / 60) / clock.meter
        beats_behind = ((their_bar - scheduler.bar + 0.5) % 1 - 0.5) * clock.meter
        bend = beats_behind * 60 / _CATCH_UP_SECONDS
        self._tempo = tempo + min(max(bend, -_MOST_BEND * tempo), _MOST_BEND * tempo)
        scheduler.clock = clock.changed(clock.beat_at(scheduler.horizon), tempo=self._tempo)

    def status(self) -> str:
        return f"link {self._link.num_peers}"


def make_link(tempo: float) -> Any:
    try:
        from aalink import Link
    except ImportError:
        raise LiveError("Link needs the extra `link`, as in `pip install '.[link]'`") from None

    async def make() -> Any:  # aalink wants a running loop, though only its timeline is read here
        return Link(tempo)

    return asyncio.run(make())


@contextmanager
def joined(session: Session) -> Iterator[LinkFollower]:
    """The follower of the network's Link session, which gepsc leaves when the block ends."""
    link = make_link(session.scheduler.clock.tempo)
    link.enabled = True
    follower = LinkFollower(session, link)
    with session.lock:
        session.on_tick.append(follower.tick)
        session.statuses.append(follower.status)
    try:
        yield follower
    finally:
        with session.lock:
            session.on_tick = [work for work in session.on_tick if work != follower.tick]
            session.statuses.remove(follower.status)
            session.cue(Setting("tempo", min(max(link.tempo, TEMPOS[0]), TEMPOS[1])), now=True)
        link.enabled = False
