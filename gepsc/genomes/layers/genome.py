"""A chromosome of layers, and the instrument that it develops into."""

import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field

from gepsc.genomes.gep.karva import from_karva, to_karva
from gepsc.genomes.layers.expression import ControlFactors, Expression
from gepsc.genomes.layers.layer import ANY_LAYER, MAX_MODES, MAX_POINTS, Layer, Mode, Segment
from gepsc.genomes.shared_controls import MAX_MACROS, macro_factor, transposition
from gepsc.genomes.value_ranges import rounded
from gepsc.graph import Builder, Graph, Value
from gepsc.graph.output_stage import stretch_control
from gepsc.record_validation import Record

MAX_LAYERS = 32
LOCAL_IDS = 2**20
"""Layer ids below this come from a search's seed, so they mean something only within it."""
_ALL_IDS = 2**31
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
    kind = "match"

    def layer_names(self) -> list[str]:
        seen: Counter[str] = Counter()
        names = []
        for layer in self.layers:
            role = "ring" if layer.is_struck else "tone" if layer.is_pitched else "noise"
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
        for layer, name in zip(self.layers, names, strict=True):
            stretch = builder.label(factor("length", layer, time), "time")
            playing = ControlFactors(ratio, factor("tuning", layer), stretch)
            sound = Expression(builder, layer, playing).sound(name)
            sounds.append(builder.label(factor("level", layer, sound), name))
        mix = builder.label(builder.mix(sounds), "mix")
        return builder.build(
            mix, seconds=self.seconds, sustained=self.sustained, release=self.release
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
            layer.id: LOCAL_IDS + zlib.crc32(repr(layer).encode()) % (_ALL_IDS - LOCAL_IDS)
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
        return {
            "kind": self.kind,
            "seconds": self.seconds,
            "pitch": self.pitch,
            "sustained": self.sustained,
            "release": self.release,
            "macros": [{"action": m.action, "marks": list(m.layer_ids)} for m in self.macros],
            "genes": [
                {
                    "mark": layer.id,
                    "karva": to_karva(layer),
                    "envelope": [list(segment) for segment in layer.envelope],
                    "glide": [list(segment) for segment in layer.glide],
                    "body": [list(mode) for mode in layer.body],
                }
                for layer in self.layers
            ],
        }


_Positive = Annotated[float, Field(gt=0, le=1e6)]
_Seconds = Annotated[float, Field(ge=0, le=60)]
_Level = Annotated[float, Field(ge=-1e6, le=1e6)]


class _StoredLayer(Record):
    mark: int = Field(ge=0, lt=_ALL_IDS)
    """The layer's id."""
    karva: str
    envelope: list[tuple[_Seconds, _Positive]] = Field(min_length=1, max_length=MAX_POINTS)
    glide: list[tuple[_Seconds, _Positive]] = Field(max_length=MAX_POINTS)
    body: list[tuple[_Positive, _Level, _Positive]] = Field(max_length=MAX_MODES)

    def to_layer(self) -> Layer:
        if len(self.glide) == 1:
            raise ValueError("a glide needs two points or none")
        gene = from_karva(self.karva, ANY_LAYER)
        envelope, glide = (tuple(Segment(*s) for s in each) for each in (self.envelope, self.glide))
        body = tuple(Mode(*mode) for mode in self.body)
        return Layer(gene.head, gene.tail, envelope, glide, body, self.mark)


class _StoredMacro(Record):
    action: MacroAction
    marks: tuple[int, ...] = Field(max_length=MAX_LAYERS)


class _StoredLayerGenome(Record):
    kind: Literal["match"]
    seconds: _Seconds = Field(gt=0)
    pitch: float = Field(ge=1, le=22050)
    sustained: bool
    release: _Seconds
    macros: list[_StoredMacro] = Field(max_length=MAX_MACROS)
    genes: list[_StoredLayer] = Field(min_length=1, max_length=MAX_LAYERS)


def load_layers(data: Mapping[str, Any]) -> LayerGenome:
    stored = _StoredLayerGenome.model_validate(data)
    layers = tuple(gene.to_layer() for gene in stored.genes)
    macros = tuple(LayerMacro(macro.action, macro.marks) for macro in stored.macros)
    return LayerGenome(
        layers, stored.seconds, stored.pitch, stored.sustained, stored.release, macros
    )
