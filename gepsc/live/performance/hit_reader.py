"""The hit reader, which finds when a player's hits come, a step or a bar at a time."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, NamedTuple

from gepsc.live.controls.note_controls import TRANSPOSITION, note_rows
from gepsc.live.limits import clamp_control
from gepsc.live.performance.clock import Clock
from gepsc.live.performance.control_playheads import GRID, ControlPlayheads
from gepsc.live.performance.scheduled_changes import Part
from gepsc.patterns.events import Event, exact, overlapping, whole_event
from gepsc.patterns.pattern import Constant, Pattern, Timing
from gepsc.patterns.playhead import Playhead
from gepsc.patterns.reading import Cursor, Reading
from gepsc.patterns.repetition import begins_alike
from gepsc.patterns.rhythm import level_of
from gepsc.patterns.span import Span
from gepsc.patterns.user_code import has_iterator
from gepsc.patterns.values import WithControls, carrying, flat, notes_of

_SIXTEENTH = 0.25
_LEVEL, _OVERHANG = "<level>", "<overhang>"
_LONGEST_CATCH_UP, _KEPT_BARS = 16, 16


class TimedHit(NamedTuple):
    """A hit, with the values that came with its time."""

    beat: float
    beats: float
    level: float
    values: dict[str, Any]


class HitReader:
    """A reader of the one pattern that gives a player its rhythm, from the cursor's beat on.

    Under a transform that pattern is the player's notes, and the patterns of its controls move
    with them. Plain numbers are left to the player, so that a knob acts at once.
    """

    def __init__(self, part: Part, cursor: Cursor, controls: ControlPlayheads) -> None:
        self._cursor, self._controls = cursor, controls
        self.due = cursor.beat
        """The beat from which nothing has been read."""
        self._open(part)

    def _open(self, part: Part) -> None:
        self._part, self._meter, self._leader = part, self._cursor.meter, part.leader
        self._moving, self._replaced = _moving_controls(part), set[str]()
        pattern = part.transform or part.controls.get(self._leader or "", part.rhythm)
        notes = partial(_notes_in, replace(part, controls=self._moving, transform=None))
        self._playhead = Playhead(pattern, self._cursor, "<rhythm>", notes)

    def serves(self, part: Part) -> bool:
        """Whether it can go on, now that the player plays `part`."""
        old, leader, moving = self._part, part.leader, _moving_controls(part)
        changed = {n for n in {*moving, *self._moving} if moving.get(n) is not self._moving.get(n)}
        if (
            part.rhythm is not old.rhythm
            or part.transform is not old.transform
            or leader != old.leader
            or any(part.controls.get(n) is not old.controls.get(n) for n in ("step", leader or ""))
            or "swing" in changed
            or (changed and exact(self._cursor.bar).denominator == 1)
        ):
            return False
        self._part, self._replaced = part, changed
        return True

    def begins_alike(self) -> bool:
        """Whether it is at a bar line, at which a new reader of its part would find the same."""
        part, playhead = self._part, self._playhead
        if abs(self.due - self._cursor.beat) > 1e-6 or exact(self._cursor.bar).denominator != 1:
            return False
        if not part.transform:
            is_swung = "swing" in part.controls and playhead.count % 2
            return not is_swung and begins_alike(playhead.pattern, playhead.count)
        # The hits beneath a transform are not counted here, so each bar must hold whole rounds.
        step = part.controls.get("step", Constant(_SIXTEENTH))
        if not (isinstance(step, Constant) and isinstance(step.value, float)):
            return False
        steps = self._meter / clamp_control("step", step.value)
        patterns = (part.transform, *self._moving.values())
        are_timed = all(p.period == 1 and begins_alike(p, 0) for p in patterns)
        return are_timed and steps % 2 == 0 and begins_alike(part.rhythm, round(steps))

    def read(self, clock: Clock) -> list[TimedHit]:
        """The next hits, in order. It moves `due` on."""
        if self._part.transform:
            if self._replaced or clock.meter != self._meter:
                self._open(self._part)
            return [hit for event in self._rest_of_bar(clock) for hit in _moved_hits(event, clock)]
        chords: dict[tuple[float, float], list[Any]] = defaultdict(list)
        for beat, beats, value in self._swung(clock):
            chords[beat, beats].append(value)
        if self._leader:
            return [TimedHit(*at, 1.0, {self._leader: flat(each)}) for at, each in chords.items()]
        return [
            TimedHit(*at, level, _brought(value))
            for at, values in chords.items()
            for value in flat(values)
            if (level := level_of(value))
        ]

    def values(self, hit: TimedHit) -> dict[str, Any]:
        """A value for each control of a hit that is due."""
        given = {name: value for name, value in hit.values.items() if name not in self._replaced}
        return self._controls.values({*given, *self._moving.keys() - self._replaced}) | given

    def _swung(self, clock: Clock) -> Iterator[tuple[float, float, Any]]:
        """The beat, length and value of each event of the next step, or of the rest of the bar."""
        onsets: list[tuple[float, float, Fraction | float, Any]]
        if self._playhead.pattern.timing is Timing.EVENTS:
            step = _SIXTEENTH
            onsets = [
                (*_beats(e, clock), e.begin % 1 * clock.meter / exact(step), e.value)
                for e in self._rest_of_bar(clock)
            ]
        else:
            step, count = self._controls.timing("step", _SIXTEENTH), self._playhead.count
            onsets = [
                (self.due + at * step, float(e.end - e.begin) * step, count + at, e.value)
                for e in self._playhead.step()
                for at in [float(e.begin)]
            ]
            self.due += step
        swing = self._controls.timing("swing", 0.0)
        for beat, beats, steps, value in onsets:
            yield beat + swing * (steps // 1 % 2) * (1 - steps % 1) * step, beats, value

    def _rest_of_bar(self, clock: Clock) -> list[Event]:
        begin = exact(clock.bar_at(self.due))
        end = Fraction(math.floor(begin) + 1)
        self.due = clock.beat_of(float(end))
        return self._playhead.onsets(begin, end)


def _beats(event: Event, clock: Clock) -> tuple[float, float]:
    return clock.beat_of(float(event.begin)), float(event.end - event.begin) * clock.meter


def _brought(value: Any) -> dict[str, Any]:
    return {TRANSPOSITION: carrying(0.0, value)} if isinstance(value, WithControls) else {}


def _moving_controls(part: Part) -> dict[str, Pattern]:
    """The controls whose values move with the notes under the part's transform."""

    def is_plain(pattern: Pattern) -> bool:  # a word may name a chord
        return isinstance(pattern, Constant) and not isinstance(pattern.value, str)

    controls = part.controls.items() if part.transform else ()
    return {name: pattern for name, pattern in controls if name in GRID or not is_plain(pattern)}


