"""A Graph as SCgf, the binary SynthDef format, version 2."""

import struct
from functools import cache

from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.lowering import lower, synthdef_name
from gepsc.graph.model import Graph, Rate, Wire


def _string(text: str) -> bytes:
    return bytes([len(text)]) + text.encode("ascii")


def _unit_head(name: str, rate: int, inputs: int, channels: int, special: int) -> bytes:
    return _string(name) + struct.pack(">biih", rate, inputs, channels, special)


@cache
def _layout(
    ugen: str, rate: Rate, inputs: int, channels: int
) -> tuple[bytes, struct.Struct, bytes]:
    row = CATALOGUE[ugen]
    head = _unit_head(row.server_name, rate, inputs, channels, row.operator or 0)
    return head, struct.Struct(f">{2 * inputs}i"), bytes([rate]) * channels


def to_scgf(graph: Graph, name: str) -> bytes:
    """The contents of a .scsyndef file that holds `graph`."""
    nodes, controls = lower(graph), graph.controls
    places = {control.name: index for index, control in enumerate(controls)}
    first = 1 if controls else 0  # one Control UGen comes before the nodes
    constants: dict[float, int] = {}
    units = []
    if controls:
        head = _unit_head("Control", Rate.CONTROL, 0, len(controls), 0)
        units.append(head + bytes([Rate.CONTROL]) * len(controls))
    for node in nodes:
        wiring: list[int] = []
        for source in node.inputs:
            if isinstance(source, Wire):
                wiring += (source[0] + first, source[1])
            elif isinstance(source, str):
                wiring += (0, places[source])
            else:
                wiring += (-1, constants.setdefault(source, len(constants)))
        head, inputs, outputs = _layout(node.ugen, node.rate, len(node.inputs), node.channels)
        units.append(head + inputs.pack(*wiring) + outputs)
    return b"".join(
        [
            b"SCgf" + struct.pack(">ih", 2, 1) + _string(synthdef_name(name)),
            struct.pack(f">i{len(constants)}f", len(constants), *constants),
            struct.pack(f">i{len(controls)}f", len(controls), *(c.default for c in controls)),
            struct.pack(">i", len(controls)),
            *(_string(control) + struct.pack(">i", place) for control, place in places.items()),
            struct.pack(">i", len(units)),
            *units,
            struct.pack(">h", 0),  # no variants
        ]
    )
