"""Fast-forwarding: a set is played in silence up to a bar, and then takes over from there."""

import math
from collections.abc import Sequence

from gepsc.live.controls.muting import Muted
from gepsc.live.performance.actions import (
    EVERYTHING,
    MASTER,
    MASTER_EFFECT,
    Action,
    Adjust,
    Release,
    Sound,
    Tempo,
)
from gepsc.live.performance.changes import Change, Jump
from gepsc.live.performance.clock import Clock
from gepsc.live.performance.scheduled_changes import Call, Edit, Planned, Setting, Start, Stop
from gepsc.live.performance.scheduler import Scheduler
from gepsc.live.server.note_and_master_graphs import MASTER_DEFAULTS

_ENTRY_SECONDS = 0.03  # the fade of a note that began before the bar
_SHORTEST_REST = 0.05


class FastForward:
    """The state that a set has at a bar. It can take over a running scheduler once."""

    def __init__(self, running: Scheduler, cues: Sequence[Planned], bar: float) -> None:
        self._bar, self._cues = bar, cues
        self._names = {cue.name for _, cue in cues}
        self._notes: list[Sound] = []
        """The sustained notes that have not ended."""
        self._adjustments: dict[int, dict[str, float]] = {MASTER: {}, MASTER_EFFECT: {}}
        self._changes: list[Change | Jump] = []
        self._late_calls: list[tuple[float, Call]] = []
        self.scheduler = scheduler = Scheduler(
            self._hear, lambda _: None, running.seed, running.is_live
        )
        scheduler.on_change.append(self._changes.append)
        if "<meter>" not in self._names:
            scheduler.clock = Clock(meter=running.clock.meter)
        for at, cue in cues:
            # What happens only once is left out, but for what can make up for the lost time.
            if at < bar and isinstance(cue, Call):
                cue = self._noting(cue)
            elif at < bar and isinstance(cue, Start) and cue.part.kind == "source":
                cue = Stop(cue.name)
            scheduler.cues.append((at, cue))
        scheduler.advance_to_bar(bar)

    def _noting(self, call: Call) -> Call:
        def note(time: float) -> None:
            if call.catches_up:
                self._late_calls.append((time, call))

        return Call(call.command, call.text, note)

    def _hear(self, action: Action) -> None:
        notes = self._notes
        if isinstance(action, Sound) and action.synth.graph.sustained:
            self._notes = [*(each for each in notes if _end(each) > action.time), action]
        elif isinstance(action, Release):
            self._notes = [each for each in notes if action.handle not in (each.handle, EVERYTHING)]
            if action.handle == EVERYTHING:
                self._adjustments[MASTER_EFFECT] = {}
        elif isinstance(action, Adjust):
            if action.handle == MASTER:
                self._adjustments[MASTER] |= action.controls
            elif action.handle == MASTER_EFFECT:
                self._adjustments[MASTER_EFFECT] = dict(action.controls)
            for place, note in enumerate(notes):
                if note.handle == action.handle:
                    notes[place] = note._replace(controls={**note.controls, **action.controls})

    def take_over(self, running: Scheduler, jump: Jump) -> None:
        """Put the set's players, cues and clock in `running`. What was typed there plays on."""
        ours, time, old_clock = self.scheduler, jump.time, running.clock
        old_beat, beat = old_clock.beat_of(jump.bar), ours.clock.beat_of(jump.to)
        delay = time - ours.clock.seconds_at(beat)
        own = {id(cue) for _, cue in self._cues}
        typed = [(at + jump.to - jump.bar, cue) for at, cue in running.cues if id(cue) not in own]
        parts = {name: player.part for name, player in running.players.items()}
        guests = [Start(name, part) for name, part in parts.items() if name not in self._names]
        muted_by_set = {cue.name for _, cue in self._cues if _mutes(cue)}

        running.report(jump)
        sources = running.end_players(old_beat, jump.to, self._names)
        running.clock = ours.clock.moved(beat, time)
        if "<tempo>" not in self._names:
            running.clock = running.clock.changed(beat, tempo=old_clock.tempo)
        if "<key>" in self._names:
            running.key = ours.key
        running.seed = ours.seed
        for player in sources:
            player.delay(beat - old_beat)
        running.take_players(ours, sources)
        running.cues = [*((jump.to, each) for each in guests if each.part.kind != "source")]
        running.cues += ours.cues
        for name, part in parts.items():
            stays_muted = part.is_muted and name in self._names - muted_by_set
            if stays_muted and (coming := running.planned(name, jump.to)):
                muted = Muted(coming.controls.get("amp"))
                typed.insert(0, (jump.to, Edit(name, controls={"amp": muted})))
        running.cues = sorted([*running.cues, *typed], key=lambda planned: planned[0])

        for change in self._changes if not time else self._standing(running, jump):
            running.report(change._replace(time=time))
        for action in self._opening(running.clock, time, delay):
            running.emit(action)
        for began, call in self._late_calls:
            call.work(began + delay)

    def _standing(self, running: Scheduler, jump: Jump) -> list[Change | Jump]:
        """The state after the jump, as changes. At the very start, the set's own changes do."""
        clock = running.clock
        settings = (("tempo", clock.tempo), ("meter", clock.meter), ("key", running.key))
        states = {f"<{what}>": Setting(what, value) for what, value in settings}  # type: ignore[arg-type]
        parts = {name: player.part for name, player in self.scheduler.players.items()}
        return [Change(jump.time, jump.to, n, state) for n, state in (states | parts).items()]

    def _opening(self, clock: Clock, time: float, delay: float) -> list[Action]:
        """The actions that bring the server to the state at the bar."""
        actions: list[Action] = [Tempo(time, clock.tempo, clock.meter)]
        levels = {n: v for n, v in MASTER_DEFAULTS.items() if f"<{n.split('_')[0]}>" in self._names}
        if levels and (time or self._adjustments[MASTER]):
            glide = _ENTRY_SECONDS if time else 0.0
            actions.append(Adjust(time, MASTER, levels | self._adjustments[MASTER], glide))
        if effect := self._adjustments[MASTER_EFFECT]:
            actions.append(Adjust(time, MASTER_EFFECT, effect))
        for note in self._notes:
            if (left := _end(note) + delay - time) > _SHORTEST_REST:
                fade = max(note.time + delay + note.fade - time, _ENTRY_SECONDS)
                hold = None if note.hold is None else left
                actions.append(note._replace(time=time, hold=hold, fade=fade, ducks=()))
        return actions


def _end(note: Sound) -> float:
    return math.inf if note.hold is None else note.time + note.hold


def _mutes(cue: object) -> bool:
    if isinstance(cue, Start):
        return cue.part.is_muted
    return isinstance(cue, Edit) and isinstance(cue.controls.get("amp"), Muted)
