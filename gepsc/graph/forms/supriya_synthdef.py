"""A Graph as a supriya SynthDef."""

from functools import cache
from typing import Any

from supriya import CalculationRate, SynthDef
from supriya.ugens import Control, Parameter, UGen

from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.lowering import lower, synthdef_name
from gepsc.graph.model import Graph, Source, Wire


@cache
def _class_for(name: str, channels: int) -> type[UGen]:
    # supriya's own classes rewrite their inputs, and some UGens have none. It compiles a UGen
    # by the name of its class, so a plain class of that name gives exactly our bytes.
    fields = {
        "_ordered_keys": ("inputs",),
        "_unexpanded_keys": frozenset({"inputs"}),
        "_channel_count": channels,
    }
    return type(name, (UGen,), fields)


def to_supriya(graph: Graph, name: str) -> SynthDef:
    places = {control.name: index for index, control in enumerate(graph.controls)}
    parameters = [Parameter(name=c.name, value=c.default) for c in graph.controls]
    controls = Control(parameters=parameters, calculation_rate=CalculationRate.CONTROL)
    ugens: list[UGen] = []

    def resolve(source: Source) -> Any:
        if isinstance(source, Wire):
            return ugens[source.node][source.channel]
        return controls[places[source]] if isinstance(source, str) else source

    for node in lower(graph):
        row = CATALOGUE[node.ugen]
        ugens.append(
            _class_for(row.server_name, node.channels)(
                calculation_rate=CalculationRate(node.rate),
                special_index=row.operator or 0,
                inputs=[resolve(source) for source in node.inputs],
            )
        )
    return SynthDef([controls, *ugens] if parameters else ugens, name=synthdef_name(name))
