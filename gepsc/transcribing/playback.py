"""Playback: tracks as the live server would play them, from the fast models of their synths."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache, partial

import numpy as np

from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.genomes.layers.layer import Layer
from gepsc.graph import SAMPLE_RATE, Builder
from gepsc.graph.reverb import reverberation
from gepsc.listening.analysis.stft import Complexes, fast_size, scaled_rfft
from gepsc.listening.note_names import frequency
from gepsc.listening.sample_utilities import Floats
from gepsc.listening.scorers.motion_distance import MotionScorer
from gepsc.match.tree_player import TreePlayer
from gepsc.match.zones import noise_seed_of
from gepsc.parts.interface.numbers import transposed
from gepsc.transcribing.tracks import Note, Room, Track

_RELEASE_CURVE = -3.0  # as the player's `release` has it


def layers_at(track: Track, key: int) -> list[Layer]:
    """The layers as the track's synth transposes them for a key."""
    ratio = 1 if track.is_drum else frequency(key + track.tuning) / track.genome.pitch
    return [Layer((transposed(x.tree, ratio),), x.id) for x in track.genome.layers]


@lru_cache(maxsize=16)
def _fade(release: float) -> Floats:
    shares = np.linspace(0, 1, round(release * SAMPLE_RATE), dtype=np.float32)
    return np.asarray(1 - np.expm1(_RELEASE_CURVE * shares) / math.expm1(_RELEASE_CURVE))


def gated(sound: Floats, note: Note, release: float) -> Floats:
    """The sound at the note's gain, until its release is over. A drum has none."""
    if not release:
        return sound * np.float32(note.gain)
    fade = _fade(release)
    sound = sound[: note.frames + len(fade)] * np.float32(note.gain)
    tail = sound[note.frames :]
    tail *= fade[: len(tail)]
    return sound


def _reverb_response(engine: str, seconds: float) -> Floats:
    """The mean of the reverb's two sides, for a click of which each side has a level of 1."""
    builder = Builder()
    sides = reverberation(builder, builder.ar("Impulse", 0), seconds, 2)
    request = RenderRequest(builder.build(builder.mix(sides) * math.sqrt(0.5)))
    return np.asarray(shared_engine(engine).render([request], round(seconds * SAMPLE_RATE))[0, 0])


def _reverb_spectrum(engine: str, frames: int, seconds: float) -> Complexes:
    response = _reverb_response(engine, seconds)
    size = fast_size(frames + len(response))
    return scaled_rfft(response * np.float32(size), size)


class Playback:
    """A recording, and the means to play tracks beside it."""

    def __init__(self, recording: Floats, engine: str) -> None:
        self._recording, self.frames = recording, len(recording)
        # No bound methods: a cycle would keep all these arrays until the collector comes by.
        self.player = lru_cache(maxsize=4)(partial(TreePlayer, shared_engine(engine), share=0.1))
        self._reverb = lru_cache(maxsize=2)(partial(_reverb_spectrum, engine, self.frames))
        self._sounds: dict[object, Floats] = {}

    @cached_property
    def scorer(self) -> MotionScorer:
        return MotionScorer(self._recording)

    def sounds(self, track: Track) -> Callable[[int], Floats]:
        """The sound of each key of the track's synth, held to its end."""
        player = self.player(round(track.genome.seconds * SAMPLE_RATE))
        synth = hash((track.genome, track.tuning))

        def sound(key: int) -> Floats:
            if (synth, key) not in self._sounds:
                layers = layers_at(track, key)
                self._sounds[synth, key] = player.mix(
                    [(x.tree, noise_seed_of(x, 0)) for x in layers]
                )
            return self._sounds[synth, key]

        return sound

    def in_room(self, sound: Floats, room: Room, is_gradient: bool = False) -> Floats:
        """The sound with its reverb or, from the derivative by that, the one by the sound."""
        if not room.level:
            return sound
        response = self._reverb(room.seconds)
        size = 2 * len(response) - 2
        spectrum = scaled_rfft(sound, size) * (response.conj() if is_gradient else response)
        wet = np.asarray(np.fft.irfft(spectrum)[: self.frames], np.float32)
        return sound + wet * np.float32(room.level * size)

    def played(self, track: Track, sound_of: Callable[[int], Floats] | None = None) -> Floats:
        """One track, with the sounds of its own synth unless others are given."""
        sound_of, total = sound_of or self.sounds(track), np.zeros(self.frames, np.float32)
        for note in track.notes:
            piece = gated(sound_of(note.key), note, track.release)[
                : max(self.frames - note.start, 0)
            ]
            total[note.start : note.start + len(piece)] += piece
        return self.in_room(total, track.room)

    def mix(self, tracks: Iterable[Track]) -> Floats:
        return sum(map(self.played, tracks), np.full(self.frames, 1e-9, np.float32))

    def distance(self, tracks: Iterable[Track]) -> float:
        return self.scorer.distance(self.mix(tracks))
