"""Hit readers: each finds when a player's hits come, a step or a bar at a time."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from gepsc.live.limits import clamp_control
from gepsc.live.patterns.cycle_patterns import reading_of
from gepsc.live.patterns.events import (
    Event,
    Timeline,
    WithControls,
    bare,
    carrying,
    exact,
    in_order,
)
from gepsc.live.patterns.note_controls import TRANSPOSITION, note_rows
from gepsc.live.patterns.rhythm import hits_in
from gepsc.live.patterns.value_patterns import (
    REST,
    Constant,
    Cursor,
    Pattern,
    Reading,
    Timing,
    flat,
    notes_of,
)
from gepsc.live.performance.clock import Clock
from gepsc.live.performance.scheduled_changes import Part

_GRID = ("step", "swing")
_SIXTEENTH = 0.25
_LEVEL, _OVERHANG = "<level>", "<overhang>"


class ControlStreams:
    """A player's place in the pattern of each control."""

    def __init__(self, patterns: Mapping[str, Pattern], cursor: Cursor) -> None:
        self._patterns, self._cursor = patterns, cursor
        self._streams = {name: each.stream(cursor) for name, each in patterns.items()}

    def change(self, patterns: Mapping[str, Pattern]) -> None:
        """Patterns that have not changed keep their place."""
        self._streams = {
            name: self._streams[name]
            if pattern is self._patterns.get(name)
            else pattern.stream(self._cursor)
            for name, pattern in patterns.items()
        }
        self._patterns = patterns

    def timing(self, name: str, default: float) -> float:
        value = bare(notes_of(next(self._streams[name]))[0]) if name in self._streams else REST
        return default if value is REST else clamp_control(name, value)

    def values(self, besides: Container[str] = ()) -> dict[str, Any]:
        """The next value of each pattern that belongs to a note."""
        return {n: next(s) for n, s in self._streams.items() if n not in _GRID and n not in besides}


class TimedHit(NamedTuple):
    """A hit, with the values that came with its time."""

    beat: float
    beats: float
    level: float
    values: dict[str, Any]


class HitReader(ABC):
    """A reader that begins at the cursor's beat."""

    def __init__(self, part: Part, cursor: Cursor, streams: ControlStreams) -> None:
        self._part, self._cursor, self._streams = part, cursor, streams
        self.due = cursor.beat
        """The beat from which nothing has been read."""

    @abstractmethod
    def read(self, clock: Clock) -> list[TimedHit]:
        """The next hits, in order. It moves `due` on."""

    def values(self, hit: TimedHit) -> dict[str, Any]:
        """A value for each control of a hit that is due."""
        return self._streams.values(besides=hit.values) | hit.values

    def serves(self, part: Part) -> bool:
        """Whether it can go on, now that the player plays `part`."""
        old, leader = self._part, part.leader
        return (
            part.rhythm is old.rhythm
            and part.transform is old.transform
            and leader == old.leader
            and all(part.controls.get(n) is old.controls.get(n) for n in ("step", leader or "step"))
        )


class _StepReader(HitReader):
    """A reader of a rhythm that gives hits for each `step`."""

    def __init__(self, part: Part, cursor: Cursor, streams: ControlStreams) -> None:
        super().__init__(part, cursor, streams)
        self._rhythm, self._steps = part.rhythm.stream(cursor), 0

    def read(self, clock: Clock) -> list[TimedHit]:
        step, swing = self._streams.timing("step", _SIXTEENTH), self._streams.timing("swing", 0.0)
        late, first = swing * (self._steps % 2), self.due
        hits = hits_in(next(self._rhythm))
        self.due, self._steps = first + step, self._steps + 1
        return [
            TimedHit(
                first + (late + hit.offset * (1 - late)) * step,
                hit.length * step,
                hit.level,
                _brought(hit.brings),
            )
            for hit in hits
        ]


def _brought(controls: Any) -> dict[str, Any]:
    return {TRANSPOSITION: carrying(0.0, controls)} if controls else {}


class _BarReader(HitReader, ABC):
    """A reader of a pattern's onsets, up to each bar line."""

    def _onsets(self, line: Timeline, reading: Reading, clock: Clock) -> list[Event]:
        begin = exact(clock.bar_at(self.due))
        end = Fraction(math.floor(begin) + 1)
        self.due = clock.beat_of(float(end))
        reading.budget.renew()
        onsets = (event for event in line(begin, end) if event.is_onset)
        return sorted(onsets, key=lambda event: event.begin)


def _span(event: Event, clock: Clock) -> tuple[float, float]:
    return clock.beat_of(float(event.begin)), float(event.end - event.begin) * clock.meter


