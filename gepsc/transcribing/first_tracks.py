"""First tracks: the synths that the search found for example, with their notes at first gains."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.tails import with_tail
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import Target
from gepsc.listening.sample_utilities import Floats, loudness
from gepsc.transcribing.backing_drums import Drums
from gepsc.transcribing.grouping import Group
from gepsc.transcribing.hearing import Hearing
from gepsc.transcribing.playback import Playback
from gepsc.transcribing.tracks import Note, Track, chords_of

SHORTEST_HIT = SAMPLE_RATE // 20
_DRUM_TAILS = (0.15, 0.6)  # seconds
_GUEST_GAIN = 0.12  # of a drum at another group's hit, to begin with
_FIRST_RELEASE = 0.1
_SPARE_SECONDS, _LONGEST_NOTE = 0.8, 4.0
_STEEPEST_DECAY = 12.0  # nepers a second
_BASS_KEY = 50


def _lengthened(
    genome: LayerGenome, corners: list[tuple[float, float]], tail: float
) -> LayerGenome:
    layers = tuple(with_tail(layer, genome.seconds - 0.01, corners) for layer in genome.layers)
    return replace(genome, layers=layers, seconds=round(genome.seconds + tail, 4))


def _role(notes: Sequence[Note]) -> str:
    if len(notes) > 1.5 * len(chords_of(notes)):
        return "keys"
    return "bass" if np.median([note.key for note in notes]) < _BASS_KEY else "lead"


def pitched_track(genome: LayerGenome, example: Target, hearing: Hearing) -> Track:
    """The instrument, which goes on dying away past its example as that does at its end."""
    longest = round(_LONGEST_NOTE * SAMPLE_RATE)
    notes = [note._replace(frames=min(note.frames, longest)) for note in hearing.notes]
    likely = [note for note in notes if note.odds > 0]
    usual = float(np.median([note.gain for note in likely]))
    likely = [note._replace(gain=(note.gain / usual) ** 0.7) for note in likely]
    _, middle, late = map(loudness, np.array_split(example.sound, 3))
    decay = float(np.clip(np.log(middle / late) * 3 / example.seconds, 0, _STEEPEST_DECAY))
    tail = max(note.frames for note in likely) / SAMPLE_RATE + _SPARE_SECONDS
    corners = [(share * tail, 0.5 * decay * share * tail) for share in (0.06, 0.15, 0.35, 0.95)]
    genome = _lengthened(replace(genome, pitch=example.pitch or genome.pitch), corners, tail)
    doubtful = tuple(note for note in notes if note.odds <= 0)
    track = Track(_role(likely), genome, tuple(likely), _FIRST_RELEASE, doubtful=doubtful)
    return track._replace(tuning=hearing.tuning, example_seconds=example.seconds)


def at_level(playback: Playback, track: Track, sound: Floats) -> Track:
    """The track as loud as a sound."""
    gain = loudness(sound) / loudness(playback.played(track))
    return track.having(note._replace(gain=note.gain * gain) for note in track.notes)


def drum_track(genome: LayerGenome, group: Group, drums: Drums) -> Track:
    """A group's drum at its own hits, and softly at all others, where it may prove to be.

    It is lengthened past the next hit, which cut its example short.
    """
    sound, starts, hits = drums
    tail = float(np.clip(genome.seconds, *_DRUM_TAILS))
    corners = [(0.005, 0.0), (0.3 * tail + 0.005, 1.0), (0.95 * tail + 0.005, 4.0)]
    levels = {starts[at]: loudness(sound[starts[at] :][:SHORTEST_HIT]) for at in group.members}
    # A search leaves its synth at an RMS of 1.
    scale = loudness(group.sound) / levels[starts[group.example]]
    guest = _GUEST_GAIN * scale * max(levels.values())
    notes = (
        Note(hit, gain=scale * levels[hit]) if hit in levels else Note(hit, gain=guest, odds=-1)
        for hit in hits
    )
    return Track(group.role, _lengthened(genome, corners, tail), tuple(notes))
