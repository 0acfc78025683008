"""notes.mid: a transcription's notes at the recording's own times."""

import math

from mido import MetaMessage, bpm2tempo

from gepsc.system.midi_tracks import DRUM_CHANNEL, TICKS_A_BEAT, MidiNote, Timed, midi_bytes
from gepsc.transcribing.transcription import Transcription

_MOST_LEAD_BEATS = 255
_LONGEST_BEAT = 16.0  # seconds: a file cannot give a slower tempo


def midi_notes(made: Transcription) -> bytes:
    """What comes before the first bar is a bar of its own, whose tempo makes it just as long."""
    beat = 60 / made.tempo
    lead = min(math.ceil(made.start / beat), _MOST_LEAD_BEATS) * (made.start > 0.002)
    lead = max(lead, math.floor(made.start / _LONGEST_BEAT + 0.999))
    tempos: Timed = []
    spans = [(0, min(lead, _MOST_LEAD_BEATS), 60 * lead / made.start)] if lead else []
    for at, beats, tempo in [*spans, (lead * TICKS_A_BEAT, made.meter, made.tempo)]:
        tempos.append((at, MetaMessage("time_signature", numerator=beats, denominator=4)))
        tempos.append((at, MetaMessage("set_tempo", tempo=bpm2tempo(tempo))))

    def tick(seconds: float) -> int:
        return round((lead + (seconds - made.start) / beat) * TICKS_A_BEAT)

    tracks = {}
    for name, notes in made.notes.items():
        channel, loudest = DRUM_CHANNEL * (name in made.drums), max(note.amp for note in notes)
        tracks[name] = [
            # In General MIDI the level is the square of the velocity.
            MidiNote(
                tick(x), tick(x + seconds), channel, key, math.ceil(110 * (amp / loudest) ** 0.5)
            )
            for x, seconds, key, amp in notes
        ]
    return midi_bytes(tempos, tracks)
