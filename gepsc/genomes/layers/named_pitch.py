"""The note of a patch: the one among its pitches that a musician would name."""

import math

from gepsc.genomes.layers.layer import Layers
from gepsc.listening.note_names import on_note, semitones
from gepsc.parts.frequency_modulation import Operator
from gepsc.parts.interface.numbers import pitches_of
from gepsc.parts.interface.parameter import PITCH
from gepsc.parts.interface.part import Part

_TUNED = 0.012  # semitones. A fifth above a tempered note is 0.02 away from one.
_ROUGHLY_TUNED, _SAME_NOTE = 0.05, 0.3
_SIMPLE = 0.002
_LEAST_MODE = 0.1  # of the strongest one's weight
_LOWEST = 25.0


def named_pitch(layers: Layers, heard: float) -> float:
    """The pitch for `freq`. `heard` is that of the patch's sound, which for a bell is any partial.

    A synthesized note is usually in tune, and its other partials are not.
    """
    pitches = [each for layer in layers for each in _candidates(layer.tree) if each > _LOWEST]
    for reach in (_TUNED, _ROUGHLY_TUNED):
        for pitch in pitches:
            if abs(semitones(on_note(pitch, 1) / pitch)) < reach:
                return pitch
    # A glide or a vibrato moves the note away from its oscillator's own pitch.
    alike = (x for x in pitches if abs(math.remainder(semitones(x / heard), 12)) < _SAME_NOTE)
    return next(alike, heard)


def _candidates(tree: Part) -> list[float]:
    """The tree's pitches, the likeliest note first."""
    part = tree
    while (
        part.inputs and all(each.unit is not PITCH for each in part.parameters) and not _modes(part)
    ):
        part = part.inputs[0]
    own, others = pitches_of(part), sorted(pitches_of(tree))
    if isinstance(part, Operator):
        # A carrier on a harmonic of its modulator sounds the modulator's note.
        own[:0] = [x for x in [min(own)] if all(_is_whole(each / x) for each in own)]
    return [*own[:2], *_modes(part), *others]


def _is_whole(ratio: float) -> bool:
    return abs(ratio - round(ratio)) < _SIMPLE * ratio


def _modes(part: Part) -> list[float]:
    """The frequencies of its stronger rows, lowest first, if its rows are partials."""
    if not part.columns or part.columns[0].name not in ("freq", "ratio"):
        return []
    weights, scale = part.row_weights() or [1.0], (pitches_of(part) or [1.0])[0]
    rows = zip(part.rows, weights, strict=False)
    is_ratio = part.columns[0].name == "ratio"
    return sorted(row[0] * scale**is_ratio for row, x in rows if x > _LEAST_MODE * max(weights))
