"""The choice of the keys, velocities and takes at which a synth is sampled."""

from typing import NamedTuple

from gepsc.archive.exporting.host_wrapper import own_pitch
from gepsc.graph.named_controls import VELOCITY
from gepsc.listening.note_names import semitones
from gepsc.synth import Synth

HIGHEST = 127
"""The highest of MIDI's keys, and of its velocities."""
_MIDDLE_C = 60
_PIANO = range(21, 109)
_REACH, _LEAST_REACH = 36, 12  # semitones from its own pitch: on a piano's keys, and off them
_VELOCITIES = (38, 70, 102, HIGHEST)  # 102 is the usual default of 0.8
_BUDGET = 1200.0  # seconds of one channel: about 100 MB
# Semitones between sampled keys, and the most takes, from the best to the smallest.
_DENSITIES = ((3, 3), (3, 2), (4, 2), (6, 2), (12, 2), (24, 1))


class SamplingPlan(NamedTuple):
    """The keys and velocities at which a synth is sampled, and the takes of each such note."""

    keys: list[int]
    velocities: tuple[int, ...]
    takes: int


def own_key(synth: Synth) -> float:
    """The synth's pitch as a MIDI note: its `freq`, or its measured pitch, or else middle C."""
    hertz = own_pitch(synth.graph) or (synth.features and synth.features.pitch)
    return min(max(69 + semitones(hertz / 440), 0), HIGHEST) if hertz else _MIDDLE_C


def sampling_plan(synth: Synth, seconds: float, is_noisy: bool) -> SamplingPlan:
    """The densest plan that fits the budget of disk space, for samples that last `seconds`."""
    voice, own = synth.graph, round(own_key(synth))
    velocities = _VELOCITIES if voice.control(VELOCITY) else (HIGHEST,)
    for step, takes in _DENSITIES:
        keys = [
            key
            for key in range(own % step, HIGHEST + 1, step)
            if abs(key - own) <= (_REACH if key in _PIANO else _LEAST_REACH)
        ]
        plan = SamplingPlan(
            keys if own_pitch(voice) else [own], velocities, takes if is_noisy else 1
        )
        if len(plan.keys) * len(velocities) * plan.takes * len(voice.outputs) * seconds <= _BUDGET:
            break
    return plan
