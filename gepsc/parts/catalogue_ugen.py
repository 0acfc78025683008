"""The simplest parts: each UGen of the catalogue, with a table made of its inputs."""

import math
from dataclasses import replace
from typing import ClassVar

from gepsc.graph import Rate
from gepsc.graph.builder import range_of
from gepsc.graph.catalogue import CATALOGUE, Input, Reads, UGen
from gepsc.graph.value_ranges import clamped
from gepsc.listening.analysis.voice_model import VIBRATO
from gepsc.parts.interface.parameter import (
    AMOUNT,
    CUTOFF,
    PERIOD,
    PITCH,
    RATE,
    SECONDS,
    TRACKING,
    Parameter,
    linear_unit,
)
from gepsc.parts.interface.part import PARTS, Part
from gepsc.parts.interface.patch_controls import envelope_control
from gepsc.parts.interface.wiring import HIGHEST_PARTIAL, BandedSignal, Wiring

SLOW_FREQUENCIES = (0.1, 60.0)
_UNITS = {"pitch": PITCH, "cutoff": CUTOFF, "period": PERIOD, "seconds": SECONDS}
_MOST_SLOTS = 4
_FEEDBACK_HARMONICS = 40
_COLOURING_DECAY = 0.2  # a shorter one is heard as a filter, which a higher speed must not change


_LOW_PASSES = {"LPF": "low-pass", "RLPF": "resonant low-pass", "MoogFF": "4-pole low-pass"}
_CUTOFFS = _LOW_PASSES | {"BPF": "band-pass", "Resonz": "band-pass", "RHPF": "resonant high-pass"}
_NOUNS = {
    **_CUTOFFS,
    **{"HPF": "high-pass", "BRF": "notch", "MidEQ": "peak filter", "Ringz": "resonator"},
    **{"SinOsc": "sine", "SinOscFB": "sine with feedback", "Saw": "saw", "LFSaw": "saw"},
    **{"Pulse": "pulse", "LFTri": "triangle", "VarSaw": "skewed triangle", "Blip": "buzz"},
    **{"LFPar": "parabolic wave", "LFCub": "cubic wave", "CombL": "comb filter", "Clip": "clipper"},
    **{"WhiteNoise": "white noise", "PinkNoise": "pink noise", "BrownNoise": "brown noise"},
}
_VARIABLES = {"filter": "filtered", "resonator": "rung", "delay": "delayed", "shaper": "driven"}
_CONTROLS = {"width": "width", "feedback": "feedback", "db": "boost", "gain": "res"}


def _control(row: UGen, slot: Input, is_slow: bool) -> str:
    """The kind of control that an input gets in a patch."""
    if is_slow:
        return {"freq": "lfoRate", "dur": "dec"}.get(slot.name, "")
    if slot.unit == "cutoff" and row.group in ("filter", "resonator"):
        return "cutoff" if row.name in _CUTOFFS else "lowCut" if row.name == "HPF" else "peak"
    if slot.name in ("rq", "bwr"):
        return "rq" * (row.name in _CUTOFFS)
    return _CONTROLS.get(slot.name, "")


def slots_of(row: UGen) -> tuple[Input, ...]:
    """The inputs of a UGen that a gene fills. The others keep their defaults."""
    if row.operator is not None:
        return tuple(replace(each, reads=Reads.SIGNAL) for each in row.inputs)
    return tuple(x for x in row.inputs if x.musical or x.reads is Reads.SIGNAL)[:_MOST_SLOTS]


def _parameter(row: UGen, slot: Input, is_slow: bool) -> Parameter:
    assert slot.musical
    limits, usual = slot.musical, None
    is_linear = limits[0] <= 0 or slot.name == "width"
    unit = _UNITS.get(slot.unit) or (linear_unit(limits) if is_linear else AMOUNT)
    if is_slow and unit in (PITCH, CUTOFF):
        unit, limits, usual = RATE, SLOW_FREQUENCIES, (0.5, 12)
    elif is_slow and unit is SECONDS:
        limits, usual = (limits[0], 30), limits
    is_fast = slot.reads is Reads.ANY and not slot.unit and not is_slow
    rate = None if slot.reads is Reads.START else Rate.AUDIO if is_fast else Rate.CONTROL
    default, control = clamped(slot.default, limits), _control(row, slot, is_slow)
    return Parameter(slot.name, unit, limits, default, usual, rate, control=control)


