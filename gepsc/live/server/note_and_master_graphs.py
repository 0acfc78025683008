"""The graphs that the live server runs: a note of any voice, and the master stage.

Notes write to five private buses: left and right, then W, X and Y of the ambisonic field.
Names that begin with an underscore cannot clash with a voice's controls.
"""

import math
from collections.abc import Collection, Container, Sequence
from typing import NamedTuple

from gepsc.graph import Builder, Graph, Rate, Value
from gepsc.graph.output_stage import DEFAULT_AMP, FREE_SELF, lifetime, opening, safe, stereo
from gepsc.graph.portability import for_any_server
from gepsc.live.server import ambisonics
from gepsc.live.server.effect_graphs import INSERTS, STAGES, apply_inserts, envelope, glide

BUSES = 5
FOREVER = 3600.0
"""The value of `_hold` with which a note lasts until its `gate` falls."""
CEILING = 0.95
LOOK_AHEAD = 0.002
"""The seconds by which the master's limiter looks ahead."""
LIMITER_DELAY = 2 * LOOK_AHEAD
"""The seconds by which the master's limiter delays all sound."""
MASTER_DEFAULTS = {"volume": 1.0, "zoom": 0.0, "zoom_to": 0.0, "focus": 0.0, "focus_to": 0.0}
MASTER_EFFECT_FADE = 0.03
"""The seconds in which the master's effect comes in and goes out."""


class Variant(NamedTuple):
    """What a note's SynthDef holds besides the voice. An effect that is left out costs nothing."""

    placed: bool = False
    """Whether it sounds in the ambisonic field."""
    stages: tuple[str, ...] = ()
    """The settings that turn its effects on."""

    @property
    def code(self) -> str:
        return f"{sum(2 << STAGES.index(stage) for stage in self.stages) + self.placed:03x}"


def variant_of(settings: Container[str]) -> Variant:
    return Variant("azimuth" in settings, tuple(stage for stage in STAGES if stage in settings))


def note_graph(voice: Graph, variant: Variant) -> Graph:
    """The voice with a sample-accurate start and its effects, in stereo or in the field.

    It times its own release, so that no lost message can leave a note hanging.
    """
    b = Builder()

    def control(name: str, default: float) -> Value:
        value = b.control(name, default)
        return b.kr("Lag", value, b.control("_glide", 0)) if voice.sustained else value

    gate: Value = 1.0
    if voice.sustained:
        hold = b.control("_hold", FOREVER)
        timed = b.op("max", b.op(">", b.kr("Line", 1, 0, hold), 0), b.op(">", hold, FOREVER - 1))
        gate = b.control("gate", 1) * timed
    bound = {c.name: control(c.name, c.default) for c in voice.controls if c.name != "gate"}
    if "_slide" in variant.stages and "freq" in bound:
        bound["freq"] *= glide(b)
    channels = b.include(voice, **bound, gate=gate)
    level = lifetime(b, voice, bound.get("stretch", 1.0), gate) * DEFAULT_AMP
    if inserts := [stage for stage in variant.stages if stage in INSERTS]:
        channels = [apply_inserts(b, c * (level / DEFAULT_AMP), inserts) for c in channels]
        level = DEFAULT_AMP
    fade_in = b.control("_fade_in", 0)
    fade = b.envelope(
        [b.op("<", fade_in, 1e-4), 1.0, 0.0],
        [fade_in, b.control("_fade_out", 0.01)],
        "welch",
        rate=Rate.CONTROL,
        release_node=1,
        gate=opening(b, b.control("_alive", 1)),
        doneAction=FREE_SELF,
    )
    # After the safety stage, so that a loud note meets the limiter and not a clipper.
    gain = fade * control("amp", DEFAULT_AMP) * (1 / DEFAULT_AMP) * (1 - b.control("_duck", 0))
    gain *= envelope(b, variant.stages)
    bus: Value = b.control("_bus", 0)
    if variant.placed:
        mono = safe(b, b.mix(channels) * (level * (1 / len(channels)))) * gain
        outputs = ambisonics.encode(b, mono, control("azimuth", 0), control("elevation", 0))
        bus += 2
    else:
        outputs = [side * gain for side in stereo(b, channels, level, control("pan", 0))]
        mono = b.mix(outputs) * math.sqrt(0.5)
    b.multichannel("OffsetOut", Rate.AUDIO, 0, bus, *outputs)
    for send, signals in (("_room", [mono]), ("_delay", outputs)):
        if send in variant.stages:
            share = b.kr("Lag", b.control(send, 0), b.control("_glide", 0))
            sent = [signal * share for signal in signals]
            b.multichannel("OffsetOut", Rate.AUDIO, 0, b.control(f"{send}_bus", 0), *sent)
    return for_any_server(b.build())


def master_effect_graph(inserts: Collection[str]) -> Graph:
    """The effects on the five buses, in place of what they hold, until `gate` falls."""
    b = Builder()
    bus, fade_in = b.control("_bus", 0), b.control("_fade_in", 0)
    share = b.envelope(
        [b.op("<", fade_in, 1e-4), 1.0, 0.0],
        [fade_in, MASTER_EFFECT_FADE],
        rate=Rate.CONTROL,
        release_node=1,
        gate=opening(b, b.control("gate", 1)),
        doneAction=FREE_SELF,
    )
    heard = b.multichannel("In", Rate.AUDIO, BUSES, bus)
    mixed = (dry + (apply_inserts(b, dry, inserts) - dry) * share for dry in heard)
    b.multichannel("ReplaceOut", Rate.AUDIO, 0, bus, *mixed)
    return b.build()


def _speaker_feeds(b: Builder, buses: Sequence[Value], speakers: int) -> list[Value]:
    """The five buses at the master's level: the decoded ambisonic field, plus the stereo notes."""
    left, right, *heard = buses
    lag = b.control("_glide", 0.05)
    knob = {n: b.kr("Lag", b.control(n, value), lag) for n, value in MASTER_DEFAULTS.items()}
    field = ambisonics.zoom(b, heard, knob["zoom"] * (math.pi / 2), knob["zoom_to"])
    field = ambisonics.focus(b, field, knob["focus"] * (math.pi / 2), knob["focus_to"])
    if speakers == 2:
        feeds = [a + c for a, c in zip(ambisonics.to_stereo(field), (left, right), strict=True)]
    else:
        sides = (ambisonics.encode(b, left, -45.0), ambisonics.encode(b, right, 45.0))
        feeds = ambisonics.to_ring([b.mix(p) for p in zip(field, *sides, strict=True)], speakers)
    level = knob["volume"] * b.kr("Lag", b.control("_open", 1), 0.01)
    return [b.ar("Sanitize", feed * level) for feed in feeds]


def master_graph(speakers: int) -> Graph:
    """The master stage, which decodes the five buses for the speakers and limits them."""
    b = Builder()
    buses = b.multichannel("In", Rate.AUDIO, BUSES, b.control("_bus", 0))
    limited = (b.ar("Limiter", f, CEILING, LOOK_AHEAD) for f in _speaker_feeds(b, buses, speakers))
    return b.build(*(b.op("clip2", feed, CEILING) for feed in limited))


def stem_graph(speakers: int) -> Graph:
    """A stem's five buses, added to those at `to`, and at `out` as the master would decode them."""
    b = Builder()
    b.control("out", 0)
    buses = b.multichannel("In", Rate.AUDIO, BUSES, b.control("_bus", 0))
    b.multichannel("Out", Rate.AUDIO, 0, b.control("to", 0), *buses)
    return b.build(*_speaker_feeds(b, buses, speakers))
