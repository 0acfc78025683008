"""Match quality against the rival synthesizer, as heard by the outside judge.

    python benchmarks/quality.py BENCH_FOLDER [NAME ...] [--keep FOLDER]

BENCH_FOLDER holds judge.py, baseline.py and targets.py. NAMEs are Sonic Pi samples; the default
is the bench's twelve. Each target takes about 55 s.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean, geometric_mean, median
from typing import Any

import gepsc
from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.graph.output_stage import playable
from gepsc.listening.decoding.target import read_target
from gepsc.listening.scorers.mel_distance import MelScorer

SECONDS, SHORT_SECONDS = 20, 3
REPLAYS = 8


def python(*arguments: object) -> str:
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def evolved(bench: Path, target: Path, out: Path, seconds: float) -> dict[str, Any]:
    start = time.perf_counter()
    python("-m", "gepsc", "evolve", target, "--out", out, "--seconds", seconds, "--overwrite")
    wall = time.perf_counter() - start
    return json.loads(python(bench / "judge.py", target, out / "best.scsyndef")) | {"wall": wall}


def replay_error(target: Path, run: Path) -> float:
    """How far the reported distance is from that of replays on the installed scsynth."""
    synth, sound = gepsc.load(run / "best.json"), read_target(target).sound
    requests = [RenderRequest(playable(synth.graph), seed) for seed in range(1, REPLAYS + 1)]
    replays = shared_engine("scsynth").render(requests, len(sound))[:, 0]
    return synth.scores["distance"] / fmean(map(MelScorer(sound).distance, replays)) - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bench", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--keep", type=Path, help="keep the targets and the runs here")
    arguments = parser.parse_args()
    bench, rows = arguments.bench, []
    print("| Target | Rival | gepsc | Ratio | Ratio at 3 s | UGens | Process, s | Replay |")
    print("| --- " * 8 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        for line in sorted(python(bench / "targets.py", folder, *arguments.names).splitlines()):
            target = Path(line)
            rival_run = python(
                bench / "baseline.py", target, folder / "rival", "--seconds", SECONDS
            )
            rival = json.loads(rival_run.splitlines()[-1])["distance"]
            run = target.with_suffix("")
            full = evolved(bench, target, run, SECONDS)
            short = evolved(bench, target, folder / f"{target.stem}-short", SHORT_SECONDS)
            ratios = full["distance"] / rival, short["distance"] / rival
            rows.append((*ratios, full["ugens"], full["wall"], replay_error(target, run)))
            cells = "{:.2f} | {:.2f} | {} | {:.1f} | {:+.1%}".format(*rows[-1])
            print(f"| {target.stem} | {rival:.3f} | {full['distance']:.3f} | {cells} |", flush=True)
    ratios, short_ratios, ugens, walls, errors = zip(*rows, strict=True)
    print(
        f"| All | | | {geometric_mean(ratios):.2f} | {geometric_mean(short_ratios):.2f} "
        f"| {median(ugens):g} | {max(walls):.1f} | {max(errors, key=abs):+.1%} |"
    )


if __name__ == "__main__":
    main()
