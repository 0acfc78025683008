"""The sound of genes' trees, which the engine plays once and the search then reuses."""

from collections import OrderedDict
from collections.abc import Hashable, Sequence

import numpy as np

from gepsc.engines.protocol import Engine, RenderRequest
from gepsc.errors import GraphError
from gepsc.genomes.layers.expression import ControlFactors, Expression
from gepsc.genomes.layers.layer import Layer
from gepsc.graph import Builder, Graph
from gepsc.listening.sample_utilities import Floats
from gepsc.match.fitting.breakpoint_curves import Curve
from gepsc.match.fitting.sine_wave import is_plain_sine, sine_constants, sine_phases

_CACHE_BYTES = 48 * 2**20
_LOUDEST = 1e5


class SoundCache:
    """The most recently used sounds, within a fixed amount of memory."""

    def __init__(self, frames: int, sharers: int = 1) -> None:
        self._sounds: OrderedDict[Hashable, Floats] = OrderedDict()
        self._room = min(_CACHE_BYTES // (4 * frames * sharers), 512)

    def get(self, key: Hashable) -> Floats | None:
        if key in self._sounds:
            self._sounds.move_to_end(key)
        return self._sounds.get(key)

    def put(self, key: Hashable, sound: Floats) -> Floats:
        self._sounds[key] = sound
        if len(self._sounds) > self._room:
            self._sounds.popitem(last=False)
        return sound


def _graph(layer: Layer, speed: int) -> Graph:
    builder, factors = Builder(), ControlFactors(time=1 / speed, speed=speed)
    try:
        return builder.build(Expression(builder, layer, factors).source())
    except GraphError:
        return Builder().build(0.0)


class SourceRenderer:
    """A caching renderer of layers' trees."""

    def __init__(self, engine: Engine, frames: int, sharers: int = 1, speed: int = 1) -> None:
        """At a higher `speed`, sweeps and LFOs run so many times as fast, and pitches stay."""
        self._engine, self._frames, self._speed = engine, frames, speed
        self._cache = SoundCache(frames, sharers)
        self._strike = np.zeros(frames, np.float32)
        self._strike[0] = 1

    def sped_up(self, speed: int) -> "SourceRenderer":
        """A renderer that plays the same course in a fraction of the frames."""
        return SourceRenderer(self._engine, self._frames // speed, speed=speed)

    def play(self, wanted: Sequence[tuple[Layer, int]]) -> list[Floats]:
        """The source of each layer with the given noise seed. Silence if it is not valid."""
        keys = [
            (
                tuple(node.codon for node in layer.tree.walk()),
                (layer.glide, layer.partials, layer.routes, layer.strikes),
                _seed(layer, noise_seed),
            )
            for layer, noise_seed in wanted
        ]
        found: dict[Hashable, Floats] = {}
        requests: dict[Hashable, RenderRequest] = {}
        for key, (layer, _) in zip(keys, wanted, strict=True):
            if layer.is_struck and (layer.body or not layer.strikes):
                found[key] = self._strike
            elif (cached := self._cache.get(key)) is not None:
                found[key] = cached
            elif is_plain_sine(layer) and self._speed == 1:  # sooner done here than by the engine
                bend = (
                    Curve(layer.glide, self._frames).draw()
                    if layer.glide
                    else np.ones_like(self._strike)
                )
                found[key] = self._cache.put(key, np.sin(sine_phases(*sine_constants(layer), bend)))
            elif key not in requests:
                requests[key] = RenderRequest(_graph(layer, self._speed), key[-1])
        if requests:
            sounds = self._engine.render(list(requests.values()), self._frames)[:, 0]
            for played, sound in zip(requests, sounds, strict=True):
                is_valid = np.abs(sound).max() < _LOUDEST
                found[played] = self._cache.put(
                    played, sound.copy() if is_valid else np.zeros_like(sound)
                )
        return [found[key] for key in keys]


def _seed(layer: Layer, noise_seed: int) -> int:
    return (layer.id * 7919 + noise_seed) % 2**24 if layer.is_noisy else 0
