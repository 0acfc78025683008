"""The validation of a graph from outside as a voice that a server can be trusted with."""

import re
from dataclasses import replace

from gepsc.errors import GraphError
from gepsc.graph.builder import CURVED, ENVELOPE_SHAPES, LARGEST_CONSTANT, NO_NODE
from gepsc.graph.catalogue import Reads, look_up
from gepsc.graph.lowering import RESERVED_WORDS
from gepsc.graph.model import Graph, Node, Rate, Source, Wire
from gepsc.graph.note_ending import own_length
from gepsc.graph.output_stage import FREE_SELF, STAGE_CONTROLS, freeing_envelope

MAX_NODES = 4096
MAX_INPUTS = 1024
MAX_CONTROLS = 250  # an sclang function takes 255 arguments
MAX_SECONDS = 3600.0
_CONTROL_NAME = re.compile(r"[a-z][A-Za-z0-9_]{0,30}")


def check_voice(voice: Graph) -> None:
    """Raise GraphError unless `voice` is well formed and keeps to itself."""
    if len(voice.nodes) > MAX_NODES or len(voice.controls) > MAX_CONTROLS:
        raise GraphError(f"a graph has at most {MAX_NODES} UGens and {MAX_CONTROLS} controls")
    if not (0 < voice.seconds <= MAX_SECONDS and 0 <= voice.release <= MAX_SECONDS):
        raise GraphError(f"a graph's length and release are between 0 and {MAX_SECONDS:g} s")
    names = {control.name for control in voice.controls}
    if len(names) < len(voice.controls):
        raise GraphError("two controls have the same name")
    for name, *numbers, _ in voice.controls:
        if not _CONTROL_NAME.fullmatch(name) or name in RESERVED_WORDS or name in STAGE_CONTROLS:
            raise GraphError(f"{name!r} cannot be the name of a voice's control")
        _check_numbers(*numbers)
    _check_numbers(voice.gain)
    for index, node in enumerate(voice.nodes):
        _check_node(node, [_rate_of(source, voice, index, names) for source in node.inputs])
    rates = [_rate_of(output, voice, len(voice.nodes), names) for output in voice.outputs]
    if rates not in ([Rate.AUDIO], [Rate.AUDIO] * 2):
        raise GraphError("a voice has one or two audio-rate outputs")
    if envelope := freeing_envelope(voice):
        is_alone = freeing_envelope(replace(voice, nodes=voice.nodes[::-1])) is envelope
        if not (is_alone and (length := own_length(voice, {})) and sum(length) <= MAX_SECONDS):
            raise GraphError("a voice may free itself by one envelope, which must be sure to end")


def _check_numbers(*numbers: float) -> None:
    if not all(abs(number) <= LARGEST_CONSTANT for number in numbers):
        raise GraphError("a graph's numbers must be finite, and fit in 32 bits")


def _rate_of(source: Source, voice: Graph, reader: int, controls: set[str]) -> Rate:
    if isinstance(source, Wire):
        if not (
            0 <= source.node < reader and 0 <= source.channel < voice.nodes[source.node].channels
        ):
            raise GraphError(f"UGen {reader} reads {list(source)}, which no earlier UGen puts out")
        return voice.nodes[source.node].rate
    if isinstance(source, str):
        if source not in controls:
            raise GraphError(f"UGen {reader} reads the undeclared control {source!r}")
        return Rate.CONTROL
    _check_numbers(source)
    return Rate.SCALAR


def _check_node(node: Node, rates: list[Rate]) -> None:
    row = look_up(node.ugen)
    if row.group == "server" or node.ugen == "PMOsc":
        raise GraphError(f"a voice may not hold {node.ugen}")
    described = row.inputs_for(len(node.inputs))
    channels = len(node.inputs) if row.channels is None else row.channels
    if described is None or len(described) > MAX_INPUTS or node.channels != channels:
        raise GraphError(f"{node.ugen} has the wrong number of inputs or outputs")
    if node.rate not in row.rates or (row.operator is not None and node.rate != max(rates)):
        raise GraphError(f"{node.ugen} cannot run at {node.rate.name.lower()} rate here")
    for wanted, source, rate in zip(described, node.inputs, rates, strict=True):
        where = f"{wanted.name} of {node.ugen}"
        if wanted.reads in (Reads.SIGNAL, Reads.WHOLE) and rate < node.rate == Rate.AUDIO:
            raise GraphError(f"{where} must be an audio-rate signal")
        if wanted.reads is Reads.CONSTANT:
            if not isinstance(source, float):
                raise GraphError(f"{where} must be a constant")
            if wanted.limits and not wanted.limits[0] <= source <= wanted.limits[1]:
                raise GraphError(f"{where} must be within {list(wanted.limits)}")
        if wanted.name == "doneAction" and source not in (0, FREE_SELF * (node.ugen == "EnvGen")):
            raise GraphError(f"{where} must be 0: a voice frees no node but its own, by an EnvGen")
    if node.ugen == "EnvGen":
        shapes = node.inputs[11::4]
        stages = {NO_NODE, *range(len(shapes))}
        known = {CURVED, *ENVELOPE_SHAPES.values()}
        if node.inputs[6] != len(shapes) or not (
            set(node.inputs[7:9]) <= stages and set(shapes) <= known
        ):
            raise GraphError("an EnvGen's segment count, release node or shapes are wrong")
    if node.ugen == "IEnvGen":
        _check_lookup([source for source in node.inputs[1:] if isinstance(source, float)])


def _check_lookup(numbers: list[float]) -> None:
    """scsynth reads out of bounds unless the widths add up to the total exactly."""
    (_, _, count, total), widths = numbers[:4], numbers[4::4]
    is_exact = all(0 < width <= 1024 and (width * 64).is_integer() for width in widths)
    shapes = {ENVELOPE_SHAPES["lin"]}, {ENVELOPE_SHAPES["exp"]}
    if not (is_exact and (count, total) == (len(widths), sum(widths))):
        raise GraphError("an IEnvGen's segment count, widths or total are wrong")
    if set(numbers[5::4]) not in shapes or any([numbers[0], *numbers[6::4]]):
        raise GraphError("an IEnvGen must be linear or exponential throughout, with no offset")
