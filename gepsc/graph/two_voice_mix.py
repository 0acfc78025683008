"""The mix of two voices as one, in which each keeps its level and its length."""

from gepsc.errors import GraphError
from gepsc.graph.builder import Builder, Value
from gepsc.graph.model import Graph, Rate
from gepsc.graph.note_ending import never_freeing
from gepsc.graph.output_stage import stretch_control
from gepsc.graph.validation import check_voice

_MOST_NODES = 240


def mixed(first: Graph, second: Graph) -> Graph:
    """A voice with the controls of `first`. Raises GraphError if the two cannot share a synth.

    `second` follows `freq`, `stretch` and `gate`, and is otherwise fixed at its defaults.
    """
    first, second = never_freeing(first), never_freeing(second)
    loops = sum(node.ugen == "LocalIn" for node in (*first.nodes, *second.nodes))
    if loops > 1 or len(first.nodes) + len(second.nodes) > _MOST_NODES:
        raise GraphError("together they are too large, or have two feedback loops")
    builder, seconds = Builder(), max(first.seconds, second.seconds)
    own, bound = builder.include(first), dict[str, Value]()
    for control in second.controls:
        name, shared = control.name, first.control(control.name)
        if name == "freq" and shared and shared.default:
            bound[name] = builder.control(*shared) * (control.default / shared.default)
        elif name not in ("freq", "stretch") and not (name == "gate" and first.sustained):
            bound[name] = builder.kr("DC", control.default)
    sides: list[list[Value]] = [[] for _ in max(first.outputs, second.outputs, key=len)]
    for voice, channels in ((first, own), (second, builder.include(second, **bound))):
        level: Value = voice.gain / 2
        if not voice.sustained and (voice.seconds < seconds or first.sustained):
            time = stretch_control(builder) if voice.control("stretch") else 1.0
            times = [voice.seconds, voice.release]
            level = builder.envelope([level, level, 0], times, rate=Rate.CONTROL, timeScale=time)
        for at, side in enumerate(sides):
            side.append(channels[at % len(channels)] * level)
    release = max(first.release, second.release)
    voice = builder.build(
        *map(builder.mix, sides), seconds=seconds, sustained=first.sustained, release=release
    )
    check_voice(voice)
    return voice
