"""The bytes of a Standard MIDI File, from notes that are timed in ticks."""

import io
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from mido import Message, MetaMessage, MidiFile, MidiTrack

TICKS_A_BEAT = 960
DRUM_CHANNEL = 9  # channel 10, counted from 0

Timed = list[tuple[int, Message | MetaMessage]]


class MidiNote(NamedTuple):
    """A note in ticks and MIDI's other units."""

    start: int
    end: int
    channel: int
    key: int
    velocity: int


def _messages(notes: Iterable[MidiNote]) -> Timed:
    """A key is lifted before it falls again."""
    timed: Timed = []
    next_starts: dict[tuple[int, int], list[int]] = defaultdict(list)
    for start, end, channel, key, velocity in sorted(notes, key=lambda note: -note.start):
        later = next_starts[channel, key]
        if start not in later[-1:]:
            later.append(start)
        end = min([max(end, start + 1), *later[-2:-1]])
        timed.append((start, Message("note_on", channel=channel, note=key, velocity=velocity)))
        timed.append((end, Message("note_off", channel=channel, note=key)))
    return timed


def _track(name: str, timed: Timed) -> MidiTrack:
    track, last = MidiTrack([MetaMessage("track_name", name=name)]), 0
    for tick, message in sorted(timed, key=lambda each: (each[0], each[1].type == "note_on")):
        track.append(message.copy(time=tick - last))
        last = tick
    return track


def midi_bytes(tempos: Timed, tracks: Mapping[str, Iterable[MidiNote]]) -> bytes:
    """The file with a track of `tempos` and meters, and then a named one for each part."""
    file = MidiFile(ticks_per_beat=TICKS_A_BEAT, charset="utf-8")
    file.tracks.append(_track("tempo", tempos))
    file.tracks += [_track(name, _messages(notes)) for name, notes in tracks.items()]
    file.save(file=(content := io.BytesIO()))
    return content.getvalue()
