"""The room: echoes and reverberation, as effects on the mix of a voice's layers."""

import math

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.echoes import DELAYS, find_echoes, without_echoes
from gepsc.listening.analysis.reverberation import find_reverberation
from gepsc.listening.sample_utilities import Floats
from gepsc.parts.interface.numbers import tidied
from gepsc.parts.interface.parameter import AMOUNT, Parameter, linear_unit
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring

_LEVEL = Parameter("level", AMOUNT, (0.001, 10), 0.3)
_SHARE = linear_unit((0, 1))


class Effect(Part):
    """A part that is in no layer. Its signal is what it adds to the scope's `mix`."""


class Reverb(Effect):
    """A `FreeVerb` of the mix."""

    symbol, needs, noun = "Reverb", ("FreeVerb",), "reverb"
    parameters = (
        Parameter("room", _SHARE, (0, 1), 0.5),
        Parameter("damp", _SHARE, (0, 1), 0.5),
        _LEVEL,
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        settings = wiring.value("room"), wiring.value("damp")
        wet = wiring.builder.ar("FreeVerb", wiring.scope.mix, 1, *settings)
        return BandedSignal(wet * wiring.value("level"))


class Echo(Effect):
    """Repeats of the mix, `delay` seconds apart, which fall by 60 dB in `decay` seconds."""

    symbol, needs, noun = "Echo", ("CombN",), "echo"
    parameters = (
        Parameter("delay", AMOUNT._replace(digits=6), DELAYS, 0.25, is_fixed=True),
        Parameter("decay", AMOUNT, (0.01, 60), 1),
        _LEVEL,
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        delay = self.value("delay")
        wet = wiring.builder.ar("CombN", wiring.scope.mix, delay, delay, wiring.value("decay"))
        return BandedSignal(wet * wiring.value("level"))


def dry_and_effects(sound: Floats) -> tuple[Floats, tuple[Part, ...]]:
    """The sound without its room, and the effects that give it that again."""
    if echoes := find_echoes(sound):
        delay = (echoes.delay + 0.5) / SAMPLE_RATE  # CombN drops the fraction of a sample
        decay = delay * math.log(0.001) / math.log(echoes.feedback + 1e-9)
        echo = Echo.of(delay=delay, decay=decay, level=echoes.level)
        return without_echoes(sound, echoes), (tidied(echo),)
    if found := find_reverberation(sound):
        return found.dry, (tidied(Reverb.of(room=found.room, damp=found.damp, level=found.level)),)
    return sound, ()
