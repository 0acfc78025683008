"""The parts of every host's wrapper: the voice under the host's controls, and quoted paths."""

import re
from dataclasses import replace

from gepsc.graph import Builder, Graph, Rate, Value
from gepsc.graph.lowering import synthdef_name
from gepsc.graph.output_stage import STRETCH_LIMITS, lifetime
from gepsc.graph.portability import for_any_server
from gepsc.synth import Synth

SOME_FOLDER = "/path/to"
# Hosts send a synth every value of an event whose name it shares, and use hundreds of names for
# their own effects: in SuperDirt even `s` and `n`. These are the ones that none of them uses.
_UNCLAIMED = re.compile(r"[a-mo-rt-z]|x[1-4]|stretch|freq|gate|velocity")


def name_in_host(control: str) -> str:
    """What a voice's control is called in a host."""
    return control if _UNCLAIMED.fullmatch(control) else f"my_{control}"


def own_pitch(voice: Graph) -> float | None:
    freq = voice.control("freq")
    return freq.default if freq and freq.default > 0 else None


def stretch_of(builder: Builder, voice: Graph) -> Value:
    stretch = voice.control("stretch")
    return builder.control(*stretch) if stretch else 1.0


def held_for(builder: Builder, seconds: Value) -> Value:
    """A gate for hosts that send a note's length. It opens even if that is zero."""
    return builder.label(builder.envelope([1, 1, 0], [seconds, 0], rate=Rate.CONTROL), "held")


def play(
    builder: Builder, voice: Graph, freq: Value, stretch: Value, gate: Value = 1.0
) -> tuple[list[Value], Value]:
    """The voice's channels, and the envelope that levels them and then frees the synth."""
    if voice.control("stretch"):
        stretch = builder.label(builder.clip(stretch, *STRETCH_LIMITS), "span")
    else:
        stretch = 1.0
    driven = {"freq": builder.label(freq, "pitch"), "stretch": stretch, "gate": gate}
    bound = {
        c.name: driven[c.name]
        if c.name in driven
        else builder.control(name_in_host(c.name), *c[1:])
        for c in voice.controls
    }
    return builder.include(voice, **bound), lifetime(builder, voice, stretch, gate)


def finished(graph: Graph, keep: tuple[str, ...] = ()) -> Graph:
    """`graph` for any server, less the host's controls that this voice has no use for."""
    read = {*keep, *(s for node in graph.nodes for s in node.inputs if isinstance(s, str))}
    controls = tuple(control for control in graph.controls if control.name in read)
    return for_any_server(replace(graph, controls=controls))


def path_of(synth: Synth, folder: str, extension: str) -> str:
    return quoted(f"{folder}/{synthdef_name(synth.name)}{extension}")


def quoted(text: str, mark: str = '"') -> str:
    """A string literal for sclang or Python, or with a single `mark`, for Ruby."""
    plain = "".join(c if c.isprintable() else "?" for c in text)
    return mark + plain.replace("\\", "\\\\").replace(mark, f"\\{mark}") + mark
