"""How long whole `gepsc repo` commands take on a large archive, from start to exit."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import median

from gepsc.synth import dump_synth, read_synth
from gepsc.system.files import bundled, format_json

COMMANDS = (
    "--version",
    "repo list --tag drum --brightness 1000..4000 --sort -rating",
    "repo list --ugen SinOsc --cpu ..0.2 --json",
    "repo list",
    "repo similar synth7",
    "repo show synth7",
    "repo rate synth7 3",
)


def fill(folder, count):
    """Variations of the starter synths, so that the files are as large as real ones."""
    rng = Random(0)
    models = [read_synth(path) for path in sorted(bundled("repository").glob("*.json"))]
    for number in range(count):
        model = models[number % len(models)]
        timbre = tuple(round(value + rng.gauss(0, 0.3), 3) for value in model.features.timbre)
        synth = replace(
            model,
            name=f"synth{number}",
            graph=replace(model.graph, seconds=model.graph.seconds + (number + 1) * 1e-5),
            features=model.features.model_copy(update={"timbre": timbre}),
            rating=rng.randrange(6),
        )
        (folder / f"{synth.name}.json").write_text(format_json(dump_synth(synth)), "utf-8")


def timed(command, environment):
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "gepsc", *command.split()],
        env=environment,
        check=True,
        capture_output=True,
    )
    return time.perf_counter() - began, done.stdout.count(b"\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--synths", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "archive")
        folder.mkdir()
        environment = os.environ | {"GEPSC_DATA": scratch, "GEPSC_REPO": str(folder)}
        fill(folder, options.synths)
        size = sum(path.stat().st_size for path in folder.iterdir())
        print(f"{options.synths} synths, {size / 1e6:.0f} MB")
        print(f"{timed('repo list', environment)[0]:6.2f} s  the first listing, with no index")
        print("median   worst   lines")
        for command in COMMANDS:
            times, lines = zip(
                *(timed(command, environment) for _ in range(options.repeats)), strict=True
            )
            print(f"{median(times):6.2f}  {max(times):6.2f}  {lines[0]:6}  gepsc {command}")


if __name__ == "__main__":
    main()
