"""A chromosome of layers, and the instrument that it develops into."""

import zlib
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, NamedTuple, Self

from gepsc.genomes.layers.held_notes import kept_moving
from gepsc.genomes.layers.karva_records import dump_layers
from gepsc.genomes.layers.layer import LOCAL_IDS, Layer, Layers
from gepsc.genomes.layers.named_pitch import named_pitch
from gepsc.genomes.layers.patch_voice import PatchVoice
from gepsc.genomes.layers.playing_laws import Playing, PlayingLaws, Touch, velocity_control
from gepsc.genomes.shared_controls import macro_factor, transposition
from gepsc.graph import Builder, Graph, Value
from gepsc.graph.output_stage import stretch_control
from gepsc.graph.size_limits import DEFAULT_LIMITS, number_count
from gepsc.graph.value_ranges import rounded
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import Scope
from gepsc.parts.interface.zone_laws import Axis, ZoneLaws

VERSION = 4
MAX_LAYERS = 32
ALL_IDS = 2**31
FINISHING_NUMBERS = 50
"""The most numbers that the playing laws and the output stage add to a voice."""
_STAGE_NUMBERS = 10
_SIDE_DELAY = 0.011
_USUAL_TOUCH = Touch()
_LAW_STEPS = (12, 8, 5, 3)
MacroAction = Literal["level", "tuning", "length"]


class LayerMacro(NamedTuple):
    """A control from 0 to 1 that scales one property of some layers, and is neutral at 0.5."""

    action: MacroAction
    layer_ids: tuple[int, ...]


