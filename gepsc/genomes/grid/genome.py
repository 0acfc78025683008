"""A grid genome, and the FM and AM circuit that its layout stands for."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field

from gepsc.errors import GraphError
from gepsc.genomes.circuit_and_grid_base import ModularGenome, ModuleBuilder, StoredModular
from gepsc.genomes.grid.development import MAX_LOCUS, MODES, GridGene, Module, lay_out, pick
from gepsc.graph import Value
from gepsc.graph.value_ranges import from_unit, rounded

MAX_GENES = 32
_FILTERS = dict(zip(MODES, ("RLPF", "BPF", "RHPF"), strict=True))
_CARRIER_HERTZ = (40.0, 2560.0)
_MODULATOR_HERTZ = (0.25, 2560.0)
_CUTOFF_HERTZ = (80.0, 8000.0)
_RQ = (0.05, 1.0)
_SWEEP_OCTAVES = 3.0


def hertz(module: Module) -> float:
    """Its frequency or cutoff when nothing modulates it."""
    span = _CARRIER_HERTZ if module.number == 1 else _MODULATOR_HERTZ
    span = _CUTOFF_HERTZ if module.type == "filter" else span
    return rounded(from_unit(module.gene.frequency / MAX_LOCUS, span), 4)


def _depth(source: Module, port: str) -> float:
    bias = source.gene.bias / MAX_LOCUS
    # Cubed, so that the one locus spans both a vibrato and a clangour.
    return rounded(2 * bias**3 if port == "frequency" else bias)


@dataclass(frozen=True, kw_only=True)
class GridGenome(ModularGenome):
    """The genome `grid`."""

    genes: tuple[GridGene, ...]
    kind = "grid"

    def express(self, modules: ModuleBuilder) -> Value:
        layout = lay_out(self.genes)
        outputs: dict[Module, Value] = {}
        for module in layout.sounding():
            terms: dict[str, list[Value]] = defaultdict(list)
            for source, target, port in layout.connections:
                if target == module and source in outputs:
                    terms[port].append(outputs[source] * _depth(source, port))
            ports = defaultdict[str, Value](float)
            ports |= {port: modules.builder.mix(each) for port, each in terms.items()}
            outputs[module] = modules.output(module.name, _sound(modules, module, ports))
        if not outputs:
            raise GraphError("the first module is a filter with nothing to filter")
        return outputs[layout.modules[0]]

    def dump(self) -> dict[str, Any]:
        return super().dump() | {"loci": [locus for gene in self.genes for locus in gene]}


def _sound(modules: ModuleBuilder, module: Module, ports: Mapping[str, Value]) -> Value:
    name, gene = module.name, module.gene
    if module.type != "filter":
        wave = modules.oscillator(name, module.type, hertz(module), bend=ports["frequency"] + 1)
        return wave * (ports["amplitude"] + 1)
    cutoff = modules.exponential(ports["cutoff"], hertz(module), _SWEEP_OCTAVES)
    rq = rounded(from_unit(1 - gene.resonance / MAX_LOCUS, _RQ))
    bandwidth = modules.exponential(ports["resonance"], rq, -_SWEEP_OCTAVES / 2)
    return modules.filter(
        name, _FILTERS[pick(MODES, gene.mode)], ports["signal"], cutoff, bandwidth
    )


_GENE_LENGTH = len(GridGene._fields)


class _StoredGrid(StoredModular):
    kind: Literal["grid"]
    loci: list[Annotated[int, Field(ge=0, le=MAX_LOCUS)]] = Field(
        min_length=_GENE_LENGTH, max_length=MAX_GENES * _GENE_LENGTH
    )


def load_grid(data: Mapping[str, Any]) -> GridGenome:
    stored = _StoredGrid.model_validate(data)
    if len(stored.loci) % _GENE_LENGTH:
        raise ValueError(f"every gene has {_GENE_LENGTH} loci")
    starts = range(0, len(stored.loci), _GENE_LENGTH)
    genes = tuple(GridGene(*stored.loci[at : at + _GENE_LENGTH]) for at in starts)
    return GridGenome(genes=genes, seconds=stored.seconds, pitch=stored.pitch, macros=stored.macros)