class CatalogueUGen(Part):
    """One UGen. A slow one is a modulator, at control rate if it has that."""

    row: ClassVar[UGen]
    is_slow: ClassVar[bool]

    def __init_subclass__(cls, name: str, is_slow: bool = False) -> None:
        cls.row, cls.is_slow = row, _ = CATALOGUE[name], is_slow
        cls.symbol, cls.needs = f"Slow{name}" if is_slow else name, (name,)
        cls.group = row.group
        if is_slow:  # any but these would only imitate a recording by chance
            cls.group = "modulator" if name in ("Line", "XLine", "SinOsc") else "lfo"
        cls.parameters = tuple(
            _parameter(row, slot, is_slow) for slot in slots_of(row) if slot.musical
        )
        cls.input_count = len(slots_of(row)) - len(cls.parameters)
        if row.group != "oscillator" and any(each.unit.key_power for each in cls.parameters):
            cls.parameters += (TRACKING,)
        cls.noun = _NOUNS.get(name, "")
        cls.variable = _VARIABLES.get(cls.group, "")
        cls.is_noise, cls.aliases = row.random, name in ("LFSaw", "LFPulse") and not is_slow
        super().__init_subclass__()

    def control_for(self, parameter: Parameter, target: str) -> str:
        if parameter.unit is PITCH:
            return "ratio" * (target == "index")
        if parameter.unit is RATE and target == VIBRATO:
            return "vibRate"
        return envelope_control(parameter.control, target) if self.is_slow else parameter.control

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, row = wiring.builder, self.row
        signals = [slot.name for slot in slots_of(row) if not slot.musical]
        inputs = {name: wiring.input(at) for at, name in enumerate(signals)} | dict(wiring.values)
        inputs.pop(TRACKING.name, None)
        if row.group == "oscillator" and not self.is_slow:
            return self._oscillator(wiring, inputs)
        values = {name: each.signal for name, each in inputs.items()}
        if "delaytime" in values:
            values["maxdelaytime"] = 0.1
            values["delaytime"] = builder.clip(values["delaytime"], 1e-4, 0.1)
        if "decaytime" in values and self.value("decaytime") < _COLOURING_DECAY:
            values["decaytime"] = values["decaytime"] * wiring.scope.speed
        if row.name == "Pluck":  # noise into the string for one period, from the first sample
            values["trig"] = builder.label(builder.ar("Impulse", 0), "strike")
        rate = Rate.CONTROL if self.is_slow and Rate.CONTROL in row.rates else Rate.AUDIO
        top = max((each.top for each in inputs.values()), default=0.0)
        return BandedSignal(builder.ugen(row.name, rate, **values), top)

    def _oscillator(self, wiring: Wiring, inputs: dict[str, BandedSignal]) -> BandedSignal:
        """The oscillator, which drops its modulation, then all sound, before it would alias."""
        name, values = self.row.name, {key: each.signal for key, each in inputs.items()}
        fundamental = next(iter(inputs.values())).top
        top, widening = math.inf, ""
        if name == "SinOsc":
            top, widening = fundamental + inputs["phase"].top, "phase"
        elif name == "PMOsc":
            index = range_of(wiring.unscaled["pmindex"])[1] * 2 ** (self._reach("pmindex") / 12)
            top = fundamental + (1.3 * index + 3) * inputs["modfreq"].top + inputs["pmindex"].top
            widening = "pmindex"
        elif name == "SinOscFB":
            feedback = range_of(values["feedback"])[1]
            top, widening = fundamental * (3 + _FEEDBACK_HARMONICS * feedback**2), "feedback"
        if widening and top > fundamental:
            values[widening] = wiring.scope.guarded(values[widening], top)
        signal = wiring.scope.guarded(wiring.builder.ar(name, **values), fundamental)
        return BandedSignal(signal, top if not widening or top < HIGHEST_PARTIAL else fundamental)

    def _reach(self, name: str) -> float:
        return sum(abs(each.depth) for each in self.modulations if each.parameter == name)


def ugen(name: str, *inputs: Part, **values: float) -> Part:
    """The part with this symbol on these inputs, with defaults for the values not given."""
    return PARTS[name].of(*inputs, rows=(), **values)


for _row in CATALOGUE.values():
    if _row.group not in ("plumbing", "server") and _row.operator is None:
        type(_row.name, (CatalogueUGen,), {}, name=_row.name)
        _is_source = all(slot.reads is not Reads.SIGNAL for slot in slots_of(_row)[:1])
        if _is_source and (Rate.CONTROL in _row.rates or _row.group != "oscillator"):
            type(f"Slow{_row.name}", (CatalogueUGen,), {}, name=_row.name, is_slow=True)
