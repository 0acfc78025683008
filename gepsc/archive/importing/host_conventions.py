"""What SuperDirt, Sonic Pi and FoxDot do for an instrument, written into its SynthDef.

Each host sends values that have no default, gives the pitch in its own way, or ends the note
from outside. Afterwards the SynthDef plays alone, with its pitch in `freq`.
"""

from collections.abc import Callable
from dataclasses import replace

from gepsc.archive.importing.definition import Definition, channels_of
from gepsc.graph import Node, Rate, Source, Wire
from gepsc.graph.output_stage import FREE_SELF
from gepsc.graph.steady_values import glided_to
from gepsc.listening.note_names import frequency

MIDDLE_C = 261.62558
"""What all three hosts, and sclang's patterns, play when they are given no note."""
_SENT_BY_SUPERDIRT = ("sustain", "speed", "endSpeed", "end", "cps")  # each is 1 unless it is set
_FOXDOT_SUSTAINS = 8
_FOXDOT_SILENCE = (1e-4, 0.1)  # the level and the seconds


def without_host(definition: Definition) -> Definition:
    controls = definition.defaults.keys()
    if _pitch_bus(definition):
        definition = _as_in_foxdot(definition)
    elif "out_bus" in controls and ("note" in controls or "amp_slide" in controls):
        definition = _as_in_sonic_pi(definition)
    elif _is_for_superdirt(definition):
        definition = _as_in_superdirt(definition)
    if definition.defaults.get("freq") == 0:
        definition = _with_defaults(definition, freq=MIDDLE_C)
    return definition


def with_hosts_values(definition: Definition) -> Definition:
    """The SynthDef with what its host would send, and still with its own controls and ending."""
    hosted = without_host(definition)
    if "note" in definition.defaults and "freq" not in definition.defaults:
        return replace(definition, defaults={n: hosted.defaults[n] for n in definition.defaults})
    return replace(hosted, nodes=hosted.nodes[: len(definition.nodes)])


def _with_defaults(definition: Definition, **defaults: float) -> Definition:
    return replace(definition, defaults={**definition.defaults, **defaults})


def _bypassed(definition: Definition, stand_in: Callable[[Node], Source | None]) -> Definition:
    """Each node for which `stand_in` gives a signal becomes that signal."""
    nodes = [
        node if (signal := stand_in(node)) is None else Node("+", node.rate, (signal, 0.0))
        for node in definition.nodes
    ]
    return replace(definition, nodes=tuple(nodes))


def _ending_after(definition: Definition, seconds: float) -> Definition:
    timer = Node("Line", Rate.CONTROL, (0.0, 0.0, seconds, float(FREE_SELF)))
    return replace(definition, nodes=(*definition.nodes, timer))


def _is_for_superdirt(definition: Definition) -> bool:
    """DirtPan brings a `span` of 1, which it reads only for more than two channels."""
    controls = definition.defaults
    is_span_read = any("span" in node.inputs for node in definition.nodes)
    has_dirt_pan = controls.get("span") == 1 and ("sustain" in controls or not is_span_read)
    return has_dirt_pan or {"accelerate", "sustain"} <= controls.keys()


def _as_in_superdirt(definition: Definition) -> Definition:
    """It is sent its `sustain`, and freed after that long."""
    unset = [name for name in _SENT_BY_SUPERDIRT if definition.defaults.get(name) == 0]
    definition = _with_defaults(definition, **dict.fromkeys(unset, 1.0))
    sustain = definition.defaults.get("sustain", 1.0)
    return _ending_after(definition, sustain if sustain > 0 else 1.0)


def _pitch_bus(definition: Definition) -> Node | None:
    """FoxDot's `In.kr(bus)`: the control bus with the number of the audio bus that is written."""
    written = {out.inputs[0] for out in definition.audio_outputs() if out.ugen == "ReplaceOut"}
    readers = (Node("In", Rate.CONTROL, (bus,)) for bus in written if isinstance(bus, str))
    return next((reader for reader in readers if reader in definition.nodes), None)


def _as_in_foxdot(definition: Definition) -> Definition:
    """Its pitch comes on a bus, and it is freed once it is silent, or after eight times `sus`."""
    reader = _pitch_bus(definition)
    definition = _bypassed(definition, lambda node: "freq" if node == reader else None)
    sus = definition.defaults.get("sus") or 1.0
    definition = _with_defaults(definition, freq=definition.defaults.get("freq", 0.0), sus=sus)
    listeners = (
        Node("DetectSilence", Rate.AUDIO, (channel, *_FOXDOT_SILENCE, float(FREE_SELF)))
        for channel in channels_of(definition.audio_outputs()[-1])[:2]
    )
    definition = replace(definition, nodes=(*definition.nodes, *listeners))
    return _ending_after(definition, _FOXDOT_SUSTAINS * sus + _FOXDOT_SILENCE[1])


def _as_in_sonic_pi(definition: Definition) -> Definition:
    """Its pitch is a MIDI `note`, and most controls have three more for sliding, which go."""

    def unslid(node: Node) -> Source | None:
        target = glided_to(node)
        is_slide = target is not None and str(node.inputs[10]).endswith("_slide")
        return target if is_slide else None

    definition = _bypassed(definition, unslid)
    note = definition.defaults.get("note")
    if note is None or not 0 <= note <= 135 or "freq" in definition.defaults:
        return definition

    def moved(source: Source) -> Source:
        if isinstance(source, Wire):
            return Wire(source.node + 1, source.channel)
        return Wire(0) if source == "note" else source

    nodes = (node._replace(inputs=tuple(map(moved, node.inputs))) for node in definition.nodes)
    return replace(
        definition,
        nodes=(Node("cpsmidi", Rate.CONTROL, ("freq",)), *nodes),
        defaults={"freq": frequency(note), **definition.defaults},
    )
