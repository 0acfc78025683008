"""The session, through which commands, OSC, MIDI and the composers all play."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from random import getrandbits
from typing import Any, TypeVar

from gepsc.errors import LiveError, suggestion
from gepsc.live.controls.note_controls import ducked_players, note_controls, note_rows
from gepsc.live.limits import MAX_CUES, MAX_NAME, NOTE_LIMIT, admit_event
from gepsc.live.performance.actions import EVERYTHING, Action, Panic, Release, Sound, new_handle
from gepsc.live.performance.osc_output import OscOutput
from gepsc.live.performance.part_checks import checked_edit, held_part, struck_part
from gepsc.live.performance.scheduled_changes import (
    Cue,
    Edit,
    Note,
    NoteSource,
    Part,
    Phrase,
    Planned,
    Setting,
    Start,
    Stop,
)
from gepsc.live.performance.scheduler import HUSH_SECONDS, Scheduler
from gepsc.live.performance.synth_lookup import SynthLookup
from gepsc.live.performance.voice_manager import VoiceManager, variant_for
from gepsc.patterns.limits import MAX_BEATS
from gepsc.patterns.pattern import Pattern
from gepsc.patterns.playhead import Playhead
from gepsc.patterns.reading import Cursor
from gepsc.synth import Synth
from gepsc.system.argument_checks import within
from gepsc.system.error_text import one_line, short_repr
from gepsc.system.rate_limiter import RateLimiter

Command = TypeVar("Command", bound=Callable[..., Any])

_UNDO_DEPTH = 200
_bar: ContextVar[float | None] = ContextVar("bar", default=None)
_batch: ContextVar[list[Planned] | None] = ContextVar("batch", default=None)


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
        self.live, self.say, self.seed = live, say, seed
        self.synths = SynthLookup(repo, check_offline=live)
        self.voice_manager = VoiceManager(output, speakers)
        self.scheduler = Scheduler(self.emit, say, seed, live)
        self.lock = threading.RLock()
        self.now: Callable[[], float] = lambda: self.scheduler.horizon
        """The time of what is being heard, in seconds since the performance began."""
        self.commands: dict[str, Any] = {}
        self.addresses: dict[str, Callable[..., object]] = {}
        """OSC addresses, each with a function of the message's arguments."""
        self.statuses: list[Callable[[], str]] = []
        self.listeners: list[Callable[[Action], None]] = []
        self.on_tick: list[Callable[[float], None]] = []
        """Each is called with the time up to which the scheduler is about to play."""
        self.on_hush: list[Callable[[], None]] = []
        self.on_bar: list[Callable[[], None]] = []
        """In a bounce, work that would go on in the background is done here, before each bar."""
        self.closing = ExitStack()
        self.history: deque[tuple[str, Part]] = deque(maxlen=_UNDO_DEPTH)
        self._limiter = RateLimiter(NOTE_LIMIT, lambda: self.now())

    def command(self, function: Command) -> Command:
        """Add `function` to the vocabulary. Its docstring is its help."""
        self.commands[function.__name__] = function
        return function

    def synth(self, reference: object, besides: str = "") -> Synth:
        """A Synth, or that of a player, a name in the archive, a file or a candidate's number."""
        part = (
            self.planned(reference) if isinstance(reference, str) and reference != besides else None
        )
        return part.synth if part and part.synth else self.synths.find(reference)

    def play(
        self,
        name: str,
        synth: Synth | Pattern,
        rhythm: object = None,
        controls: Mapping[str, object] | None = None,
        fade: float = 0.0,
    ) -> None:
        part = struck_part(synth, rhythm, controls or {})
        self.cue(Start(_own(name), part, beats(fade)))

    def hold(
        self,
        name: str,
        synth: Synth | Pattern,
        controls: Mapping[str, object] | None = None,
        fade: float = 0,
    ) -> None:
        self.cue(Start(_own(name), held_part(synth, controls or {}), beats(fade)))

    def stream(
        self, name: str, source: NoteSource, *, now: bool = False, fade: float = 0.0
    ) -> None:
        """Play a source from the next bar, or `now`. It cuts off what the player was sounding."""
        part = Part("source", source=source)
        self.cue(Start(_own(name), part, beats(fade), cut=True), now=now)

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
        edit = checked_edit(name, self.part(name), synth, rhythm, controls, beats(fade))
        self.cue(edit, now=edit.is_plain, undoable=undoable)

    def stop(self, name: str, fade: float = 0.0, *, now: bool = False) -> None:
        part = self.planned(name)
        self.cue(Stop(name, beats(fade), cut=part is None or part.kind == "source"), now=now)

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
        for values in note_rows({n: Playhead(p, cursor, n).value() for n, p in patterns.items()}):
            self.sound(synth, values, hold=synth.graph.seconds)

    def hush(self, panic: bool = False) -> None:
        if not panic and (self.is_planning or self.is_collecting):
            self.cue(Setting("hush"), now=True)
            return
        with self.lock:
            self.scheduler.clear()
            time = max(self.scheduler.horizon, self.now())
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
        if chosen is not None and chosen >= self.scheduler.bar:
            return chosen
        return self.scheduler.next_bar

    def planned(self, name: str) -> Part | None:
        with self.lock:
            # A set is read as if from its start, and its own cues come after what is playing.
            bar, chosen = self.bar, self.planned_bar
            batch = sorted(_batch.get() or (), key=lambda planned: planned[0])
            return self.scheduler.planned(name, bar, [(bar, c) for at, c in batch if at <= chosen])

    def names(self) -> list[str]:
        """Of the players that there will be at the next bar."""
        with self.lock:
            cues = (*self.scheduler.cues, *(_batch.get() or ()))
            names = dict.fromkeys([*self.scheduler.players, *(cue.name for _, cue in cues)])
            return [n for n in names if not n.startswith("<") and self.planned(n)]

    def part(self, name: object) -> Part:
        if not isinstance(name, str):
            raise LiveError(f"give a player's name in quotes, not {short_repr(name)}")
        if part := self.planned(name):
            return part
        raise LiveError(f"no player is named {name!r}{suggestion(name, self.names())}")

    def cue(self, cue: Cue, *, now: bool = False, undoable: bool = True) -> None:
        if (batch := _batch.get()) is not None:
            if len(batch) >= MAX_CUES:
                raise LiveError(f"a set may ask for at most {MAX_CUES} changes")
            batch.append((self.planned_bar, cue))
            return
        with self.lock:
            bar, before = self.bar, self.planned(cue.name)
            waiting = any(at <= bar and _would_undo(c, cue) for at, c in self.scheduler.cues)
            if now and not self.is_planning and not waiting:
                bar = self.scheduler.bar
            self.commit([(bar, cue)])
            if undoable and before and before.synths:
                self.history.append((cue.name, before))

    def commit(self, cues: list[Planned]) -> None:
        with self.lock:
            self.scheduler.add(cues)
            for bar, cue in cues:
                soon = bar <= self.scheduler.next_bar and isinstance(cue, Start | Edit)
                if soon and (part := self.scheduler.planned(cue.name, bar)):
                    for synth in part.synths:
                        self.voice_manager.prepare(synth, variant_for(synth, part.controls))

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
        batch: list[Planned] = []
        token = _batch.set(batch)
        try:
            yield batch
        finally:
            _batch.reset(token)


def beats(value: object, what: str = "fade") -> float:
    return within(value, what, 0, MAX_BEATS)


def _own(name: object) -> str:
    if isinstance(name, str) and 0 < len(name) <= MAX_NAME and name[0] != "<":
        return name
    raise LiveError(f"{short_repr(name)} cannot name a player; give a short word in quotes")


def _would_undo(waiting: Cue, cue: Cue) -> bool:
    """Whether a change that is made now would be lost when an earlier request reaches its bar."""
    if waiting.name != cue.name:
        return False
    if not isinstance(cue, Edit):
        return isinstance(cue, Setting) and isinstance(waiting, Start)  # a pattern of tempo
    return not isinstance(waiting, Edit) or bool(waiting.controls.keys() & cue.controls.keys())
