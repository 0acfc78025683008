"""Players: each turns a Part into actions, one event at a time."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

from gepsc.graph.output_stage import DEFAULT_AMP
from gepsc.live.argument_checks import within
from gepsc.live.limits import NOTE_LIMIT, admit_event, clamp_control
from gepsc.live.patterns.note_controls import Key, accented, note_controls
from gepsc.live.patterns.rhythm import Hit, hits_in
from gepsc.live.patterns.value_patterns import REST, Cursor, notes_of, spread
from gepsc.live.performance.actions import MASTER, Action, Adjust, Release, Sound, new_handle
from gepsc.live.performance.clock import Clock
from gepsc.live.performance.scheduled_changes import Part
from gepsc.system.rate_limiter import RateLimiter

_SHORTEST_FADE = 0.03
_LONGEST_WAIT = 86400


class Player(ABC):
    """A named line of the performance, with its place in each of its patterns."""

    def __init__(self, name: str, part: Part, cursor: Cursor, fade: float) -> None:
        self.name, self.part, self.cursor = name, part, cursor
        self.fallbacks: tuple[Part, ...] = ()
        """Earlier versions that worked, the latest last."""
        self.since = cursor.beat
        """The beat at which its present version began."""
        self.due = cursor.beat
        """The beat of its next event."""
        self.end = math.inf
        self.handle = new_handle()
        self._entry = (cursor.beat, fade)
        self._exit = 0.0
        self._streams = {name: each.stream(cursor) for name, each in part.controls.items()}
        self._limiter = RateLimiter(NOTE_LIMIT, lambda: cursor.seconds)

    @abstractmethod
    def _act(self, clock: Clock, key: Key) -> Iterator[Action]:
        """The actions of the event that is due. It moves `due` on."""

    def act(self, clock: Clock, key: Key, events_a_second: int) -> list[Action]:
        self.move_to(self.due, clock)
        actions = list(self._act(clock, key))
        for _ in range(len(actions) or 1):
            admit_event(self._limiter, events_a_second)
        return actions

    def move_to(self, beat: float, clock: Clock) -> None:
        self.cursor.beat, self.cursor.seconds = beat, clock.seconds_at(beat)
        self.cursor.tempo = clock.tempo

    def take_over(self, part: Part, fade: float) -> None:
        """Go on with `part`. Patterns that have not changed keep their place."""
        self._streams = {
            name: self._streams[name]
            if pattern is self.part.controls.get(name)
            else pattern.stream(self.cursor)
            for name, pattern in part.controls.items()
        }
        self.part = part

    def leave(self, beat: float, fade: float, clock: Clock) -> list[Action]:
        self.end, self._exit = beat + fade, fade
        return []

    def _level(self) -> float:
        beat, (began, fade) = self.cursor.beat, self._entry
        rising = _equal_power((beat - began) / fade) if fade else 1.0
        return rising * (_equal_power((self.end - beat) / self._exit) if self._exit else 1.0)

    def _timing(self, name: str, default: float) -> float:
        value = notes_of(next(self._streams[name]))[0] if name in self._streams else REST
        return default if value is REST else clamp_control(name, value)

    def _chord(self, fixed: Mapping[str, Any] | None = None) -> list[dict[str, Any]]:
        """The next value of each pattern, for each note that is not a rest."""
        values = dict(fixed or {})
        values |= {n: next(s) for n, s in self._streams.items() if n not in ("step", "swing")}
        rows = (row for row in spread(values.values()) if REST not in row)
        return [dict(zip(values, row, strict=True)) for row in rows]

    def _controls(self, values: Mapping[str, Any], key: Key, level: float) -> dict[str, float]:
        controls = note_controls(values, key, self.part.model)
        return controls | {"amp": controls.get("amp", DEFAULT_AMP) * level * self.part.gain}


def _equal_power(share: float) -> float:
    return math.sin(math.pi / 2 * min(max(share, 0.0), 1.0))


class RhythmPlayer(Player):
    """A player that starts a note at each hit of a rhythm."""

    def __init__(self, name: str, part: Part, cursor: Cursor, fade: float) -> None:
        super().__init__(name, part, cursor, fade)
        self._rhythm = part.rhythm.stream(cursor)
        self._hits: deque[tuple[float, float, Hit]] = deque()
        self._next_step, self._steps = cursor.beat, 0
        self._crossing: tuple[Part, float, float] | None = None

    def take_over(self, part: Part, fade: float) -> None:
        if part.synth is not self.part.synth:
            self._crossing = (self.part, self.cursor.beat, fade) if fade else None
        if part.rhythm is not self.part.rhythm or (
            part.controls.get("step") is not self.part.controls.get("step")
        ):
            self._rhythm, self._steps = part.rhythm.stream(self.cursor), 0
            self._hits.clear()
            self.due = self._next_step = self.cursor.beat
        super().take_over(part, fade)

    def _act(self, clock: Clock, key: Key) -> Iterator[Action]:
        if self._hits:
            _, step, hit = self._hits.popleft()
            yield from self._strike(hit, clock.duration(step), key)
        else:
            self._read_step()
        self.due = self._hits[0][0] if self._hits else self._next_step

    def _read_step(self) -> None:
        step, swing = self._timing("step", 0.25), self._timing("swing", 0.0)
        late = swing * (self._steps % 2)
        for hit in hits_in(next(self._rhythm)):
            offset = late + hit.offset * (1 - late)
            self._hits.append((self._next_step + offset * step, step, hit))
        self._next_step, self._steps = self._next_step + step, self._steps + 1

    def _strike(self, hit: Hit, step: float, key: Key) -> Iterator[Action]:
        shares = [(self.part.synth, 1.0)]
        if self._crossing:
            old, began, fade = self._crossing
            share = (self.cursor.beat - began) / fade
            fading = _equal_power(1 - share) * old.gain / self.part.gain
            shares = [(self.part.synth, _equal_power(share)), (old.synth, fading)]
        for values in self._chord():
            hold = hit.length * step * clamp_control("legato", values.get("legato", 0.9))
            for synth, share in shares:
                controls = self._controls(values, key, share * self._level())
                if synth and controls["amp"] > 0:
                    controls = accented(controls, hit.level, synth)
                    yield Sound(self.cursor.seconds, self.handle, self.name, synth, controls, hold)


class HeldPlayer(Player):
    """A player that keeps a sustained synth sounding, and glides its controls."""

    def __init__(self, name: str, part: Part, cursor: Cursor, fade: float) -> None:
        super().__init__(name, part, cursor, fade)
        self._notes: list[tuple[int, dict[str, float]]] = []
        self._last: list[dict[str, Any]] = []
        self._next_step, self._step = cursor.beat, 0.25
        self._fade, self._renew = fade, False

    def take_over(self, part: Part, fade: float) -> None:
        old, new = self.part.controls, part.controls
        # Where a note is placed, and a control's default, are settled when it starts.
        self._renew |= part.synth is not self.part.synth or bool(old.keys() - new.keys())
        self._renew |= "azimuth" in new and "azimuth" not in old
        super().take_over(part, fade)
        self._fade, self.due = fade, self.cursor.beat
        if new.get("step") is not old.get("step"):
            self._next_step = self.due
        for name in (name for name in new if new[name] is not old.get(name)):
            if name not in ("step", "swing") and self.due < self._next_step - 1e-6:
                given = notes_of(next(self._streams[name]))
                for place, values in enumerate(self._last):
                    if (value := given[place % len(given)]) is not REST:
                        values[name] = value
        self._last = [{n: v for n, v in values.items() if n in new} for values in self._last]

    def leave(self, beat: float, fade: float, clock: Clock) -> list[Action]:
        self.end = beat
        seconds = clock.duration(fade) or None
        return [Release(clock.seconds_at(beat), handle, seconds) for handle, _ in self._notes]

    def _act(self, clock: Clock, key: Key) -> Iterator[Action]:
        if self.due >= self._next_step - 1e-6:
            self._step, self._last = self._timing("step", 0.25), self._chord()
            self._next_step += self._step
        self.due = self._next_step
        yield from self._follow([self._controls(values, key, 1.0) for values in self._last], clock)

    def _follow(self, wanted: list[dict[str, float]], clock: Clock) -> Iterator[Action]:
        assert self.part.synth
        now, fade = self.cursor.seconds, clock.duration(self._fade)
        if self._renew and self._notes:
            fade = max(fade, _SHORTEST_FADE)
        kept = 0 if self._renew else len(wanted)
        for handle, _ in self._notes[kept:]:
            yield Release(now, handle, fade if self._renew else None)
        del self._notes[kept:]
        for place, controls in enumerate(wanted):
            if place == len(self._notes):
                self._notes.append((new_handle(), controls))
                yield Sound(
                    now, self._notes[-1][0], self.name, self.part.synth, controls, None, fade
                )
            elif controls != self._notes[place][1]:
                self._notes[place] = (self._notes[place][0], controls)
                glide = fade or clock.duration(min(self._step, 1.0))
                yield Adjust(now, self._notes[place][0], controls, glide)
        self._fade, self._renew = 0.0, False


class MasterPlayer(Player):
    """A player that moves controls of the master stage."""

    _sent: Mapping[str, float] | None = None

    def _act(self, clock: Clock, key: Key) -> Iterator[Action]:
        step = self._timing("step", 0.25)
        self.due += step
        for values in self._chord()[:1]:
            if (controls := note_controls(values, key, None)) != self._sent:
                self._sent = controls
                # A set that opens quietly must not glide down from full volume.
                glide = clock.duration(min(step, 1.0)) if self.cursor.seconds else 0.0
                yield Adjust(self.cursor.seconds, MASTER, controls, glide)


class SourcePlayer(Player):
    """A player of a NoteSource. The part's own controls override its notes', but `amp` scales."""

    def __init__(self, name: str, part: Part, cursor: Cursor, fade: float) -> None:
        super().__init__(name, part, cursor, fade)
        assert part.source
        self._in_seconds = part.source.in_seconds
        self._notes = iter(part.source.notes(cursor))

    def _act(self, clock: Clock, key: Key) -> Iterator[Action]:
        if (note := next(self._notes, None)) is None:
            self.end = self.due
            return
        unit = 1.0 if self._in_seconds else clock.duration(1)
        wait = within(note.wait, "a note's wait", 0, _LONGEST_WAIT) * unit
        self.due += wait / clock.duration(1)
        if note.synth is None:
            return
        hold = wait or note.synth.graph.seconds
        if note.length is not None:
            hold = within(note.length, "a note's length", 0, _LONGEST_WAIT) * unit
        own = clamp_control("amp", note.controls.get("amp", DEFAULT_AMP)) / DEFAULT_AMP
        for values in self._chord({n: v for n, v in note.controls.items() if n != "amp"}):
            controls = note_controls(values, key, note.synth)
            controls["amp"] = controls.get("amp", DEFAULT_AMP) * own * self._level()
            yield Sound(self.cursor.seconds, self.handle, self.name, note.synth, controls, hold)


def make_player(name: str, part: Part, cursor: Cursor, fade: float) -> Player:
    kinds: dict[str, type[Player]] = {
        "struck": RhythmPlayer,
        "held": HeldPlayer,
        "master": MasterPlayer,
        "source": SourcePlayer,
    }
    return kinds[part.kind](name, part, cursor, fade)
