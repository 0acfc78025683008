"""Examples of an instrument: a few of its notes, each freed from the others that sound with it."""

import math
from collections.abc import Sequence

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.stft import bin_frequencies, inverse_stft, stft
from gepsc.listening.decoding.target import Target
from gepsc.listening.note_names import frequency
from gepsc.listening.sample_utilities import Floats, Reals, loudness
from gepsc.transcribing.tracks import Note

_WINDOW = 4096
_SHORTEST, _LONGEST = 0.08, 0.8  # seconds
_ATTACK, _EARLY = 2000, 300  # samples; the latter is how late an onset may be heard
_LOUD_HIT = 1.35  # times the level before it
_RINGING = 0.12  # seconds in which an earlier note falls by a neper
_BETWEEN_PARTIALS = 0.02  # the level that a note is expected to have there


def _clear_frames(note: Note, ends: Sequence[int]) -> int:
    """How long the note sounds before it is let go, or reaches one of the ends."""
    following = min(
        end for end in (*ends, note.end) if end > note.start + _ATTACK or end == note.end
    )
    return min(following - note.start, round(_LONGEST * SAMPLE_RATE))


def _ends(sound: Floats, notes: Sequence[Note], hits: Sequence[int]) -> list[int]:
    """The times at which an example has to stop: just before any note or loud hit."""
    loud = [
        hit
        for hit in hits
        if hit > _ATTACK
        and loudness(sound[hit : hit + _ATTACK]) > _LOUD_HIT * loudness(sound[hit - _ATTACK : hit])
    ]
    return [len(sound), *(time - _EARLY for time in (*loud, *(note.start for note in notes)))]


def _rivals(note: Note, notes: Sequence[Note]) -> list[tuple[int, float]]:
    """The other keys that sound as the note begins, with their levels over its own."""
    return [
        (other.key, level * min(other.gain / note.gain, 2))
        for other in notes
        if other.key != note.key and other.start <= note.start
        for level in [math.exp(min(other.end - note.start, 0) / SAMPLE_RATE / _RINGING)]
        for level in [level if other.start == note.start else 0.25 * level]
        if level > 0.05
    ]


def _merit(note: Note, notes: Sequence[Note], clear: int, hits: Sequence[int]) -> float:
    shared = sum(
        level * {0: 1.0, 7: 0.5, 5: 0.3}.get((key - note.key) % 12, 0.15)
        for key, level in _rivals(note, notes)
    )
    usual_key, usual_gain = np.median([(each.key, each.gain) for each in notes], 0)
    struck = sum(note.start + _ATTACK < hit < note.start + clear for hit in hits)
    return float(
        math.log(max(clear, 1))
        + 0.3 * min(note.odds, 4)
        + min(math.log(note.gain / usual_gain), 0.2)
        - shared
        - 0.4 * struck
        - 0.06 * abs(note.key - usual_key)
    )


def _expected(key: float) -> Reals:
    """The level that a note is expected to have in each bin."""
    pitch, hertz = frequency(key), bin_frequencies(_WINDOW)
    numbers = np.maximum((hertz / pitch).round(), 1)
    widths = np.hypot(1.5 * hertz[1], 0.006 * hertz)
    return np.asarray(np.exp(-(((hertz - numbers * pitch) / widths) ** 4)) / numbers)


def _example(sound: Floats, note: Note, notes: Sequence[Note], clear: int, tuning: float) -> Target:
    frames = max(clear, round(_SHORTEST * SAMPLE_RATE))
    # What lies beyond its ends is left out, since a mask would smear that into the note.
    piece, pitch = np.pad(sound[note.start :], (0, frames))[:frames], frequency(note.key + tuning)
    if rivals := _rivals(note, notes):
        own = _expected(note.key + tuning)
        own += _BETWEEN_PARTIALS / (1 + bin_frequencies(_WINDOW) / pitch)
        others = sum(np.square(level * _expected(key + tuning)) for key, level in rivals)
        mask = (own / np.sqrt(own**2 + others)).astype(np.float32)
        spectra = stft(np.pad(piece, (0, _WINDOW)), _WINDOW, _WINDOW // 2)
        piece = inverse_stft(spectra * mask, frames)
    return Target(piece * np.float32(0.9 / (np.abs(piece).max() + 1e-20)), "note", pitch=pitch)


def examples(
    sound: Floats, notes: Sequence[Note], tuning: float, hits: Sequence[int], count: int
) -> list[Target]:
    """The clearest notes as targets, each on another key. `hits` are all the sharp onsets."""
    best: dict[int, Note] = {}
    ends = _ends(sound, notes, hits)
    clear = {note: _clear_frames(note, ends) for note in notes}
    for note in sorted(notes, key=lambda note: -_merit(note, notes, clear[note], hits)):
        best.setdefault(note.key, note)
    return [_example(sound, x, notes, clear[x], tuning) for x in list(best.values())[:count]]
