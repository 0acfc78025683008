"""Gradient fitting in the mix: all synths, and how hard each note plays them, at once.

Notes ring on into each other, and each key shows more of an instrument than its examples did.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product, repeat

import numpy as np

from gepsc.genomes.layers.layer import Layer
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.match.adam import Adam
from gepsc.match.gradient_fitting import DifferentiableMix
from gepsc.parts.dsp.modal_response import RING_TIMES
from gepsc.parts.interface.fast_model import TimeLimits, Variables
from gepsc.parts.interface.numbers import tidied
from gepsc.search.deadline import Deadline
from gepsc.transcribing.playback import Playback, gated, layers_at
from gepsc.transcribing.tracks import Track, Tracks

_NOISES = 3
_FEWEST_FRAMES = 64
_GAIN_RANGE = (-2.0, 1.2)  # nepers around a pitched track's median


class _DifferentiableTrack:
    """A track as fast chains: those of its synth, and a transposed copy for each key."""

    def __init__(self, playback: Playback, track: Track) -> None:
        self._playback, self._track, genome = playback, track, track.genome
        limits = TimeLimits(genome.seconds, RING_TIMES[1], RING_TIMES[1], track.example_seconds)

        lengths, whole = defaultdict[int, float](float), genome.seconds * SAMPLE_RATE
        for note in track.notes:
            length = note.frames + track.release * SAMPLE_RATE if track.release else whole
            lengths[note.key] = max(lengths[note.key], min(length, whole), _FEWEST_FRAMES)

        def chains(layers: Sequence[Layer], frames: int, key: int) -> DifferentiableMix:
            # Several noises keep a fit from learning one. Each takes memory, so keys share them.
            seeds = range(1 + _NOISES * key, 1 + _NOISES * (key + 1), min(len(lengths), _NOISES))
            return DifferentiableMix(layers, 0, playback.player(frames), seeds, limits)

        self._synth = chains(genome.layers, _FEWEST_FRAMES, 0)
        self._keys = {
            key: chains(layers_at(track, key), round(n), key) for key, n in lengths.items()
        }
        # A note's frequencies stay as analysis found them. The rest is one variable for all keys.
        self._variables = self._synth.variables()
        self._copies = [mix.variables() for mix in self._keys.values()]
        self._shared = [
            at
            for at, each in enumerate(self._variables)
            if all(np.allclose(each.values, copy[at].values) for copy in self._copies)
            and (track.is_drum or each.across_zones != "pitch")
        ]
        self.log_gains: Reals = np.log([note.gain for note in track.notes])

    def variables(self) -> list[Variables]:
        # Steps in hertz are those of a sound as long as a key's, and not of the stand-in.
        steps = (self._variables[at]._replace(step=self._copies[0][at].step) for at in self._shared)
        return [*steps, Variables(self.log_gains, 1.5 if self._track.is_drum else 1)]

    def _present(self) -> Track:
        pairs = zip(self._track.notes, np.exp(self.log_gains).tolist(), strict=True)
        return self._track._replace(notes=tuple(note._replace(gain=x) for note, x in pairs))

    def play(self, step: int) -> Floats:
        self._synth.keep_within_limits()
        for copy, at in product(self._copies, self._shared):
            copy[at].values[:] = self._variables[at].values
        if not self._track.is_drum:
            lowest, highest = np.add(_GAIN_RANGE, np.median(self.log_gains))
            np.clip(self.log_gains, lowest, highest, out=self.log_gains)
        self._sounds = {key: np.sum(mix.play(step), 0) for key, mix in self._keys.items()}
        return self._playback.played(self._present(), self._sounds.__getitem__)

    def gradients(self, by_sample: Floats) -> list[Reals]:
        """The derivative by each of `variables`, given that by each sample of the last `play`."""
        track = self._present()
        by_sample = self._playback.in_room(by_sample, track.room, is_gradient=True)
        by_sounds, by_gains = {key: 0 * sound for key, sound in self._sounds.items()}, []
        for note in track.notes:
            sound = self._sounds[note.key]
            piece = gated(by_sample[note.start :][: len(sound)], note, track.release)
            by_sounds[note.key][: len(piece)] += piece
            by_gains.append(piece @ sound[: len(piece)])
        by_key = [mix.gradients(repeat(by_sounds[key])) for key, mix in self._keys.items()]
        totals = (np.sum([each[at] for each in by_key], 0) for at in self._shared)
        return [*totals, np.array(by_gains, float)]

    def fitted(self) -> Track:
        self._synth.keep_within_limits()
        genome = self._track.genome
        pairs = zip(genome.layers, self._synth.trees(), strict=True)
        layers = tuple(Layer((tidied(tree),), layer.id) for layer, tree in pairs)
        return self._present()._replace(genome=replace(genome, layers=layers))


def fitted_in_mix(
    playback: Playback,
    tracks: Tracks,
    steps: int,
    learning_rate: float,
    deadline: Deadline,
    moves_gains: bool = True,
) -> Tracks:
    """The tracks after some steps of Adam, if that is closer."""
    models = [_DifferentiableTrack(playback, track) for track in tracks]
    adam = Adam([each for model in models for each in model.variables()], learning_rate)
    for step, done in enumerate(deadline.paced(steps)):
        mix = sum((model.play(step) for model in models), playback.mix(()))
        by_sample = playback.scorer.distance_and_gradient(mix)[1]
        gradients: list[Reals] = []
        for model in models:
            *by_synth, by_gains = model.gradients(by_sample)
            gradients += [*by_synth, by_gains * moves_gains]
        if not adam.step(gradients, done):
            break
    return min(tuple(model.fitted() for model in models), tracks, key=playback.distance)
