"""A chromosome of layers, and the instrument that it develops into."""

import zlib
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, NamedTuple, Self

from gepsc.genomes.gep.karva import to_karva
from gepsc.genomes.layers.expression import ControlFactors, Expression, Modulators
from gepsc.genomes.layers.layer import BANK, Axis, Layer
from gepsc.genomes.layers.layer_numbers import ZonedNumbers
from gepsc.genomes.layers.modulator import Modulator
from gepsc.genomes.layers.playing_laws import Playing, PlayingLaws, Touch, velocity_control
from gepsc.genomes.layers.zone_laws import ZoneLaws
from gepsc.genomes.shared_controls import macro_factor, transposition
from gepsc.genomes.value_ranges import rounded
from gepsc.graph import Builder, Graph, Value
from gepsc.graph.output_stage import stretch_control
from gepsc.graph.size_limits import DEFAULT_LIMITS, number_count

MAX_LAYERS = 32
LOCAL_IDS = 2**20
"""Layer ids below this come from a search's seed, so they mean something only within it."""
ALL_IDS = 2**31
_VERSION_1_POINTS = 12
_SIDE_DELAY = 0.011
_USUAL_TOUCH = Touch()
_LAW_STEPS = (12, 8, 5, 3)
_PLAIN_NUMBERS, _STAGE_NUMBERS = 50, 10  # those still to come, without and with playing laws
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
    touch: Touch = _USUAL_TOUCH
    laws: PlayingLaws | None = None
    """A finished synth has these or, if it is from an earlier release, `macros`."""
    kind = "match"

    def has_zones(self, axis: Axis) -> bool:
        return any(layer.zones and layer.axis == axis for layer in self.layers)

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
        """With zones, its levels and times are as fine as the limit on numbers allows."""
        most = DEFAULT_LIMITS.numbers - (_STAGE_NUMBERS if self.laws else _PLAIN_NUMBERS)
        for steps in _LAW_STEPS:
            voice = self._developed(steps)
            if not any(x.zones for x in self.layers) or number_count(voice) <= most:
                break
        return voice

    def _developed(self, steps: int) -> Graph:
        builder, names = Builder(), self.layer_names()
        ratio = transposition(builder, self.pitch)
        time = stretch_control(builder)
        factors = [self._macro(builder, index, names) for index in range(len(self.macros))]

        def factor(action: MacroAction, layer: Layer, start: Value = 1.0) -> Value:
            for macro, value in zip(self.macros, factors, strict=True):
                if macro.action == action and layer.id in macro.layer_ids:
                    start = start * value
            return start

        playing = self.laws and Playing(builder, self.laws, self.touch)
        motion = playing.motion if playing else 1.0

        @cache
        def zone_laws(axis: Axis, places: tuple[float, ...]) -> ZoneLaws:
            if axis == "key":
                return ZoneLaws(builder, builder.op("ratiomidi", ratio), places, steps)
            gaps = len(places) - 1
            position = velocity_control(builder, self.touch) * gaps
            return ZoneLaws(builder, position, [place * gaps for place in places], steps)

        sounds = []
        modulators: Modulators = {}
        for layer, name in zip(self.layers, names, strict=True):
            stretch = builder.label(factor("length", layer, time), "time")
            controls = ControlFactors(ratio, factor("tuning", layer), stretch, motion)
            numbers = None
            if places := tuple(zone.place for zone in layer.zones):
                numbers = ZonedNumbers(builder, layer, zone_laws(layer.axis, places))
            sound = Expression(builder, layer, controls, modulators, numbers).sound()
            sounds.append(builder.label(factor("level", layer, sound), name))
        if playing:
            pairs = list(zip(self.layers, sounds, strict=True))
            tones, noises = (
                [s for x, s in pairs if x.is_noise == noisy] for noisy in (False, True)
            )
            sounds = [playing.shaped(playing.mix(tones, noises), ratio, time)]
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
        """An instrument with keys keeps its pitch, which its recordings gave it."""
        return self if self.has_zones("key") else replace(self, pitch=rounded(pitch, 5))

    def with_layers(self, layers: tuple[Layer, ...]) -> Self:
        """These layers in place of its own, with the macros that still have something to move."""
        layer_ids = {layer.id for layer in layers}
        macros = tuple(macro for macro in self.macros if layer_ids.intersection(macro.layer_ids))
        return replace(self, layers=layers, macros=macros)

    def without_zones(self) -> Self:
        """The instrument as its defaults play it, transposed like any other synth."""
        return replace(self, layers=tuple(replace(layer, zones=()) for layer in self.layers))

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
        versions = [*self.layers, *(zone.layer for x in self.layers for zone in x.zones)]
        modulators = list(dict.fromkeys(r.modulator for x in versions for r in x.routes))
        is_instrument = self.laws or self.touch != _USUAL_TOUCH or len(versions) > len(self.layers)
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
        if not (self.width or is_instrument) and all(map(_fits_version_1, self.layers)):
            return stored
        dumped = [
            {
                "name": each.name,
                "terms": [[to_karva(gene), weight] for gene, weight in each.terms],
                "corners": [list(corner) for corner in each.corners],
            }
            for each in modulators
        ]
        stored |= {"version": 2, "width": self.width, "modulators": dumped}
        if not is_instrument:
            return stored
        laws = self.laws and {
            "pole": self.laws.pole,
            "macros": self.laws.macros and self.laws.macros._asdict(),
            "formants": [list(formant) for formant in self.laws.formants],
        }
        return stored | {"version": 3, "touch": self.touch._asdict(), "laws": laws}


def _fits_version_1(layer: Layer) -> bool:
    if layer.partials or layer.routes or layer.strikes or layer.curve:
        return False
    has_bank = any(codon.symbol == BANK for codon in layer.head)
    return not has_bank and max(len(layer.envelope), len(layer.glide)) <= _VERSION_1_POINTS


def _dumped_layer(layer: Layer, modulators: list[Modulator]) -> dict[str, Any]:
    optional = {
        "partials": [[ratio, level, list(weights)] for ratio, level, weights in layer.partials],
        "routes": [[to, modulators.index(each), depth] for to, each, depth in layer.routes],
        "strikes": [list(strike) for strike in layer.strikes],
        "curve": layer.curve,
        "zones": [[place, _dumped_layer(each, modulators)] for place, each in layer.zones],
        "axis": layer.zones and layer.axis,
    }
    return {
        "mark": layer.id,
        "karva": to_karva(layer),
        "envelope": [list(segment) for segment in layer.envelope],
        "glide": [list(segment) for segment in layer.glide],
        "body": [list(mode) for mode in layer.body],
    } | {key: value for key, value in optional.items() if value}
