"""The fitness of audio trees: how well each would complete a mix, under its best envelope.

A tree gets the best gain for each frame, so that its envelope can be left for later. A long sound
is compared in fewer frames: the target's are averaged, and the tree runs through its sweeps faster.
"""

from collections.abc import Sequence
from random import Random

import numpy as np

from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.listening.scorers.mel_distance import Resolution
from gepsc.match.objective import Objective
from gepsc.match.zones import Zone
from gepsc.parts.interface.part import Part

_FRAMES = 40000  # of a render, at least. Even a little speed blurs beats and LFOs.
_TOP_SPEED = 5  # above it, a vibrato would become a timbre
_FASTEST_LFO = 18  # in Hz, once it is sped up
_MISSING_WEIGHT = 0.7
_SHORT_SECONDS = 0.5  # below this, the shortest window has something to say too
_OFFSET_WEIGHT = 0.5
_EFFORT = 0.6


def _averaged(magnitudes: Floats, speed: int, count: int) -> Floats:
    """The mean power around every `speed`th frame."""
    distances = np.abs(np.arange(magnitudes.shape[1])[:, None] / speed - np.arange(count))
    weights = np.maximum(1 - distances, 0).astype(np.float32)
    return np.asarray(np.square(magnitudes) @ (weights / weights.sum(0)))


class _Gap:
    """The target and the mix at one resolution, averaged for a higher speed."""

    def __init__(self, resolution: Resolution, mix: Floats, speed: int) -> None:
        self._resolution, self._speed = resolution, speed
        count = len(mix) // speed // resolution.hop + 1
        wanted = _averaged(resolution.wanted, speed, count)
        self._power = _averaged(resolution.magnitudes(mix), speed, count)
        self._wanted, self._missing = np.sqrt(wanted), np.maximum(wanted - self._power, 0) ** 0.25
        self.size, self.centres = wanted[:, speed > 1 :].size, resolution.edges[1:-1].tolist()

    def errors(self, source: Floats) -> Reals:
        roots = np.sqrt(self._resolution.magnitudes(source))
        roots *= (roots * self._missing).sum(0) / (np.square(roots).sum(0) + 1e-12)
        got = np.sqrt(self._power + np.square(np.square(roots)))
        # Sped up, the first frame would blur the attack with the silence before it.
        errors = self._resolution.errors(got, self._wanted)[:, self._speed > 1 :].ravel()
        # Another layer can add what is missing, but none can take away what is too much.
        return np.asarray(np.maximum(errors, _MISSING_WEIGHT * errors) * self._speed)


class TreeFitness:
    """The errors that source trees leave in one zone, beside the `mix` of its other layers."""

    def __init__(
        self, objective: Objective, zone: Zone, mix: Floats, seed: int, in_real_time: bool = False
    ) -> None:
        self._objective, self._seed = objective, seed
        top = _FASTEST_LFO // max(zone.analysis.rates[:1] or [1])
        speed = (
            1 if in_real_time else int(max(min(zone.player.frames // _FRAMES, _TOP_SPEED, top), 1))
        )
        self._player = zone.player.sped_up(speed)
        resolutions = zone.scorer.resolutions[int(zone.analysis.seconds > _SHORT_SECONDS) : 2]
        self._gaps = [_Gap(resolution, mix, speed) for resolution in resolutions]

    def errors(self, trees: Sequence[Part]) -> list[Reals]:
        self._objective.effort += _EFFORT * len(trees)
        sounds = self._player.rendered([(tree, self._seed) for tree in trees])
        return [self._errors(sound + self._player.silence) for sound in sounds]

    def _errors(self, source: Floats) -> Reals:
        # The bands hardly hear an offset, but the envelope would turn it into a thump.
        offset = np.square(source.mean()) / np.square(source).mean()
        return np.concatenate([[_OFFSET_WEIGHT * offset], *(g.errors(source) for g in self._gaps)])

    def frequency(self, errors: Reals, rng: Random) -> float:
        """A random frequency near which these `errors` are large."""
        gap = self._gaps[-1]
        by_band = np.abs(errors[-gap.size :]).reshape(len(gap.centres), -1).sum(1)
        return float(rng.choices(gap.centres, (np.square(by_band) + 1e-30).tolist())[0])
