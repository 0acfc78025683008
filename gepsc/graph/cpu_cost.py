"""The CPU cost of a graph, from a table so that seeded searches repeat.

benchmarks/measure_costs.py measures the table on scsynth.
"""

import json
from functools import cache
from importlib.resources import files

from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.model import Graph, Node, Rate


@cache
def cost_table() -> dict[str, float]:
    """Microseconds of CPU for each second of sound, by keys such as `SinOsc.ar`."""
    text = files("gepsc.graph.catalogue").joinpath("costs.json").read_text()
    table: dict[str, float] = json.loads(text)["microseconds"]
    return table


@cache
def _node_cost(ugen: str, rate: Rate, inputs: int) -> float:
    if rate == Rate.SCALAR:
        return 0.0
    table, row = cost_table(), CATALOGUE[ugen]
    cost = table.get(f"{ugen}.{rate.method}", table[f"LPF.{rate.method}"])
    if row.repeated:
        groups = (inputs - len(row.inputs)) // len(row.repeated)
        cost += (groups - 1) * table.get(f"{ugen}.{rate.method}+", 0.0)
    return cost


def node_cost(node: Node) -> float:
    """As a percentage of one core."""
    return _node_cost(node.ugen, node.rate, len(node.inputs)) / 1e4


def cpu_cost(graph: Graph) -> float:
    """The percentage of one core that one note takes, on the machine that measured the table."""
    return sum(_node_cost(node.ugen, node.rate, len(node.inputs)) for node in graph.nodes) / 1e4