@dataclass(frozen=True)
class LayerGenome:
    """The genome of the recipe `match`."""

    layers: Layers
    seconds: float
    pitch: float = 440.0
    sustained: bool = False
    release: float = 0.01
    macros: tuple[LayerMacro, ...] = ()
    width: float = 0.0
    """The level of the side signal over that of the mid. At 0 the voice is mono."""
    touch: Touch = _USUAL_TOUCH
    laws: PlayingLaws | None = None
    """A finished synth has these or, if it is from the first release, `macros`."""
    keeps_moving: bool = False
    """Whether the recorded wobble of its modulators develops into LFOs and noise that go on."""
    is_patch: bool = False
    """Whether it develops as a person would write it, with controls for its parts' numbers."""
    effects: tuple[Part, ...] = ()
    """The room, which the control `wet` adds to the mix of the layers."""
    kind = "match"

    def has_zones(self, axis: Axis) -> bool:
        return any(len(layer.trees) > 1 and layer.axis == axis for layer in self.layers)

    def develop(self) -> Graph:
        """Its voice, whose zone laws are as fine as the limit on numbers allows."""
        most = DEFAULT_LIMITS.numbers - (_STAGE_NUMBERS if self.laws else FINISHING_NUMBERS)
        for steps in _LAW_STEPS:
            voice = self.developed(steps)
            if all(len(x.trees) == 1 for x in self.layers) or number_count(voice) <= most:
                break
        return voice

    def developed(self, steps: int) -> Graph:
        """Its voice, with the levels and times of its zone laws in so many steps to the octave."""
        layers = self.layers
        if self.keeps_moving:
            layers = kept_moving(layers, self.seconds, shimmers=not self.is_patch)
        if self.is_patch:
            patch = PatchVoice(self.pitch, self.laws, self.touch)
            sound = patch.sound(layers, self.seconds, self.release if self.sustained else None)
            return patch.finished(self._voice(patch.builder, sound))
        builder, names = Builder(), self._layer_names()
        ratio, time = transposition(builder, self.pitch), stretch_control(builder)
        factors = [self._macro(builder, index, names) for index in range(len(self.macros))]
        playing = self.laws and Playing(builder, self.laws, self.touch)
        motion, gate = playing.motion if playing else 1.0, 1.0 if self.sustained else None
        shared = Scope(builder, ratio, motion=motion, gate=gate)

        def factor(action: MacroAction, layer: Layer, start: Value = 1.0) -> Value:
            for macro, value in zip(self.macros, factors, strict=True):
                if macro.action == action and layer.id in macro.layer_ids:
                    start = start * value
            return start

        @cache
        def zone_laws(axis: Axis, places: tuple[float, ...]) -> ZoneLaws:
            if axis == "key":
                return ZoneLaws(builder, axis, builder.op("ratiomidi", ratio), places, steps)
            gaps = len(places) - 1
            position = velocity_control(builder, self.touch) * gaps
            return ZoneLaws(builder, axis, position, [place * gaps for place in places], steps)

        sounds = []
        for layer, name in zip(layers, names, strict=True):
            tuned = builder.label(ratio * factor("tuning", layer), "ratio")
            scope = replace(
                shared,
                ratio=tuned,
                pitch=tuned,
                time=builder.label(factor("length", layer, time), "time"),
                laws=zone_laws(layer.axis, layer.places) if layer.places[1:] else None,
                gains=[tree.peak for tree in layer.amplifiers],
            )
            sound = layer.tree.developed(layer.trees, scope).signal
            sounds.append(builder.label(factor("level", layer, sound), name))
        if playing:
            pairs = list(zip(layers, sounds, strict=True))
            tones, noises = ([s for x, s in pairs if x.tree.has_noise == n] for n in (False, True))
            sounds = [playing.shaped(playing.mix(tones, noises), ratio, time)]
        mix = builder.label(builder.mix(sounds), "mix")
        for effect in self.effects:
            added = builder.label(
                effect.developed([effect], Scope(builder, mix=mix)).signal, effect.noun
            )
            wet = builder.control("wet", 1, 0, 2, "the room, from 0 (dry) to 2")
            mix = builder.mul_add(added, builder.clip(wet, 0, 2), mix)
        return self._voice(builder, mix)

    def _voice(self, builder: Builder, mix: Value) -> Graph:
        channels = [mix]
        if self.width:  # the side cancels in mono, so the mid stays what the search heard
            side = builder.ar("DelayN", mix, _SIDE_DELAY, _SIDE_DELAY) * self.width
            channels = [mix + builder.label(side, "side"), mix - side]
        return builder.build(
            *channels, seconds=self.seconds, sustained=self.sustained, release=self.release
        )

    def _layer_names(self) -> list[str]:
        seen: Counter[str] = Counter()
        names = []
        for role in (layer.role for layer in self.layers):
            seen[role] += 1
            names.append(f"{role}{seen[role]}")
        return names

    def _macro(self, builder: Builder, index: int, names: list[str]) -> Value:
        action, layer_ids = self.macros[index]
        moved = [
            name for name, layer in zip(names, self.layers, strict=True) if layer.id in layer_ids
        ]
        factor = macro_factor(builder, index + 1, action, ", ".join(moved))
        return builder.label(factor, f"{action}{index + 1}")

    def tuned(self, pitch: float) -> Self:
        """The genome as a synth stores it. An instrument keeps the pitch of its recordings."""
        pitch = named_pitch(self.layers, pitch) if self.is_patch else pitch
        pitch = self.pitch if self.has_zones("key") else rounded(pitch, 5)
        return replace(self, pitch=pitch).with_global_ids()

    def with_layers(self, layers: Layers) -> Self:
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
        layers = tuple(layer._replace(id=ids.get(layer.id, layer.id)) for layer in self.layers)
        macros = tuple(
            LayerMacro(action, tuple(ids.get(each, each) for each in moved))
            for action, moved in self.macros
        )
        return replace(self, layers=layers, macros=macros)

    def dump(self) -> dict[str, Any]:
        laws = self.laws and {
            "pole": self.laws.pole,
            "macros": self.laws.macros and self.laws.macros._asdict(),
            "formants": [list(formant) for formant in self.laws.formants],
            **({"damping": self.laws.damping} if self.laws.damping else {}),
        }
        return {
            "kind": self.kind,
            "version": VERSION,
            "seconds": self.seconds,
            "pitch": self.pitch,
            "sustained": self.sustained,
            "release": self.release,
            "width": self.width,
            "keeps_moving": self.keeps_moving,
            **({"is_patch": True} if self.is_patch else {}),
            "macros": [{"action": m.action, "marks": list(m.layer_ids)} for m in self.macros],
            "touch": self.touch._asdict(),
            "laws": laws,
            **dump_layers(self.layers, self.effects),
        }
