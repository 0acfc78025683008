"""Mending by playback: each change to a note is played, and kept if the recording bears it out."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Floats, loudness
from gepsc.search.deadline import Deadline
from gepsc.transcribing.playback import Playback, gated
from gepsc.transcribing.pulse import Pulse
from gepsc.transcribing.tracks import Note, Room, Track, Tracks, chords_of

_ALIGNMENT = 4096  # a multiple of every resolution's hop
_INTERVALS = (-12, 12, -1, 1, 19, -19, 7, -7)
_LENGTH_FACTORS = (0.5, 0.7, 0.85, 1.15, 1.4, 2.0)
_SHORTEST_NOTE = SAMPLE_RATE // 30
_HIT_SHIFTS, _NOTE_SHIFTS = (-180, -90, -30, 30, 90, 180), (-900, -400, -150, 150, 400, 900)
# In the unit of `_Comparison.saving`.
_PER_ODDS, _NOTE_COST, _KEY_COST, _GUEST_COST, _STEP_COST = 0.04, 0.06, 0.12, 0.05, 0.15
_MOST_ODDS, _FAINTEST_GUEST = 4.0, 0.05
_RELEASES = (0.01, 0.02, 0.035, 0.06, 0.1, 0.15, 0.25, 0.4, 0.6, 1.0, 1.5)
_ROOM_LEVELS, _ROOM_SECONDS = (
    (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0),
    (0.5, 0.8, 1.2, 1.7, 2.5, 4),
)
_ROOM_COST = 0.03  # of the distance


class _Change(NamedTuple):
    """Notes of one track in place of others, with the saving that this has to bring."""

    old: Sequence[Note]
    new: Sequence[Note]
    cost: float = 0.0


class _Comparison:
    """A mix beside the recording, in which a change to one stretch is quickly judged."""

    def __init__(self, playback: Playback, tracks: Tracks) -> None:
        self._resolutions, mix = playback.scorer.resolutions, playback.mix(tracks)
        self._scale = np.float32(1 / loudness(mix))
        self._mix = mix * self._scale
        self._errors = self._measured(0, self._mix)
        onsets = len({note.start // 1000 for track in tracks for note in track.notes})
        self._unit = sum(float(each.sum()) for each in self._errors) / onsets

    def _measured(self, start: int, piece: Floats) -> list[Floats]:
        """For each resolution, the error in each frame of a piece of a mix."""
        errors = []
        for resolution in self._resolutions:
            got = resolution.magnitudes(piece)
            wanted = resolution.wanted[:, start // resolution.hop :][:, : got.shape[1]]
            errors.append(np.abs(resolution.errors(got, wanted)).sum(0))
        return errors

    def saving(self, start: int, change: Floats, is_kept: bool = False) -> float:
        """What adding `change` to the mix at `start` saves, in mean errors of one onset."""
        if not len(change := change[: max(len(self._mix) - start, 0)]):
            return 0.0
        first = max(start // _ALIGNMENT - 1, 0) * _ALIGNMENT
        last = min(
            (start + len(change)) // _ALIGNMENT * _ALIGNMENT + 2 * _ALIGNMENT, len(self._mix)
        )
        piece = self._mix[first:last] if is_kept else self._mix[first:last].copy()
        piece[start - first :][: len(change)] += change * self._scale
        saving = 0.0
        for each, old, new in zip(
            self._resolutions, self._errors, self._measured(first, piece), strict=True
        ):
            within = slice(first > 0, len(new) - (last < len(self._mix)))  # the ends lack sound
            before = old[first // each.hop :][within]
            saving += float(before.sum() - new[within].sum())
            if is_kept:
                before[:] = new[within]
        return saving / self._unit


class _TrackMender:
    """One track's notes, as they are changed in a comparison."""

    def __init__(self, playback: Playback, comparison: _Comparison, track: Track) -> None:
        self.track, self._comparison = track, comparison
        self._sound_of, self._frames = playback.sounds(track), playback.frames

    def _difference(self, change: _Change) -> tuple[int, Floats]:
        pieces = [
            (note.start, sign * gated(self._sound_of(note.key), note, self.track.release))
            for sign, notes in ((-1, change.old), (1, change.new))
            for note in notes
        ]
        first = min(start for start, _ in pieces)
        total = np.zeros(max(start + len(piece) for start, piece in pieces) - first, np.float32)
        for start, piece in pieces:
            total[start - first :][: len(piece)] += piece
        same = int((np.abs(total) > 1e-5 * np.abs(total).max()).argmax())
        return first + same, total[same:]

    def take_best(self, changes: Iterable[_Change]) -> _Change | None:
        """Make the change that saves most beyond its cost, if any does."""
        best, most = None, 0.0
        for change in changes:
            gain = self._comparison.saving(*self._difference(change)) - change.cost
            if gain > most and (change.new or len(change.old) < len(self.track.notes)):
                best, most = change, gain
        if best:
            self._comparison.saving(*self._difference(best), is_kept=True)
            kept = (note for note in self.track.notes if note not in best.old)
            self.track = self.track.having((*kept, *best.new))
        return best

    def _has(self, start: int, key: int) -> bool:
        near = SAMPLE_RATE // 25
        return any(x.key == key and abs(x.start - start) < near for x in self.track.notes)

    def other_notes(self, note: Note) -> Iterator[_Change]:
        """The note left out, with or without an earlier one held on over it, or on other keys."""
        cost = _PER_ODDS * min(note.odds, _MOST_ODDS) - _NOTE_COST
        yield _Change([note], [], cost)
        earlier = [x for x in self.track.notes if x.start < note.start]
        for each in [x for x in earlier if x.key == note.key][-1:] + earlier[-1:]:
            if note.start - each.end < SAMPLE_RATE // 8 and each.end < note.end:
                yield _Change([note, each], [each._replace(frames=note.end - each.start)], cost)
        for key in (note.key + interval for interval in _INTERVALS):
            if not self._has(note.start, key):
                yield _Change([note], [note._replace(key=key)], _KEY_COST)

    def additions(self, note: Note) -> Iterator[_Change]:
        """A doubtful note, soft or loud. It ends an earlier one of its key, or of any."""
        if self._has(note.start, note.key):
            return
        usual = float(np.median([each.gain for each in self.track.notes]))
        chord = [x for x in self.track.notes if abs(x.start - note.start) < SAMPLE_RATE // 25]
        note = note._replace(start=chord[0].start, frames=chord[0].frames) if chord else note
        held = [x for x in self.track.notes if x.start < note.start < x.end]
        for cut in dict.fromkeys((tuple(x for x in held if x.key == note.key), tuple(held))):
            shorter = [each._replace(frames=note.start - each.start) for each in cut]
            for gain in (usual, usual / 2):
                new = [note._replace(gain=gain), *shorter]
                yield _Change(cut, new, _NOTE_COST - _PER_ODDS * note.odds)

    def other_lengths(self, chord: list[Note]) -> Iterator[_Change]:
        start, frames = chord[0].start, max(note.frames for note in chord)
        gaps = [x[0].start - start for x in chords_of(self.track.notes) if x[0].start > start]
        gap = [*gaps, self._frames - start][0]
        longest = round((self.track.genome.seconds - self.track.release) * SAMPLE_RATE)
        lengths = {frames, gap, round(0.85 * gap), *(round(frames * x) for x in _LENGTH_FACTORS)}
        for length in sorted(x for x in lengths if _SHORTEST_NOTE <= x <= longest):
            if any(note.frames != length for note in chord):
                yield _Change(chord, [note._replace(frames=length) for note in chord], 0.003)

    def other_times(self, chord: list[Note], pulse: Pulse | None) -> Iterator[_Change]:
        """Notes that are on no step, a little off. Others on the steps beside, unless of drums."""
        start, cost = chord[0].start, 0.0
        starts = [start + x for x in (_HIT_SHIFTS if self.track.is_drum else _NOTE_SHIFTS)]
        if pulse and pulse.time_of(step := pulse.step_at(start)) == start:
            beside = () if self.track.is_drum else (step - 1, step + 1)
            starts, cost = [pulse.time_of(x) for x in beside], _STEP_COST
        taken = {note.start for note in self.track.notes}
        for other in starts if start else ():
            if 0 <= other < self._frames and other not in taken:
                frames = max(chord[0].end - other, _SHORTEST_NOTE) * bool(chord[0].frames)
                new = [note._replace(start=other, frames=frames, lateness=0) for note in chord]
                yield _Change(chord, new, cost)


def _mend_keys(mender: _TrackMender, deadline: Deadline) -> None:
    """Try the least sure notes first, and then the likeliest of the doubtful ones."""
    dropped: list[Note] = []
    for start, key, *_ in sorted(mender.track.notes, key=lambda note: (note.odds, note.gain)):
        for note in (x for x in mender.track.notes if (x.start, x.key) == (start, key)):
            if deadline.left and (change := mender.take_best(mender.other_notes(note))):
                dropped += [note] * (len(change.new) < len(change.old))
    doubtful = sorted(mender.track.doubtful, key=lambda note: -note.odds)
    left = [x for x in doubtful if not (deadline.left and mender.take_best(mender.additions(x)))]
    mender.track = mender.track._replace(doubtful=(*left, *dropped))


def _mend_notes(mender: _TrackMender, pulse: Pulse | None, deadline: Deadline) -> None:
    if not mender.track.is_drum:
        _mend_keys(mender, deadline.part(0.6))
        for chord in chords_of(mender.track.notes):
            mender.take_best(mender.other_lengths(chord) if deadline.left else ())
    for chord in chords_of(mender.track.notes):
        mender.take_best(mender.other_times(chord, pulse) if deadline.left else ())


def with_mended_notes(
    playback: Playback, tracks: Tracks, pulse: Pulse | None, deadline: Deadline
) -> Tracks:
    """The tracks after one pass over their notes, or as much of it as there is time for."""
    comparison, mended = _Comparison(playback, tracks), []
    for track in tracks:
        _mend_notes(mender := _TrackMender(playback, comparison, track), pulse, deadline)
        mended.append(mender.track)
    return tuple(mended)


def _beside(choices: Sequence[float], present: float, reach: int) -> Sequence[float]:
    at = int(np.abs(np.array(choices) - present).argmin())
    return choices[max(at - reach, 0) : at + reach + 1]


def with_mended_player(playback: Playback, tracks: Tracks) -> Tracks:
    """The tracks with the release and the room that suit the pitched one."""
    track, *drums = tracks
    if track.is_drum:
        return tracks
    backing = playback.mix(drums)

    def loss(version: Track) -> float:
        distance = playback.scorer.distance(backing + playback.played(version))
        return distance * (1 + _ROOM_COST * bool(version.room.level))

    for reach in (4, 1):
        releases = _beside(_RELEASES, track.release, reach)
        track = min((track._replace(release=x) for x in releases), key=loss)
        level, seconds = track.room
        rooms = [Room(), *(Room(level or 0.2, x) for x in _beside(_ROOM_SECONDS, seconds, reach))]
        track = min((track._replace(room=x) for x in rooms), key=loss)
        if level := track.room.level:
            rooms = [Room(x, track.room.seconds) for x in _beside(_ROOM_LEVELS, level, reach)]
            track = min((track._replace(room=x) for x in rooms), key=loss)
    return (track, *drums)


def with_mended_tuning(playback: Playback, track: Track) -> Track:
    """The track a little sharper or flatter, if its example was out of tune with the rest."""
    versions = (track._replace(tuning=track.tuning + x) for x in (0, -0.07, 0.07))
    return min(versions, key=lambda each: playback.distance([each]))


def without_idle_guests(playback: Playback, tracks: Tracks) -> Tracks:
    """The tracks less the drums' doubtful hits that add little, faintest first."""
    kept, comparison = [], _Comparison(playback, tracks)
    for track in tracks:
        if track.is_drum:
            faintest = _FAINTEST_GUEST * max(note.gain for note in track.notes)
            mender = _TrackMender(playback, comparison, track)
            for note in sorted((x for x in track.notes if x.odds < 0), key=lambda x: x.gain):
                cost = -math.inf if note.gain < faintest else -_GUEST_COST
                mender.take_best([_Change([note], [], cost)])
            track = mender.track
        kept.append(track)
    return tuple(kept)
