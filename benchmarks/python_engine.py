"""Compare the Python engine with scsynth.

    python benchmarks/python_engine.py speed
    python benchmarks/python_engine.py ranks TARGET.wav [TARGET.wav ...]
    python benchmarks/python_engine.py matches BENCH_FOLDER TARGET.wav [TARGET.wav ...]

speed: the warm time for the same batches, as a ratio to the embedded scsynth's.
ranks: Spearman's correlation between the two engines' scores of random match-recipe graphs.
matches: what BENCH_FOLDER/judge.py makes of synths evolved for equal generations on each.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random
from statistics import geometric_mean

from scipy.stats import spearmanr

import gepsc
from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.genomes.registry import make_species
from gepsc.graph import SAMPLE_RATE, Builder, Graph
from gepsc.graph.output_stage import audible
from gepsc.listening.decoding.target import read_target
from gepsc.listening.scorers import make_scorer

BATCH = 25


def random_voices(kind: str, count: int, seconds: float) -> list[Graph]:
    species, rng = make_species(kind, seconds), Random(0)
    return [species.random(rng).develop() for _ in range(count)]


def mixed(voices: list[Graph]) -> Graph:
    """Voices added up until there are about 100 UGens, as in a finished match."""
    builder, total, size = Builder(), 0.0, 0
    while size < 90:
        voice = voices.pop()
        total, size = total + builder.include(voice)[0], size + len(voice.nodes)
    return builder.build(total, seconds=voice.seconds)


def speed(arguments: argparse.Namespace) -> None:
    seconds = arguments.seconds
    voices = random_voices("match", 400, seconds)
    small = [voice for voice in voices if len(voice.nodes) <= 16]
    batches = {
        "4 small graphs": small[:4],
        "30 small graphs": small[:30],
        "8 whole synths": [audible(mixed(voices)) for _ in range(8)],
        "30 paper-recipe synths": list(map(audible, random_voices("paper", 30, seconds))),
    }
    for title, graphs in batches.items():
        requests, best = list(map(RenderRequest, graphs)), {}
        for name in ["python", arguments.against] * arguments.tries:
            engine, start = shared_engine(name), time.perf_counter()
            engine.render(requests, round(seconds * SAMPLE_RATE))
            best[name] = min(time.perf_counter() - start, best.get(name, float("inf")))
        ours, theirs = best["python"], best[arguments.against]
        size = sum(len(graph.nodes) for graph in graphs) / len(graphs)
        print(
            f"{title} ({size:.0f} UGens each): python {ours * 1e3:.1f} ms, "
            f"{arguments.against} {theirs * 1e3:.1f} ms, ratio {ours / theirs:.2f}"
        )


def ranks(arguments: argparse.Namespace) -> None:
    for path in arguments.targets:
        sound = read_target(path).sound
        scorer = make_scorer("spectrogram", sound)
        voices = random_voices("match", arguments.graphs, len(sound) / SAMPLE_RATE)
        requests = [RenderRequest(audible(voice), seed) for seed, voice in enumerate(voices)]
        scores = [
            [
                scorer.score(take[0])
                for start in range(0, len(requests), BATCH)
                for take in shared_engine(name).render(requests[start : start + BATCH], len(sound))
            ]
            for name in ("python", arguments.against)
        ]
        print(
            f"{path.stem}: Spearman {spearmanr(*scores).statistic:.4f} over {len(requests)} graphs"
        )


def judged(arguments: argparse.Namespace, target: Path, engine: str, seed: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "run")
        budget = {"generations": arguments.generations, "jobs": arguments.jobs}
        gepsc.evolve(target, out=out, engine=engine, seed=seed, **budget)
        judge = [sys.executable, arguments.bench / "judge.py", target, out / "best.scsyndef"]
        verdict = subprocess.run(judge, stdout=subprocess.PIPE, check=True)
    return float(json.loads(verdict.stdout)["distance"])


def matches(arguments: argparse.Namespace) -> None:
    ratios = []
    for target in arguments.targets:
        ours, theirs = (
            geometric_mean(judged(arguments, target, name, seed) for seed in range(arguments.seeds))
            for name in ("python", arguments.against)
        )
        ratios.append(ours / theirs)
        print(f"{target.stem}: python {ours:.4f}, {arguments.against} {theirs:.4f}", flush=True)
    print(f"geometric mean of the distances' ratios: {geometric_mean(ratios):.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(required=True)

    def command(run, against: str) -> argparse.ArgumentParser:
        own = commands.add_parser(run.__name__)
        own.add_argument("--against", default=against, choices=("embedded", "scsynth"))
        own.set_defaults(run=run)
        return own

    own = command(speed, "embedded")
    own.add_argument("--seconds", type=float, default=1.0)
    own.add_argument("--tries", type=int, default=7)
    own = command(ranks, "scsynth")
    own.add_argument("targets", type=Path, nargs="+")
    own.add_argument("--graphs", type=int, default=500)
    own = command(matches, "embedded")
    own.add_argument("bench", type=Path)
    own.add_argument("targets", type=Path, nargs="+")
    own.add_argument("--generations", type=int, default=12)
    own.add_argument("--seeds", type=int, default=1)
    own.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    arguments.run(arguments)


if __name__ == "__main__":
    main()
