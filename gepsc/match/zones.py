"""Zones: each recording of a target with the means to hear it. A single note has one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import repeat
from pkgutil import resolve_name

from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.layers.layer import Layer, Layers
from gepsc.genomes.layers.playing_laws import Touch
from gepsc.graph.value_ranges import clamped, rounded
from gepsc.listening.decoding.target import Target
from gepsc.listening.note_names import semitones
from gepsc.listening.sample_utilities import Floats, loudness
from gepsc.listening.scorers import SCORERS
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.listening.target_analysis import TargetAnalysis
from gepsc.match.profile import Profile
from gepsc.match.tree_player import Take, TreePlayer
from gepsc.parts.interface.numbers import tidied, transposed
from gepsc.parts.interface.part import Part, Path
from gepsc.parts.interface.zone_laws import Axis, key_ratios
from gepsc.settings import Settings


def noise_seed_of(layer: Layer, seed: int) -> int:
    """The seed of one layer's noise, which is the same for every version of that layer."""
    return (layer.id * 7919 + seed) % 2**24


class Zone:
    """One recording with its scorer, its analyses and its player."""

    def __init__(
        self,
        index: int,
        recording: Target,
        player: TreePlayer,
        settings: Settings,
        profile: Profile,
        ratio: float = 1.0,
    ) -> None:
        """It hears the tree at `index` of each layer, transposed by `ratio`."""
        self.index, self.recording, self.player, self._ratio = index, recording, player, ratio
        kind: type[MelScorer] = resolve_name(SCORERS[settings.scorer])
        self.scorer = scorer = kind(recording.sound, recording.takes)
        self.analysis = TargetAnalysis(
            scorer, profile.tolerances, None if profile.is_patch else recording.pitch
        )

    def takes(self, layers: Sequence[Layer], seed: int) -> list[Take]:
        return [
            (transposed(x.trees[self.index], self._ratio), noise_seed_of(x, seed)) for x in layers
        ]

    def mix(self, layers: Sequence[Layer], seed: int) -> Floats:
        return self.player.mix(self.takes(layers, seed))


class ZoneLayout:
    """Where a target's zones lie, and how the search's layers become a genome.

    The search keeps every zone at the level of its scorer, so that their numbers can be compared.
    """

    def __init__(
        self, target: Target, settings: Settings, profile: Profile, effects: tuple[Part, ...] = ()
    ) -> None:
        recordings = (target,) if profile.is_patch else target.recordings or (target,)
        self.axis: Axis = "velocity" if target.recordings and not target.has_keys else "key"
        self.places = tuple(
            round(
                x.velocity
                if self.axis == "velocity"
                else semitones((x.pitch or 1) / (target.pitch or 1)),
                3,
            )
            for x in recordings
        )
        own = self.places.index(target.velocity if self.axis == "velocity" else 0)
        levels = [each.peak * loudness(each.sound) for each in recordings]
        self._gains = tuple(level / levels[own] for level in levels)
        self._empty = LayerGenome(
            (),
            round(target.seconds, 4),
            rounded(target.pitch or 440.0, 5),
            settings.sustain,
            target.release,
            width=target.width,
            touch=Touch(1.0, 0.0, 0.0) if self.axis == "velocity" else _touch(target, profile),
            keeps_moving=settings.sustain,
            is_patch=profile.is_patch,
            effects=effects,
        )

    def layer(self, trees: Sequence[Part], layer_id: int) -> Layer:
        """The layer of these trees. On keys, it has the pitches that its laws will give it."""
        trees = [*map(tidied, trees)]
        for path, part in trees[0].walk() if self.axis == "key" and trees[1:] else ():
            versions = [tree.at(path) for tree in trees]
            exported = part.as_exported(versions, key_ratios(self.axis, self.places))
            if exported != versions:
                trees = [*map(_with_part, trees, repeat(path), exported)]
        return Layer(tuple(trees), layer_id, self.places, self.axis)

    def genome(self, layers: Layers) -> LayerGenome:
        # In a fixed order, the noises of a parent and of its child draw the same random numbers.
        ordered = sorted(layers, key=lambda layer: layer.id)
        return replace(self._empty, layers=tuple(_at_gains(x, self._gains) for x in ordered))

    def layers(self, genome: LayerGenome) -> Layers:
        """The inverse of `genome`."""
        return tuple(_at_gains(x, tuple(1 / gain for gain in self._gains)) for x in genome.layers)


def _with_part(tree: Part, path: Path, part: Part) -> Part:
    return tidied(tree.edited(path, lambda _: part))


@lru_cache(maxsize=512)
def _at_gains(layer: Layer, gains: tuple[float, ...]) -> Layer:
    pairs = zip(layer.amplifiers, gains, strict=True)
    return layer._replace(trees=tuple(x if g == 1 else tidied(x.scaled(g)) for x, g in pairs))


def _touch(target: Target, profile: Profile) -> Touch:
    if target.dynamics is None:
        return profile.touch
    decibels, octaves = target.dynamics
    tilt = round(clamped(octaves, (0, 1)), 2)
    # A tilt toward the lows makes them louder, which the level has to undo.
    return Touch(1.0, float(round(clamped(decibels + 4 * tilt, (0, 60)))), float(tilt))
