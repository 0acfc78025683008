"""How soon the first synth of a match comes, beside Loris.

    python benchmarks/speed.py BENCH_FOLDER

It needs loristrck.
"""

import argparse
import importlib
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from statistics import geometric_mean

from quality import targets_of

from gepsc.evolving.island_search import TargetSearch
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import read_target, target_from_samples
from gepsc.listening.demo_sound import hand_drum
from gepsc.search.deadline import Deadline
from gepsc.search.workers import LocalWorkers
from gepsc.settings import make_settings, with_population_for

LONG = 20
LORIS_RESOLUTION = 50  # Hz


def first(bench: Path, folder: Path) -> None:
    import loristrck

    sys.path.insert(0, str(bench))
    panel, judge = map(importlib.import_module, ("panel", "judge"))
    print("| Target | First synth | Loris | Ratio | Its `mel` |")
    ratios = []
    with closing(LocalWorkers()) as workers:
        settings = with_population_for(workers.count, make_settings({}), {})
        warming = TargetSearch(
            target_from_samples(hand_drum(), SAMPLE_RATE, "x"), settings, workers
        )
        warming.step()
        warming.best()
        for path in targets_of(bench, "notes", folder):
            began = time.perf_counter()
            search = TargetSearch(read_target(path), settings, workers)
            search.step(Deadline(LONG))
            synthdef = search.best(macros=False).to_scsyndef()
            ours, wanted = time.perf_counter() - began, judge.read_target(path)
            began = time.perf_counter()
            partials = loristrck.analyze(wanted.astype(float), SAMPLE_RATE, LORIS_RESOLUTION)
            loristrck.synthesize(partials, SAMPLE_RATE)
            theirs = time.perf_counter() - began
            mel = panel.mel(wanted, judge.render(synthdef, len(wanted)))
            ratios.append((ours / theirs, mel))
            print(
                f"| {path.stem} | {ours:.2f} s | {theirs:.2f} s | {ours / theirs:.2f} | {mel:.2f} |"
            )
    print(
        "| Geometric mean | | | {:.2f} | {:.2f} |".format(
            *map(geometric_mean, zip(*ratios, strict=True))
        )
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bench", type=Path)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        first(given.bench, Path(scratch))


if __name__ == "__main__":
    main()
