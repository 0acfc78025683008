"""The words that make notes of degrees and of chords' names."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from gepsc.errors import LiveError, suggestion
from gepsc.patterns.combined import Mapped
from gepsc.patterns.conversion import Bounds, as_pattern, checked
from gepsc.patterns.derived import Derived, Patterned, in_cycles
from gepsc.patterns.events import Event
from gepsc.patterns.limits import MAX_CHORD
from gepsc.patterns.pattern import Constant, Pattern, PlayerNotes, Timing
from gepsc.patterns.pitch_names import is_note_name, midi_note, named_chord
from gepsc.patterns.registry import method
from gepsc.patterns.scales import SCALES, Key
from gepsc.patterns.span import Span
from gepsc.patterns.spelling import spelled
from gepsc.patterns.values import REST, bare, carrying, notes_of, numbers_of, together
from gepsc.system.error_text import short_repr

_SCALE_OCTAVE = 3  # Strudel's
_CLOSE_VOICES = 4
_BASS_GAP = 3  # the least semitones between a separate root and the rest


@spelled
def chord(root: object = 0, notes: object = 3) -> Pattern:
    """Scale degrees in thirds above `root`, which may be a pattern. A tuple is a chord too.

    Given names, it gives their notes. `note` also takes the names, but reads G7 as a high G.

        hold("pad", degree=chord([0, 5, 3, 4]), step=4)
        play("pluck", "x..", note=("c3", "g3", "eb4"))
        play("pluck", "x..", note=chord(mini("<Cm7 F7 Bb3maj7 G>")))
    """
    roots, size = as_pattern(root), Bounds("notes", 1, MAX_CHORD, int).argument(notes)
    if not any(isinstance(leaf, str) for leaf in roots.leaves()):
        return roots + Derived(_thirds, (size,))
    chords = Mapped((roots,), named_chord)
    list(chords.leaves())  # which refuses a wrong name now
    return chords


def _thirds(span: Span, notes: int) -> list[Event]:
    return span.filled(tuple(2.0 * place for place in range(notes)))


@method
def scale(pattern: Pattern, name: object) -> Pattern:
    """Turn degrees into MIDI notes of a scale such as "d:dorian" or "a2:minor:pentatonic"."""
    checked(pattern, numbers_of)
    return _retuned(pattern, _in_scale, Constant(name) if isinstance(name, str) else name, _key)


@lru_cache(256)
def _key(name: object) -> Key:
    """The scale of a name, with its root in semitones above the C of _SCALE_OCTAVE."""
    root, *words = re.split(r"[:\s]+", name.strip()) if isinstance(name, str) else [""]
    if not is_note_name(root):
        root, words = "c", [root, *words]
    if (kind := "_".join(words)) not in SCALES:
        hint = suggestion(kind, SCALES) or '; write one like "d:dorian"'
        raise LiveError(f"there is no scale {short_repr(name)}{hint}")
    note = midi_note(root if root[-1].isdigit() else f"{root}{_SCALE_OCTAVE}")
    return Key(SCALES[kind], note - 12 * (_SCALE_OCTAVE + 1))


def _in_scale(notes: tuple[Any, ...], key: Key) -> Iterator[Any]:
    for note in notes:
        for value in numbers_of(note):
            # Strudel rounds a degree up, and leaves a note's name as it is.
            degree = math.ceil(value - 1e-6)
            is_name = isinstance(bare(note), str)
            yield carrying(value if is_name else float(key.note(degree, _SCALE_OCTAVE)), note)


@method
def voicing(pattern: Pattern, *, around: object = "f4") -> Pattern:
    """Give each chord the close inversion that centres on a note, so that the voices move little.

    A chord of five notes or more has its root below the others.

        hold("pad", note=mini("<Dm7 G7 Cmaj7 A7>").voicing(), amp=0.1)
        play("pluck", "x..", note=chord(["Am", "F", "C", "G"]).voicing(around="c5"))
    """
    checked(pattern, _pitches)
    return _retuned(pattern, _voiced, around, midi_note)


def _pitches(note: object) -> tuple[float, ...]:
    """The MIDI notes of a value, in which `G7` is a chord and `g7` a note."""
    if isinstance(note, str) and (note[:1].isupper() or not is_note_name(note)):
        return named_chord(note)
    return numbers_of(note)


def _voiced(notes: tuple[Any, ...], centre: float) -> Iterator[Any]:
    classes = list(dict.fromkeys(pitch % 12 for note in notes for pitch in _pitches(bare(note))))
    root, upper = (classes[:1], classes[1:]) if len(classes) > _CLOSE_VOICES else ([], classes)
    bottoms = range(round(centre) - 12, round(centre) + 1)
    inversions = (sorted(bottom + (each - bottom) % 12 for each in upper) for bottom in bottoms)
    close = min(inversions, key=lambda each: abs(sum(each) - centre * len(each)))
    bass = [close[0] - _BASS_GAP - (close[0] - _BASS_GAP - each) % 12 for each in root]
    return (carrying(float(pitch), *notes) for pitch in (*bass, *close))


@dataclass(frozen=True)
class _Retuned(Derived):
    """A pattern whose names have all become MIDI numbers, which depend on an argument."""

    def leaves(self) -> Iterator[Any]:
        return iter(())


def _retuned(
    pattern: Pattern, retune: Callable[..., Any], given: object, read: Callable[[Any], Any]
) -> Pattern:
    if PlayerNotes() in pattern.parts():
        raise LiveError("scale and voicing are for the pattern of note=, not for a whole player")
    setting = checked(as_pattern(given), read)
    timing = pattern.timing
    argument: Patterned = in_cycles(setting) if timing is Timing.EVENTS else setting
    return _Retuned(_with_notes, (pattern, retune, argument), timing, pattern.period)


def _with_notes(
    span: Span, pattern: Pattern, retune: Callable[..., Any], setting: object
) -> Iterator[Event]:
    for event in pattern.query(span):
        notes = tuple(note for note in notes_of(event.value) if note is not REST)
        yield event._replace(value=together(retune(notes, setting)))
