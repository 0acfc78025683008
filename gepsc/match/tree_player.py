"""The sounds of trees: the engine plays each source once, and fast models do the rest."""

from collections import OrderedDict
from collections.abc import Callable, Sequence

import numpy as np

from gepsc.engines.protocol import Engine, RenderRequest
from gepsc.errors import GraphError
from gepsc.graph import Builder, Graph
from gepsc.listening.sample_utilities import Floats
from gepsc.parts.interface.fast_model import FastChain
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import Scope

Take = tuple[Part, int]
"""A tree with the seed of its noise."""

_CACHE_BYTES = 48 * 2**20
_LOUDEST = 1e5


class _SoundCache:
    """The most recently used sounds, up to some number of them.

    It keeps no method of its player: that cycle would hold the sounds of every finished search
    until a full garbage collection, which a worker hardly ever makes.
    """

    def __init__(self, room: int) -> None:
        self._room, self._sounds = room, OrderedDict[Take, Floats]()

    def get(
        self, takes: Sequence[Take], make: Callable[[list[Take]], Sequence[Floats]]
    ) -> list[Floats]:
        keys = [(tree, seed if tree.is_random else 0) for tree, seed in takes]
        if missing := [key for key in dict.fromkeys(keys) if key not in self._sounds]:
            self._sounds.update(zip(missing, make(missing), strict=True))
        sounds = [self._sounds[key] for key in keys]
        for key in keys:
            self._sounds.move_to_end(key)
        while len(self._sounds) > self._room:
            self._sounds.popitem(last=False)
        return sounds


class TreePlayer:
    """A caching player of trees. Several that `share` the memory of one each take their part."""

    def __init__(
        self, engine: Engine, frames: int, share: float = 1, speed: int = 1, is_patch: bool = False
    ) -> None:
        """At a higher `speed`, sweeps and LFOs run so many times as fast, and pitches stay."""
        self._engine, self.frames, self._speed = engine, frames, speed
        self._is_patch = is_patch
        room = min(int(share * _CACHE_BYTES / (4 * frames)), 512)
        self._rendered, self._modelled = _SoundCache(room), _SoundCache(room)
        # Far below hearing, it keeps decayed sounds away from denormal floats.
        self.silence = np.random.default_rng(0).standard_normal(frames, np.float32) * np.float32(
            1e-7
        )

    def sped_up(self, speed: int) -> "TreePlayer":
        """A player of the same course in a fraction of the frames."""
        return TreePlayer(self._engine, self.frames // speed, speed=speed, is_patch=self._is_patch)

    def rendered(self, takes: Sequence[Take]) -> list[Floats]:
        """Takes as the engine plays them, or silence for any that is not valid."""
        return self._rendered.get(takes, self._render)

    def modelled(self, takes: Sequence[Take]) -> list[Floats]:
        """Takes as the search hears them, through their fast models."""
        return self._modelled.get(takes, self._model)

    def mix(self, takes: Sequence[Take]) -> Floats:
        mix = self.silence.copy()
        for sound in self.modelled(takes):
            mix += sound
        return mix

    def sources(self, chains: Sequence[tuple[FastChain, int]]) -> list[Floats]:
        """What each chain takes from the engine, with that seed for its noise."""
        rendered = iter(self.rendered([(x.source, seed) for x, seed in chains if x.source]))
        return [next(rendered) if chain.source else self.silence for chain, _ in chains]

    def _model(self, takes: list[Take]) -> list[Floats]:
        chains = [(FastChain(tree, self.frames), seed) for tree, seed in takes]
        return [x.play(source) for (x, _), source in zip(chains, self.sources(chains), strict=True)]

    def _render(self, takes: list[Take]) -> list[Floats]:
        requests = [RenderRequest(self._graph(tree), seed) for tree, seed in takes]
        sounds = self._engine.render(requests, self.frames)[:, 0]
        return [x.copy() if np.abs(x).max() < _LOUDEST else np.zeros_like(x) for x in sounds]

    def _graph(self, tree: Part) -> Graph:
        builder = Builder(clamps_oscillators=not self._is_patch)
        scope = Scope(builder, time=1 / self._speed, speed=self._speed, is_patch=self._is_patch)
        try:
            return builder.build(tree.developed([tree], scope).signal)
        except GraphError:
            return Builder().build(0.0)
