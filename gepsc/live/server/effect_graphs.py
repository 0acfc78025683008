"""The effects' graphs: the inserts within a note, the shared reverb and delay, and the ducker."""

import math
from collections.abc import Callable, Collection, Container, Iterable

from gepsc.graph import SAMPLE_RATE, Builder, Graph, Rate, Value
from gepsc.graph.output_stage import FREE_SELF
from gepsc.graph.reverb import DECAY, reverberation

HIGHEST_CUTOFF = 0.46
"""The highest cutoff as a share of the sample rate. The filters blow up at a half."""
_NEVER = 1e4  # seconds
_FORMANTS = (  # the centres in a, e, i, o and u; the bandwidth; the gain
    ((750, 480, 290, 450, 320), 110, 3.0),
    ((1150, 1850, 2250, 800, 700), 130, 2.4),
    ((2600, 2550, 3000, 2750, 2500), 200, 1.5),
)
_RETUNING_SECONDS = 0.3
_DUCK_FALL = 0.005


def _setting(b: Builder, name: str, default: float) -> Value:
    return b.kr("Lag", b.control(name, default), b.control("_glide", 0))


def _vowel(b: Builder, sound: Value) -> Value:
    place, bands = _setting(b, "_vowel", 0), []
    for centres, width, gain in _FORMANTS:
        centre = b.lookup(place, [1.0] * (len(centres) - 1), centres)
        bands.append(b.ar("BPF", sound, centre, width / centre) * gain)
    return b.mix(bands)


def _shape(b: Builder, sound: Value) -> Value:
    amount = _setting(b, "_shape", 0)
    drive = 2 * amount / (1 - amount)
    return sound * (1 + drive) / (1 + b.op("abs", sound) * drive)


def _crush(b: Builder, sound: Value) -> Value:
    half_step = b.op("exp", _setting(b, "_crush", 16) * -math.log(2))
    return sound - b.ar("Wrap", sound, -half_step, half_step)


def _coarse(b: Builder, sound: Value) -> Value:
    # Of a fixed rate, so that it sounds the same on any sound card.
    divisor = _setting(b, "_coarse", 1)
    held = b.ar("Latch", sound, b.ar("Impulse", SAMPLE_RATE / divisor))
    return sound + (held - sound) * b.clip(divisor - 1, 0, 1)


def _filter_envelope(b: Builder, cutoff: Value) -> Value:
    """The cutoff, raised by `_lpenv` octaves at the envelope's peak, or below 0, away from it."""
    times = [b.control("_lpattack", 0.005), b.control("_lpdecay", 0.14)]
    shape = b.envelope([0.0, 1.0, b.control("_lpsustain", 0)], times, rate=Rate.CONTROL)
    depth = _setting(b, "_lpenv", 0)
    raised = cutoff * b.op("exp", (shape * depth - b.op("min", depth, 0)) * math.log(2))
    return b.op("min", raised, b.control("_sample_rate", SAMPLE_RATE) * HIGHEST_CUTOFF)


def _filter(
    ugen: str, cutoff: str, resonance: str, has_envelope: bool = False
) -> Callable[[Builder, Value], Value]:
    def filtered(b: Builder, sound: Value) -> Value:
        width = b.op("exp", _setting(b, resonance, 0) * (-math.log(10) / 20))
        # It glides in nearly even steps of pitch, since a leap from a low cutoff would click.
        root = b.op("pow", b.control(cutoff, 1000), 1 / 8)
        frequency = b.op("pow", b.kr("Lag", root, b.control("_glide", 0)), 8)
        if has_envelope:
            frequency = _filter_envelope(b, frequency)
        # These filters bear a fast sweep, but their band widens toward the Nyquist frequency.
        angle = frequency * (math.tau / b.control("_sample_rate", SAMPLE_RATE))
        return b.ar(ugen, sound, frequency, width * b.op("sin", angle) / angle)

    return filtered


