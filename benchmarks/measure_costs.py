"""Measure what each core UGen costs on scsynth, and write the catalogue's cost table.

    python benchmarks/measure_costs.py [--engine scsynth] [UGEN ...]

Each figure is the time that many copies add to an otherwise equal render, at the fastest of
several tries. With UGENs named, the other rows are kept.
"""

import argparse
import json
import math
import time
from contextlib import closing
from pathlib import Path

from gepsc.engines.protocol import Engine, RenderRequest
from gepsc.engines.registry import open_engine
from gepsc.graph import SAMPLE_RATE, Graph, Node, Rate, Source, Wire
from gepsc.graph.catalogue import CATALOGUE, Input, Reads, UGen, look_up

TABLE = Path(__file__).parents[1] / "gepsc/graph/catalogue/costs.json"
# An output that nothing reads keeps its wire buffer, and a server has 64.
COPIES = {Rate.AUDIO: 30, Rate.CONTROL: 200}
FEWER_COPIES = {"GVerb": 4, "PitchShift": 10}  # no more fit into its memory
SECONDS = 8
TRIES = 3
MORE_MODES = 12
FEED = (Node("WhiteNoise", Rate.AUDIO, ()), Node("WhiteNoise", Rate.CONTROL, ()))


def typical(row: UGen, described: Input, rate: Rate) -> Source:
    if described.reads in (Reads.SIGNAL, Reads.WHOLE) or row.operator is not None:
        return Wire(0 if rate == Rate.AUDIO else 1)
    if described.musical:
        low, high = described.musical
        return math.sqrt(low * high) if low > 0 else (low + high) / 2
    return float(described.default or described.name in ("srchi", "dstlo", "dsthi"))


def specimen(row: UGen, rate: Rate, groups: int) -> Node:
    inputs = tuple(typical(row, each, rate) for each in row.inputs + row.repeated * groups)
    if row.name == "EnvGen":  # one long exponential segment, as in a layer
        inputs = (1.0, 1.0, 0.0, 1.0, 0.0, 1.0, 1.0, -99.0, -99.0, 0.1, float(SECONDS), 2.0, 0.0)
    if row.name == "IEnvGen":
        inputs = (0.5, 0.0, 1.0, 1.0, 1.0, 1.0, 2.0, 0.0, 0.1)
    return Node(row.name, rate, inputs, 1 if row.channels is None else row.channels)


def seconds_for(engine: Engine, nodes: tuple[Node, ...]) -> float:
    take = RenderRequest(Graph(FEED + nodes, (), (Wire(0),)))
    times = []
    for _ in range(TRIES):
        start = time.perf_counter()
        sound = engine.render([take], SECONDS * SAMPLE_RATE)
        times.append(time.perf_counter() - start)
        if math.isnan(sound.sum()):
            raise SystemExit(f"the engine could not play {nodes[:1]}")
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("ugens", nargs="*")
    parser.add_argument("--engine", default="embedded")
    arguments = parser.parse_args()
    rows = [look_up(name) for name in arguments.ugens] or [
        row for row in CATALOGUE.values() if row.package == "core" and row.group != "server"
    ]
    costs = json.loads(TABLE.read_text())["microseconds"] if arguments.ugens else {}
    with closing(open_engine(arguments.engine)) as engine:
        idle = seconds_for(engine, ())

        def cost(row: UGen, rate: Rate, groups: int = 1) -> float:
            copies = FEWER_COPIES.get(row.name, COPIES[rate])
            added = seconds_for(engine, (specimen(row, rate, groups),) * copies) - idle
            return round(max(added, 0) / copies / SECONDS * 1e6, 1)

        for row in rows:
            for rate in sorted(set(row.rates) - {Rate.SCALAR}):
                if row.name != "PMOsc":
                    costs[f"{row.name}.{rate.method}"] = cost(row, rate)
            if row.name == "Klank":
                more = cost(row, Rate.AUDIO, 1 + MORE_MODES) - costs["Klank.ar"]
                costs["Klank.ar+"] = round(more / MORE_MODES, 1)
    table = {"microseconds": dict(sorted(costs.items()))}
    TABLE.write_text(json.dumps(table, indent=1) + "\n")


if __name__ == "__main__":
    main()
