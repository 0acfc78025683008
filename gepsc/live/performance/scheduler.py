"""The scheduler: cues and players in the order of time, with no notion of real time or servers."""

import math
from bisect import bisect_left, insort
from collections.abc import Callable, Container, Iterable, Sequence

from gepsc.errors import LiveError
from gepsc.live.limits import MAX_CUES, MAX_EVENTS_A_SECOND, MAX_PLAYERS
from gepsc.live.performance.actions import EVERYTHING, Action, Release, Sound, Tempo
from gepsc.live.performance.changes import Change, Jump, changes_nothing
from gepsc.live.performance.clock import Clock
from gepsc.live.performance.mixing import with_members
from gepsc.live.performance.mixing_players import (
    GroupPlayer,
    MasterEffectPlayer,
    members_by_group,
    mix_for,
)
from gepsc.live.performance.players import (
    ClockPlayer,
    HeldPlayer,
    MasterPlayer,
    Player,
    RhythmPlayer,
    SourcePlayer,
)
from gepsc.live.performance.scheduled_changes import (
    Call,
    Cue,
    Edit,
    Part,
    Planned,
    Setting,
    Start,
    Stop,
    after,
)
from gepsc.patterns.limits import MAX_CHORD
from gepsc.patterns.reading import Cursor, seed_of
from gepsc.patterns.rhythm import EVERY_STEP
from gepsc.patterns.scales import Key
from gepsc.system.error_text import one_line

