"""The size of a synth as it is exported, and the limits within which a match stays."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gepsc.graph.cpu_cost import cpu_cost
from gepsc.graph.forms.synth_source import synth_source
from gepsc.graph.lowering import lower, unit_count
from gepsc.graph.model import Graph
from gepsc.graph.output_stage import playable

_ANY_GAIN = 0.98765


class SizeLimits(NamedTuple):
    """The most that an exported synth may have of each."""

    ugens: int = 256
    numbers: int = 512
    lines: float = math.inf
    cpu: float = 1.0
    """The percentage of a core for one note."""


DEFAULT_LIMITS = SizeLimits()
"""A match is a small synthesizer, and not a recording in disguise."""
SMALL_LIMITS = SizeLimits(numbers=64, lines=40)
"""A patch as a person would write it."""


def number_count(graph: Graph) -> int:
    """The constants and controls that the graph's SynthDef file holds."""
    constants = [s for node in lower(graph) for s in node.inputs if isinstance(s, float)]
    return len(set(np.array(constants, np.float32).tolist())) + len(graph.controls)


def line_count(voice: Graph) -> int:
    """The lines of the voice's source, if its heading takes one."""
    return synth_source(replace(voice, gain=_ANY_GAIN), "synth").count("\n")


def levelled_playable(voice: Graph) -> Graph:
    """The voice as it will be exported: the gain that it gets then is a number of its own."""
    return playable(replace(voice, gain=_ANY_GAIN))


def fits(voice: Graph, limits: SizeLimits) -> bool:
    graph = levelled_playable(voice)
    return (
        unit_count(graph) <= limits.ugens
        and number_count(graph) <= limits.numbers
        and cpu_cost(graph) <= limits.cpu
        and (limits.lines == math.inf or line_count(voice) < limits.lines)
    )
