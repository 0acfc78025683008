"""The reader of .scsyndef files: SCgf, versions 1 and 2."""

import struct
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from gepsc.archive.importing.definition import DEMAND_RATE, Definition, Skipped
from gepsc.errors import FormatError, GraphError
from gepsc.graph import Node, Rate, Source, Wire
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.validation import MAX_INPUTS, MAX_NODES

MAGIC = b"SCgf"
_CONTROLS = ("Control", "AudioControl", "TrigControl", "LagControl")
_OPERATORS = {
    (row.server_name, row.operator): row.name
    for row in CATALOGUE.values()
    if row.operator is not None
}


class _UGenRecord(NamedTuple):
    name: str
    rate: int
    special: int
    inputs: list[tuple[int, int]]
    """Each is an earlier unit and its output, or -1 and a constant."""
    channels: int


class _SynthDefRecord(NamedTuple):
    name: str
    constants: tuple[float, ...]
    defaults: tuple[float, ...]
    names: dict[int, str]
    units: list[_UGenRecord]


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, len(MAGIC)
        (version,) = self.take("i")
        if version not in (1, 2):
            raise FormatError(f"it has SCgf version {version}, and gepsc reads 1 and 2")
        self._index = "h" if version == 1 else "i"

    def take(self, code: str, count: int = 1) -> tuple[Any, ...]:
        size = struct.calcsize(f">{code}") * count
        if count < 0 or self._at + size > len(self._data):
            raise FormatError(f"it is damaged or cut short at byte {self._at}")
        self._at += size
        return struct.unpack_from(f">{count}{code}", self._data, self._at - size)

    def _count(self) -> int:
        return int(self.take(self._index)[0])

    def _text(self) -> str:
        return str(self.take("s", *self.take("B"))[0], "utf-8", "replace")

    def definition(self) -> _SynthDefRecord:
        name = self._text()
        constants, defaults = self.take("f", self._count()), self.take("f", self._count())
        named = [(self._text(), self._count()) for _ in range(self._count())]
        units = [self._unit() for _ in range(self._count())]
        for _ in range(self.take("h")[0]):  # variants: other defaults under other names
            self._text()
            self.take("f", len(defaults))
        return _SynthDefRecord(name, constants, defaults, {at: text for text, at in named}, units)

    def _unit(self) -> _UGenRecord:
        name, (rate,) = self._text(), self.take("b")
        (inputs, channels), (special,) = self.take(self._index, 2), self.take("h")
        wiring = self.take(self._index, 2 * inputs)
        self.take("b", channels)
        pairs = list(zip(wiring[::2], wiring[1::2], strict=True))
        return _UGenRecord(name, rate, special, pairs, channels)


def read_compiled(data: bytes) -> Iterator[Definition | Skipped]:
    """Each SynthDef in the file. Raises FormatError on reaching damage."""
    reader = _Reader(data)
    for _ in range(reader.take("H")[0]):
        record = reader.definition()
        try:
            yield _definition(record)
        except GraphError as error:
            yield Skipped(record.name, str(error))


def _row_name(unit: _UGenRecord) -> str:
    if unit.name not in ("UnaryOpUGen", "BinaryOpUGen"):
        return unit.name
    if (unit.name, unit.special) in _OPERATORS:
        return _OPERATORS[unit.name, unit.special]
    from supriya.enums import BinaryOperator, UnaryOperator

    known = UnaryOperator if unit.name == "UnaryOpUGen" else BinaryOperator
    called = {int(operator): operator.name.lower() for operator in known}
    return f"{unit.name} ({called.get(unit.special, unit.special)})"


def _definition(record: _SynthDefRecord) -> Definition:
    units = record.units
    if len(units) > MAX_NODES:
        raise GraphError(f"it has {len(units)} UGens, and gepsc takes {MAX_NODES}")
    for unit in units:
        if max(len(unit.inputs), unit.channels) > MAX_INPUTS:
            raise GraphError(f"its {unit.name} has more than {MAX_INPUTS} inputs or outputs")
    names = _control_names(record)
    nodes: list[Node] = []
    triggers: set[str] = set()
    made: dict[int, Sequence[Source]] = {-1: record.constants}
    for at, unit in enumerate(units):
        if not all(0 <= channel < len(made.get(source, ())) for source, channel in unit.inputs):
            raise GraphError(f"it is damaged: its {unit.name} reads a signal that does not exist")
        if unit.name in _CONTROLS:
            if not 0 <= unit.special <= len(names) - unit.channels:
                raise GraphError("it is damaged: it reads a control that does not exist")
            made[at] = own = names[unit.special : unit.special + unit.channels]
            triggers.update(own if unit.name == "TrigControl" else ())
            continue
        inputs = tuple(made[source][channel] for source, channel in unit.inputs)
        made[at] = [Wire(len(nodes), channel) for channel in range(unit.channels)]
        if unit.rate in tuple(Rate):
            nodes.append(Node(_row_name(unit), Rate(unit.rate), inputs, unit.channels))
        else:
            nodes.append(Node(DEMAND_RATE, Rate.CONTROL, inputs, unit.channels))
    defaults = dict(zip(names, record.defaults, strict=True))
    starts = sorted({place for place in record.names if 0 <= place < len(names)})
    groups = (tuple(names[first:end]) for first, end in pairwise([*starts, len(names)]))
    arrays = {group[0]: group for group in groups if len(group) > 1}
    return Definition(record.name, tuple(nodes), defaults, frozenset(triggers), arrays=arrays)


def _control_names(record: _SynthDefRecord) -> list[str]:
    """A name of its own for each value. The later ones of an array have none in the file."""
    names: dict[str, None] = {}
    stem, first = "control", 0
    for place in range(len(record.defaults)):
        if place in record.names:
            stem, first = record.names[place], place
        name = f"{stem}{place - first + 1}" if place > first else stem
        while name in names:
            name += f"_{place}"
        names[name] = None
    return list(names)
