"""The one step from a Graph to what a server runs. SCgf, supriya and sclang all start here."""

import re

from gepsc.graph.model import Graph, Node, Rate
from gepsc.system.printable_text import in_ascii

# Older servers keep a SynthDef's name in 32 bytes.
MAX_NAME_LENGTH = 31
RESERVED_WORDS = frozenset(
    {"arg", "var", "classvar", "const", "this", "super", "nil", "true", "false", "inf", "pi"}
    | {"thisFunction", "thisFunctionDef", "thisMethod", "thisProcess", "thisThread"}
)
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def lower(graph: Graph) -> tuple[Node, ...]:
    """The graph's nodes, then an Out that writes its outputs to `out`, or to bus 0."""
    if not graph.outputs:
        return graph.nodes
    bus = "out" if graph.control("out") else 0.0
    return (*graph.nodes, Node("Out", Rate.AUDIO, (bus, *graph.outputs), 0))


def unit_count(graph: Graph) -> int:
    """How many UGens scsynth counts in the graph."""
    return len(graph.nodes) + bool(graph.outputs) + bool(graph.controls)


def synthdef_name(text: str) -> str:
    """Any text as a name that is safe in sclang, in OSC and as a file name."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", in_ascii(text)).strip("_")
    if not name[:1].isalpha() or _WINDOWS_DEVICE.fullmatch(name):
        name = f"synth_{name}"
    return name[:MAX_NAME_LENGTH].rstrip("_")
