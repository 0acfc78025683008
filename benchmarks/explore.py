"""How many cells of the timbre map MAP-Elites fills, against random sampling in the same time.

Both use the same random genomes, workers, tests of audibility and map.
"""

import argparse
import time
from contextlib import closing
from statistics import fmean

from gepsc.engines.registry import shared_engine
from gepsc.explore.evaluation import evaluate
from gepsc.explore.map_elites import RANDOM_SHARE, MapElites
from gepsc.explore.run import explorer_settings
from gepsc.explore.variation import ExploreContext, Variation
from gepsc.search.workers import LocalWorkers


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="for each method and seed")
    parser.add_argument("--generations", type=int, help="compare equal numbers of sounds instead")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--percussive", action="store_true")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()

    with closing(LocalWorkers(options.jobs)) as workers:
        for seed in options.seeds:
            settings = explorer_settings({"seed": seed})
            context = ExploreContext(settings, shared_engine().name, options.percussive)
            workers.map(
                evaluate, context, [[Variation(0)]] * workers.count
            )  # neither pays for start-up
            filled = []
            for method, random_share in (("MAP-Elites", RANDOM_SHARE), ("random", 1.0)):
                search = MapElites(context, workers, random_share=random_share)
                end = time.monotonic() + options.seconds
                while (
                    search.generation < options.generations
                    if options.generations
                    else time.monotonic() < end
                ):
                    search.step()
                quality = fmean(find.quality for find in search.cells.values())
                filled.append(len(search.cells))
                print(
                    f"seed {seed}  {method:<10}  {search.tried:6} sounds  "
                    f"{len(search.cells):5} cells  mean quality {quality:.2f}"
                )
            print(f"seed {seed}  MAP-Elites fills {filled[0] / filled[1]:.2f} times as many cells")


if __name__ == "__main__":
    main()
