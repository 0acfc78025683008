"""A chromosome of layers, and the instrument that it develops into."""

import zlib
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

from gepsc.genomes.gep.karva import to_karva
from gepsc.genomes.layers.expression import ControlFactors, Expression
from gepsc.genomes.layers.layer import BANK, Layer
from gepsc.genomes.layers.modulator import Modulator
from gepsc.genomes.shared_controls import macro_factor, transposition
from gepsc.genomes.value_ranges import rounded
from gepsc.graph import Builder, Graph, Value
from gepsc.graph.output_stage import stretch_control

MAX_LAYERS = 32
LOCAL_IDS = 2**20
"""Layer ids below this come from a search's seed, so they mean something only within it."""
ALL_IDS = 2**31
_VERSION_1_POINTS = 12
_SIDE_DELAY = 0.011
MacroAction = Literal["level", "tuning", "length"]


class LayerMacro(NamedTuple):
    """A control from 0 to 1 that scales one property of some layers, and is neutral at 0.5."""

    action: MacroAction
    layer_ids: tuple[int, ...]


@dataclass(frozen=True)
class LayerGenome:
    """The genome of the recipe `match`."""

    layers: tuple[Layer, ...]
    seconds: float
    pitch: float = 440.0
    sustained: bool = False
    release: float = 0.01
    macros: tuple[LayerMacro, ...] = ()
    width: float = 0.0
    """The level of the side signal over that of the mid. At 0 the voice is mono."""
    kind = "match"

    def layer_names(self) -> list[str]:
        seen: Counter[str] = Counter()
        names = []
        for layer in self.layers:
            role = "ring" if layer.is_struck else "tone" if layer.is_pitched else "noise"
            if layer.partials:
                role = "partials"
            elif role == "noise" and layer.routes:
                role = "breath"
            seen[role] += 1
            names.append(f"{role}{seen[role]}")
        return names

    def develop(self) -> Graph:
        builder, names = Builder(), self.layer_names()
        ratio = transposition(builder, self.pitch)
        time = stretch_control(builder)
        factors = [self._macro(builder, index, names) for index in range(len(self.macros))]

        def factor(action: MacroAction, layer: Layer, start: Value = 1.0) -> Value:
            for macro, value in zip(self.macros, factors, strict=True):
                if macro.action == action and layer.id in macro.layer_ids:
                    start = start * value
            return start

        sounds = []
        modulators: dict[tuple[Modulator, object], Value] = {}
        for layer, name in zip(self.layers, names, strict=True):
            stretch = builder.label(factor("length", layer, time), "time")
            playing = ControlFactors(ratio, factor("tuning", layer), stretch)
            sound = Expression(builder, layer, playing, modulators).sound()
            sounds.append(builder.label(factor("level", layer, sound), name))
        mix = builder.label(builder.mix(sounds), "mix")
        channels = [mix]
        if self.width:  # the side cancels in mono, so the mid stays what the search heard
            side = builder.ar("DelayN", mix, _SIDE_DELAY, _SIDE_DELAY) * self.width
            channels = [mix + builder.label(side, "side"), mix - side]
        return builder.build(
            *channels, seconds=self.seconds, sustained=self.sustained, release=self.release
        )

    def _macro(self, builder: Builder, index: int, names: list[str]) -> Value:
        action, layer_ids = self.macros[index]
        moved = [
            name for name, layer in zip(names, self.layers, strict=True) if layer.id in layer_ids
        ]
        factor = macro_factor(builder, index + 1, action, ", ".join(moved))
        return builder.label(factor, f"{action}{index + 1}")

    def tuned(self, pitch: float) -> Self:
        return replace(self, pitch=rounded(pitch, 5))

    def with_layers(self, layers: tuple[Layer, ...]) -> Self:
        """These layers in place of its own, with the macros that still have something to move."""
        layer_ids = {layer.id for layer in layers}
        macros = tuple(macro for macro in self.macros if layer_ids.intersection(macro.layer_ids))
        return replace(self, layers=layers, macros=macros)

    def with_global_ids(self) -> Self:
        """The same, with ids that only relatives share: each local one hashed with its layer."""
        ids = {
            layer.id: LOCAL_IDS + zlib.crc32(repr(layer).encode()) % (ALL_IDS - LOCAL_IDS)
            for layer in self.layers
            if layer.id < LOCAL_IDS
        }
        layers = tuple(replace(layer, id=ids.get(layer.id, layer.id)) for layer in self.layers)
        macros = tuple(
            LayerMacro(action, tuple(ids.get(each, each) for each in moved))
            for action, moved in self.macros
        )
        return replace(self, layers=layers, macros=macros)

    def dump(self) -> dict[str, Any]:
        modulators = list(dict.fromkeys(r.modulator for x in self.layers for r in x.routes))
        genes = [_dumped_layer(layer, modulators) for layer in self.layers]
        stored: dict[str, Any] = {
            "kind": self.kind,
            "seconds": self.seconds,
            "pitch": self.pitch,
            "sustained": self.sustained,
            "release": self.release,
            "macros": [{"action": m.action, "marks": list(m.layer_ids)} for m in self.macros],
            "genes": genes,
        }
        if not self.width and all(map(_fits_version_1, self.layers)):
            return stored
        dumped = [
            {
                "name": each.name,
                "terms": [[to_karva(gene), weight] for gene, weight in each.terms],
                "corners": [list(corner) for corner in each.corners],
            }
            for each in modulators
        ]
        return stored | {"version": 2, "width": self.width, "modulators": dumped}


def _fits_version_1(layer: Layer) -> bool:
    if layer.partials or layer.routes or layer.strikes or layer.curve:
        return False
    has_bank = any(codon.symbol == BANK for codon in layer.head)
    return not has_bank and max(len(layer.envelope), len(layer.glide)) <= _VERSION_1_POINTS


def _dumped_layer(layer: Layer, modulators: list[Modulator]) -> dict[str, Any]:
    since_version_2 = {
        "partials": [[ratio, level, list(weights)] for ratio, level, weights in layer.partials],
        "routes": [[to, modulators.index(each), depth] for to, each, depth in layer.routes],
        "strikes": [list(strike) for strike in layer.strikes],
        "curve": layer.curve,
    }
    return {
        "mark": layer.id,
        "karva": to_karva(layer),
        "envelope": [list(segment) for segment in layer.envelope],
        "glide": [list(segment) for segment in layer.glide],
        "body": [list(mode) for mode in layer.body],
    } | {key: value for key, value in since_version_2.items() if value}
