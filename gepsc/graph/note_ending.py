"""The end of a note: when it comes, and the envelope by which a patch frees itself.

A patch has controls such as `dec` and `rel`, so only its own envelope knows when it is over.
Any other voice is ended by the output stage, after the `seconds` and `release` that it states.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from gepsc.graph.builder import NO_NODE
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.model import Graph, Node, Source, Wire
from gepsc.graph.output_stage import STRETCH_LIMITS, freeing_envelope
from gepsc.graph.steady_values import SteadyValues
from gepsc.graph.value_ranges import clamped

DONE_ACTION = {
    row.name: place
    for row in CATALOGUE.values()
    for place, described in enumerate(row.inputs)
    if described.name == "doneAction"
}
"""The place of `doneAction` among the inputs of each UGen that has one."""
_GATE, _TIME_SCALE, _RELEASE_NODE, _LOOP_NODE, _FIRST_TIME = 0, 3, 7, 8, 10


class NoteLength(NamedTuple):
    """How long a note lasts. For a sustained one, `seconds` is only how long it is auditioned."""

    seconds: float
    release: float


def note_length(voice: Graph, controls: Mapping[str, float]) -> NoteLength:
    """The length of a note that has these controls, and the defaults of the others."""
    own = voice.control("stretch")
    stretch = clamped(controls.get("stretch", own.default), STRETCH_LIMITS) if own else 1.0
    stated = NoteLength(voice.seconds * stretch, voice.release * stretch)
    if (length := own_length(voice, controls)) is None:
        return stated
    return length._replace(seconds=stated.seconds) if voice.sustained else length


def own_length(voice: Graph, controls: Mapping[str, float]) -> NoteLength | None:
    """The length by the voice's freeing envelope. None if it has none that is sure to end."""
    if (envelope := freeing_envelope(voice)) is None or envelope.inputs[_LOOP_NODE] != NO_NODE:
        return None
    steady = SteadyValues(voice.nodes, {c.name: c.default for c in voice.controls} | {**controls})
    inputs, stage = envelope.inputs, envelope.inputs[_RELEASE_NODE]
    held = _gate_seconds(voice, inputs[_GATE], stage != NO_NODE)
    numbers = [steady.of(x) for x in (inputs[_TIME_SCALE], *inputs[_FIRST_TIME::4])]
    if held is None or (seconds := steady.of(held)) is None or None in numbers:
        return None
    scale, *times = (max(number or 0.0, 0.0) for number in numbers)
    if stage == NO_NODE:
        return NoteLength(scale * sum(times), 0.0)
    assert isinstance(stage, float)
    return NoteLength(max(seconds, 0.0), scale * sum(times[int(stage) :]))


def _gate_seconds(voice: Graph, gate: Source, has_release: bool) -> Source | None:
    """How long a gate stays open, if it is of a kind that both starts and ends an envelope."""
    node = voice.nodes[gate.node] if isinstance(gate, Wire) else None
    if not has_release:
        return 0.0 if gate == 1 and not voice.sustained else None
    if voice.sustained:
        is_opened = node is not None and node.ugen == "+" and node.inputs[0] == "gate"
        return voice.seconds if node and is_opened and _fires_once(voice, node.inputs[1]) else None
    return node.inputs[1] if node and node.ugen == "Trig" and node.inputs[0] == 1 else None


def _fires_once(voice: Graph, source: Source) -> bool:
    node = voice.nodes[source.node] if isinstance(source, Wire) else None
    return node is not None and node.ugen == "Impulse" and not any(node.inputs)


def with_own_length(voice: Graph) -> Graph:
    """The voice with the `seconds` and `release` that its freeing envelope has by default."""
    if (length := own_length(voice, {})) is None:
        return voice
    return replace(voice, seconds=round(max(length[0], 1e-3), 4), release=round(length[1], 4))


def never_freeing(voice: Graph) -> Graph:
    """The voice with no `doneAction`, as it must be to share a synth with another."""

    def without_ending(node: Node) -> Node:
        if (place := DONE_ACTION.get(node.ugen)) is None:
            return node
        return node._replace(inputs=(*node.inputs[:place], 0.0, *node.inputs[place + 1 :]))

    return replace(voice, nodes=tuple(map(without_ending, voice.nodes)))
