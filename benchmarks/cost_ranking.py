"""Does the cost table rank evolved synths as their render times do?

    python benchmarks/cost_ranking.py [FOLDER ...]

It takes the starter archive and the runs under each FOLDER, and tops them up to 200 with synths
evolved by the paper recipe.
"""

import argparse
import time
from contextlib import closing
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr

import gepsc
from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.evolving.island_search import TargetSearch
from gepsc.graph import SAMPLE_RATE, Graph
from gepsc.graph.cpu_cost import cpu_cost
from gepsc.listening.decoding.target import target_from_samples
from gepsc.listening.demo_sound import hand_drum
from gepsc.search.workers import LocalWorkers
from gepsc.settings import make_settings
from gepsc.system.files import bundled

COUNT = 200
SECONDS = 4  # so long that sending the SynthDef hardly counts
ROUNDS = 15  # with seven, two measurements of the same synths agreed with each other only to 0.90


def paper_voices() -> list[Graph]:
    target = target_from_samples(hand_drum(), SAMPLE_RATE, "drum")
    with closing(LocalWorkers()) as workers:
        search = TargetSearch(
            target, make_settings({"recipe": "paper", "population": 256}), workers
        )
        for _ in range(5):
            search.step()
    return [member.genome.develop() for member in search.state.everyone if member.score]


def render_time(voice: Graph) -> float:
    start = time.perf_counter()
    shared_engine("embedded").render([RenderRequest(voice)], SECONDS * SAMPLE_RATE)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", type=Path)
    folders = [bundled("repository"), *parser.parse_args().folders]
    paths = (path for folder in folders for path in sorted(folder.rglob("*.json")))
    stored = [gepsc.load(path).graph for path in paths if path.name != "checkpoint.json"]
    voices = list(dict.fromkeys(stored + paper_voices()))[:COUNT]
    # In rounds, so that a slow spell of the machine does not fall on one synth's every try.
    times = np.min([list(map(render_time, voices)) for _ in range(ROUNDS)], axis=0)
    correlation = spearmanr(list(map(cpu_cost, voices)), times).statistic
    print(f"Spearman correlation over {len(voices)} synths: {correlation:.3f}")


if __name__ == "__main__":
    main()
