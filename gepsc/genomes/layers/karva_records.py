"""Trees of parts as stored data, checked against the parts' own tables.

A tree is stored as its gene's reading frame: its codons in Karva order, which is breadth first.
A codon is the record of one part, or the place of a shared modulator among the genome's.
"""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field, StrictInt

from gepsc.errors import suggestion
from gepsc.genomes.layers.layer import MAX_ZONES, Layer, Layers
from gepsc.parts.interface.amplifier import Amplifier
from gepsc.parts.interface.numbers import modulators_of, numbers_of
from gepsc.parts.interface.part import PARTS, Modulation, Part
from gepsc.parts.interface.zone_laws import Axis
from gepsc.parts.modulator import Modulator
from gepsc.parts.room import Effect
from gepsc.record_validation import Record

MAX_PARTS = 128
_MOST_TIMES, _WIDEST_COURSE = 200, 250


class _StoredPart(Record):
    part: str
    values: dict[str, float] = Field(default_factory=dict)
    """One that is left out has its default, so a part can gain a parameter without a migration."""
    rows: tuple[tuple[float, ...], ...] = ()
    times: tuple[float, ...] = Field((), max_length=_MOST_TIMES)
    depths: tuple[tuple[str, float], ...] = Field((), max_length=16)

    @property
    def kind(self) -> type[Part]:
        if self.part not in PARTS:
            raise ValueError(f"unknown part {self.part[:40]!r}{suggestion(self.part[:40], PARTS)}")
        return PARTS[self.part]

    def to_part(self, children: Sequence[Part]) -> Part:
        kind, (fewest, most) = self.kind, self.kind.row_counts
        movable = {each.name for each in kind.parameters if each.modulation}
        for name in self.values.keys() - {each.name for each in kind.parameters}:
            raise ValueError(f"{self.part} has no parameter {name[:40]!r}")
        for name in {name for name, _ in self.depths} - movable:
            raise ValueError(f"{self.part} has no parameter {name[:40]!r} that can be modulated")
        if self.times and not kind.has_courses:
            raise ValueError(f"{self.part} has no times")
        width = len(kind.columns) + len(self.times)
        if not fewest <= len(self.rows) <= most or {*map(len, self.rows)} - {width}:
            raise ValueError(f"{self.part} needs {fewest} to {most} rows of {width}")
        if not all(abs(x) <= _WIDEST_COURSE for row in self.rows for x in row[len(kind.columns) :]):
            raise ValueError(f"a level of {self.part} moves by more than {_WIDEST_COURSE} decibels")
        pairs = zip(self.depths, children[kind.input_count :], strict=True)
        modulations = tuple(Modulation(name, source, depth) for (name, depth), source in pairs)
        part = kind.of(*children[: kind.input_count], rows=self.rows, **self.values)
        return part.having(modulations=modulations, times=self.times)


_Gene = Annotated[list[_StoredPart | StrictInt], Field(min_length=1, max_length=MAX_PARTS)]


def _tree(gene: _Gene, modulators: Sequence[Part]) -> Part:
    arities = [0 if isinstance(x, int) else x.kind.input_count + len(x.depths) for x in gene]
    if sum(arities) != len(gene) - 1 or any(sum(arities[:n]) < n for n in range(len(gene))):
        raise ValueError("a gene's parts do not make one tree")
    parts: list[Part] = []
    for at, codon in reversed(list(enumerate(gene))):
        first = sum(arities[:at]) - at  # of its children, among the parts after it
        if isinstance(codon, int) and not 0 <= codon < len(modulators):
            raise ValueError("a gene names a modulator that the genome lacks")
        children = parts[first : first + arities[at]]
        parts.insert(0, modulators[codon] if isinstance(codon, int) else codon.to_part(children))
    for parameter, number in numbers_of(parts[0]):
        # A limit such as pi is rounded with the number.
        low, high = (parameter.tidied(limit) for limit in parameter.limits)
        if not min(low, parameter.limits[0]) <= number <= max(high, parameter.limits[1]):
            raise ValueError(f"{parameter.name} is {number:g}, and not from {low:g} to {high:g}")
    return parts[0]


class StoredModulator(Record):
    """A shared modulator, whose name is its variable in generated source."""

    name: str = Field(pattern=r"^[a-z][A-Za-z0-9]{0,23}$")
    parts: _Gene

    def to_modulator(self) -> Part:
        if not isinstance(tree := _tree(self.parts, ()), Modulator):
            raise ValueError("a shared modulator must begin with the part Modulator")
        return tree.having(shared_as=self.name)


class StoredEffect(Record):
    """An effect on the mix of the layers."""

    parts: _Gene

    def to_effect(self) -> Part:
        if not isinstance(tree := _tree(self.parts, ()), Effect):
            raise ValueError("an effect must be the part Reverb, Echo or Shimmer")
        return tree


class StoredLayer(Record):
    """A layer: its id, and the gene of each of its zones."""

    mark: int = Field(ge=0, lt=2**31)
    axis: Axis = "key"
    places: tuple[Annotated[float, Field(ge=-120, le=120)], ...] = Field((0.0,), min_length=1)
    zones: list[_Gene] = Field(min_length=1, max_length=MAX_ZONES)

    def to_layer(self, modulators: Sequence[Part]) -> Layer:
        trees = tuple(_tree(gene, modulators) for gene in self.zones)
        if not isinstance(trees[0], Amplifier):
            raise ValueError("a layer must begin with an amplifier, such as Envelope")
        if len({tree.shape for tree in trees}) > 1:
            raise ValueError("the zones of a layer must have the same parts")
        if sorted(set(self.places)) != list(self.places) or len(self.places) != len(trees):
            raise ValueError("a layer needs a place for each of its zones, in order")
        return Layer(trees, self.mark, self.places, self.axis)


def _dumped(tree: Part, modulators: list[Part]) -> list[Any]:
    def record(part: Part) -> dict[str, Any]:
        pairs = zip(part.parameters, part.values, strict=True)
        fields = {
            "values": {p.name: value for p, value in pairs if value != p.default or not p.is_fixed},
            "rows": [list(row) for row in part.rows],
            "times": list(part.times),
            "depths": [[name, depth] for name, _, depth in part.modulations],
        }
        return {"part": part.symbol} | {key: value for key, value in fields.items() if value}

    return [modulators.index(x) if path and x.shared_as else record(x) for path, x in tree.walk()]


def dump_layers(layers: Layers, effects: Sequence[Part] = ()) -> dict[str, Any]:
    """The `modulators`, the `genes` and any `effects` of a stored genome."""
    shared = (each for layer in layers for tree in layer.trees for each in modulators_of(tree))
    modulators = list(dict.fromkeys(shared))
    genes = [
        {"mark": layer.id, "zones": [_dumped(tree, modulators) for tree in layer.trees]}
        | ({"axis": layer.axis, "places": list(layer.places)} if layer.places[1:] else {})
        for layer in layers
    ]
    dumped = [{"name": each.shared_as, "parts": _dumped(each, [])} for each in modulators]
    room = {"effects": [{"parts": _dumped(each, [])} for each in effects]} if effects else {}
    return {"modulators": dumped, "genes": genes, **room}