HUSH_SECONDS = 0.4
_CUT_SECONDS = 0.04
_FALLBACKS = 4
_ROUNDING = 1e-6  # beats: triplets that add up to just short of a bar still land on it
_PLAYERS: dict[str, type[Player]] = {
    "struck": RhythmPlayer,
    "held": HeldPlayer,
    "master": MasterPlayer,
    "clock": ClockPlayer,
    "source": SourcePlayer,
    "group": GroupPlayer,
    "effect": MasterEffectPlayer,
    "solo": GroupPlayer,
}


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
        self.on_change: list[Callable[[Change | Jump], object]] = []
        self._leaving: list[Player] = []
        self._handles: dict[str, int] = {}  # of players whose last notes may still sound
        self.emit, self._say, self.seed, self.is_live = emit, say, seed, live

    @property
    def bar(self) -> float:
        """The earliest place at which anything can still be changed."""
        return self.clock.bar_at(self.clock.beat_at(self.horizon))

    @property
    def next_bar(self) -> int:
        return math.ceil(self.bar - 1e-9)

    def add(self, cues: Sequence[Planned]) -> None:
        """Accept all of `cues` or none."""
        if _most_at_once(self.players, [*self.cues, *cues]) > MAX_PLAYERS:
            raise LiveError(f"there can be at most {MAX_PLAYERS} players; stop some first")
        if len(self.cues) + len(cues) > MAX_CUES:
            raise LiveError(f"at most {MAX_CUES} changes can wait for their bar")
        for bar, cue in cues:
            bar = max(bar, self.bar)
            if isinstance(cue, Start):  # earlier versions for that moment would never be heard
                self.cues = [(b, c) for b, c in self.cues if (b, c.name) != (bar, cue.name)]
            insort(self.cues, (bar, cue), key=lambda planned: planned[0])

    def add_first(self, bar: float, cue: Cue) -> None:
        """Accept a cue that comes before all others of its bar."""
        self.cues.insert(bisect_left(self.cues, bar, key=lambda planned: planned[0]), (bar, cue))

    def cancel(self, unwanted: Callable[[Cue], bool]) -> None:
        self.cues = [planned for planned in self.cues if not unwanted(planned[1])]

    def planned(self, name: str, bar: float, more: Iterable[Planned] = ()) -> Part | None:
        """What the player will be playing at `bar`, if the cues `more` are added."""
        part = self.players[name].part if name in self.players else None
        due = [each for each in (*self.cues, *more) if each[0] <= bar and each[1].name == name]
        for _, cue in sorted(due, key=lambda planned: planned[0]):
            part = after(cue, part)
        return part

    def clear(self) -> None:
        """Forget all players and cues. The notes that they began are the caller's to end."""
        self.cues, self.players, self._leaving = [], {}, []

    @property
    def has_notes_to_come(self) -> bool:
        """Whether any player is playing or fading out."""
        return any(each.part.has_notes for each in (*self.players.values(), *self._leaving))

    def report(self, change: Change | Jump) -> None:
        for listener in list(self.on_change):
            listener(change)

    def end_players(self, beat: float, bar: float, of_set: Container[str]) -> list[Player]:
        """End all players for a jump to `bar`. Sources that are not `of_set` are given back."""
        players, leaving, self.players, self._leaving = self.players, self._leaving, {}, []
        spared = [p for n, p in players.items() if p.part.kind == "source" and n not in of_set]
        for player in (each for each in (*players.values(), *leaving) if each not in spared):
            if player not in leaving:
                self.report(Change(self.clock.seconds_at(beat), bar, player.name, None))
                self._send(player.leave(beat, 0.0, self.clock), beat)
        return spared

    def take_players(self, other: "Scheduler", more: Iterable[Player]) -> None:
        """Go on with the players of another scheduler, whose clock this one has taken."""
        for player in (*other.players.values(), *other._leaving):
            player.delay(0.0)
        self.players = other.players | {player.name: player for player in more}
        self._leaving, self._handles = other._leaving, self._handles | other._handles

    def advance(self, until: float) -> None:
        self._play_while(lambda beat: self.clock.seconds_at(beat) < until)
        self.horizon = max(self.horizon, until)

    def advance_to_bar(self, bar: float) -> None:
        self._play_while(lambda beat: beat < self.clock.beat_of(bar) - _ROUNDING / 2)

    def _play_while(self, is_due: Callable[[float], bool]) -> None:
        while True:
            everyone = (*self.players.values(), *self._leaving)
            player = min(everyone, key=lambda p: min(p.due, p.end) - p.precedence, default=None)
            due = min(player.due, player.end) if player else math.inf
            cue_due = self.clock.beat_of(self.cues[0][0]) if self.cues else math.inf
            if not is_due(min(due + _ROUNDING, cue_due)):
                break
            if player is None or cue_due <= due + _ROUNDING:
                self._obey(*self.cues.pop(0), cue_due)
            else:
                self._step(player)

    def _step(self, player: Player) -> None:
        beat = player.due
        if beat >= player.end - _ROUNDING:
            self._forget(player)
            return
        settings = player.for_notes
        try:
            self._send(self._act(player), beat)
        except Exception as error:
            self._recover(player, beat, error)
        if player.for_notes != settings:
            self._wake_held(beat)

    def _wake_held(self, beat: float) -> None:
        """Have held notes follow a change in the mix, though their own step has not come."""
        for player in self.players.values():
            if isinstance(player, HeldPlayer):
                player.due = min(player.due, beat)

    def _act(self, player: Player) -> list[Action]:
        share = MAX_EVENTS_A_SECOND // max(1, min(len(self.players), MAX_PLAYERS))
        if player.part.has_notes:
            player.mix = mix_for(player.name, self.players)
        return player.act(self.clock, self.key, share)

    def _send(self, actions: Iterable[Action], beat: float) -> None:
        for action in actions:
            if isinstance(action, Tempo):
                self.clock = self.clock.changed(beat, action.bpm, action.meter)
            elif isinstance(action, Sound) and action.ducks:
                ducked = with_members(action.ducks, members_by_group(self.players))
                action = action._replace(ducks=ducked[:MAX_CHORD])
            self.emit(action)

    def _forget(self, player: Player) -> bool:
        if player in self._leaving:
            self._leaving.remove(player)
            return False
        del self.players[player.name]
        return True

    def _recover(self, player: Player, beat: float, error: Exception) -> None:
        """Go back to the version before, as if it had been playing since the bar began."""
        self._send(player.leave(beat, 0.0, self.clock), beat)
        was_playing = self._forget(player)
        part = player.fallbacks[-1] if was_playing and player.fallbacks else None
        outcome = "its last good version plays on" if part else "it has stopped"
        self._say(f"{player.name}: {one_line(error)}; {outcome}")
        bar = self.clock.bar_at(beat)
        if part and part.kind == "struck":
            bar = math.floor(self.clock.bar_at(beat + _ROUNDING))
        if was_playing:
            self.report(Change(self.clock.seconds_at(beat), bar, player.name, part, None, 0, True))
        if part is None:
            return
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

    def _obey(self, bar: float, cue: Cue, beat: float) -> None:
        player, time = self.players.get(cue.name), self.clock.seconds_at(beat)
        if isinstance(cue, Call):
            try:
                cue.work(time)
            except Exception as error:
                self._say(f"{cue.command}: {one_line(error)}")
        elif isinstance(cue, Setting):
            now = {"tempo": self.clock.tempo, "meter": self.clock.meter, "key": self.key}
            if player or cue.value != now.get(cue.what, ()):
                self.report(Change(time, bar, cue.name, cue))
            self._set(cue, beat)
        elif (part := after(cue, player.part if player else None)) or isinstance(cue, Stop):
            goes_on = bool(player and part and _continues(cue, player.part))
            if player:
                player.move_to(beat, self.clock)
            if not changes_nothing(player, part, cue.fade, goes_on):
                before = player.part if player and goes_on else None
                self.report(Change(time, bar, cue.name, part, before, cue.fade))
            self._change(cue, player if goes_on else None, beat)
            if any(each and not each.has_notes for each in (part, player and player.part)):
                self._wake_held(beat)

    def _change(self, cue: Start | Edit | Stop, going_on: Player | None, beat: float) -> None:
        if isinstance(cue, Stop):
            self._stop(cue, beat)
        elif isinstance(cue, Edit):
            if going_on:
                self._edit(going_on, cue, beat)
            elif cue.base:
                self._start(Start(cue.name, cue.applied_to(cue.base)), beat)
        elif going_on:
            going_on.fallbacks, going_on.since = _good_versions(going_on, beat), beat
            self._take_over(going_on, cue.part, cue.fade, beat)
        else:
            replaced = self.players.get(cue.name)
            self._stop(Stop(cue.name, cue.fade, cue.cut), beat)
            self._start(cue, beat)
            if replaced and cue.name in self.players:
                self.players[cue.name].fallbacks = _good_versions(replaced, beat)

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
        cursor = self.clock.cursor_at(beat, Cursor(seed_of(self.seed, cue.name), self.is_live))
        try:
            player = _PLAYERS[cue.part.kind](cue.name, cue.part, cursor, cue.fade)
        except Exception as error:
            self._say(f"{cue.name}: {one_line(error)}; it has stopped")
            return
        self.players[cue.name] = player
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
            self.emit(Release(self.clock.seconds_at(beat), self._handles[cue.name], fade))

    def _set(self, cue: Setting, beat: float) -> None:
        if cue.what == "key":
            self.key = cue.value
        elif cue.what == "seed":
            self.seed = cue.value
        elif cue.what == "hush":
            self.players, self._leaving = {}, []
            self.emit(Release(self.clock.seconds_at(beat), EVERYTHING, HUSH_SECONDS))
        else:
            self.players.pop(cue.name, None)  # a number takes the place of a pattern
            clock = self.clock.changed(beat, **{cue.what: cue.value})
            self._send([Tempo(clock.seconds_at(beat), clock.tempo, clock.meter)], beat)


