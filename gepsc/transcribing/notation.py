"""Notation: a track's notes as the rhythm and the controls of a player."""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import median
from typing import TypeVar

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.graph.value_ranges import rounded
from gepsc.patterns.scales import Key
from gepsc.transcribing.key_finding import degree_of
from gepsc.transcribing.note_lengths import USUAL_LEGATO, written_lengths
from gepsc.transcribing.pulse import Pulse
from gepsc.transcribing.simplifying import is_on_steps
from gepsc.transcribing.tracks import Room, Track, chords_of

T = TypeVar("T")

FREE_TEMPO = 60.0
"""That of music with no pulse, at which a beat is a second."""
_REST = "~"


class Mini(str):
    """A string of mini-notation."""


Chord = float | tuple[float, ...]
Control = Chord | Sequence[Chord] | Mini
Controls = dict[str, Control]


def folded(items: Sequence[T]) -> Sequence[T]:
    """The shortest start of the items, of which they are whole repeats."""
    sizes = (size for size in range(1, len(items) + 1) if len(items) % size == 0)
    return next(items[:n] for n in sizes if list(items[n:]) == list(items[: len(items) - n]))


def _value(values: Sequence[Chord]) -> Control:
    """One value for each hit, as shortly as it can be given."""
    values = folded(values)
    return list(values) if values[1:] else values[0]


def _chord(values: Sequence[float]) -> Chord:
    return tuple(values) if len(set(values)) > 1 else values[0]


def _sequence(events: Sequence[tuple[str, int]]) -> str:
    """Words with their weights, in which a run of equal ones is written once."""
    unit, words = math.gcd(*(weight for _, weight in events)), []
    for (word, weight), run in groupby(events):
        count, weight = len(list(run)), weight // unit
        if weight > 1:
            words += [f"{word}@{weight}"] * count
        else:
            words += [f"{word}!{count}"] if count > 1 + (len(word) < 3) else [word] * count
    return " ".join(words)


