"""The expression of one layer as UGens, with every input in its range and nothing aliasing."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from gepsc.genomes.gep.gene import CONSTANT, Tree
from gepsc.genomes.layers.layer import BANK, SLOTS, STRIKE, Destination, Layer, is_noise
from gepsc.genomes.layers.layer_numbers import LayerNumbers
from gepsc.genomes.layers.modulator import VIBRATO, Modulator, bounds
from gepsc.genomes.value_ranges import from_unit, rounded
from gepsc.graph import Builder, Rate, Value
from gepsc.graph.builder import range_of, rate_of
from gepsc.graph.catalogue import CATALOGUE, Input, Reads

CLEAN_TRANSPOSITION = 4.0
SLOW_FREQUENCIES = (0.1, 60.0)
HIGHEST_PARTIAL = 21500.0
_SLOW_TWINS = {"Saw": "LFSaw", "Pulse": "LFPulse", "Blip": "SinOsc", "Formant": "SinOsc"}
_SHAPER_HARMONICS = 6  # for each unit of drive, until they are about 60 dB down
_FEEDBACK_HARMONICS = 40
_COLOURING_DECAY = 0.2  # a shorter one is heard as a filter, which a higher speed must not change

Modulators = dict[tuple[tuple[Modulator, ...], object], Value]


class BandedSignal(NamedTuple):
    """A signal with its bandwidth."""

    signal: Value
    top: float = 0.0
    """The highest partial in Hz, before transposition. 0 for noise, which may fold unheard."""


class ControlFactors(NamedTuple):
    """The factors by which the performer's controls bear on a layer."""

    transposition: Value = 1.0
    tuning: Value = 1.0
    time: Value = 1.0
    motion: Value = 1.0
    """Of the vibrato's depth."""
    speed: float = 1.0
    """Of the LFOs, for a search that hears a sound in a fraction of its `time`."""


def modulation_octaves(depth: float) -> float:
    """Cubic, so that both a vibrato and a filter sweep are within a mutation's reach."""
    return 5 * (2 * depth - 1) ** 3


def click_heights(strengths: Iterable[float]) -> list[float]:
    """Up and down in turn, so that their running sum stays small."""
    return [strength * (-1) ** index for index, strength in enumerate(strengths)]


