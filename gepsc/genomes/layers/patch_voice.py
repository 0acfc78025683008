"""The voice of a patch, which has its parts' numbers as controls and ends by its own envelope.

Its macros and `velocity` move those controls. Only where it has none for one of them does that
macro get UGens of its own, as the playing laws of other synths have.
"""

from dataclasses import replace
from functools import cache, partial, reduce

from gepsc.genomes.layers.layer import Layer, Layers
from gepsc.genomes.layers.playing_laws import PlayingLaws, Touch, tilted, velocity_control
from gepsc.genomes.layers.tails import with_tail
from gepsc.genomes.shared_controls import freq_control
from gepsc.graph import Builder, Graph, Rate, Value
from gepsc.graph.named_controls import MACRO_WORDS, VELOCITY
from gepsc.graph.note_ending import with_own_length
from gepsc.graph.output_stage import FREE_SELF, opening, stretch_control
from gepsc.parts.adsr import Curved, Gated
from gepsc.parts.interface.patch_controls import PatchControls
from gepsc.parts.interface.wiring import Scope

_REACH = 16.0  # the factor from one end of a macro to the other, and from soft to hard
_FADE = 0.01
_SILENT = 6.0  # nepers below a layer's peak
_HISS_RATE = 3000.0  # low enough to sound alike at any sample rate
_TREMOLO_RATE = 5.0


class PatchVoice:
    """The builder of one patch's UGens. Without `laws` it has neither macros nor `velocity`."""

    def __init__(self, pitch: float, laws: PlayingLaws | None, touch: Touch) -> None:
        self.builder = builder = Builder(clamps_oscillators=False)
        self._laws, self._freq = laws, freq_control(builder, pitch)
        self._key = self._freq / pitch
        force = velocity_control(builder, touch) - touch.velocity if laws else 0.0
        self._force, self._factor = builder.label(force, "force"), cache(self._macro_factor)
        self._controls = PatchControls(builder, pitch, self._factor)

    def _position(self, word: str) -> Value:
        return self.builder.control(MACRO_WORDS[word], 0.5, meaning=word) if self._laws else 0.5

    def _macro_factor(self, word: str) -> Value:
        builder, position = self.builder, self._position(word)
        if word == "motion":
            return builder.label(position * 2, "motion")
        exponent = position - 0.5 + self._force * (0.5 * (word == "brightness"))
        name = {"brightness": "brighter", "decay": "longer", "noisiness": "noisier"}[word]
        return builder.label(builder.op("pow", _REACH, exponent), name)

    def sound(self, layers: Layers, seconds: float, release: float | None) -> Value:
        """The layers' mix. `release` is None for a one-shot, whose recording lasted `seconds`."""
        builder, is_sustained = self.builder, release is not None
        has_controls = [isinstance(layer.tree, Curved) for layer in layers]
        # Any time scale suits an envelope, but a negative one would make a resonator grow.
        stretch: Value = builder.control("stretch", 1, 0.25, 4, "scales time")
        stretch = stretch if all(has_controls) else stretch_control(builder)
        gate = (
            opening(builder, builder.control("gate", 1, meaning="0 releases"))
            if is_sustained
            else None
        )
        scope = Scope(
            builder,
            self._key,
            self._key,
            self._freq,
            time=stretch,
            is_patch=True,
            controls=self._controls,
        )
        ends_itself = len(layers) == 1 and (not is_sustained or isinstance(layers[0].tree, Gated))
        if ends_itself:
            scope = replace(scope, gate=gate, done_action=FREE_SELF)
        else:
            scope = replace(scope, gate=1.0 if is_sustained else None)
        span, sounds = builder.label(stretch * self._factor("decay"), "span"), []
        for layer, is_curved in zip(layers, has_controls, strict=True):
            if not is_sustained and (ends_itself or any(has_controls)):
                layer = _ending(layer, seconds, may_ring=not ends_itself)
            own = scope if is_curved else replace(scope, time=span, macro_in_time="decay")
            sound = layer.tree.developed(layer.trees, own).signal
            if layer.tree.has_noise and not all(each.tree.has_noise for each in layers):
                sound *= self._factor("noisiness")
                self._controls.moved.add("noisiness")
            sounds.append(builder.label(sound, layer.role) if layers[1:] else sound)
        if ends_itself:
            return self._played(sounds[0])
        others = [] if all(has_controls) else [self._factor("decay") * seconds]
        return self._played(builder.mix(sounds)) * self._life(others, release, gate, stretch)

    def finished(self, voice: Graph) -> Graph:
        """The voice with its length, and with its own controls before the usual ones."""
        shared = ["gate", VELOCITY, "stretch", *MACRO_WORDS.values()]
        controls = sorted(
            voice.controls, key=lambda x: x.name in shared and 1 + shared.index(x.name)
        )
        return with_own_length(replace(voice, controls=tuple(controls)))

    def _life(
        self, lengths: list[Value], release: float | None, gate: Value | None, stretch: Value
    ) -> Value:
        """The envelope that frees a patch of several layers, once the longest is over."""
        builder = self.builder
        envelope = partial(
            builder.envelope, rate=Rate.CONTROL, timeScale=stretch, doneAction=FREE_SELF
        )
        if release is None or gate is None:
            longest = reduce(lambda a, b: builder.op("max", a, b), self._controls.lengths + lengths)
            life = envelope([1, 1, 0], [longest, _FADE])
        else:
            times = [0.0, self._controls.named("rel", release, None)]
            life = envelope([0, 1, 0], times, -4, release_node=1, gate=gate)
        return builder.label(life, "life")

    def _played(self, sound: Value) -> Value:
        """The sound at the level of `velocity`, and under the macros that move no control."""
        builder, moved = self.builder, self._controls.moved
        if self._laws is None:
            return sound
        self._position("decay")
        if "brightness" not in moved:
            tilt = builder.clip(
                builder.mul_add(self._position("brightness"), 2, self._force - 1), -1, 1
            )
            sound = tilted(builder, builder.label(sound, "flat"), self._laws.pole, tilt)
        if "noisiness" not in moved:
            amount = builder.op("max", self._position("noisiness") - 0.5, 0) * 2
            sound *= builder.mul_add(builder.ar("LFNoise0", _HISS_RATE), amount, 1.0)
        if "motion" not in moved:
            # It dips from the note's own level, so that it adds no peak.
            depth = builder.op("max", self._position("motion") - 0.5, 0)
            swing = builder.kr("SinOsc", _TREMOLO_RATE) + 1
            sound *= 1 - swing * depth
        return builder.label(sound * builder.op("pow", _REACH, self._force), "sound")


def _ending(layer: Layer, seconds: float, may_ring: bool) -> Layer:
    """The layer, faded where its recording ended if it would otherwise sound on for ever."""
    logs = layer.tree.corners()[1]
    is_over = isinstance(layer.tree, Curved) or logs[-1] < logs.max() - _SILENT
    is_over |= may_ring and layer.role == "ring"
    return layer if is_over else with_tail(layer, seconds, [(_FADE, _SILENT)])
