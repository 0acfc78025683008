"""The output stage between a voice and the listener: lifetime, level, safety and panning."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from gepsc.graph.builder import Builder, Signal, Value
from gepsc.graph.model import Graph, Node, Rate
from gepsc.graph.named_controls import VELOCITY, VELOCITY_MEANING, usual_velocity
from gepsc.graph.portability import for_any_server, patch_for_any_server

DEFAULT_AMP = 0.5
STRETCH_LIMITS = (1 / 64, 64.0)
STAGE_CONTROLS = ("out", "amp", "pan")
FREE_SELF = 2
_DONE_ACTION = 4  # among the inputs of EnvGen
# A corner near 3.5 Hz. The usual 35 Hz would thin out every kick drum.
DC_POLE = 0.9995
INFRASOUND = 10.0
_EVENT_VELOCITY = 64.0
"""The `velocity` that sclang's default event sends, in MIDI's units, unless a Pbind sets one."""
_LEAST_MIDI_VELOCITY = 2.0


def safe(builder: Builder, signal: Value) -> Value:
    """`signal` made finite, free of DC and within ±1, with no delay."""
    finite = builder.op("clip2", builder.ar("Sanitize", signal), 1.0)
    # Not LeakDC, which takes a note's first sample for DC and answers a click with a thump.
    centred = builder.label(finite, "finite") - builder.ar("OnePole", finite, DC_POLE)
    return builder.op("clip2", centred, 1.0)  # removing DC can double a peak


def _briefly_safe(builder: Builder, signal: Value) -> Value:
    """As `safe`, in fewer words. A signal that has once been NaN may stay silent."""
    return builder.op("clip2", builder.ar("Sanitize", builder.ar("HPF", signal, INFRASOUND)), 1.0)


def stretch_control(builder: Builder) -> Value:
    control = builder.control("stretch", 1, 0.25, 4, "scales time")
    return builder.label(builder.clip(control, *STRETCH_LIMITS), "time")


def opening(builder: Builder, gate: Value) -> Value:
    """`gate`, open in the first block whatever it is: an envelope that never starts never ends."""
    if not isinstance(gate, Signal):
        return gate
    return gate + builder.kr("Impulse", 0)  # not `max`: a gate below -1 sets the release time


def freeing_envelope(voice: Graph) -> Node | None:
    """The EnvGen by which a patch frees itself. Other voices have none."""
    return next((x for x in voice.nodes if x.ugen == "EnvGen" and x.inputs[_DONE_ACTION]), None)


def lifetime(builder: Builder, voice: Graph, stretch: Value = 1.0, gate: Value = 1.0) -> Value:
    """An envelope that starts at the voice's gain, ends at 0 and then frees the synth.

    A voice that frees itself needs only the gain.
    """
    if freeing_envelope(voice):
        return voice.gain
    gain, release = voice.gain, voice.release
    levels, times = [gain, gain, 0.0], [0.0 if voice.sustained else voice.seconds, release]
    if voice.control("gate"):  # the voice shapes its own release, so only wait for it
        levels, times = [gain, *levels], [*times, 0.005]
    fade = builder.envelope(
        levels,
        times,
        rate=Rate.CONTROL,
        release_node=1 if voice.sustained else None,
        gate=opening(builder, gate),
        timeScale=stretch,
        doneAction=FREE_SELF,
    )
    return builder.label(fade, "life")


def stereo(builder: Builder, channels: Sequence[Value], level: Value, pan: Value) -> list[Value]:
    """One or two channels at `level`, made safe and placed between two speakers."""
    if len(channels) == 1:
        sound = builder.label(safe(builder, channels[0] * level), "safe")
        left, right = builder.multichannel("Pan2", Rate.AUDIO, 2, sound, pan)
        return [builder.label(left, "stereo"), right]
    sides = (builder.clip(1 - pan, 0, 1), builder.clip(1 + pan, 0, 1))
    return [safe(builder, c * (side * level)) for c, side in zip(channels, sides, strict=True)]


def _patch_stereo(
    builder: Builder, channels: Sequence[Value], level: Value, pan: Value
) -> list[Value]:
    """As `stereo`, in one line of source."""
    if channels[1:]:
        return stereo(builder, channels, level, pan)
    sound = _briefly_safe(builder, channels[0] * level)
    return [*builder.multichannel("Pan2", Rate.AUDIO, 2, sound, pan)]


def _velocity_in_either_unit(builder: Builder, usual: float) -> Value:
    """The `velocity` control, read in MIDI's units from 2 up, with 64 as the voice's `usual`."""
    given = builder.control(VELOCITY, usual, meaning=VELOCITY_MEANING)
    is_midi = builder.op(">=", given, _LEAST_MIDI_VELOCITY)
    # Dividing adds no number to a small patch: its `usual` is 1, and `stretch` has brought a 64.
    return builder.kr("Select", is_midi, given, given / (_EVENT_VELOCITY / usual))


def _living(builder: Builder, voice: Graph, **bound: Value) -> tuple[list[Value], Value]:
    """The voice's channels, with `bound` in place of those controls, and its `lifetime`."""
    channels = builder.include(voice, **bound)
    # Unclamped, since EnvGen takes any time scale, and an absurd one only ends the note early.
    stretch = builder.control("stretch", 1) if voice.control("stretch") else 1.0
    gate = builder.control("gate", 1, meaning="0 releases") if voice.sustained else 1.0
    return channels, lifetime(builder, voice, stretch, gate)


@lru_cache(maxsize=8)  # a run's files and its report each need it
def playable(voice: Graph) -> Graph:
    """The voice as a stereo synth with `out`, `amp` and `pan`, which frees itself."""
    builder, is_patch = Builder(), freeing_envelope(voice) is not None
    voice = patch_for_any_server(voice) if is_patch else voice
    for control in voice.controls:  # declared first, so that they keep their order
        builder.control(*control)
    usual = usual_velocity(voice)
    bound = {VELOCITY: _velocity_in_either_unit(builder, usual)} if usual else {}
    channels, life = _living(builder, voice, **bound)
    builder.control("out", 0, 0, 127, "left bus")
    amp = builder.control("amp", DEFAULT_AMP, meaning="peak level")
    pan = builder.control("pan", 0, -1, 1, "left to right")
    outputs = (_patch_stereo if is_patch else stereo)(builder, channels, life * amp, pan)
    graph = builder.build(*outputs, seconds=voice.seconds)
    controls = sorted(graph.controls, key=lambda control: control.name not in STAGE_CONTROLS)
    graph = replace(graph, controls=tuple(controls), sustained=voice.sustained)
    return graph if is_patch else for_any_server(graph)


def audible(voice: Graph) -> Graph:
    """The voice in mono through the same stage, at the default `amp`: what machines listen to."""
    builder = Builder()
    channels, life = _living(builder, voice)
    sound = builder.mix(channels) * (life * (DEFAULT_AMP / len(channels)))
    is_brief = freeing_envelope(voice) and not channels[1:]
    sound = (_briefly_safe if is_brief else safe)(builder, sound)
    return builder.build_in_order(sound, seconds=voice.seconds, sustained=voice.sustained)
