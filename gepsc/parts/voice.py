"""The voice: its lowest harmonics as partials, and above them a saw and breath through formants."""

import math
from collections.abc import Sequence

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.corner_fitting import Tolerance, traced
from gepsc.listening.analysis.voice_model import MELODY, VoiceModel
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.filter_bank import banded
from gepsc.parts.interface.evidence import Evidence, nothing, proposal
from gepsc.parts.interface.parameter import AMOUNT, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring
from gepsc.parts.modulator import Level, Modulator, voice_pitch
from gepsc.parts.partials import following

_MOST_HARMONICS = 22  # with more, the upper ones go to the saw
_SAW_FROM = 8  # the harmonic
_FEWEST_PERIODS = 7
_VOICING = Tolerance(4, 5, 20)  # in decibels
_HIGHEST_VOICED = 8000.0
_BREATH = 0.6  # of the saw's level at the voice's highest harmonic
_SAW_OVER_NOISE = 0.39  # in amplitude, at the first harmonic of a saw at Nyquist


class Breath(Part):
    """Its input at a level of `voicing` decibels, plus some `amount` of noise."""

    symbol, needs, input_count, is_noise = "Breath", ("WhiteNoise",), 1, True
    parameters = (
        Level.parameter("decibels")._replace(name="voicing"),
        Parameter("amount", AMOUNT, (0.001, 4), 0.1),
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, (signal, top) = wiring.builder, wiring.input(0)
        noise = builder.ar("WhiteNoise") * wiring.value("amount")
        voicing = builder.op("dbamp", wiring.value("voicing"))
        return BandedSignal(builder.mul_add(signal, voicing, noise), top)

    def described(self, inputs: Sequence[str]) -> str:
        return f"{inputs[0]} with breath"

    def simpler_versions(self) -> list[Part]:
        """None, since by any distance a buzz is nearer to a hiss than another hiss is."""
        return []


@proposal(odds=0, replaces=nothing)
def harmonics(evidence: Evidence) -> list[Part]:
    """The voice's harmonics, or its lowest ones if it has many, which follow its pitch."""
    if (voice := evidence.target.voice) is None:
        return []
    count = max(voice.clear_harmonics, _SAW_FROM)
    share = 0.33 if count > _MOST_HARMONICS else 0.62
    return following(evidence, voice_pitch(evidence), voice.hertz * voice.ratios[:count], share)


@proposal(odds=0.1, replaces=nothing)
def formants(evidence: Evidence) -> list[Part]:
    """For a voice with many harmonics, a saw at its pitch in the bands that the mix lacks."""
    voice = evidence.target.voice
    if voice is None or voice.clear_harmonics <= _MOST_HARMONICS:
        return []
    if voice.upper_periods < _FEWEST_PERIODS:
        return []
    saw = voice_pitch(evidence).having(inputs=(ugen("Saw", freq=voice.hertz),))
    lowest = voice.hertz * _SAW_FROM
    if voice.pitch.name == MELODY:
        return banded(evidence, _with_breath(saw, voice), 0.7, (lowest, math.inf))
    return banded(evidence, saw, 0.5, (lowest, voice.hertz * voice.clear_harmonics))


def _with_breath(saw: Part, voice: VoiceModel) -> Part:
    """The saw plus noise, which is all that is left where the voice is unvoiced."""
    decibels = voice.voicing._replace(values=20 * np.log10(voice.voicing.values))
    voicing = Modulator.of(rows=traced(decibels, _VOICING)[1]).having(shared_as="voicing")
    top = min(voice.clear_harmonics, _HIGHEST_VOICED / voice.hertz)
    level = _SAW_OVER_NOISE * math.sqrt(SAMPLE_RATE / 2 / voice.hertz) / top
    return Breath.of(saw, amount=_BREATH * level).modulated("voicing", voicing)
