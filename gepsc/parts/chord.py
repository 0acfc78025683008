"""The chord: a saw for each note and for each detuned copy of it, all through one filter bank."""

import math

from gepsc.listening.analysis.detuning import find_oscillators
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.filter_bank import banded
from gepsc.parts.interface.evidence import Evidence, nothing, proposal
from gepsc.parts.interface.part import Part
from gepsc.parts.mixers import Sum

_MOST_SAWS = 6
_SAWS_FROM = 4  # the harmonic of the lowest note, below which each partial has its own sine


@proposal(odds=0.1, replaces=nothing)
def chord(evidence: Evidence) -> list[Part]:
    """The target's notes with one timbre, in the bands that the mix lacks."""
    if not (notes := evidence.target.chord):
        return []
    sound, copies = evidence.residual.sounds[0], _MOST_SAWS // len(notes)
    (first, _), *others = [
        each for note in notes for each in find_oscillators(sound, note, copies) or [(note, 1.0)]
    ]
    source = ugen("Saw", freq=first)
    for hertz, level in others:
        source = Sum.of(source, ugen("Saw", freq=hertz), amount=level)
    return banded(evidence, source, 0.45, (notes[0] * _SAWS_FROM, math.inf))
