"""Playing laws: how a layered synth answers `velocity`, the key and the four macros.

At the controls' defaults, each leaves the sound exactly as it is.
"""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from gepsc.graph import SAMPLE_RATE, Builder, Value
from gepsc.graph.named_controls import MACRO_WORDS, VELOCITY, VELOCITY_DECIBELS, VELOCITY_MEANING
from gepsc.graph.value_ranges import rounded

WIDEST_FORMANT = 1.1
_HISS = 1.6
TREMOLO_DECIBELS = 10.0

Noisiness = Literal["noise", "tone", "hiss"]
"""What the macro moves: the noise layers, the others, or a hiss that it adds."""


class Touch(NamedTuple):
    """The default of `velocity`, and what its whole range adds to the level and to the tilt."""

    velocity: Annotated[float, Field(ge=0, le=1)] = 0.8
    decibels: Annotated[float, Field(ge=0, le=100)] = VELOCITY_DECIBELS
    tilt: Annotated[float, Field(ge=-1, le=1)] = 0.9


SPARE_TOUCH = Touch(1.0, tilt=1.0)
"""The touch of a small patch, which costs no number since every synth has 1 already."""


class Formant(NamedTuple):
    """A peak of the spectrum that stays where it is when `freq` moves."""

    hertz: Annotated[float, Field(ge=20, le=16000)]
    decibels: Annotated[float, Field(ge=0, le=24)]


class Macros(NamedTuple):
    """The reach of the macros, which suits one sound."""

    seconds: Annotated[float, Field(ge=0, le=60)]
    """The time over which `decay` bends the level."""
    longest: Annotated[float, Field(ge=0, le=40)]
    """The decibels that `decay` has added by then, at 1."""
    asymmetry: Annotated[float, Field(ge=2, le=20)]
    """How many times as much `decay` takes away at 0."""
    key_decay: Annotated[float, Field(ge=0, le=40)]
    """The decibels that a note an octave higher has lost by then."""
    noisiness: Noisiness
    exponent: Annotated[float, Field(ge=0.5, le=8)]
    """At one end, `noisiness` multiplies what it moves by 2 to this power."""
    tremolo: Annotated[float, Field(ge=0, le=100)]
    """The rate of the tremolo that `motion` adds. At 0 it scales the vibrato instead."""


class PlayingLaws(NamedTuple):
    """The laws of a finished synth."""

    pole: Annotated[float, Field(gt=0, lt=1)]
    """The pole of the filter that parts lows from highs, for the tilt."""
    macros: Macros | None = None
    formants: Annotated[tuple[Formant, ...], Field(max_length=4)] = ()
    damping: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The pole of a low-pass at a `velocity` of 0. It opens as that rises to its default."""


def velocity_control(builder: Builder, touch: Touch) -> Value:
    control = builder.control(VELOCITY, touch.velocity, meaning=VELOCITY_MEANING)
    return builder.clip(control, 0, 1)


def tilted(builder: Builder, sound: Value, pole: Value, tilt: Value) -> Value:
    """The sound with only its lows at a `tilt` of -1, and with only its highs at 1."""
    slope = builder.mul_add(builder.ar("OnePole", sound, pole), -2, sound)
    return builder.label(builder.mul_add(slope, tilt, sound), "tilted")


class Playing:
    """The builder of the laws' UGens."""

    def __init__(self, builder: Builder, laws: PlayingLaws, touch: Touch) -> None:
        self._builder, self._laws, self._touch = builder, laws, touch
        self._force = builder.label(velocity_control(builder, touch) - touch.velocity, "force")
        words = MACRO_WORDS.items() if laws.macros else ()
        self._macros = {word: builder.control(name, 0.5, meaning=word) for word, name in words}

    @property
    def motion(self) -> Value:
        """The factor of the vibrato's depth."""
        macros = self._laws.macros
        return self._unit("motion") * 2 if macros and not macros.tremolo else 1.0

    def _unit(self, word: str) -> Value:
        return self._builder.clip(self._macros[word], 0, 1)

    def _upper_half(self, word: str, reach: float) -> Value:
        return self._builder.clip(self._macros[word] - 0.5, 0, 0.5) * reach

    def mix(self, tones: Sequence[Value], noises: Sequence[Value]) -> Value:
        builder, macros = self._builder, self._laws.macros
        if macros is None:
            return builder.mix([*tones, *noises])
        if macros.noisiness == "hiss" or not (tones and noises):
            amount = self._upper_half("noisiness", _HISS)
            hiss = builder.mul_add(builder.ar("WhiteNoise"), amount, 1.0)
            return builder.mix([*tones, *noises]) * hiss
        position = self._unit("noisiness")
        if macros.noisiness == "tone":
            tones, noises, position = noises, tones, 1 - position
        factor = builder.op("pow", position * 2, macros.exponent)
        return builder.mul_add(builder.mix(noises), factor, builder.mix(tones))

    def shaped(self, mix: Value, ratio: Value, time: Value) -> Value:
        builder = self._builder
        for formant in self._laws.formants:
            mix = self._kept_in_place(mix, formant, ratio)
        if self._laws.damping:
            softness = builder.op("max", self._force * -self._laws.damping, 0.0)
            mix = builder.ar("OnePole", mix, softness)
        tilt = self._force * self._touch.tilt
        pole: Value = self._laws.pole
        if self._laws.macros:
            tilt = builder.clip(builder.mul_add(self._macros["brightness"], 2, tilt - 1), -1, 1)
            pole = builder.op("pow", pole, ratio)
        if tilt != 0:
            mix = tilted(builder, builder.label(mix, "flat"), pole, tilt)
        return mix * builder.op("dbamp", self._decibels(ratio, time))

    def _kept_in_place(self, mix: Value, formant: Formant, ratio: Value) -> Value:
        """The formant cut where `freq` has carried it, and restored where it was."""
        builder, (hertz, decibels) = self._builder, formant
        half_angle = math.pi * hertz / SAMPLE_RATE
        narrowed = math.atan(math.tan(half_angle * WIDEST_FORMANT) / 10 ** (decibels / 20))
        cut = builder.ar("MidEQ", mix, hertz * ratio, WIDEST_FORMANT, -decibels)
        return builder.ar("MidEQ", cut, hertz, rounded(narrowed / half_angle), decibels)

    def _decibels(self, ratio: Value, time: Value) -> Value:
        builder, macros = self._builder, self._laws.macros
        level = self._force * self._touch.decibels
        if macros is None:
            return level
        reach = macros.asymmetry
        limit = round(macros.longest * reach / (reach - 1))
        damping = builder.kr("LinExp", self._unit("decay"), 0, 1, reach, 1 / reach)
        slope = builder.mul_add(damping, -limit, limit + macros.key_decay)
        slope = builder.label(builder.mul_add(ratio, -macros.key_decay, slope), "tail")
        level = builder.mul_add(builder.kr("Line", 0, 1, macros.seconds * time), slope, level)
        if macros.tremolo:
            depth = self._upper_half("motion", TREMOLO_DECIBELS)
            # It dips from the note's own level, so that it adds no peak.
            level = builder.mul_add(builder.kr("SinOsc", macros.tremolo, 1.57) - 1, depth, level)
        return builder.label(level, "level")
