"""A circuit: elements with weighted inputs, of which the first is heard."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from gepsc.errors import GraphError
from gepsc.genomes.circuit_and_grid_base import ModularGenome, ModuleBuilder, StoredModular
from gepsc.graph import Rate, Signal, Value
from gepsc.graph.value_ranges import rounded
from gepsc.record_validation import Record

MAX_ELEMENTS = 16
MAX_WEIGHT = 1.5
Function = Literal["noise", "sine", "triangle", "square", "ramp", "add", "multiply", "bandpass"]
INPUTS: dict[Function, tuple[str, ...]] = {
    "noise": (),
    "sine": ("frequency", "phase"),
    "triangle": ("frequency", "phase"),
    "square": ("frequency", "phase"),
    "ramp": ("frequency", "phase"),
    "add": ("signal", "signal"),
    "multiply": ("signal", "signal"),
    "bandpass": ("frequency", "q", "signal"),
}
# Each is the value of an input at 0, and the octaves that it moves for each unit.
_FREQUENCY = (220.0, 6.0)
_CENTRE = (640.0, 4.5)
_BANDWIDTH = (0.1, -3.3)
# In place of 0, which would fold away half of a loop and leave a LocalOut with no LocalIn.
_TINY = 1e-5


class ElementInput(NamedTuple):
    """An input: `weight` times the output of the element at `source`, or else `weight` itself."""

    weight: Annotated[float, Field(ge=-MAX_WEIGHT, le=MAX_WEIGHT)]
    source: Annotated[int, Field(ge=0)] | None = None


class Element(NamedTuple):
    """An oscillator, a filter or an operator, with its inputs."""

    function: Function
    inputs: tuple[ElementInput, ...] = ()


def running_order(elements: Sequence[Element]) -> list[int]:
    """The places of the elements that reach the first, each after its sources where it can be."""
    order: list[int] = []
    entered: set[int] = set()

    def visit(place: int) -> None:
        entered.add(place)
        for _, source in elements[place].inputs:
            if source is not None and source not in entered:
                visit(source)
        order.append(place)

    visit(0)
    return order


@dataclass(frozen=True, kw_only=True)
class CircuitGenome(ModularGenome):
    """The genome `circuit`."""

    elements: tuple[Element, ...]
    kind = "circuit"

    def express(self, modules: ModuleBuilder) -> Value:
        builder, order = modules.builder, running_order(self.elements)
        # A connection that closes a loop carries its source's output of one block earlier.
        looped = sorted(
            {
                source
                for turn, place in enumerate(order)
                for _, source in self.elements[place].inputs
                if source in order[turn:] and source is not None
            }
        )
        outputs: dict[int, Value] = {}
        if looped:
            count = len(looped)
            earlier = builder.multichannel("LocalIn", Rate.AUDIO, count, *[0.0] * count)
            builder.label(earlier[0], "feedback")
            outputs.update(zip(looped, earlier, strict=True))
        for place in order:
            function, inputs = self.elements[place]
            name = f"{function}{place + 1}"
            values = [
                (weight or _TINY) if source is None else outputs[source] * rounded(weight or _TINY)
                for weight, source in inputs
            ]
            outputs[place] = modules.output(name, _element(modules, name, function, values))
        if not isinstance(outputs[0], Signal):
            raise GraphError("the circuit puts out a constant")
        if looped:
            # Clipped, so that a loop with a gain above 1 saturates and never overflows.
            returned = [builder.op("clip2", outputs[place], 1) for place in looped]
            builder.multichannel("LocalOut", Rate.AUDIO, 0, *returned)
        return outputs[0]

    def dump(self) -> dict[str, Any]:
        elements = [
            {"function": function, "inputs": [list(each) for each in inputs]}
            for function, inputs in self.elements
        ]
        return super().dump() | {"elements": elements}


def _element(modules: ModuleBuilder, name: str, function: Function, values: list[Value]) -> Value:
    if function == "noise":
        return modules.builder.ar("WhiteNoise")
    if function in ("add", "multiply"):
        result = modules.builder.op("+" if function == "add" else "*", *values)
        return result if isinstance(result, Signal) else rounded(result or _TINY, 5)
    if function == "bandpass":
        centre, q, signal = values
        hertz, rq = modules.exponential(centre, *_CENTRE), modules.exponential(q, *_BANDWIDTH)
        return modules.filter(name, "BPF", signal, hertz, rq)
    return modules.oscillator(
        name, function, modules.exponential(values[0], *_FREQUENCY), values[1]
    )


class _StoredElement(Record):
    function: Function
    inputs: tuple[ElementInput, ...] = Field(max_length=3)


class _StoredCircuit(StoredModular):
    kind: Literal["circuit"]
    elements: list[_StoredElement] = Field(min_length=1, max_length=MAX_ELEMENTS)


def load_circuit(data: Mapping[str, Any]) -> CircuitGenome:
    stored = _StoredCircuit.model_validate(data)
    elements = tuple(Element(each.function, each.inputs) for each in stored.elements)
    for function, inputs in elements:
        if len(inputs) != len(INPUTS[function]):
            raise ValueError(f"{function} takes {len(INPUTS[function])} inputs")
        if any((source or 0) >= len(elements) for _, source in inputs):
            raise ValueError(f"{function} is connected to an element that is not there")
    return CircuitGenome(
        elements=elements, seconds=stored.seconds, pitch=stored.pitch, macros=stored.macros
    )
