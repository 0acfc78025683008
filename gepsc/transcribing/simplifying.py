"""Simplifying: timing, accents and lengths stay in a transcription only where they are heard."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import geometric_mean, median, median_high

from gepsc.listening.sample_utilities import loudness
from gepsc.transcribing.note_lengths import LEGATOS, with_legato
from gepsc.transcribing.playback import Playback
from gepsc.transcribing.pulse import Pulse
from gepsc.transcribing.tracks import Note, Track, Tracks, chords_of

# The shares of the distance that each may cost, in a pitched track and in the drums.
_TIMING, _REPEATS, _ACCENTS = (0.1, 0.05), (0.06, 0.01), (0.06, 0.012)
_VOICING, _LENGTHS, _DRUM, _DOUBLING_DRUM = 0.1, 0.04, 0.01, 0.15
_USUAL_DISTANCE = 0.15  # a riff that is closer than this may still lose as much


def _with_even_chords(track: Track) -> Track:
    """The track with one length for each chord, which is all that a set can write."""
    return track.having(
        note._replace(frames=median_high(each.frames for each in chord))
        for chord in chords_of(track.notes)
        for note in chord
    )


def _on_steps(track: Track, pulse: Pulse) -> Track:
    def step_of(note: Note) -> int:
        return min(pulse.step_at(note.start - pulse.lag * track.is_drum), pulse.steps - 1)

    by_gain = sorted(track.notes, key=lambda note: note.gain)
    notes = {(step_of(x), x.key): x.moved_to(pulse.time_of(step_of(x))) for x in by_gain}
    return _with_even_chords(track.having(notes.values()))


def without_idle_drums(playback: Playback, tracks: Tracks) -> Tracks:
    """The tracks less any drum that adds little, or behind a riff only doubles another."""

    def starts(track: Track) -> list[int]:
        return [note.start // 1000 for note in track.notes]

    sounds = {track: playback.played(track) for track in tracks}
    for drum in sorted((x for x in tracks if x.is_drum), key=lambda x: loudness(sounds[x])):
        others = [each for each in sounds if each != drum]
        is_doubling = not tracks[0].is_drum and starts(drum) in map(starts, others[1:])
        rest = sum((sounds[each] for each in others), playback.mix(()))
        with_it, without = map(playback.scorer.distance, (rest + sounds[drum], rest))
        if others and without < with_it * (1 + (_DOUBLING_DRUM if is_doubling else _DRUM)):
            del sounds[drum]
    return tuple(sounds)


def is_on_steps(track: Track, pulse: Pulse | None) -> bool:
    return bool(
        pulse and all(pulse.time_of(pulse.step_at(x.start)) == x.start for x in track.notes)
    )


def _repeated(track: Track, pulse: Pulse, frames: int) -> Iterator[Track]:
    """The track with every beat, bar or few bars alike, as most of them are. Shortest first."""
    played = {(pulse.step_at(note.start), note.key): note for note in track.notes}
    heard = min(pulse.step_at(frames - 1) + 1, pulse.steps)
    for beats in (1, 2, *(pulse.meter * bars for bars in (1, 2, 4))):
        period, versions = beats * pulse.division, defaultdict(list)
        if pulse.beats % beats or beats == pulse.beats:
            continue
        for (step, key), note in played.items():
            versions[step % period, key].append(note)
        notes = [
            played.get((step, key), like[0]._replace(start=pulse.time_of(step)))._replace(
                frames=round(median(x.frames for x in like)),
                gain=geometric_mean(x.gain for x in like),
            )
            for (first, key), like in versions.items()
            if 2 * len(like) > len(range(first, heard, period))
            for step in range(first, pulse.steps, period)
        ]
        yield from [track.having(notes)] * bool(notes)


def _evenly_loud(track: Track, groups: list[list[Note]]) -> Track:
    means = (geometric_mean(note.gain for note in group) for group in groups)
    pairs = zip(groups, means, strict=True)
    return track.having(note._replace(gain=mean) for group, mean in pairs for note in group)


def simplified(playback: Playback, tracks: Tracks, pulse: Pulse | None) -> Tracks:
    """The tracks, each in the plainest form that sounds nearly as close."""
    tracks = tuple(map(_with_even_chords, tracks))
    sounds = [playback.played(track) for track in tracks]
    present, distance = list(tracks), playback.distance(tracks)

    def distance_with(changed: dict[int, Track]) -> float:
        own = (playback.played(changed[at]) if at in changed else x for at, x in enumerate(sounds))
        return playback.scorer.distance(sum(own, playback.mix(())))

    def take(changed: dict[int, Track], allowance: float) -> bool:
        nonlocal distance
        is_pitched = any(not track.is_drum for track in changed.values())
        most = distance + allowance * max(distance, _USUAL_DISTANCE * is_pitched)
        if not changed or (new := distance_with(changed)) > most:
            return False
        distance = new
        for at, track in changed.items():
            present[at], sounds[at] = track, playback.played(track)
        return True

    for is_drum in (False, True) if pulse else ():
        places = [at for at, track in enumerate(tracks) if track.is_drum == is_drum]
        take({at: _on_steps(tracks[at], pulse) for at in places if pulse}, _TIMING[is_drum])
    for at, is_drum in enumerate(track.is_drum for track in tracks):
        if pulse and is_on_steps(present[at], pulse):
            versions = _repeated(present[at], pulse, playback.frames)
            any(take({at: each}, _REPEATS[is_drum]) for each in versions)
        track = present[at]
        if not take({at: _evenly_loud(track, [list(track.notes)])}, _ACCENTS[is_drum]):
            take({} if is_drum else {at: _evenly_loud(track, chords_of(track.notes))}, _VOICING)
        if not is_drum:
            grid = pulse if is_on_steps(track, pulse) else None
            end = pulse.frames if pulse else playback.frames
            versions = (with_legato(present[at], grid, end, legato) for legato in LEGATOS)
            take({at: min(versions, key=lambda x: distance_with({at: x}))}, _LENGTHS)
    return tuple(present)
