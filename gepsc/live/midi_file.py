"""The Standard MIDI File of a performance: its tempo, and a track of notes for each player."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import cycle
from typing import TypeVar

from mido import MetaMessage, bpm2tempo

from gepsc.archive.drum_keys import drum_keys, is_drum
from gepsc.graph.named_controls import VELOCITY, VELOCITY_DECIBELS, usual_velocity
from gepsc.graph.output_stage import DEFAULT_AMP
from gepsc.listening.note_names import semitones
from gepsc.live.limits import clamp_control
from gepsc.live.performance.actions import EVERYTHING, Action, Adjust, Panic, Release, Sound
from gepsc.live.performance.clock import Clock
from gepsc.live.performance.tempo_map import TempoMap
from gepsc.system.midi_tracks import DRUM_CHANNEL, TICKS_A_BEAT, MidiNote, Timed, midi_bytes

_MIDDLE_C = 60

T = TypeVar("T")


@dataclass
class _Note:
    sound: Sound
    end: float

    @property
    def track(self) -> str:
        return self.sound.track

    @property
    def key(self) -> int:
        if not (pitch := self.sound.synth.graph.control("freq")):
            return _MIDDLE_C
        hertz = clamp_control("freq", self.sound.controls.get("freq", pitch.default))
        return min(max(round(69 + semitones(hertz / 440)), 0), 127)

    @property
    def velocity(self) -> int:
        """From 0 to 127. In General MIDI the level is the square of the velocity."""
        controls = self.sound.controls
        level = max(controls.get("amp", DEFAULT_AMP), 0.0)
        if (usual := usual_velocity(self.sound.synth.graph)) is not None:
            played = min(max(controls.get(VELOCITY, usual), 0.0), 1.0)
            level *= 10 ** ((played - usual) * VELOCITY_DECIBELS / 20)
        return min(math.ceil(127 * math.sqrt(level)), 127)


def _notes(actions: Iterable[Action], end: float) -> list[_Note]:
    """The notes of the actions. A held one begins again when it takes another key or is unmuted."""
    notes: list[_Note] = []
    sounding: list[_Note] = []
    for action in actions:
        sounding = [note for note in sounding if note.end > action.time]
        begun = []
        if isinstance(action, Sound):
            graph = action.synth.graph
            natural = math.inf if graph.sustained else graph.seconds
            length = natural if action.hold is None else action.hold
            begun.append(_Note(action, min(action.time + length, end)))
        elif isinstance(action, Adjust):
            for note in (note for note in sounding if note.sound.handle == action.handle):
                controls = {**note.sound.controls, **action.controls}
                changed = _Note(note.sound._replace(time=action.time, controls=controls), note.end)
                if changed.key != note.key or bool(changed.velocity) != bool(note.velocity):
                    note.end = action.time
                    begun.append(changed)
        elif isinstance(action, Release | Panic):
            for note in sounding:
                if isinstance(action, Panic) or action.handle in (note.sound.handle, EVERYTHING):
                    note.end = action.time
        notes += begun
        sounding += begun
    for note in notes:  # one that is held into an excerpt begins with it
        if (
            note.sound.time < 0
            and note.end > 1e-6
            and (note.sound.synth.graph.sustained or note.sound.time > -1e-6)
        ):
            note.sound = note.sound._replace(time=0.0)
    return [n for n in notes if n.velocity and 0 <= n.sound.time < min(n.end + 1e-9, end - 1e-6)]


class _Ticks:
    """The ticks of a file that begins at the time `origin` of a tempo map. Its own times do too."""

    def __init__(self, tempo_map: TempoMap, origin: float) -> None:
        self._map, self._origin = tempo_map, origin
        self._times = [time - origin for time in tempo_map.times]
        self._first_beat = self._clock(0).beat_at(origin)

    def _clock(self, time: float) -> Clock:
        return self._map.clock_at(time + self._origin)

    def tick(self, time: float) -> int:
        beat = self._clock(time).beat_at(time + self._origin)
        return round((beat - self._first_beat) * TICKS_A_BEAT)

    def messages(self, end: float) -> Timed:
        clock = self._clock(0)
        changes = [(time, self._clock(time)) for time in self._times if 1e-6 < time < end]
        tempos = {0: clock.tempo} | {self.tick(time): each.tempo for time, each in changes}
        meters = {0: (clock.meter, 4)} | {self.tick(t): (each.meter, 4) for t, each in changes}
        # A log begins at its first note, so a short bar leads up to its first bar line.
        upbeat = round(-clock.bar_at(self._first_beat) % 1 * clock.meter * 4, 3)
        if 0 < upbeat < 4 * clock.meter and upbeat % 1 == 0:
            meters = {int(upbeat) * TICKS_A_BEAT // 4: meters[0]} | meters | {0: (int(upbeat), 16)}
        signatures = [
            (tick, MetaMessage("time_signature", numerator=count, denominator=unit))
            for tick, (count, unit) in _changes(meters)
        ]
        return signatures + [
            (tick, MetaMessage("set_tempo", tempo=bpm2tempo(bpm))) for tick, bpm in _changes(tempos)
        ]


def _changes(by_tick: dict[int, T]) -> Iterator[tuple[int, T]]:
    last = None
    for tick, value in sorted(by_tick.items()):
        if value != last:
            yield tick, (last := value)


def midi_file(
    actions: Iterable[Action], seconds: float, tempo_map: TempoMap, origin: float = 0.0
) -> bytes:
    """The file of the actions from time 0 to `seconds`. In the tempo map, time 0 is `origin`."""
    ordered, ticks = sorted(actions, key=lambda action: action.time), _Ticks(tempo_map, origin)
    players: dict[str, list[_Note]] = defaultdict(list)
    pitches: dict[tuple[str, str], set[int]] = defaultdict(set)
    for note in (notes := _notes(ordered, seconds)):
        players[note.track].append(note)
        if "freq" in note.sound.controls:
            pitches[note.track, note.sound.synth.name].add(note.key)
    drums = drum_keys(filter(is_drum, {note.sound.synth for note in notes}))

    def placed(note: _Note, channel: int) -> MidiNote:
        name = note.sound.synth.name
        plays_tune = len(pitches[note.track, name]) > 1  # which a drum's one key would lose
        is_struck = name in drums and not plays_tune
        place = (DRUM_CHANNEL, drums[name]) if is_struck else (channel, note.key)
        return MidiNote(ticks.tick(note.sound.time), ticks.tick(note.end), *place, note.velocity)

    channels, tracks = cycle(channel for channel in range(16) if channel != DRUM_CHANNEL), {}
    for name, own in players.items():
        has_tune = any(placed(note, 0).channel != DRUM_CHANNEL for note in own)
        channel = next(channels) if has_tune else DRUM_CHANNEL
        tracks[name] = [placed(note, channel) for note in own]
    return midi_bytes(ticks.messages(seconds), tracks)
