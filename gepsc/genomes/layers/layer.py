"""The layer: one gene of a sound, which is a tree of parts under an amplifier."""

from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple, cast

from gepsc.parts.interface.amplifier import Amplifier
from gepsc.parts.interface.numbers import modulators_of, pitches_of, tidied, transposed
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.zone_laws import Axis, key_ratios

MAX_ZONES = 8
LOCAL_IDS = 2**20
"""Layer ids below this come from a search's seed, so they mean something only within it."""


def new_layer_id(rng: Random) -> int:
    return rng.randrange(LOCAL_IDS)


class Layer(NamedTuple):
    """A tree as each zone has it, at that zone's own pitch. A single note has one zone."""

    trees: tuple[Part, ...]
    """All of one shape, with an Amplifier at the root."""
    id: int = 0
    """It stays as the layer evolves, so that versions of it can be told from new layers."""
    places: tuple[float, ...] = (0.0,)
    """Where the zones lie, in order: in semitones above the synth's pitch, or as velocities."""
    axis: Axis = "key"

    @property
    def amplifiers(self) -> Sequence[Amplifier]:
        return cast(Sequence[Amplifier], self.trees)

    @property
    def tree(self) -> Amplifier:
        """The tree that the controls' defaults play: of the synth's own key, or the hardest."""
        if self.axis == "velocity":
            return self.amplifiers[-1]
        return self.amplifiers[self.places.index(min(self.places, key=abs))]

    @property
    def role(self) -> str:
        """The word that names the layer in generated source."""
        tree = self.tree
        usual = "tone" if pitches_of(tree) else "breath" if modulators_of(tree) else "noise"
        return next((part.role for _, part in tree.walk() if part.role), usual)

    def edited(self, edit: Callable[[Amplifier], Part]) -> "Layer":
        """The layer with the tree of each zone after `edit`, and tidied."""
        return self._replace(trees=tuple([tidied(edit(tree)) for tree in self.amplifiers]))

    def varied(self, vary: Callable[[Part, Random], Part], rng: Random) -> "Layer":
        """The layer after `vary`, which makes the same random choices in each zone.

        It gets each tree at the synth's own pitch, so that what it adds follows the key.
        """
        seed, ratios = rng.getrandbits(64), key_ratios(self.axis, self.places)
        trees = tuple(
            tidied(transposed(vary(transposed(tree, 1 / r, False), Random(seed)), r, False))
            for tree, r in zip(self.trees, ratios, strict=True)
        )
        return self._replace(trees=trees) if len({tree.shape for tree in trees}) == 1 else self

    def scaled(self, gain: float) -> "Layer":
        return self.edited(lambda tree: tree.scaled(gain))


Layers = tuple[Layer, ...]


def without_layer(layers: Layers, unwanted: Layer) -> Layers:
    return tuple(layer for layer in layers if layer.id != unwanted.id)


def with_layer(layers: Layers, layer: Layer) -> Layers:
    """`layer` in place of its earlier version, or added if it has none."""
    return (*without_layer(layers, layer), layer)
