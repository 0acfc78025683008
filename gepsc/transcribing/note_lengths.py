"""The lengths of notes as a set writes them: some steps, times a `legato`."""

import math
from itertools import pairwise

from gepsc.transcribing.pulse import Pulse
from gepsc.transcribing.tracks import Track, chords_of

USUAL_LEGATO = 0.9
LEGATOS = (USUAL_LEGATO, 1.0, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3)


def _slots(track: Track, grid: Pulse | None, end: int) -> list[tuple[int, float]]:
    """For each chord, the steps until the next and the samples in one. Off a grid, it has one."""
    starts = [chord[0].start for chord in chords_of(track.notes)]
    if not grid:
        return [(1, max(stop - start, 1)) for start, stop in pairwise([*starts, end])]
    steps = pairwise([*map(grid.step_at, starts), grid.steps])
    return [(stop - start, grid.step_frames) for start, stop in steps]


def with_legato(track: Track, grid: Pulse | None, end: int, legato: float) -> Track:
    """The track with the nearest lengths that whole steps have at one `legato`."""
    return track.having(
        note._replace(frames=round(steps * frames * legato))
        for chord, (most, frames) in zip(
            chords_of(track.notes), _slots(track, grid, end), strict=True
        )
        for steps in [min(max(round(chord[0].frames / frames / legato), 1), most)]
        for note in chord
    )


def written_lengths(track: Track, grid: Pulse | None, end: int) -> list[tuple[int, float]]:
    """For each chord, its steps and its `legato`, which is the same for all if it can be."""
    same = next((x for x in LEGATOS if with_legato(track, grid, end, x) == track), None)
    lengths = []
    for chord, (most, frames) in zip(chords_of(track.notes), _slots(track, grid, end), strict=True):
        held = max(note.frames for note in chord) / frames
        steps = round(held / same) if same else min(max(math.ceil(held - 0.1), 1), most)
        lengths.append((steps, same or max(round(held / steps, 1 if held > 0.3 else 2), 0.01)))
    return lengths
