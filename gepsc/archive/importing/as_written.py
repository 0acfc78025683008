"""A foreign SynthDef as a graph that answers to its controls just as the original does.

An import has a fixed length, level and place, and fixed sizes. This graph has none of them, and
no safety stage either, so it is only ever played offline.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from gepsc.archive.importing.definition import Definition
from gepsc.archive.importing.voice_extraction import Extraction
from gepsc.graph import Graph, Rate, Source
from gepsc.graph.builder import LARGEST_CONSTANT
from gepsc.graph.catalogue import CATALOGUE, Input, Reads, UGen
from gepsc.graph.steady_values import SteadyValues
from gepsc.graph.verbatim_builder import VerbatimBuilder

_OWN_AMP = "ownAmp"  # the output stage has the name `amp`


@dataclass(frozen=True)
class AsWritten:
    """A graph that frees itself as its SynthDef does. Play it through `graph_for`."""

    graph: Graph
    names: Mapping[str, str]
    """The graph's name for each control that it reads, by the SynthDef's own name."""

    @cached_property
    def _read_at_start(self) -> list[tuple[int, int, Input]]:
        """The node, place and description of each constant input that depends on a control."""
        return [
            (at, place, described)
            for at, node in enumerate(self.graph.nodes)
            for place, described in enumerate(
                CATALOGUE[node.ugen].inputs_for(len(node.inputs)) or ()
            )
            if described.reads is Reads.CONSTANT and not isinstance(node.inputs[place], float | int)
        ]

    def graph_for(self, controls: Mapping[str, float]) -> Graph:
        """The graph in which sizes and other constant inputs are what `controls` make them."""
        if not self._read_at_start:
            return self.graph
        defaults = {control.name: control.default for control in self.graph.controls}
        nodes, steady = (
            list(self.graph.nodes),
            SteadyValues(self.graph.nodes, defaults | {**controls}),
        )
        for at, place, described in self._read_at_start:
            inputs = list(nodes[at].inputs)
            value = steady.of(inputs[place])
            low, high = described.limits or (-LARGEST_CONSTANT, LARGEST_CONSTANT)
            inputs[place] = float(
                min(max(described.default if value is None else value, low), high)
            )
            nodes[at] = nodes[at]._replace(inputs=tuple(inputs))
        return replace(self.graph, nodes=tuple(nodes))


def as_written(definition: Definition) -> AsWritten:
    """The graph of a SynthDef that the importer has accepted."""
    return _Copy(definition).as_written()


def _may_follow_controls(row: UGen, described: Input) -> bool:
    """Whether a constant input is a size or a value, and not an envelope's structure."""
    is_structure = row.name.endswith("EnvGen") or described.name == "doneAction"
    return described.reads is Reads.CONSTANT and not is_structure


class _Builder(VerbatimBuilder):
    def _legal(self, row: UGen, rate: Rate, described: Input, source: Source) -> Source:
        if _may_follow_controls(row, described) and not isinstance(source, float):
            return source  # until `graph_for`
        return super()._legal(row, rate, described, source)


class _Copy(Extraction):
    def __init__(self, definition: Definition) -> None:
        super().__init__(definition, _Builder())
        self._names: dict[str, str] = {}

    def as_written(self) -> AsWritten:
        self._copy_nodes()
        sides = self._sides()
        graph = self._graph.build([*sides, *self._timers], Graph((), (), ()))
        names = {own: name for own, name in self._names.items() if graph.control(name)}
        return AsWritten(replace(graph, outputs=graph.outputs[: len(sides)]), names)

    def _control(self, own_name: str) -> Source:
        default, known = self._definition.defaults[own_name], len(self._defaults)
        if own_name == "pan":
            return default
        is_amp = own_name == "amp"
        source = self._declared(_OWN_AMP, default) if is_amp else super()._control(own_name)
        if len(self._defaults) > known:
            self._names[own_name] = list(self._defaults)[-1]
        return source

    def _constant(self, row: UGen, described: Input, source: Source, value: float) -> Source:
        if _may_follow_controls(row, described):
            return source
        return super()._constant(row, described, source, value)
