"""The development of genes into modules on a grid, each connected to earlier ones."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

T = TypeVar("T")

MAX_LOCUS = 360
GRID_SIZE = 8
MAX_RADIUS = 2 * GRID_SIZE
TYPES = ("sine", "square", "filter")
MODES = ("lowpass", "bandpass", "highpass")
_OSCILLATOR_PORTS = ("frequency", "amplitude")
_FILTER_PORTS = ("signal", "cutoff", "resonance")


class GridGene(NamedTuple):
    """A gene of integers from 0 to 360, each scaled to what it is used for."""

    x: int
    y: int
    type: int
    start: int
    """The sector runs clockwise from this bearing, with north at 0, to `end`."""
    end: int
    radius: int
    bias: int
    port: int
    frequency: int
    resonance: int
    mode: int


def pick(choices: Sequence[T], locus: int) -> T:
    return choices[locus * len(choices) // (MAX_LOCUS + 1)]


class Module(NamedTuple):
    """An oscillator or a filter in its cell."""

    gene: GridGene
    number: int
    """Its gene's place in the genome, counted from 1."""

    @property
    def cell(self) -> tuple[int, int]:
        """Its column, and its row counted from the north."""
        return pick(range(GRID_SIZE), self.gene.x), pick(range(GRID_SIZE), self.gene.y)

    @property
    def type(self) -> str:
        return pick(TYPES, self.gene.type)

    @property
    def name(self) -> str:
        stem = pick(MODES, self.gene.mode) if self.type == "filter" else self.type
        return f"{stem}{self.number}"

    @property
    def radius(self) -> float:
        return MAX_RADIUS * self.gene.radius / MAX_LOCUS

    @property
    def sweep(self) -> int:
        """The angle of its sector in degrees."""
        return (self.gene.end - self.gene.start) % 360

    def reaches(self, other: "Module") -> bool:
        (x, y), (other_x, other_y) = self.cell, other.cell
        east, north = other_x - x, y - other_y
        bearing = round(math.degrees(math.atan2(east, north)), 6)
        is_near = math.hypot(east, north) <= self.radius
        return is_near and (bearing - self.gene.start) % 360 <= self.sweep


class GridConnection(NamedTuple):
    """A wire from one module to a port of another."""

    source: Module
    target: Module
    port: str


class Layout(NamedTuple):
    """The grid as its genes have filled it."""

    modules: list[Module]
    """In the order in which they grew. The first is heard."""
    dormant: list[Module]
    """Those whose cell was taken."""
    connections: list[GridConnection]

    def sounding(self) -> list[Module]:
        """The modules that have a part in what is heard, each before those that it feeds."""
        alive: set[Module] = set()
        for module in reversed(self.modules):
            feeds = (c for c in self.connections if c.target == module and c.port == "signal")
            if module.type != "filter" or any(c.source in alive for c in feeds):
                alive.add(module)
        heard = alive.intersection(self.modules[:1])
        for source, target, _ in self.connections:
            if source in alive and target in heard:
                heard.add(source)
        return [module for module in reversed(self.modules) if module in heard]


def lay_out(genes: Sequence[GridGene]) -> Layout:
    layout = Layout([], [], [])
    for number, gene in enumerate(genes, 1):
        module = Module(gene, number)
        if any(earlier.cell == module.cell for earlier in layout.modules):
            layout.dormant.append(module)
            continue
        for earlier in filter(module.reaches, layout.modules):
            ports = _FILTER_PORTS if earlier.type == "filter" else _OSCILLATOR_PORTS
            layout.connections.append(GridConnection(module, earlier, pick(ports, gene.port)))
        layout.modules.append(module)
    return layout