def _notes_in(part: Part, span: Span) -> list[Event]:
    """The events of PlayerNotes. The copies that a transform plays at one speed share them."""
    reading = span.reading
    if "bars" not in reading.shared:
        reading.shared["bars"] = _UntransformedBars(part, reading)
    bars = reading.shared["bars"]
    if bars.has_iterator:  # from which each copy takes values of its own
        bars = reading.recall("bars", lambda _: _UntransformedBars(part, reading))
    return [e for bar, *within in span.cycles() for e in overlapping(bars.notes(bar), *within)]


class _UntransformedBars:
    """The notes that a part would play with no transform, as a bar of events at a time."""

    def __init__(self, part: Part, reading: Reading) -> None:
        self.has_iterator = any(map(has_iterator, (part.rhythm, *part.controls.values())))
        self._reading = replace(reading, remembered=round(_KEPT_BARS * reading.speed))
        self._first = first = math.floor(reading.first)
        self._cursor = replace(reading.cursor, seed=reading.seed)
        self._clock = Clock(self._cursor.tempo, self._cursor.meter)
        self._move_to(first)
        self._reader = HitReader(part, self._cursor, ControlPlayheads(part.controls, self._cursor))
        self._reader.due = self._clock.beat_of(first)
        self._waiting: list[TimedHit] = []

    def notes(self, bar: int) -> list[Event]:
        return self._reading.in_order(bar - self._first, self._following, _LONGEST_CATCH_UP) or []

    def _move_to(self, bar: float) -> None:
        now, cursor = self._reading.cursor, self._cursor
        cursor.bar, cursor.beat = bar, now.beat_of(bar)
        cursor.seconds = now.seconds + (cursor.beat - now.beat) * 60 / now.tempo

    def _following(self, count: int, _: object) -> list[Event]:
        bar, clock, reader, waiting = self._first + count, self._clock, self._reader, self._waiting
        if reader.due < clock.beat_of(bar) - 1e-6:  # bars were skipped
            reader.due = clock.beat_of(bar)
            waiting.clear()
        events = []
        while (beat := waiting[0].beat if waiting else reader.due) < clock.beat_of(bar + 1) - 1e-6:
            self._reading.budget.spend()
            self._move_to(clock.bar_at(beat))
            if not waiting:
                waiting.extend(reader.read(clock))
                continue
            hit = waiting.pop(0)
            events += [_note_event(hit, row, bar, clock) for row in note_rows(reader.values(hit))]
        return events


def _note_event(hit: TimedHit, values: dict[str, Any], bar: int, clock: Clock) -> Event:
    """A note as an event that ends within its bar, since `rev` would lose it otherwise."""
    begin, end, overhang = _within_bar(clock.bar_at(hit.beat) - bar, hit.beats / clock.meter)
    values |= {_LEVEL: hit.level, _OVERHANG: overhang}
    note = WithControls(values.pop(TRANSPOSITION, 0.0), {}, values)
    return whole_event(begin + bar, end + bar, note)


@lru_cache(1024)
def _within_bar(start: float, bars: float) -> tuple[Fraction, Fraction, float]:
    """The begin and end of a note within a bar, and how many times as long it truly is."""
    begin, length = exact(start), exact(bars)
    end = min(begin + max(length, Fraction(1, 2**16)), Fraction(1))
    return begin, end, float(length / (end - begin))


def _moved_hits(event: Event, clock: Clock) -> Iterator[TimedHit]:
    """The hits of a `_note_event` that has been through a transform."""
    beat, beats = _beats(event, clock)
    for note in notes_of(event.value):
        if isinstance(note, WithControls):
            values = dict(note.defaults)
            level, overhang = values.pop(_LEVEL, 1.0), values.pop(_OVERHANG, 1.0)
            values[TRANSPOSITION] = carrying(note, WithControls(None, note.controls))
            yield TimedHit(beat, beats * overhang, level, values)
