"""Players: each turns a Part into actions, one event at a time."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

from gepsc.graph.output_stage import DEFAULT_AMP
from gepsc.live.controls.note_controls import (
    GAIN,
    SYNTH,
    accented,
    ducked_players,
    note_controls,
    note_rows,
)
from gepsc.live.limits import NOTE_LIMIT, admit_event, clamp_control
from gepsc.live.performance.actions import MASTER, Action, Adjust, Release, Sound, Tempo, new_handle
from gepsc.live.performance.clock import Clock
from gepsc.live.performance.control_playheads import ControlPlayheads
from gepsc.live.performance.hit_reader import HitReader, TimedHit
from gepsc.live.performance.mixing import Mix
from gepsc.live.performance.scheduled_changes import Part
from gepsc.live.server.note_and_master_graphs import variant_of
from gepsc.patterns.reading import Cursor
from gepsc.patterns.scales import Key
from gepsc.patterns.values import REST
from gepsc.synth import Synth
from gepsc.system.argument_checks import within
from gepsc.system.rate_limiter import RateLimiter

_SHORTEST_FADE = 0.03
_EFFECT_FADE = 0.4  # long enough to hide that the note begins again
_LONGEST_WAIT = 86400


class Player(ABC):
    """A named line of the performance, with its place in each of its patterns."""

    precedence = 0.0
    """The beats by which it goes ahead of other players that are due with it."""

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
        self.mix = Mix()
        """What its groups do to its notes. The scheduler sets it before each event."""
        self._entry = (cursor.beat, fade)
        self._exit = 0.0
        self._controls = ControlPlayheads(part.controls, cursor)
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
        clock.cursor_at(beat, self.cursor)

    def take_over(self, part: Part, fade: float) -> None:
        """Go on with `part`. Patterns that have not changed keep their place."""
        self._controls.change(part.controls)
        self.part = part

    def leave(self, beat: float, fade: float, clock: Clock) -> list[Action]:
        self.end, self._exit = beat + fade, fade
        return []

    def begins_alike(self) -> bool:
        """Whether its part could begin anew at the cursor unheard."""
        return self._level() == 1 and self._controls.begin_alike()

    @property
    def for_notes(self) -> Mapping[str, float]:
        """The settings that it gives to the notes of other players."""
        return {}

    def delay(self, beats: float) -> None:
        """Go on under a clock that counts so many beats more, and other seconds."""
        self.due, self.end = self.due + beats, self.end + beats
        self._entry = (self._entry[0] + beats, self._entry[1])
        self._limiter = RateLimiter(NOTE_LIMIT, lambda: self.cursor.seconds)

    def _level(self) -> float:
        beat, (began, fade) = self.cursor.beat, self._entry
        rising = _equal_power((beat - began) / fade) if fade else 1.0
        return rising * (_equal_power((self.end - beat) / self._exit) if self._exit else 1.0)

    def _sound(
        self, values: Mapping[str, Any], synth: Synth, level: float, clock: Clock, key: Key
    ) -> Sound:
        """A note that starts now, and is held until it is released."""
        model = synth if SYNTH in values else self.part.model or synth
        controls = note_controls(values, key, model, clock.bar_seconds, synth)
        gain = level * values.get(GAIN, 1.0) * self.part.gain
        controls["amp"] = controls.get("amp", DEFAULT_AMP) * gain
        controls, ducks = self.mix.applied_to(controls), ducked_players(values)
        return Sound(self.cursor.seconds, self.handle, self.name, synth, controls, ducks=ducks)


def _equal_power(share: float) -> float:
    return math.sin(math.pi / 2 * min(max(share, 0.0), 1.0))


class RhythmPlayer(Player):
    """A player that starts a note at each hit of a rhythm."""

    def __init__(self, name: str, part: Part, cursor: Cursor, fade: float) -> None:
        super().__init__(name, part, cursor, fade)
        self._reader = HitReader(part, cursor, self._controls)
        self._hits: deque[TimedHit] = deque()
        self._crossing: tuple[Part, float, float] | None = None

    def take_over(self, part: Part, fade: float) -> None:
        if part.synth is not self.part.synth:
            self._crossing = (self.part, self.cursor.beat, fade) if fade and part.synth else None
        super().take_over(part, fade)
        if not self._reader.serves(part):
            self._reader = HitReader(part, self.cursor, self._controls)
            self._hits.clear()
            self.due = self.cursor.beat

    def begins_alike(self) -> bool:
        is_crossing = self._crossing and self.cursor.beat < sum(self._crossing[1:])
        is_clear = not (self._hits or is_crossing)
        return is_clear and self._reader.begins_alike() and super().begins_alike()

    def _act(self, clock: Clock, key: Key) -> Iterator[Action]:
        if self._hits:
            yield from self._strike(self._hits.popleft(), clock, key)
        else:
            self._hits.extend(self._reader.read(clock))
        self.due = self._hits[0].beat if self._hits else self._reader.due

    def _strike(self, hit: TimedHit, clock: Clock, key: Key) -> Iterator[Action]:
        shares = [(self.part.synth, 1.0)]
        if self._crossing and self._crossing[0].synth:
            old, began, fade = self._crossing
            share = (self.cursor.beat - began) / fade
            fading = _equal_power(1 - share) * old.gain / self.part.gain
            shares = [(self.part.synth, _equal_power(share)), (old.synth, fading)]
        for values in note_rows(self._reader.values(hit)):
            hold = clock.duration(hit.beats) * clamp_control("legato", values.get("legato", 0.9))
            for synth, share in shares:
                if synth := values.get(SYNTH, synth):
                    sound = self._sound(values, synth, share * self._level(), clock, key)
                    if sound.controls["amp"] > 0:
                        controls = accented(sound.controls, hit.level, synth)
                        yield sound._replace(controls=controls, hold=hold)


class HeldPlayer(Player):
    """A player that keeps a sustained synth sounding, and glides its controls."""

    def __init__(self, name: str, part: Part, cursor: Cursor, fade: float) -> None:
        super().__init__(name, part, cursor, fade)
        self._notes: list[Sound] = []
        self._last: dict[str, Any] = {}
        self._next_step, self._step = cursor.beat, 0.25
        self._fade, self._renew = fade, False

    def take_over(self, part: Part, fade: float) -> None:
        old, new = self.part.controls, part.controls
        self._renew |= part.synth is not self.part.synth
        super().take_over(part, fade)
        self._fade, self.due = fade, self.cursor.beat
        if new.get("step") is not old.get("step"):
            self._next_step = self.due
        if self.due < self._next_step - 1e-6:
            changed = self._controls.values(besides=[n for n in new if new[n] is old.get(n)])
            self._last |= {n: v for n, v in changed.items() if v is not REST or n == SYNTH}
        self._last = {name: value for name, value in self._last.items() if name in new}

    def begins_alike(self) -> bool:
        return abs(self._next_step - self.cursor.beat) < 1e-6 and super().begins_alike()

    def leave(self, beat: float, fade: float, clock: Clock) -> list[Action]:
        self.end = beat
        seconds = clock.duration(fade) or None
        return [Release(clock.seconds_at(beat), note.handle, seconds) for note in self._notes]

    def _act(self, clock: Clock, key: Key) -> Iterator[Action]:
        if self.due >= self._next_step - 1e-6:
            self._step, self._last = self._controls.timing("step", 0.25), self._controls.values()
            self._next_step += self._step
        self.due = self._next_step
        wanted = [
            self._sound(values, synth, 1.0, clock, key)
            for values in note_rows(self._last)
            if (synth := values.get(SYNTH, self.part.synth))
        ]
        yield from self._follow(wanted, clock)

    def _follow(self, wanted: list[Sound], clock: Clock) -> Iterator[Action]:
        now, fade = self.cursor.seconds, clock.duration(self._fade)
        pairs = list(zip(self._notes, wanted, strict=False))
        # A note's synth, its place, its effects and its defaults are settled when it starts.
        gains_effect = any(
            variant_of(new.controls) != variant_of(old.controls) for old, new in pairs
        )
        renew = (self._renew or gains_effect) or any(
            old.synth is not new.synth or old.controls.keys() - new.controls.keys()
            for old, new in pairs
        )
        if renew and self._notes:
            has_effects = any(variant_of(n.controls).stages for pair in pairs for n in pair)
            fade = max(fade, _EFFECT_FADE if gains_effect and has_effects else _SHORTEST_FADE)
        kept = 0 if renew else len(wanted)
        for note in self._notes[kept:]:
            yield Release(now, note.handle, fade if renew else None)
        del self._notes[kept:]
        for place, note in enumerate(wanted):
            if place == len(self._notes):
                self._notes.append(note._replace(handle=new_handle(), fade=fade))
                yield self._notes[-1]
            elif note.controls != self._notes[place].controls:
                self._notes[place] = self._notes[place]._replace(controls=note.controls)
                glide = fade or note.controls.get("_slide", clock.duration(min(self._step, 1.0)))
                yield Adjust(now, self._notes[place].handle, note.controls, glide)
        self._fade, self._renew = 0.0, False


class MasterPlayer(Player):
    """A player that moves controls of the master stage."""

    _sent: Mapping[str, float] | None = None

    def _act(self, clock: Clock, key: Key) -> Iterator[Action]:
        step = self._controls.timing("step", 0.25)
        self.due += step
        for values in note_rows(self._controls.values())[:1]:
            if (controls := note_controls(values, key, None)) != self._sent:
                self._sent = controls
                # A set that opens quietly must not glide down from full volume.
                glide = clock.duration(min(step, 1.0)) if self.cursor.seconds else 0.0
                yield Adjust(self.cursor.seconds, MASTER, controls, glide)


class ClockPlayer(Player):
    """A player that sets the tempo at each sixteenth, or the meter at each bar."""

    precedence = 1e-7

    def _act(self, clock: Clock, key: Key) -> Iterator[Action]:
        values = next(iter(note_rows(self._controls.values())), {})
        bpm = clamp_control("<tempo>", values.get("<tempo>", clock.tempo))
        meter = round(clamp_control("<meter>", values.get("<meter>", clock.meter)))
        self.due += meter if "<meter>" in self.part.controls else 0.25
        if (bpm, meter) != (clock.tempo, clock.meter):
            yield Tempo(self.cursor.seconds, bpm, meter)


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
        fixed = {name: value for name, value in note.controls.items() if name != "amp"}
        for values in note_rows(fixed | self._controls.values()):
            yield self._sound(values, note.synth, own * self._level(), clock, key)._replace(
                hold=hold
            )