def _mini(words: list[str], steps: list[int], lengths: list[int], pulse: Pulse) -> Mini:
    """A bar in each pair of brackets, or several if a note is held over the line between them."""
    bar, at = pulse.division * pulse.meter, 0
    phrases: list[list[tuple[str, int]]] = []

    def add(word: str, length: int) -> None:
        nonlocal at
        phrases.extend([[]] * (at % bar == 0))
        phrases[-1] = [*phrases[-1], (word, length)]
        at += length

    for word, step, length in zip([*words, ""], [*steps, pulse.steps], [*lengths, 0], strict=True):
        while at < step:
            add(_REST, min(step - at, bar - at % bar))
        if word:
            add(word, length)
    written = folded([(_sequence(x), sum(length for _, length in x) // bar) for x in phrases])
    if not written[1:]:
        text, bars = written[0]
        return Mini(text if bars == 1 else f"[{text}]/{bars}")
    unit = math.gcd(*(bars for _, bars in written))
    turns = _sequence(
        [(f"[{text}]" if " " in text or "!" in text else text, n) for text, n in written]
    )
    return Mini(f"<{turns}>" + f"/{unit}" * (unit > 1))


def _grid_controls(pulse: Pulse, steps: Sequence[int], has_step: bool) -> Controls:
    step: Controls = {"step": 1 / pulse.division} if has_step and pulse.division != 4 else {}
    is_swung = pulse.swing and any(each % 2 for each in steps)
    return step | ({"swing": pulse.swing} if is_swung else {})


def _as_played(starts: Sequence[int], end: int, tempo: float) -> tuple[str, Controls]:
    """A rhythm with a step for each onset, as long as it was."""
    beats = [round(time / SAMPLE_RATE * tempo / 60, 3) for time in (0, *starts, end)]
    lead, *steps = (max(round(b - a, 3), 0.0) for a, b in pairwise(beats))
    if lead < 1 / 64:
        return "x", {"step": _value([round(steps[0] + lead, 3), *steps[1:]])}
    return "." + "x" * len(steps), {"step": [lead, *steps]}


def groove_of(drums: Sequence[Track], pulse: Pulse) -> list[float]:
    """The beats that each step lasts. A step without a hit is as late as most of its parity."""
    notes = sorted((x for track in drums for x in track.notes), key=lambda note: note.odds)
    starts = {_drum_step(note.start, pulse): note.start for note in notes}
    steps, grid = np.array(list(starts)), np.arange(pulse.steps + 1) / pulse.division
    lateness = np.array(list(starts.values())) / SAMPLE_RATE * pulse.tempo / 60 - grid[steps]
    beats = grid.copy()
    for parity in (0, 1):
        if (is_like := steps % 2 == parity).any():
            beats[parity::2] += np.median(lateness[is_like])
    beats[steps] = grid[steps] + lateness
    beats[[0, -1]] = 0, pulse.beats
    # No step may vanish, however its neighbours were played.
    least = np.arange(pulse.steps + 1) * 0.2 / pulse.division
    beats = np.minimum(np.maximum.accumulate(beats - least), pulse.beats - least[-1]) + least
    return [round(step, 3) for step in np.diff(beats.round(3)).tolist()]


def _drum_step(start: int, pulse: Pulse) -> int:
    return min(pulse.step_at(start - pulse.lag), pulse.steps - 1)


def _amps(track: Track) -> Controls:
    chords = chords_of(track.notes)
    return {"amp": _value([_chord([rounded(note.gain, 2) for note in x]) for x in chords])}


def drum_notation(
    track: Track, pulse: Pulse | None, end: int, groove: list[float] | None
) -> tuple[str, Controls]:
    """A drum's rhythm over all the bars, and its controls. Its gains are its `amp`."""
    starts = [note.start for note in track.notes]
    if not pulse:
        rhythm, timing = _as_played(starts, end, FREE_TEMPO)
        return rhythm, timing | _amps(track)
    by_step = {
        _drum_step(x.start, pulse) if groove else pulse.step_at(x.start): x for x in track.notes
    }
    signs = "".join("x" if step in by_step else "." for step in range(pulse.steps))
    beats = (signs[at : at + pulse.division] for at in range(0, len(signs), pulse.division))
    timing = {"step": groove} if groove else _grid_controls(pulse, list(by_step), has_step=True)
    return " ".join(beats), timing | _amps(track.having(by_step.values()))


def pitched_notation(
    track: Track, pulse: Pulse | None, end: int, key: Key | None
) -> tuple[str, Controls]:
    """The rhythm, if its notes do not give that, and the controls. With no key, they are notes."""
    chords, grid = chords_of(track.notes), pulse if is_on_steps(track, pulse) else None
    controls, name = Controls(), "degree" if key else "note"
    pitches = [[round(note.key + track.tuning, 2) for note in chord] for chord in chords]
    if key:
        low = min(median(note.key for note in track.notes) - 3, track.notes[0].key)
        controls["octave"] = octave = math.floor((low - round(key.root)) / 12 + 0.25) - 1
        pitches = [[degree_of(note.key, key, octave) for note in chord] for chord in chords]
    lengths, legatos = zip(*written_lengths(track, grid, end), strict=True)
    if grid:
        words = [",".join(f"{pitch:g}" for pitch in chord) for chord in pitches]
        words = [f"[{word}]" if "," in word else word for word in words]
        steps, rhythm = [grid.step_at(chord[0].start) for chord in chords], ""
        timing = _grid_controls(grid, steps, has_step=False)
        controls = {name: _mini(words, steps, list(lengths), grid), **controls, **timing}
    else:
        starts = [chord[0].start for chord in chords]
        rhythm, timing = _as_played(starts, end, pulse.tempo if pulse else FREE_TEMPO)
        controls = {name: _value([*map(_chord, pitches)]), **controls, **timing}
    if set(legatos) != {USUAL_LEGATO}:
        controls["legato"] = _value(legatos)
    controls |= _amps(track) | {"release": track.release}
    if track.room.level:
        controls["room"] = track.room.level
        controls |= {"roomsize": track.room.seconds} if track.room.seconds != Room().seconds else {}
    return rhythm, controls
