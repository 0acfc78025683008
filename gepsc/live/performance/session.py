"""The session, through which commands, OSC, MIDI and the composers all play."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import Context, ContextVar
from pathlib import Path
from random import getrandbits
from typing import Any, TypeVar

from gepsc.errors import LiveError, SettingsError, suggestion
from gepsc.live.controls.note_controls import ducked_players, note_controls, note_rows
from gepsc.live.limits import MAX_NAME, MAX_PLAYERS, NOTE_LIMIT, admit_event
from gepsc.live.performance.actions import EVERYTHING, Action, Panic, Release, Sound, new_handle
from gepsc.live.performance.changes import Change, Jump
from gepsc.live.performance.clock import on_next_step
from gepsc.live.performance.cue_batch import CueBatch
from gepsc.live.performance.group_checks import group_edits
from gepsc.live.performance.mixing import SOLO_PLAYER, with_members
from gepsc.live.performance.mixing_players import mix_for
from gepsc.live.performance.osc_output import OscOutput
from gepsc.live.performance.part_checks import checked_edit, held_part, struck_part
from gepsc.live.performance.scheduled_changes import (
    Call,
    Cue,
    Edit,
    Note,
    NoteSource,
    Part,
    Phrase,
    Planned,
    Setting,
    Start,
    State,
    Stop,
    state_after,
)
from gepsc.live.performance.scheduler import HUSH_SECONDS, Scheduler
from gepsc.live.performance.synth_lookup import SynthLookup, paths_begin_at
from gepsc.live.performance.transport import Transport
from gepsc.live.performance.undo_history import UndoHistory
from gepsc.live.performance.voice_manager import VoiceManager, variant_for
from gepsc.patterns.limits import MAX_BEATS
from gepsc.patterns.pattern import Constant, Pattern
from gepsc.patterns.playhead import Playhead
from gepsc.patterns.reading import Cursor
from gepsc.synth import Synth
from gepsc.system.argument_checks import within
from gepsc.system.error_text import one_line, short_repr
from gepsc.system.rate_limiter import RateLimiter

Command = TypeVar("Command", bound=Callable[..., Any])

_bar: ContextVar[float | None] = ContextVar("bar", default=None)
_batch: ContextVar[CueBatch | None] = ContextVar("batch", default=None)
_is_due: ContextVar[bool] = ContextVar("is_due", default=False)


class Session:
    """One performance, for any thread. A method that raises has changed nothing."""

    def __init__(
        self,
        output: OscOutput,
        say: Callable[[str], None],
        *,
        live: bool,
        repo: Path | None = None,
        speakers: int = 2,
        seed: int = 0,
    ) -> None:
        self.live, self.say = live, say
        self.is_seed_chosen = False
        """Whether the seed was given with the command, and so wins over a set's."""
        self.synths = SynthLookup(repo, check_offline=live)
        self.voice_manager = VoiceManager(output, speakers)
        self.scheduler = Scheduler(self.emit, say, seed, live)
        self.lock = threading.RLock()
        self.transport = Transport(self.scheduler, self.lock, self._prepare_for)
        self.now: Callable[[], float] = lambda: self.scheduler.horizon
        """The time of what is being heard, in seconds since the performance began."""
        self.commands: dict[str, Any] = {}
        self.addresses: dict[str, Callable[..., object]] = {}
        """OSC addresses, each with a function of the message's arguments."""
        self.statuses: list[Callable[[], str]] = []
        self.listeners: list[Callable[[Action], None]] = []
        self.on_tick: list[Callable[[float], None]] = []
        """Each is called with the time up to which the scheduler is about to play."""
        self.on_hush: list[Callable[[], None]] = [self.transport.let_go]
        self.on_made: list[Callable[[Synth], None]] = []
        """Each is told of the synths that are evolved or bred in the performance."""
        self.on_bar: list[Callable[[], None]] = []
        """In a bounce, work that would go on in the background is done here, before each bar."""
        self.closing = ExitStack()
        self.history = UndoHistory()
        self.scenes: dict[str, State] = {}
        self.origin = ""
        """While listeners hear of an action that a command makes itself: "replay" or "once"."""
        self.last_notes: dict[object, float] = {}
        """The time of the last note of each replay that is running."""
        self._limiter = RateLimiter(NOTE_LIMIT, lambda: self.now())
        self._worker = ThreadPoolExecutor(1, "gepsc-waiting")
        self.scheduler.on_change.append(self._remember_synth)

    @property
    def is_replaying(self) -> bool:
        """Whether a replay has notes to come."""
        return any(time >= self.scheduler.horizon for time in self.last_notes.values())

    @property
    def seed(self) -> int:
        return self.scheduler.seed

    def command(self, function: Command) -> Command:
        """Add `function` to the vocabulary. Its docstring is its help."""
        self.commands[function.__name__] = function
        return function

    def synth(self, reference: object, besides: str = "") -> Synth:
        """A Synth, or that of a player, a name in the archive, a file or a candidate's number."""
        part = (
            self.planned(reference) if isinstance(reference, str) and reference != besides else None
        )
        if part and part.synth:
            return part.synth
        try:
            return self.synths.find(reference)
        except SettingsError:
            if not (isinstance(reference, str) and reference in self.synths.last_played):
                raise
            return self.synths.last_played[reference]

    def made(self, synth: Synth) -> None:
        """Have a synth that was evolved or bred here outlast the performance, in its log."""
        self.synths.last_made = synth
        for listener in self.on_made:
            listener(synth)

    def _remember_synth(self, change: Change | Jump) -> None:
        if isinstance(change, Change) and isinstance(change.after, Part) and change.after.synth:
            self.synths.note_played(change.name, change.after.synth)

    def play(
        self,
        name: str,
        synth: Synth | Pattern,
        rhythm: object = None,
        controls: Mapping[str, object] | None = None,
        fade: float = 0.0,
    ) -> None:
        part = struck_part(synth, rhythm, controls or {})
        self.cue(Start(self._own(name), part, beats(fade)))

    def hold(
        self,
        name: str,
        synth: Synth | Pattern,
        controls: Mapping[str, object] | None = None,
        fade: float = 0,
    ) -> None:
        self.cue(Start(self._own(name), held_part(synth, controls or {}), beats(fade)))

    def stream(
        self, name: str, source: NoteSource, *, now: bool = False, fade: float = 0.0
    ) -> None:
        """Play a source from the next bar, or `now`. It cuts off what the player was sounding."""
        part = Part("source", source=source)
        self.cue(Start(self._own(name), part, beats(fade), cut=True), now=now)

    def _own(self, name: object) -> str:
        if (part := self.planned(checked_name(name))) and part.kind == "group":
            raise LiveError(f"{name} is a group; give the player another name=")
        return checked_name(name)

    def tweak(
        self,
        name: str,
        controls: Mapping[str, object],
        synth: Synth | Pattern | None = None,
        rhythm: object = None,
        fade: float = 0.0,
        undoable: bool = True,
    ) -> None:
        """Plain numbers take effect at once, and anything else on the bar."""
        part, given = self.part(name), (synth, rhythm, controls, beats(fade))
        if part.kind == "group":
            members = {member: self.part(member) for member in self.players_in([name])}
            edits = group_edits(name, members, *given)
        else:
            edits = [checked_edit(name, part, *given)]
        with self.lock, self.history.together():
            for edit in edits:
                self.cue(edit, now=all(each.is_plain for each in edits), undoable=undoable)

    def stop(self, name: str, fade: float = 0.0, *, now: bool = False) -> None:
        """Stop a player, or the players of a group."""
        part = self.planned(name)
        with self.lock, self.history.together() if part else nullcontext():
            for each in self.players_in([name]) if part else [name]:
                playing = self.planned(each)
                self.cue(Stop(each, beats(fade), not playing or playing.kind == "source"), now=now)

    def sound(
        self,
        synth: Synth,
        values: Mapping[str, object],
        time: float | None = None,
        hold: float | None = None,
    ) -> int:
        """One note that belongs to no player, at `time` or at once. Returns its handle."""
        controls = self.note_controls(values, synth)
        with self.lock:
            controls = mix_for("<>", self.scheduler.players).applied_to(controls)
            start = max(time or 0, self.now())
            admit_event(self._limiter)
            sound = Sound(start, new_handle(), "", synth, controls, hold, 0, ducked_players(values))
            self.emit(sound)
        return sound.handle

    def note_controls(self, values: Mapping[str, object], synth: Synth | None) -> dict[str, float]:
        """In the present key and tempo."""
        return note_controls(values, self.scheduler.key, synth, self.scheduler.clock.bar_seconds)

    def once(self, synth: Synth, patterns: Mapping[str, Pattern]) -> None:
        """One note or chord, of the first value of each pattern."""
        if self.is_planning or self.is_collecting:
            part = Part("source", None, patterns, source=Phrase((Note(synth),)))
            self.cue(Start(f"<once {synth.name[:99]} {self.planned_bar}>", part))
            return
        clock = self.scheduler.clock
        cursor = clock.cursor_at(clock.beat_at(self.now()), Cursor(getrandbits(48)))
        drawn = {name: Playhead(each, cursor, name).value() for name, each in patterns.items()}
        fixed = {name: Constant(value) for name, value in drawn.items()}
        part = Part("source", None, fixed, source=Phrase((Note(synth),)))
        with self.lock, self.acting_for("once"):
            self.scheduler.report(Change(cursor.seconds, max(cursor.bar, 0.0), "<once>", part))
            for values in note_rows(drawn):
                self.sound(synth, values, hold=synth.graph.seconds)

    def hush(self, panic: bool = False) -> None:
        if not panic and (self.is_planning or self.is_collecting):
            self.cue(Setting("hush"), now=True)
            return
        with self.lock:
            scheduler, time = self.scheduler, max(self.scheduler.horizon, self.now())
            if scheduler.players or scheduler.has_notes_to_come or not self.voice_manager.is_silent:
                bar = scheduler.clock.bar_at(scheduler.clock.beat_at(time))
                scheduler.report(Change(time, bar, "<hush>", Setting("hush")))
            scheduler.clear()
            if panic:
                self.voice_manager.mute()
            self.emit(Panic(time) if panic else Release(time, EVERYTHING, HUSH_SECONDS))
        for hushed in list(self.on_hush):
            hushed()

    def emit(self, action: Action) -> None:
        with self.lock:
            self.voice_manager.do(action)
            for listener in self.listeners:
                listener(action)

    @contextmanager
    def acting_for(self, origin: str) -> Iterator[None]:
        """Set `origin` for the actions inside. The caller holds the lock."""
        outer, self.origin = self.origin, origin
        try:
            yield
        finally:
            self.origin = outer

    def advance(self, until: float) -> None:
        with self.lock:
            self.voice_manager.tidy(self.now())
            for work in list(self.on_tick):
                try:
                    work(until)
                except Exception as error:
                    self.on_tick = [other for other in self.on_tick if other != work]
                    self.say(one_line(error))
            self.scheduler.advance(until)

    @property
    def is_planning(self) -> bool:
        """Whether the caller is inside `at`."""
        return _bar.get() is not None

    @property
    def planned_bar(self) -> float:
        """That of the `at` that the caller is inside, or else 0."""
        return _bar.get() or 0.0

    @property
    def is_collecting(self) -> bool:
        """Whether the caller is a set that is being loaded."""
        return _batch.get() is not None

    @property
    def bar(self) -> float:
        """The bar at which a change that is asked for now would begin."""
        chosen = _bar.get()
        if _is_due.get():
            return self.scheduler.bar
        if chosen is not None and chosen >= self.scheduler.bar:
            return chosen
        return self.scheduler.next_bar

    def planned(self, name: str) -> Part | None:
        with self.lock:
            # A set is read as if from its start, and its own cues come after what is playing.
            bar, batch = self.bar, _batch.get()
            own = batch.up_to(self.planned_bar, name) if batch else ()
            return self.scheduler.planned(name, bar, [(bar, cue) for cue in own])

    def names(self) -> list[str]:
        """The names of the players that there will be at the next bar, but not of groups."""
        return [name for name, part in self.parts().items() if part.kind != "group"]

    def parts(self) -> dict[str, Part]:
        """What each player and each group will be playing at the next bar."""
        with self.lock:
            cues = (*self.scheduler.cues, *(batch.cues if (batch := _batch.get()) else ()))
            names = dict.fromkeys([*self.scheduler.players, *(cue.name for _, cue in cues)])
            return {n: part for n in names if not n.startswith("<") and (part := self.planned(n))}

    def silenced(self) -> set[str]:
        """The players that are not heard, since they or their group are muted or not in a solo."""
        state = self.state()
        parts = {name: each for name, each in state.items() if isinstance(each, Part)}
        groups = {name: part.members for name, part in parts.items() if part.kind == "group"}
        muted = {*with_members((name for name, part in parts.items() if part.is_muted), groups)}
        solo = parts.get(SOLO_PLAYER)
        return muted | (parts.keys() - with_members(solo.members, groups) if solo else set())

    def players_in(self, names: Iterable[str]) -> list[str]:
        """The names, with the members that are playing in place of each group's."""
        parts = {name: self.part(name) for name in names}
        groups = {name: part.members for name, part in parts.items() if part.kind == "group"}
        return [name for name in with_members(parts, groups) if self.planned(name)]

    def state(self) -> State:
        """All that will be playing at the next bar. For a set, only what the set itself plays."""
        with self.lock:
            if (batch := _batch.get()) is not None:
                own = sorted(batch.cues, key=lambda planned: planned[0])
                return state_after(cue for at, cue in own if at <= self.planned_bar)
            scheduler, clock, bar = self.scheduler, self.scheduler.clock, self.bar
            settings = [Setting("tempo", clock.tempo), Setting("meter", clock.meter)]
            now = state_after([*settings, Setting("key", scheduler.key)])
            now |= {name: player.part for name, player in scheduler.players.items()}
            return state_after((cue for at, cue in scheduler.cues if at <= bar), now)

    def part(self, name: object) -> Part:
        if not isinstance(name, str):
            raise LiveError(f"give a player's name in quotes, not {short_repr(name)}")
        if part := self.planned(name):
            return part
        raise LiveError(f"no player is named {name!r}{suggestion(name, self.parts())}")

    def cue(self, cue: Cue, *, now: bool = False, undoable: bool = True) -> None:
        if (batch := _batch.get()) is not None:
            batch.add(self.planned_bar, cue)
            return
        with self.lock:
            bar, before = self.bar, self.planned(cue.name)
            soon = self.scheduler.bar
            step = on_next_step(soon)
            waiting = any(step < at <= bar and _would_undo(c, cue) for at, c in self.scheduler.cues)
            if now and not self.is_planning and not waiting:
                is_queued = any(at <= step and c.name == cue.name for at, c in self.scheduler.cues)
                bar = soon if isinstance(cue, Setting) and not is_queued else step
            self.commit([(bar, cue)])
            if undoable and not isinstance(cue, Setting | Call):
                self.history.note(cue, before or (cue.base if isinstance(cue, Edit) else None))

    def defer(self, command: str, text: str, work: Callable[[float], object]) -> None:
        """Have `work` done, with its time, at the bar of the caller's `at`. It may be slow."""
        folder = paths_begin_at.get(Path())

        def run(time: float) -> None:
            paths_begin_at.set(folder)
            _is_due.set(True)
            try:
                work(time)
            except Exception as error:
                self.say(f"{command}: {one_line(error)}")

        def begin(time: float) -> None:
            if self.live:
                self._worker.submit(Context().run, run, time)
            else:
                Context().run(run, time)

        self.cue(Call(command, text, begin))

    def when_due(self, command: str, text: str, work: Callable[[float | None], object]) -> None:
        """Defer `work` inside `at`. Otherwise do it now, with None for its time."""
        if self.is_planning:
            self.defer(command, text, work)
        else:
            work(None)

    def announce(self, command: str, text: str, on_cancel: Callable[[], object]) -> None:
        """Inside `at`, have work that keeps its own time shown as waiting, and open to `cancel`."""
        if self.is_planning:
            self.cue(Call(command, text, lambda _: None, on_cancel))

    def commit(self, cues: list[Planned]) -> None:
        with self.lock:
            self.scheduler.add(cues)
            for bar, cue in cues:
                soon = bar <= self.scheduler.next_bar and isinstance(cue, Start | Edit)
                if soon and (part := self.scheduler.planned(cue.name, bar)):
                    self._prepare(part)

    def _prepare(self, part: Part) -> None:
        for synth in part.synths:
            self.voice_manager.prepare(synth, variant_for(synth, part.controls))

    def _prepare_for(self, other: Scheduler) -> None:
        coming = [cue.part for _, cue in other.cues[:MAX_PLAYERS] if isinstance(cue, Start)]
        for part in [*(player.part for player in other.players.values()), *coming]:
            self._prepare(part)

    @contextmanager
    def at(self, bar: float) -> Iterator[None]:
        """Cues given inside are for `bar`, counted from 0, or for the next if that has passed."""
        token = _bar.set(bar)
        try:
            yield
        finally:
            _bar.reset(token)

    def later(self, bars: float) -> AbstractContextManager[None]:
        """Like `at`, for `bars` after where a cue would go now."""
        return self.at(self.planned_bar + bars if self.is_collecting else self.bar + bars)

    @contextmanager
    def collecting(self) -> Iterator[list[Planned]]:
        """Cues given inside are only gathered, each with the bar of its `at`, or else 0."""
        token = _batch.set(batch := CueBatch())
        try:
            yield batch.cues
        finally:
            _batch.reset(token)


def beats(value: object, what: str = "fade") -> float:
    return within(value, what, 0, MAX_BEATS)


def checked_name(name: object, what: str = "player") -> str:
    if isinstance(name, str) and 0 < len(name) <= MAX_NAME and name[0] != "<":
        return name
    raise LiveError(f"{short_repr(name)} cannot name a {what}; give a short word in quotes")


def _would_undo(waiting: Cue, cue: Cue) -> bool:
    """Whether a change that is made now would be lost when an earlier request reaches its bar."""
    if waiting.name != cue.name or isinstance(cue, Call):
        return False
    if not isinstance(cue, Edit):
        return isinstance(cue, Setting) and isinstance(waiting, Start)  # a pattern of tempo
    return not isinstance(waiting, Edit) or bool(waiting.controls.keys() & cue.controls.keys())
