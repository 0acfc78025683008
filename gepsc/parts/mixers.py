"""The two ways in which a tree combines signals: their sum and their product."""

from collections.abc import Sequence

import numpy as np

from gepsc.graph.value_ranges import rounded
from gepsc.listening.analysis.corner_fitting import Track
from gepsc.listening.analysis.vibrato import find_vibrato
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.interface.evidence import Evidence
from gepsc.parts.interface.numbers import pitches_of
from gepsc.parts.interface.parameter import AMOUNT, RATE, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring

_SHARE = Parameter("amount", AMOUNT, (0, 1), 1, usual=(0.02, 0.8))
_LEVEL = _SHARE._replace(limits=(0, 8))
_FEWEST_LEVELS = 32


class Sum(Part):
    """The first input, plus the second at some `amount`."""

    symbol, needs, group, input_count, parameters = "+", ("+",), "mixer", 2, (_LEVEL,)
    variable = "mixed"

    @property
    def has_sub(self) -> bool:
        """Whether the second input is an octave below the first."""
        first, second = (min(pitches_of(each), default=0.0) for each in self.inputs)
        return bool(second) and abs(first / second - 2) < 0.03

    def control_for(self, parameter: Parameter, target: str) -> str:
        return "noise" if self.inputs[1].has_noise else "sub" if self.has_sub else "mix"

    def described(self, inputs: Sequence[str]) -> str:
        first, second = (f"({each})" if ", " in each else each for each in inputs)
        return f"{first} plus {second}{' an octave below' * self.has_sub}"

    def ugens(self, wiring: Wiring) -> BandedSignal:
        first, second = wiring.input(0), wiring.input(1)
        total = first.signal + second.signal * wiring.value("amount")
        return BandedSignal(total, max(first.top, second.top))


class Product(Part):
    """The first input under a tremolo or a ring modulator, which at an `amount` of 1 is whole."""

    symbol, needs, group, input_count, parameters = "*", ("*",), "mixer", 2, (_SHARE,)

    def described(self, inputs: Sequence[str]) -> str:
        sounds = [bool(pitches_of(each)) or each.has_noise for each in self.inputs]
        if all(sounds):
            return f"{inputs[0]}, ring-modulated by {inputs[1]}"
        sound = int(sounds[1])
        is_lfo = any(each.unit is RATE for each in self.inputs[1 - sound].parameters)
        return f"{inputs[sound]} {'with a tremolo' if is_lfo else 'that fades'}"

    def ugens(self, wiring: Wiring) -> BandedSignal:
        first, second, amount = wiring.input(0), wiring.input(1), wiring.value("amount")
        top = first.top + second.top if second.top else 0.0
        rest = rounded(1 - amount) if isinstance(amount, float) else 1 - amount
        swing = wiring.builder.mul_add(second.signal, wiring.scope.guarded(amount, top), rest)
        return BandedSignal(first.signal * swing, max(top, first.top))


def with_tremolo(evidence: Evidence, source: Part) -> Part | None:
    """The source under the LFO that its level would have to follow, if there is one."""
    step, levels = evidence.residual.levels_for(*evidence.play([source]))
    nepers, weights = np.log(levels + 1e-12), np.sqrt(levels / (levels.max() + 1e-20))
    places = np.linspace(-1, 1, len(levels))
    if len(levels) < _FEWEST_LEVELS or not weights.any():
        return None
    trend = np.polyval(np.polyfit(places, nepers, 4, w=weights), places)
    if (lfo := find_vibrato(Track(step, nepers - trend, weights**2))) is None:
        return None
    swing = ugen("SlowSinOsc", freq=lfo.rate, phase=lfo.phase)
    return Product.of(source, swing, amount=lfo.depth / (1 + lfo.depth))
