"""The removal of gepsc's output stage from a SynthDef that gepsc wrote, and a user may have edited.

The stage is known by its UGens, so this works on compiled files too. Whatever has been changed
beyond recognition stays in the voice.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from gepsc.archive.importing.definition import Definition, channels_of
from gepsc.graph import Node, Source, Wire
from gepsc.graph.builder import ENVELOPE_SHAPES, NO_NODE
from gepsc.graph.named_controls import VELOCITY
from gepsc.graph.note_ending import NoteLength
from gepsc.graph.output_stage import FREE_SELF, INFRASOUND
from gepsc.graph.verbatim_builder import as_float32

_LEVEL_SCALE, _START = 1, 5  # among EnvGen's inputs
_LINEAR = ("LPF", "Pan2")  # in their first input


class Lifetime(NamedTuple):
    """What the stage's envelope said of a note."""

    length: NoteLength
    sustained: bool


class Unstaged(NamedTuple):
    """A SynthDef of gepsc without its output stage, and what that stage held."""

    definition: Definition
    gain: float
    lifetime: Lifetime | None
    """None if the envelope that ends the note is still in `definition`."""
    is_patch: bool


def without_stage(definition: Definition) -> Unstaged | None:
    """None if gepsc did not write the SynthDef."""
    nodes = definition.nodes
    usual, brief = dict(_safety(nodes)), dict(_brief_safety(nodes))
    if not (definition.parent or ((usual or brief) and "amp" in definition.defaults)):
        return None
    definition = _replaced(definition, usual | brief | dict(_stage_controls(nodes)))
    gain, lifetime = 1.0, None
    for at, node in enumerate(nodes):
        if node.ugen == "*" and "amp" in node.inputs and _scales_output(definition, Wire(at)):
            factor = node.inputs[node.inputs[0] == "amp"]
            if isinstance(factor, float):  # a patch's gain
                definition, gain = _replaced(definition, {at: "amp"}), gain * factor
        elif usual and (life := _lifetime(node)) and _scales_output(definition, Wire(at)):
            level, lifetime = life
            definition, gain = _replaced(definition, {at: node.inputs[_LEVEL_SCALE]}), gain * level
    if _scales_output(definition, "amp"):
        definition = replace(definition, defaults={**definition.defaults, "amp": 1.0})
    return Unstaged(definition, gain, lifetime, is_patch=not usual)


def _replaced(definition: Definition, stand_ins: Mapping[int, Source]) -> Definition:
    """Each of those nodes becomes a sum with 0, which the builder folds away."""
    nodes = (
        Node("+", node.rate, (stand_ins[at], 0.0)) if at in stand_ins else node
        for at, node in enumerate(definition.nodes)
    )
    return replace(definition, nodes=tuple(nodes))


def _inputs(nodes: tuple[Node, ...], source: Source | None, ugen: str) -> tuple[Source, ...]:
    """The inputs of the node behind `source`, if it is that UGen."""
    node = nodes[source.node] if isinstance(source, Wire) else None
    return node.inputs if node and node.ugen == ugen else ()


def _clipped(nodes: tuple[Node, ...], source: Source) -> Source | None:
    inputs = _inputs(nodes, source, "clip2")
    return inputs[0] if inputs[1:] == (1,) else None


def _sanitized(nodes: tuple[Node, ...], source: Source) -> Source | None:
    return next(iter(_inputs(nodes, _clipped(nodes, source), "Sanitize")), None)


def _safety(nodes: tuple[Node, ...]) -> Iterator[tuple[int, Source]]:
    """The place at which each usual safety chain ends, and the signal that enters it."""
    for at in range(len(nodes)):
        match _inputs(nodes, _clipped(nodes, Wire(at)), "-"):
            case finite, drift if _inputs(nodes, drift, "OnePole")[:1] == (finite,):
                if (signal := _sanitized(nodes, finite)) is not None:
                    yield at, signal


def _brief_safety(nodes: tuple[Node, ...]) -> Iterator[tuple[int, Source]]:
    """The same for the shorter chain of a patch."""
    for at in range(len(nodes)):
        inputs = _inputs(nodes, _sanitized(nodes, Wire(at)), "HPF")
        if inputs[1:] == (INFRASOUND,):
            yield at, inputs[0]


def _stage_controls(nodes: tuple[Node, ...]) -> Iterator[tuple[int, Source]]:
    """The reading of `velocity` in either unit, and a stereo voice's balance, at the centre."""
    for at, node in enumerate(nodes):
        first, rest = next(iter(node.inputs), None), node.inputs[1:]
        if node.ugen == "Select" and rest[:1] == _inputs(nodes, first, ">=")[:1] == (VELOCITY,):
            yield at, VELOCITY
        sums = (_inputs(nodes, first, sign) for sign in "+-")
        if node.ugen == "Clip" and rest == (0, 1) and (1, "pan") in sums:
            yield at, 1.0


def _lifetime(node: Node) -> tuple[float, Lifetime] | None:
    """The level and the length of an envelope that has the form of the stage's own."""
    numbers = [each for each in node.inputs[_START:] if isinstance(each, float)]
    if node.ugen != "EnvGen" or node.inputs[2:_START] not in (
        (0, "stretch", FREE_SELF),
        (0, 1, FREE_SELF),
    ):
        return None
    if len(numbers) != len(node.inputs) - _START or len(numbers) not in (12, 16):
        return None
    level, _, release_node, loop_node, *segments = numbers
    levels, times, shapes = segments[::4], segments[1::4], segments[2::4]
    is_flat = {*levels[:-1]} == {level} and not levels[-1] and {*shapes} == {ENVELOPE_SHAPES["lin"]}
    sustained = release_node == 1
    if not is_flat or loop_node != NO_NODE or not (sustained or release_node == NO_NODE):
        return None
    if not sustained and (times[2:] or node.inputs[0] != 1):
        return None
    return level, Lifetime(NoteLength(*map(as_float32, times[:2])), sustained)


def _scales_output(definition: Definition, factor: Source) -> bool:
    """Whether every output is proportional to `factor`, which may then be applied last instead."""
    scaled, bent = {factor}, set[Source]()
    for at, node in enumerate(definition.nodes):
        places = [place for place, source in enumerate(node.inputs) if source in scaled]
        if places or bent.intersection(node.inputs):
            is_linear = not bent.intersection(node.inputs) and _is_linear(node, places)
            (scaled if is_linear else bent).update(Wire(at, n) for n in range(node.channels))
    channels = [each for output in definition.audio_outputs() for each in channels_of(output)]
    return bool(channels) and scaled.issuperset(channels)


def _is_linear(node: Node, places: list[int]) -> bool:
    """Whether the node's output is proportional to a factor that the inputs at `places` have."""
    match node.ugen:
        case "*":
            return len(places) == 1
        case "+":
            return all(at in places or each == 0 for at, each in enumerate(node.inputs))
        case "Select":
            return places == [*range(1, len(node.inputs))]
    return node.ugen in _LINEAR and places == [0]