INSERTS: dict[str, Callable[[Builder, Value], Value]] = {
    "_vowel": _vowel,
    "_shape": _shape,
    "_hpf": _filter("RHPF", "_hpf", "_hpq"),
    "_crush": _crush,
    "_coarse": _coarse,
    "_lpf": _filter("RLPF", "_lpf", "_lpq"),
    "_lpenv": _filter("RLPF", "_lpf", "_lpq", has_envelope=True),
}
"""By the setting that turns each on, in SuperDirt's order."""
STAGES = (*INSERTS, "_attack", "_release", "_room", "_delay", "_slide")
"""The settings that each add something to a note's SynthDef."""
NOTE_SETTINGS = (*STAGES, "_lpq", "_hpq", "_lpattack", "_lpdecay", "_lpsustain")


def apply_inserts(b: Builder, sound: Value, inserts: Collection[str]) -> Value:
    """`sound`, which peaks near 1, through the effects. A resonance saturates softly, below 2."""
    sound = b.op("clip2", b.ar("Sanitize", sound), 2.0)  # a filter never recovers from a NaN
    for name in inserts:
        if name != "_lpf" or "_lpenv" not in inserts:  # the two are one filter
            sound = INSERTS[name](b, sound)
    return b.op("softclip", sound * 0.5) * 2


def glide(b: Builder) -> Value:
    """The factor of a note's frequency, which slides from `_slide_from` to 1."""
    left = b.kr("Line", 1, 0, b.control("_slide", 0))
    # It is 1 in the first block, since some UGens read their frequency only then.
    return b.op("pow", b.control("_slide_from", 1), left * (1 - b.kr("Impulse", 0)))


def envelope(b: Builder, stages: Container[str]) -> Value:
    """The gain of `attack` and `release`. The end of the release frees the note."""
    gain: Value = 1.0
    if "_attack" in stages:
        gain = b.ar("Line", 0, 1, b.control("_attack", 0))
    if "_release" in stages:
        times = [b.control("_plateau", _NEVER), b.control("_release", 0.01)]
        gain *= b.envelope([1.0, 1.0, 0.0], times, ["lin", -3.0], doneAction=FREE_SELF)
    return gain


def _send_output(b: Builder, signals: Iterable[Value]) -> Graph:
    fade = b.envelope(
        [1.0, 1.0, 0.0],
        [0.0, b.control("fade", 0.05)],
        rate=Rate.CONTROL,
        release_node=1,
        gate=b.control("gate", 1) + b.kr("Impulse", 0),  # it may fall in the first block
        doneAction=FREE_SELF,
    )
    b.multichannel("Out", Rate.AUDIO, 0, b.control("to", 0), *(each * fade for each in signals))
    return b.build()


def reverb_graph(placed: bool) -> Graph:
    """The reverb, from one bus to stereo or to all around the field."""
    b = Builder()
    seconds = b.kr("Lag", b.control("seconds", 2), _RETUNING_SECONDS)
    sound = b.ar("In", b.control("from", 0))
    return _send_output(b, reverberation(b, sound, seconds, 3 if placed else 2))


def delay_graph(placed: bool) -> Graph:
    """Echoes of two buses or of the field's three, so that each keeps its note's place."""
    b = Builder()
    heard = b.multichannel("In", Rate.AUDIO, 3 if placed else 2, b.control("from", 0))
    time, decay = (b.kr("Lag", b.control(n, 0.25), _RETUNING_SECONDS) for n in ("time", "seconds"))
    # The builder would want a line of constant size, and a short delay should take little memory.
    room = b.control("longest", 1)
    echoes = (b.unmerged("CombC", Rate.AUDIO, each, room, time, decay) for each in heard)
    return _send_output(b, [b.op("softclip", echo * 0.5) * 2 for echo in echoes])


def echo_seconds(time: float, feedback: float) -> float:
    """The time in which echoes fall by 60 dB."""
    return time * DECAY / math.log(max(feedback, 1e-6))


def ducker_graph() -> Graph:
    """One dip on a control bus. It starts from what the bus holds, so that dips can overlap."""
    b = Builder()
    bus = b.control("bus", 0)
    depth = b.control("depth", 1)
    dip = b.envelope(
        [b.clip(b.kr("In", bus), 0, 1), depth, depth, 0.0],  # a fall of a few blocks stops short
        [_DUCK_FALL, 0.0, b.control("seconds", 0.2)],
        ["lin", "step", "sin"],
        rate=Rate.CONTROL,
        doneAction=FREE_SELF,
    )
    b.multichannel("ReplaceOut", Rate.CONTROL, 0, bus, dip)
    return b.build()
