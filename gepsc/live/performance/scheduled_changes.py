"""Cues: the changes that a performer asks for, and the parts that players play."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol

from gepsc.live.controls.muting import Muted
from gepsc.live.controls.note_controls import PITCH, SYNTH
from gepsc.live.controls.synth_patterns import matching_gain, synths_in
from gepsc.patterns.pattern import Constant, Pattern, PlayerNotes, Timing
from gepsc.patterns.reading import Cursor
from gepsc.patterns.rhythm import EVERY_STEP
from gepsc.synth import Synth


@dataclass(frozen=True)
class Note:
    """One event of a NoteSource."""

    synth: Synth | None
    """None for a rest."""
    controls: Mapping[str, Any] = field(default_factory=dict)
    wait: float = 0.0
    """From this note to the next. With 0 they sound together."""
    length: float | None = None
    """How long a sustained synth is held. By default, for `wait`, or else its own length."""


class NoteSource(Protocol):
    """A series of notes with their own timing. The player ends when they do."""

    @property
    def in_seconds(self) -> bool:
        """Whether `wait` and `length` are seconds rather than beats."""
        ...

    def notes(self, cursor: Cursor) -> Iterator[Note]:
        """It runs on the clock's thread, just ahead of the sound, so it must never wait."""
        ...


@dataclass(frozen=True)
class Phrase:
    """A NoteSource of fixed notes. Unless it is `in_seconds`, it comes in on the next beat."""

    phrase: tuple[Note, ...]
    in_seconds: bool = True

    def notes(self, cursor: Cursor) -> Iterator[Note]:
        if not self.in_seconds:
            yield Note(None, wait=-cursor.beat % 1)
        yield from self.phrase


@dataclass(frozen=True)
class Part:
    """One version of a player."""

    kind: Literal["struck", "held", "source", "master", "clock", "group", "effect", "solo"]
    synth: Synth | None = None
    controls: Mapping[str, Pattern] = field(default_factory=dict)
    rhythm: Pattern = EVERY_STEP
    source: NoteSource | None = None
    model: Synth | None = None
    """The synth that the player began with, whose loudness and register its successors keep."""

    transform: Pattern | None = None
    """The player's notes, as a pattern that is made from PlayerNotes."""
    first_in_mini: str = ""
    """The first control that was in mini-notation when the player began."""
    members: tuple[str, ...] = ()
    """The players of a group, or those that a solo lets through."""

    @property
    def has_notes(self) -> bool:
        return self.kind in ("struck", "held", "source")

    @property
    def is_muted(self) -> bool:
        return isinstance(self.controls.get("amp"), Muted)

    @property
    def is_undoable(self) -> bool:
        return self.kind in ("struck", "held", "group", "effect", "solo")

    @property
    def gain(self) -> float:
        return matching_gain(self.model, self.synth)

    @property
    def synths(self) -> list[Synth]:
        """Its one synth, or those of its pattern."""
        if SYNTH in self.controls:
            return synths_in(self.controls[SYNTH])
        return [self.synth] if self.synth else []

    @property
    def leader(self) -> str | None:
        """With no rhythm given, the control whose events are the rhythm."""
        names = (SYNTH, "note", "degree", "freq", self.first_in_mini)
        patterns = ((n, self.controls.get(n)) for n in names if self.rhythm is EVERY_STEP)
        return next((n for n, each in patterns if each and each.timing is Timing.EVENTS), None)


@dataclass(frozen=True)
class Start:
    """A cue that starts or replaces a player."""

    name: str
    part: Part
    fade: float = 0.0
    """In beats, as everywhere in cues."""
    resume: bool = False
    """Whether patterns that the player already has go on from where they are."""
    cut: bool = False
    """Whether the notes that the player is sounding are cut short."""


@dataclass(frozen=True)
class Edit:
    """A cue that changes part of a player."""

    name: str
    synth: Synth | None = None
    rhythm: Pattern | None = None
    controls: Mapping[str, Pattern | None] = field(default_factory=dict)
    """None takes a control back to the synth's default."""
    fade: float = 0.0
    only_from: Synth | None = None
    """If given, it does nothing to a player that has meanwhile taken another synth."""
    transform: Pattern | None = None
    """PlayerNotes itself takes the player's transform away."""
    base: Part | None = None
    """What it changes, and so starts, if there is no such player."""

    @property
    def is_plain(self) -> bool:
        """Whether it only sets numbers, which can happen at any moment."""
        numbers = all(isinstance(each, Constant | None) for each in self.controls.values())
        on_the_bar = self.synth or self.rhythm or self.transform or "step" in self.controls
        return numbers and not on_the_bar

    def applied_to(self, part: Part) -> Part:
        if self.only_from not in (None, part.synth):
            return part
        tunings = {"freq", *PITCH} - {"octave"}
        retuned = any(self.controls.get(name) for name in tunings)
        kept = {n: p for n, p in part.controls.items() if not (retuned and n in tunings)}
        controls = {n: p for n, p in {**kept, **self.controls}.items() if p is not None}
        synth, rhythm = self.synth or part.synth, self.rhythm or part.rhythm
        if self.synth:
            controls.pop(SYNTH, None)
        model = part.model or synth
        if SYNTH in controls:
            synth = model = None
        transform = None if self.transform == PlayerNotes() else self.transform or part.transform
        return replace(
            part, synth=synth, model=model, rhythm=rhythm, controls=controls, transform=transform
        )


@dataclass(frozen=True)
class Stop:
    """A cue that ends a player."""

    name: str
    fade: float = 0.0
    cut: bool = False


@dataclass(frozen=True)
class Setting:
    """A cue for the whole performance."""

    what: Literal["tempo", "meter", "key", "hush", "seed", "first_bar"]
    value: Any = None

    @property
    def name(self) -> str:
        return f"<{self.what}>"


@dataclass(frozen=True)
class Call:
    """A cue that does something other than play, such as to begin a recording."""

    command: str
    text: str
    """The line that asked for it."""
    work: Callable[[float], object] = field(compare=False)
    """It is given the bar's time, on the clock's thread, so it must never wait."""
    on_cancel: Callable[[], object] = field(default=lambda: None, compare=False)
    catches_up: bool = False
    """Whether a jump past its bar still does the work, with the time that it would have had."""

    @property
    def name(self) -> str:
        return f"<{self.command}>"


Cue = Start | Edit | Stop | Setting | Call
Planned = tuple[float, Cue]
"""A cue and the bar at which it is due."""
State = dict[str, Part | Setting]
"""What each player is playing, and the tempo, the meter and the key, by their cues' names."""


def after(cue: Cue, part: Part | None) -> Part | None:
    """What the cue's player plays after it, if it was playing `part`."""
    if isinstance(cue, Edit):
        return (part := part or cue.base) and cue.applied_to(part)
    return cue.part if isinstance(cue, Start) else None


def state_after(cues: Iterable[Cue], before: State | None = None) -> State:
    state = dict(before or {})
    for cue in cues:
        old = state.get(cue.name)
        if isinstance(cue, Setting) and cue.what == "hush":
            state = {name: each for name, each in state.items() if isinstance(each, Setting)}
        elif isinstance(cue, Setting):
            state[cue.name] = cue
        elif part := after(cue, old if isinstance(old, Part) else None):
            state[cue.name] = part
        elif isinstance(old, Part):
            del state[cue.name]
    return state
