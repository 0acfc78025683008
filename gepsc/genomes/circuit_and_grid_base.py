"""The base of the circuit and the grid genome: named modules, and the controls that play them."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field

from gepsc.genomes.shared_controls import MAX_MACROS, macro_factor, transposition
from gepsc.graph import Builder, Graph, Signal, Value
from gepsc.graph.output_stage import stretch_control
from gepsc.graph.value_ranges import rounded
from gepsc.record_validation import Record

SLOWEST_PITCH = 20.0
"""In Hz. A slower oscillator is a rhythm: it follows `stretch`, and not `freq`."""
_HIGHEST_PITCH = 20000.0
_RELEASE = 0.05
# A search hears a voice before its level is known, and must not hear it clipped.
_HEADROOM = 1 / 16

ModuleAction = Literal["level", "tuning", "cutoff", "resonance"]


class ModuleMacro(NamedTuple):
    """A control from 0 to 1 that scales one property of a module, and is neutral at 0.5."""

    action: ModuleAction
    module: Annotated[str, Field(pattern=r"^[a-z]{1,16}[0-9]{1,2}$")]


@dataclass(frozen=True, kw_only=True)
class ModularGenome(ABC):
    """A genome of modules. They have no envelopes, so it develops into a sustained synth."""

    seconds: float
    pitch: float = 440.0
    macros: tuple[ModuleMacro, ...] = ()

    @property
    @abstractmethod
    def kind(self) -> str: ...

    @abstractmethod
    def express(self, modules: "ModuleBuilder") -> Value:
        """The output of the module that is heard."""

    def develop(self) -> Graph:
        modules = ModuleBuilder(self)
        voice = modules.builder.build(
            self.express(modules),
            seconds=self.seconds,
            sustained=True,
            release=_RELEASE,
            gain=_HEADROOM,
        )
        return replace(voice, controls=tuple(sorted(voice.controls)))

    def possible_macros(self) -> list[ModuleMacro]:
        modules = ModuleBuilder(self)
        self.express(modules)
        return list(modules.possible_macros)

    def tuned(self, pitch: float) -> Self:
        return replace(self, pitch=rounded(pitch, 5))

    def dump(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "seconds": self.seconds,
            "pitch": self.pitch,
            "macros": [list(macro) for macro in self.macros],
        }


class StoredModular(Record):
    """The stored fields that both genomes have."""

    seconds: float = Field(gt=0, le=60)
    pitch: float = Field(ge=1, le=22050)
    macros: tuple[ModuleMacro, ...] = Field(max_length=MAX_MACROS)


class ModuleBuilder:
    """A builder of oscillators and filters that obey `freq`, `stretch` and the macros."""

    def __init__(self, genome: ModularGenome) -> None:
        self.builder = builder = Builder()
        self.possible_macros: dict[ModuleMacro, None] = {}
        self._macros = genome.macros
        self._ratio = transposition(builder, genome.pitch)
        self._time = stretch_control(builder)

    def output(self, name: str, signal: Value) -> Value:
        if not isinstance(signal, Signal):
            return signal
        return self.builder.label(signal * self._factor("level", name), name)

    def oscillator(
        self, name: str, wave: str, hertz: Value, phase: Value = 0.0, bend: Value = 1.0
    ) -> Value:
        """A sine, triangle, square or ramp between ±1. A `phase` of ±1 is half a cycle."""
        builder = self.builder
        is_slow = not isinstance(hertz, Signal) and hertz < SLOWEST_PITCH
        is_steady = not any(isinstance(each, Signal) for each in (hertz, phase, bend))
        freq = hertz / self._time if is_slow else hertz * self._ratio
        freq = freq * self._factor("tuning", name) * bend
        if wave == "sine":
            if isinstance(phase, Signal):
                # SinOsc loses its way beyond ±8π.
                return builder.ar("SinOsc", freq, builder.clip(phase, -8, 8) * rounded(math.pi, 5))
            return builder.ar("SinOsc", freq, round(phase * math.pi, 2))
        if isinstance(phase, Signal):
            ramp = builder.ar("Wrap", builder.ar("LFSaw", freq) + phase, -1, 1)
            if wave == "ramp":
                return ramp
            half = builder.op("abs", ramp) if wave == "triangle" else builder.op("<", ramp, 0)
            return builder.mul_add(half, -2, 1)
        cycle = round(phase / 2, 2) % 1
        if wave == "triangle":
            return builder.ar("LFTri", freq, round(4 * cycle, 2))
        if is_steady and not is_slow:  # these two do not alias, but cannot follow fast changes
            return builder.ar("Saw" if wave == "ramp" else "Pulse", freq) * 2
        if wave == "ramp":
            return builder.ar("LFSaw", freq, round((2 * cycle + 1) % 2 - 1, 2))
        return builder.mul_add(builder.ar("LFPulse", freq, round(cycle, 2)), 2, -1)

    def filter(self, name: str, ugen: str, signal: Value, hertz: Value, rq: Value) -> Value:
        cutoff = hertz * self._ratio * self._factor("cutoff", name)
        return self.builder.ar(ugen, signal, cutoff, rq / self._factor("resonance", name))

    def exponential(self, position: Value, centre: float, octaves: float) -> Value:
        """`centre`, moved by so many `octaves` for each unit of `position`."""
        if not isinstance(position, Signal):
            exponent = min(max(position * octaves, -20), 20)
            return rounded(min(centre * math.pow(2, exponent), _HIGHEST_PITCH), 5)
        steps = self.builder.clip(position, -1, 1) * rounded(12 * octaves)
        return self.builder.op("midiratio", steps) * centre

    def _factor(self, action: ModuleAction, module: str) -> Value:
        macro = ModuleMacro(action, module)
        self.possible_macros[macro] = None
        if macro not in self._macros:
            return 1.0
        factor = macro_factor(self.builder, self._macros.index(macro) + 1, action, module)
        return self.builder.label(factor, f"{module}{action.title()}")
