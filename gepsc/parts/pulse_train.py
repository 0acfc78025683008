"""The pulse train: a saw in step with a low note, which carries its hundreds of harmonics."""

import math

from gepsc.listening.analysis.pulses import find_pulses
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.filter_bank import banded
from gepsc.parts.interface.evidence import Evidence, nothing, proposal
from gepsc.parts.interface.parameter import PERIOD, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring
from gepsc.parts.modulator import bend_of, voice_pitch

_HIGHEST_PITCH = 180.0  # Hz, below which the ear hears each period as a pulse
_DELAYS = (1e-4, 0.05)
_LEAST_STRENGTH = 0.06
_SAW_FROM = 8  # the harmonic


class PulseTrain(Part):
    """A saw that begins after a `delay`, so that its pulses fall where a recording's do."""

    symbol, needs, noun = "PulseTrain", ("Saw",), "saw"
    parameters = (
        ugen("Saw").parameter("freq"),
        Parameter("delay", PERIOD, _DELAYS, 0.001, is_fixed=True),
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, (pitch, top) = wiring.builder, wiring.values["freq"]
        saw = wiring.scope.guarded(builder.ar("Saw", pitch), top)
        delay = builder.clip(wiring.value("delay"), *_DELAYS)
        return BandedSignal(builder.ar("DelayN", saw, _DELAYS[1], delay), math.inf)


@proposal(odds=0.1, replaces=nothing)
def pulse_train(evidence: Evidence) -> list[Part]:
    """For a low note whose treble comes in pulses, a saw in the bands that the mix lacks."""
    voice, sound = evidence.target.voice, evidence.residual.sounds[0]
    if voice is None or voice.hertz > _HIGHEST_PITCH:
        return []
    bend = bend_of(pitch := voice_pitch(evidence), len(sound))
    bent, steady = (find_pulses(sound, voice.hertz, each) for each in (bend, 0 * bend + 1))
    if steady.strength < max(_LEAST_STRENGTH, bent.strength / 2):  # it may be a voice instead
        return []
    source = pitch.having(inputs=(PulseTrain.of(freq=bent.hertz, delay=bent.delay),))
    if steady.strength > 0.9 * bent.strength:
        source = PulseTrain.of(freq=steady.hertz, delay=steady.delay)
    return banded(evidence, source, 0.5, (voice.hertz * _SAW_FROM, math.inf))