class Expression:
    """The builder of one layer's UGens."""

    def __init__(
        self,
        builder: Builder,
        layer: Layer,
        playing: ControlFactors,
        modulators: Modulators | None = None,
        numbers: LayerNumbers | None = None,
    ) -> None:
        """`modulators` holds those that other layers have built, so that noise is shared too."""
        self._builder, self._layer = builder, layer
        self._numbers, self._motion = numbers or LayerNumbers(builder, layer), playing.motion
        self._speed = playing.speed
        self._modulators = {} if modulators is None else modulators
        self._transposition, self._time = playing.transposition, playing.time
        self._ratio = builder.label(playing.transposition * playing.tuning, "ratio")
        self._bend = max((segment.level for segment in layer.glide), default=1.0)
        self._semitones = self._routed("pitch")
        bends = (route for route in layer.routes if route.destination == "pitch")
        highest = sum(max(end * r.depth for end in bounds(r.modulator)) for r in bends)
        self._bend *= 2 ** (min(highest, 120) / 12)

    def source(self) -> Value:
        signal = self._signal(self._layer.tree, slow=False).signal
        return signal * self._builder.op("dbamp", self._routed("level"))

    def _modulator(self, route: int) -> Value:
        key = self._numbers.modulators(route), getattr(self._time, "source", self._time)
        if key not in self._modulators:
            signal = self._numbers.modulator(route, self._time, self._speed)
            if key[0][0].name == VIBRATO:
                signal = self._builder.label(signal * self._motion, "wobble")
            self._modulators[key] = signal
        return self._modulators[key]

    def _routes_to(self, destination: Destination) -> list[int]:
        return [at for at, r in enumerate(self._layer.routes) if r.destination == destination]

    def _routed(self, destination: Destination) -> Value:
        total: Value = 0.0
        for route in self._routes_to(destination):
            total = self._builder.mul_add(self._modulator(route), self._numbers.depth(route), total)
        return total

    def sound(self) -> Value:
        signal, layer = self.source(), self._layer
        if layer.body:
            signal = self._body(signal)
        times, levels = self._numbers.envelope()
        if layer.starts_at_once:
            return signal * self._builder.envelope(levels, times[1:], "exp", timeScale=self._time)
        curves: Sequence[str | float] = ["lin"] + ["exp"] * (len(times) - 1)
        if layer.curve:
            levels, curves = (levels[0], 0.0), [layer.curve] * 2
        return signal * self._builder.envelope([0.0, *levels], times, curves, timeScale=self._time)

    def _body(self, signal: Value) -> Value:
        is_struck, is_on_keys = self._layer.is_struck, self._numbers.is_on_keys
        modes = [
            value
            for freq, level, ring in self._numbers.modes()
            for value in (
                freq,
                level if is_on_keys else self._guarded(level, range_of(freq)[1]),
                ring,
            )
        ]
        # A struck body's decay is time; under any other source it is only colour.
        decay = self._time if is_struck else 1.0
        tuning = 1.0 if is_on_keys and not is_struck else self._ratio
        return self._builder.ar("Klank", signal, tuning, 0, decay, *modes)

    def _guarded(self, value: Value, top: float) -> Value:
        """`value`, or 0 once `freq` has carried `top` too near Nyquist."""
        if top * CLEAN_TRANSPOSITION <= HIGHEST_PARTIAL:
            return value
        # In steps of a third of an octave, so that all layers share a few comparisons.
        steps = (
            math.floor(3 * math.log2(HIGHEST_PARTIAL / 1.02 / top)) if top < HIGHEST_PARTIAL else -1
        )
        if steps < 0:
            return 0.0
        limit = rounded(1.02 * 2 ** (steps / 3))
        fits = self._builder.op("<", self._transposition, limit)
        return self._builder.label(fits, f"below{round(limit * 100)}") * value

    def _pitch_factor(self) -> Value:
        bent = self._builder.op("midiratio", self._semitones) * self._ratio
        ratio = self._builder.label(bent, "pitch")
        if not self._layer.glide:
            return ratio
        times, levels = zip(*self._layer.glide, strict=True)
        glide = self._builder.envelope(levels, times[1:], "exp", timeScale=self._time)
        return self._builder.label(glide, "glide") * ratio

    def _signal(self, tree: Tree, slow: bool) -> BandedSignal:
        """The tree as a signal of about ±1. A slow one modulates, at control rate."""
        builder, name = self._builder, tree.codon.symbol
        if name == STRIKE:
            return BandedSignal(self._strike(slow))
        if name == BANK:
            return self._bank(self._input(SLOTS[BANK][0], tree.children[0], slow), slow)
        row = CATALOGUE[name]
        if name in ("*", "+"):
            return self._combined(tree, slow)
        if row.group == "shaper" and row.operator is not None:
            return self._shaped(tree, slow)
        pairs = list(zip(SLOTS[name], tree.children, strict=True))
        if slow and pairs and pairs[0][0].reads is Reads.SIGNAL:
            return self._input(*pairs[0], slow)  # filters and delays mean nothing this slow
        if slow and name in _SLOW_TWINS:
            rate = self._input(*pairs[0], slow).signal
            return BandedSignal(builder.kr(_SLOW_TWINS[name], rate))
        inputs = {slot.name: self._input(slot, child, slow) for slot, child in pairs}
        top = max((each.top for each in inputs.values()), default=0.0)
        values = {key: each.signal for key, each in inputs.items()}
        if "delaytime" in values:
            values["maxdelaytime"] = 0.1
            values["delaytime"] = builder.clip(values["delaytime"], 1e-4, 0.1)
        if name == "Pluck":  # noise into the string for one period, from the first sample
            values["trig"] = self._strike(slow)
        if row.group == "oscillator" and not slow:
            return self._oscillator(name, inputs)
        rate = Rate.CONTROL if slow and Rate.CONTROL in row.rates else Rate.AUDIO
        return BandedSignal(builder.ugen(name, rate, **values), top)

    def _oscillator(self, name: str, inputs: dict[str, BandedSignal]) -> BandedSignal:
        values = {key: each.signal for key, each in inputs.items()}
        fundamental = next(iter(inputs.values())).top
        top, widening = math.inf, ""
        if name == "SinOsc":
            top, widening = fundamental + inputs["phase"].top, "phase"
        elif name == "PMOsc":
            index = range_of(values["pmindex"])[1]
            top = fundamental + (1.3 * index + 3) * inputs["modfreq"].top + inputs["pmindex"].top
            widening = "pmindex"
        elif name == "SinOscFB":
            feedback = range_of(values["feedback"])[1]
            top, widening = fundamental * (3 + _FEEDBACK_HARMONICS * feedback**2), "feedback"
        if widening and top > fundamental:
            values[widening] = self._guarded(values[widening], top)
        signal = self._guarded(self._builder.ar(name, **values), fundamental)
        return BandedSignal(signal, top if not widening or top < HIGHEST_PARTIAL else fundamental)

    def _bank(self, pitch: BandedSignal, slow: bool) -> BandedSignal:
        builder = self._builder
        if slow:
            return BandedSignal(builder.kr("SinOsc", pitch.signal))
        builder.label(pitch.signal, "fundamental")
        partials, gains = self._numbers.partials(), self._numbers.gains()
        modulators = [self._modulator(route) for route in self._routes_to("partials")]

        def times(value: Value, factor: Value, addend: Value | None = None) -> Value:
            rate = rate_of(value)
            if rate == Rate.SCALAR:
                return builder.mul_add(value, factor, addend or 0.0)
            if addend is None:
                return builder.unmerged("*", rate, value, factor)
            return builder.unmerged("MulAdd", rate, value, factor, addend)

        total: Value | None = None
        for at, (ratio, level, weights) in enumerate(partials):
            for modulator, weight in zip(modulators, weights, strict=False):
                level = times(modulator, weight, level)
            gain = gains[at] if gains else builder.op("dbamp", level)
            sine = builder.unmerged("SinOsc", Rate.AUDIO, times(pitch.signal, ratio), 0.0)
            total = times(sine, rounded(gain, 2) if isinstance(gain, float) else gain, total)
        assert total is not None
        top = pitch.top * max(range_of(ratio)[1] for ratio, *_ in partials)
        return BandedSignal(total if self._numbers.is_on_keys else self._guarded(total, top), top)

    def _strike(self, slow: bool) -> Value:
        if self._layer.strikes and not slow:
            waits, strengths = zip(*self._layer.strikes, strict=True)
            # Each step of a staircase is a click, which is on time to the sample.
            steps = [round(step, 2) for step in accumulate(click_heights(strengths))]
            stairs = self._builder.envelope(
                [0.0, 0.0, *steps], [*waits, 0.001], "step", timeScale=self._time
            )
            return self._builder.label(self._builder.ar("OneZero", stairs, -0.5) * 2, "strikes")
        rate = Rate.CONTROL if slow else Rate.AUDIO
        return self._builder.label(self._builder.ugen("Impulse", rate, 0), "strike")

    def _combined(self, tree: Tree, slow: bool) -> BandedSignal:
        slot, (main, other) = SLOTS["*"][0], tree.children
        first = self._input(slot, main, slow)
        if other.codon.symbol == CONSTANT:
            return first
        amount = rounded(other.codon.depth)
        if tree.codon.symbol == "+":
            second = self._signal(other, slow)
            return BandedSignal(first.signal + second.signal * amount, max(first.top, second.top))
        # The second's own constant says whether it is a tremolo or a ring modulator.
        second = self._signal(other, slow or other.codon.value < 0.5)
        top = first.top + second.top if second.top else 0.0
        depth = self._guarded(amount, top)
        swing = self._builder.mul_add(second.signal, depth, rounded(1 - amount))
        return BandedSignal(first.signal * swing, max(top, first.top))

    def _shaped(self, tree: Tree, slow: bool) -> BandedSignal:
        dry = self._input(SLOTS[tree.codon.symbol][0], tree.children[0], slow)
        drive = rounded(from_unit(tree.codon.depth, (0.5, 12)))
        wet = self._builder.op(tree.codon.symbol, dry.signal * drive)
        top = dry.top * (3 + _SHAPER_HARMONICS * drive)
        clean = self._guarded(1.0, top)
        if isinstance(clean, float):
            return BandedSignal(wet, top) if clean else dry
        return BandedSignal(self._builder.mul_add(wet - dry.signal, clean, dry.signal), top)

    def _input(self, slot: Input, tree: Tree, slow: bool) -> BandedSignal:
        is_constant = tree.codon.symbol == CONSTANT
        if slot.musical is None:
            if not is_constant:
                return self._signal(tree, slow)
            if not is_noise(tree, slot):
                return BandedSignal(self._strike(slow))
            return BandedSignal(
                self._builder.ugen("WhiteNoise", Rate.CONTROL if slow else Rate.AUDIO)
            )
        is_rate = slow and slot.unit in ("pitch", "cutoff")
        span = SLOW_FREQUENCIES if is_rate else slot.musical
        centre = rounded(from_unit(tree.codon.value, span), 5 if slot.unit == "pitch" else 3)
        if is_constant or slot.reads is Reads.START:
            value = BandedSignal(centre)
        else:
            value = self._modulated(centre, slot, tree, slow)
        if is_rate:
            return BandedSignal(value.signal * self._speed)
        if slot.unit == "pitch":
            highest = min(range_of(value.signal)[1], centre * 32)
            return BandedSignal(value.signal * self._pitch_factor(), highest * self._bend)
        if slot.unit == "period":
            return BandedSignal(value.signal / self._ratio)
        factor = self._time if slot.unit == "seconds" else 1.0
        if slot.name == "decaytime" and centre < _COLOURING_DECAY:
            factor = factor * self._speed
        if slot.unit == "cutoff":
            factor = self._ratio * self._builder.op("midiratio", self._routed("brightness"))
        return BandedSignal(value.signal * factor, value.top)

    def _modulated(self, centre: float, slot: Input, tree: Tree, slow: bool) -> BandedSignal:
        assert slot.musical
        low, high = slot.musical
        is_fast = not slow and slot.reads is Reads.ANY and not slot.unit
        modulator = self._signal(tree, slow=not is_fast)
        if low <= 0:
            swing = rounded((2 * tree.codon.depth - 1) * (high - low))
            value = self._builder.mul_add(modulator.signal, swing, centre)
            return BandedSignal(value, (1.3 * abs(swing) + 3) * modulator.top)
        factor = 2 ** modulation_octaves(tree.codon.depth)
        ends = (rounded(centre / factor, 5), rounded(centre * factor, 5))
        position = self._builder.clip(modulator.signal, -1, 1)
        rate = Rate.AUDIO if is_fast else Rate.CONTROL
        return BandedSignal(
            self._builder.ugen("LinExp", rate, position, -1, 1, *ends), 4 * modulator.top
        )