class _EventReader(_BarReader):
    """A reader of the rhythm, the synths or the control that is in mini-notation."""

    def __init__(self, part: Part, cursor: Cursor, streams: ControlStreams) -> None:
        super().__init__(part, cursor, streams)
        self._leader = part.leader
        pattern = part.controls[self._leader] if self._leader else part.rhythm
        self._reading = reading_of(pattern, cursor)
        self._line = pattern.timeline(self._reading)

    def read(self, clock: Clock) -> list[TimedHit]:
        swing = self._streams.timing("swing", 0.0)
        chords: dict[tuple[float, float], list[Any]] = defaultdict(list)
        for event in self._onsets(self._line, self._reading, clock):
            beat, beats = _span(event, clock)
            sixteenths = float(event.begin % 1) * clock.meter / _SIXTEENTH + 1e-9
            late = swing * (math.floor(sixteenths) % 2) * (1 - sixteenths % 1)
            chords[beat + late * _SIXTEENTH, beats].append(event.value)
        if self._leader:
            return [TimedHit(*at, 1.0, {self._leader: flat(each)}) for at, each in chords.items()]
        return [
            TimedHit(*at, hit.level, _brought(hit.brings))
            for at, values in chords.items()
            for hit in hits_in(flat(values))
        ]


class _TransformReader(_BarReader):
    """A reader of a player's notes as its transform rearranges them.

    The patterns of its controls move with the notes. Plain numbers are left to the player, so that
    a knob acts at once.
    """

    def __init__(self, part: Part, cursor: Cursor, streams: ControlStreams) -> None:
        super().__init__(part, cursor, streams)
        self._open(part)

    def _open(self, part: Part) -> None:
        assert part.transform
        self._part, self._meter = part, self._cursor.meter
        self._moving, self._replaced = _moving_controls(part), set[str]()
        notes = _UntransformedNotes(replace(part, controls=self._moving, transform=None))
        self._reading = replace(
            reading_of(part.transform, self._cursor), player_notes=notes.timeline
        )
        self._line = part.transform.timeline(self._reading)

    def serves(self, part: Part) -> bool:
        moving = _moving_controls(part)
        changed = {n for n in {*moving, *self._moving} if moving.get(n) is not self._moving.get(n)}
        on_bar_line = exact(self._cursor.bar).denominator == 1
        if not super().serves(part) or "swing" in changed or (changed and on_bar_line):
            return False
        self._part, self._replaced = part, changed
        return True

    def read(self, clock: Clock) -> list[TimedHit]:
        if self._replaced or clock.meter != self._meter:
            self._open(self._part)
        hits = []
        for event in self._onsets(self._line, self._reading, clock):
            beat, beats = _span(event, clock)
            for note in notes_of(event.value):
                if isinstance(note, WithControls):
                    values = dict(note.defaults)
                    level, overhang = values.pop(_LEVEL, 1.0), values.pop(_OVERHANG, 1.0)
                    values[TRANSPOSITION] = carrying(note, WithControls(None, note.controls))
                    hits.append(TimedHit(beat, beats * overhang, level, values))
        return hits

    def values(self, hit: TimedHit) -> dict[str, Any]:
        moved = {n: v for n, v in hit.values.items() if n not in self._replaced}
        return self._streams.values(besides={*moved, *self._moving.keys() - self._replaced}) | moved


def _moving_controls(part: Part) -> dict[str, Pattern]:
    def is_plain(pattern: Pattern) -> bool:  # a word may name a chord
        return isinstance(pattern, Constant) and not isinstance(pattern.value, str)

    return {n: p for n, p in part.controls.items() if n in _GRID or not is_plain(p)}


class _UntransformedNotes:
    """A part's notes as events. Each copy that a transform plays reads the patterns for itself."""

    def __init__(self, part: Part) -> None:
        self._part = part

    def timeline(self, reading: Reading) -> Timeline:
        cursor, first = reading.own_cursor(), math.floor(reading.first)
        clock = Clock(cursor.tempo, cursor.meter)
        cursor.place(reading.cursor, first)
        streams = ControlStreams(self._part.controls, cursor)
        reader = hit_reader(self._part, cursor, streams)
        reader.due = clock.beat_of(first)
        waiting: list[TimedHit] = []

        def make_cycle(cycle: int) -> list[Event]:
            begin, end = clock.beat_of(cycle) - 1e-6, clock.beat_of(cycle + 1) - 1e-6
            if reader.due < begin:  # cycles were skipped
                reader.due = clock.beat_of(cycle)
                waiting.clear()
            events = []
            while (beat := waiting[0].beat if waiting else reader.due) < end:
                reading.budget.spend()
                cursor.place(reading.cursor, clock.bar_at(beat))
                if not waiting:
                    waiting.extend(reader.read(clock))
                    continue
                hit = waiting.pop(0)
                rows = note_rows(reader.values(hit))
                events += [_event(hit, row, cycle, clock) for row in rows]
            return events

        return in_order(make_cycle, first, reading.budget)


def _event(hit: TimedHit, values: dict[str, Any], cycle: int, clock: Clock) -> Event:
    """It ends within its cycle, since `rev` would lose it otherwise."""
    begin, length = cycle + exact(clock.bar_at(hit.beat) - cycle), exact(hit.beats / clock.meter)
    end = min(begin + max(length, Fraction(1, 2**16)), Fraction(cycle + 1))
    values |= {_LEVEL: hit.level, _OVERHANG: float(length / (end - begin))}
    return Event(begin, end, begin, end, WithControls(values.pop(TRANSPOSITION, 0.0), {}, values))


def hit_reader(part: Part, cursor: Cursor, streams: ControlStreams) -> HitReader:
    if part.transform:
        return _TransformReader(part, cursor, streams)
    has_events = part.leader or part.rhythm.timing is Timing.EVENTS
    return (_EventReader if has_events else _StepReader)(part, cursor, streams)
