"""Whether `gepsc fit` finds the settings of a person's SynthDef again, beside CMA-ES.

    python benchmarks/fit.py BENCH_FOLDER SYNTHDEFS OUT [--seeds 3] [--seconds 5] [--rival 20]
        [--draw N [--aside]]

SYNTHDEFS is a folder of NAME.scsyndef files. The cases are those of the bench's refit.json, or with
`--draw`, N other SynthDefs at drawn settings. Every third of those is kept aside from development,
and only `--aside` runs them. A result that is already in OUT is not searched for again.
"""

import argparse
import importlib
import json
import multiprocessing
import os
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import islice, product
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

import numpy as np
import soundfile

Settings = dict[str, float]
OCTAVES = 1.3  # to either side of a default, which is within the rival's bounds
REPLAYS = 3


def drawn_cases(refit: Any, synthdefs: Path, known: set[str]) -> Iterator[tuple[str, Settings]]:
    """SynthDefs in a fixed random order, each with settings at which it plays and is not loud."""
    paths = sorted(path for path in synthdefs.glob("*.scsyndef") if path.stem not in known)
    for path in random.Random(0).sample(paths, len(paths)):
        rng, scgf, truth = random.Random(path.stem), path.read_bytes(), {}
        for name, default in refit.defaults(scgf).items():
            value = default * 2 ** rng.uniform(-OCTAVES, OCTAVES)
            truth[name] = min(value, 1.0) if default <= 1 else value  # it may be a share
        peak = np.abs(refit.judge.render(scgf, refit.judge.RATE, **truth)).max()
        if any(truth.values()) and 1e-3 < peak < 2:
            yield path.stem, truth


def by_gepsc(synthdef: Path, target: Path, out: Path, seconds: float, seed: int) -> Settings:
    command = [sys.executable, "-m", "gepsc", "fit", synthdef, target, "--out", out, "--overwrite"]
    options = ["--seconds", seconds, "--seed", seed, "--json"]
    done = subprocess.run([*map(str, command + options)], check=True, capture_output=True)
    found = {}
    for name, value in json.loads(done.stdout)["controls"].items():
        found[name] = value[0] if isinstance(value, list) else value  # the judge sends no arrays
    return found


def by_rival(refit: Any, scgf: bytes, audio: np.ndarray, seconds: float, seed: int) -> Settings:
    deadline, cores = time.time() + seconds, range(os.cpu_count() or 1)
    jobs = [(scgf, audio, deadline, 1000 * core + 100 * seed) for core in cores]
    with multiprocessing.Pool(len(jobs)) as pool:
        return dict(min(pool.starmap(refit.rival_search, jobs), key=lambda pair: pair[0])[1])


def measured(refit: Any, name: str, truth: Settings, seed: int, options: Any) -> dict[str, float]:
    """The judge's distance at the defaults, at what each search found, and at the true values."""
    judge, synthdef = refit.judge, options.synthdefs / f"{name}.scsyndef"
    scgf, target = synthdef.read_bytes(), options.out / f"{name}.wav"
    if not target.exists():
        audio = judge.render(scgf, judge.RATE, **truth)
        soundfile.write(target, audio / np.abs(audio).max() / 2, judge.RATE, "FLOAT")
    audio = judge.read_target(target)
    searches = {
        "gepsc": lambda: by_gepsc(synthdef, target, options.out / name, options.seconds, seed),
        "rival": lambda: by_rival(refit, scgf, audio, options.rival, seed),
    }
    plays, row = {"defaults": {}, "truth": truth}, {}
    for arm, search in searches.items():
        if not (path := options.out / f"{name}.{arm}{seed}.json").exists():
            began = time.perf_counter()
            path.write_text(json.dumps([search(), time.perf_counter() - began]))
        plays[arm], row[f"{arm} s"] = json.loads(path.read_text())
    wanted = judge.spectrograms(audio)
    for arm, settings in plays.items():
        sounds = (judge.render(scgf, judge.RATE, **settings) for _ in range(REPLAYS))
        row[arm] = max(fmean(judge.distance(wanted, sound) for sound in sounds), refit.LEAST)
    return row


def table_row(title: str, rows: list[dict[str, float]]) -> str:
    columns = ("defaults", "gepsc", "rival", "truth", "gepsc s")
    means = (f"{geometric_mean(row[column] for row in rows):.3g}" for column in columns)
    return f"| {title} | {' | '.join(means)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for folder in ("bench", "synthdefs", "out"):
        parser.add_argument(folder, type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--rival", type=float, default=20, help="the rival's seconds")
    parser.add_argument("--draw", type=int)
    parser.add_argument("--aside", action="store_true")
    options = parser.parse_args()
    sys.path.insert(0, str(options.bench))
    refit = importlib.import_module("refit")
    cases = json.loads((options.bench / "refit.json").read_text())
    if options.draw:
        drawn = enumerate(islice(drawn_cases(refit, options.synthdefs, set(cases)), options.draw))
        cases = dict(case for at, case in drawn if (at % 3 == 2) == options.aside)
    options.out.mkdir(parents=True, exist_ok=True)
    print("| SynthDef | Defaults | gepsc | CMA-ES | True values | gepsc's seconds in all |")
    rows = {}
    for name, truth in cases.items():
        for seed in range(options.seeds):
            rows[name, seed] = measured(refit, name, truth, seed, options)
        print(table_row(name, [rows[key] for key in product([name], range(options.seeds))]))
    for seed in range(options.seeds):
        print(table_row(f"seed {seed}", [rows[name, seed] for name in cases]))
    print(table_row("all", list(rows.values())))


if __name__ == "__main__":
    main()