def _most_at_once(playing: Iterable[str], cues: Sequence[Planned]) -> int:
    """The most players that there will be at any time, besides gepsc's own."""
    names = {name for name in playing if name[0] != "<"}
    most = len(names)
    for _, cue in sorted(cues, key=lambda planned: planned[0]):
        if isinstance(cue, Start) and cue.name[0] != "<":
            names.add(cue.name)
        elif isinstance(cue, Stop):
            names.discard(cue.name)
        elif cue.name == "<hush>":
            names.clear()
        most = max(most, len(names))
    return most


def _continues(cue: Cue, part: Part) -> bool:
    """Whether a player of `part` goes on under the cue, and is not replaced by a new one."""
    if not isinstance(cue, Start):
        return True
    new = cue.part
    if new.kind != part.kind or part.kind == "source":
        return False
    if part.kind != "struck":  # a held synth that is asked for again glides to its new controls
        return cue.resume or part.kind == "held"
    # A resumed player goes on only as a tweak could have it, so that a set can say the same.
    keeps_rhythm = new.rhythm is not EVERY_STEP or part.rhythm is EVERY_STEP
    is_same_player = new.model is part.model and new.first_in_mini == part.first_in_mini
    return cue.resume and keeps_rhythm and is_same_player


def _good_versions(player: Player, beat: float) -> tuple[Part, ...]:
    """A version that is replaced before it has played has not been shown to work."""
    has_worked = beat > player.since and player.part.kind != "source"
    return (*player.fallbacks, player.part)[-_FALLBACKS:] if has_worked else player.fallbacks
