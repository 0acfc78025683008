"""The scheduler: cues and players in the order of time, with no notion of real time or servers."""

import math
from bisect import insort
from collections.abc import Callable, Iterable, Sequence

from gepsc.errors import LiveError
from gepsc.live.limits import MAX_CUES, MAX_EVENTS_A_SECOND, MAX_PLAYERS
from gepsc.live.performance.actions import EVERYTHING, Action, Release, Tempo
from gepsc.live.performance.clock import Clock
from gepsc.live.performance.players import Player, make_player
from gepsc.live.performance.scheduled_changes import Cue, Edit, Part, Planned, Setting, Start, Stop
from gepsc.patterns.reading import Cursor, seed_of
from gepsc.patterns.scales import Key
from gepsc.system.error_text import one_line

HUSH_SECONDS = 0.4
_CUT_SECONDS = 0.04
_FALLBACKS = 4
_ROUNDING = 1e-6  # beats: triplets that add up to just short of a bar still land on it


class Scheduler:
    """The order of events, for one thread at a time. Names in <angle brackets> are gepsc's own."""

    def __init__(
        self, emit: Callable[[Action], None], say: Callable[[str], None], seed: int, live: bool
    ) -> None:
        self.clock, self.key = Clock(), Key()
        self.horizon = 0.0
        """Everything before this time has been emitted."""
        self.players: dict[str, Player] = {}
        self.cues: list[Planned] = []
        self._leaving: list[Player] = []
        self._handles: dict[str, int] = {}  # of players whose last notes may still sound
        self._emit, self._say, self._seed, self._live = emit, say, seed, live

    @property
    def bar(self) -> float:
        """The earliest place at which anything can still be changed."""
        return self.clock.bar_at(self.clock.beat_at(self.horizon))

    @property
    def next_bar(self) -> int:
        return math.ceil(self.bar - 1e-9)

    def add(self, cues: Sequence[Planned]) -> None:
        """Accept all of `cues` or none."""
        names = {cue.name for _, cue in (*self.cues, *cues) if isinstance(cue, Start)}
        if sum(name[0] != "<" for name in names | self.players.keys()) > MAX_PLAYERS:
            raise LiveError(f"there can be at most {MAX_PLAYERS} players; stop some first")
        if len(self.cues) + len(cues) > MAX_CUES:
            raise LiveError(f"at most {MAX_CUES} changes can wait for their bar")
        for bar, cue in cues:
            bar = max(bar, self.bar)
            if isinstance(cue, Start):  # earlier versions for that moment would never be heard
                self.cues = [(b, c) for b, c in self.cues if (b, c.name) != (bar, cue.name)]
            insort(self.cues, (bar, cue), key=lambda planned: planned[0])

    def cancel(self, unwanted: Callable[[Cue], bool]) -> None:
        self.cues = [planned for planned in self.cues if not unwanted(planned[1])]

    def planned(self, name: str, bar: float, more: Iterable[Planned] = ()) -> Part | None:
        """What the player will be playing at `bar`, if the cues `more` are added."""
        part = self.players[name].part if name in self.players else None
        due = [each for each in (*self.cues, *more) if each[0] <= bar and each[1].name == name]
        for _, cue in sorted(due, key=lambda planned: planned[0]):
            if isinstance(cue, Edit):
                part = part and cue.applied_to(part)
            else:
                part = cue.part if isinstance(cue, Start) else None
        return part

    def clear(self) -> None:
        """Forget all players and cues. The notes that they began are the caller's to end."""
        self.cues, self.players, self._leaving = [], {}, []

    def advance(self, until: float) -> None:
        while True:
            everyone = (*self.players.values(), *self._leaving)
            player = min(everyone, key=lambda p: min(p.due, p.end) - p.precedence, default=None)
            due = min(player.due, player.end) if player else math.inf
            cue_due = self.clock.beat_of(self.cues[0][0]) if self.cues else math.inf
            if self.clock.seconds_at(min(due + _ROUNDING, cue_due)) >= until:
                break
            if player is None or cue_due <= due + _ROUNDING:
                self._obey(self.cues.pop(0)[1], cue_due)
            else:
                self._step(player)
        self.horizon = max(self.horizon, until)

    def _step(self, player: Player) -> None:
        beat = player.due
        if beat >= player.end - _ROUNDING:
            self._forget(player)
            return
        try:
            self._send(self._act(player), beat)
        except Exception as error:
            self._recover(player, beat, error)

    def _act(self, player: Player) -> list[Action]:
        share = MAX_EVENTS_A_SECOND // max(1, min(len(self.players), MAX_PLAYERS))
        return player.act(self.clock, self.key, share)

    def _send(self, actions: Iterable[Action], beat: float) -> None:
        for action in actions:
            if isinstance(action, Tempo):
                self.clock = self.clock.changed(beat, action.bpm, action.meter)
            self._emit(action)

    def _forget(self, player: Player) -> bool:
        if player in self._leaving:
            self._leaving.remove(player)
            return False
        del self.players[player.name]
        return True

    def _recover(self, player: Player, beat: float, error: Exception) -> None:
        """Go back to the version before, as if it had been playing since the bar began."""
        self._send(player.leave(beat, 0.0, self.clock), beat)
        part = player.fallbacks[-1] if self._forget(player) and player.fallbacks else None
        outcome = "its last good version plays on" if part else "it has stopped"
        self._say(f"{player.name}: {one_line(error)}; {outcome}")
        if part is None:
            return
        bar = math.floor(self.clock.bar_at(beat + _ROUNDING))
        self._start(
            Start(player.name, part), self.clock.beat_of(bar) if part.kind == "struck" else beat
        )
        if revived := self.players.get(player.name):
            revived.fallbacks = player.fallbacks[:-1]
            try:
                while revived.due < beat - _ROUNDING:
                    self._act(revived)
            except Exception as again:
                self._recover(revived, beat, again)

    def _obey(self, cue: Cue, beat: float) -> None:
        player = self.players.get(cue.name)
        if isinstance(cue, Setting):
            self._set(cue, beat)
        elif isinstance(cue, Edit):
            if player:
                self._edit(player, cue, beat)
        elif isinstance(cue, Stop):
            self._stop(cue, beat)
        elif player and player.part.kind == cue.part.kind and _continues(cue, player.part):
            player.fallbacks, player.since = _good_versions(player, beat), beat
            self._take_over(player, cue.part, cue.fade, beat)
        else:
            self._stop(Stop(cue.name, cue.fade, cue.cut), beat)
            self._start(cue, beat)
            if player and cue.name in self.players:
                self.players[cue.name].fallbacks = _good_versions(player, beat)

    def _edit(self, player: Player, edit: Edit, beat: float) -> None:
        if edit.is_plain:  # it cannot fail, so going back from a failure must not lose it
            player.fallbacks = tuple(map(edit.applied_to, player.fallbacks))
        else:
            player.fallbacks, player.since = _good_versions(player, beat), beat
        self._take_over(player, edit.applied_to(player.part), edit.fade, beat)

    def _take_over(self, player: Player, part: Part, fade: float, beat: float) -> None:
        player.move_to(beat, self.clock)
        try:
            player.take_over(part, fade)
        except Exception as error:
            self._recover(player, beat, error)

    def _start(self, cue: Start, beat: float) -> None:
        cursor = self.clock.cursor_at(beat, Cursor(seed_of(self._seed, cue.name), self._live))
        try:
            player = self.players[cue.name] = make_player(cue.name, cue.part, cursor, cue.fade)
        except Exception as error:
            self._say(f"{cue.name}: {one_line(error)}; it has stopped")
            return
        self._handles.pop(cue.name, None)
        self._handles[cue.name] = player.handle
        if len(self._handles) > 4 * MAX_PLAYERS:
            del self._handles[next(iter(self._handles))]

    def _stop(self, cue: Stop, beat: float) -> None:
        if player := self.players.pop(cue.name, None):
            self._send(player.leave(beat, cue.fade, self.clock), beat)
            self._leaving = [*self._leaving[1 - MAX_PLAYERS :], player]
        if cue.cut and cue.name in self._handles:
            fade = self.clock.duration(cue.fade) or _CUT_SECONDS
            self._emit(Release(self.clock.seconds_at(beat), self._handles[cue.name], fade))

    def _set(self, cue: Setting, beat: float) -> None:
        if cue.what == "key":
            self.key = cue.value
        elif cue.what == "hush":
            self.players, self._leaving = {}, []
            self._emit(Release(self.clock.seconds_at(beat), EVERYTHING, HUSH_SECONDS))
        else:
            self.players.pop(cue.name, None)  # a number takes the place of a pattern
            clock = self.clock.changed(beat, **{cue.what: cue.value})
            self._send([Tempo(clock.seconds_at(beat), clock.tempo, clock.meter)], beat)


def _continues(cue: Start, part: Part) -> bool:
    """A held synth that is asked for again glides to its new controls and is not restarted."""
    return part.kind != "source" and (cue.resume or part.kind == "held")


def _good_versions(player: Player, beat: float) -> tuple[Part, ...]:
    """A version that is replaced before it has played has not been shown to work."""
    has_worked = beat > player.since and player.part.kind != "source"
    return (*player.fallbacks, player.part)[-_FALLBACKS:] if has_worked else player.fallbacks
