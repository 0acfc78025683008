"""How soon a match is good, beside release 1 and beside Loris.

    python benchmarks/speed.py BENCH_FOLDER releases CHECKOUT [--seconds 1 3 20] [--plot FILE]
    python benchmarks/speed.py BENCH_FOLDER first

CHECKOUT is a clone at commit bbc7210. `releases` plots with matplotlib, and `first` needs
loristrck. With `--keep`, the 20 s runs of quality.py's first seed are reused.
"""

import argparse
import importlib
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from statistics import geometric_mean

from quality import Figures, judged, targets_of

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import read_target, target_from_samples
from gepsc.listening.demo_sound import hand_drum
from gepsc.search.island_search import TargetSearch
from gepsc.search.workers import LocalWorkers
from gepsc.settings import make_settings, with_population_for

LONG = 20
LORIS_RESOLUTION = 50  # Hz
Curves = dict[str, list[dict[str, float]]]


def run_name(target: Path, seconds: float, is_old: bool) -> str:
    return f"{target.stem}-0" + f"-{seconds:g}s" * (seconds != LONG) + "-release1" * is_old


def releases(bench: Path, checkout: Path, budgets: list[float], folder: Path) -> Curves:
    """The two take turns at each target, so that a change in the machine's speed cancels."""
    checkouts = {"Release 1": checkout, "Today": None}
    runs: dict[tuple[str, float], list[Figures]] = {(n, s): [] for n in checkouts for s in budgets}
    for target in (t for name in ("hits", "notes") for t in targets_of(bench, name, folder)):
        for (name, seconds), rows in runs.items():
            out = folder / run_name(target, seconds, checkouts[name] is not None)
            rows.append(judged(bench, target, out, "--seconds", seconds, checkout=checkouts[name]))
    print("| | `--seconds` | Whole command | `mel` | `ear` | `mel` of hits | of notes |")
    curves: Curves = {name: [] for name in checkouts}
    for (name, seconds), rows in runs.items():
        mean = {key: geometric_mean(row[key] for row in rows) for key in ("process", "mel", "ear")}
        hits, notes = (geometric_mean(r["mel"] for r in part) for part in (rows[:12], rows[12:]))
        curves[name].append(mean)
        cells = "{process:.1f} s | {mel:.3f} | {ear:.4f}".format(**mean)
        print(f"| {name} | {seconds:g} | {cells} | {hits:.3f} | {notes:.3f} |")
    return curves


def plot(curves: Curves, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3), layout="constrained")
    labels = {"ear": "ear (independent)", "mel": "mel (nearly the search's loss)"}
    for axes, (key, label) in zip(figure.subplots(1, 2), labels.items(), strict=True):
        for (name, points), colour in zip(curves.items(), ("#888888", "#c0392b"), strict=True):
            seconds, distances = ([point[k] for point in points] for k in ("process", key))
            axes.plot(seconds, distances, "o-", color=colour, label=name)
        axes.set(xlabel="Seconds for the whole command", ylabel=label, xlim=0)
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
        axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=100)


def first(bench: Path, folder: Path) -> None:
    import loristrck

    sys.path.insert(0, str(bench))
    panel, judge = map(importlib.import_module, ("panel", "judge"))
    print("| Target | First synth | Loris | Ratio | Its `mel` over that of 20 s |")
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
            search.step()
            synthdef = search.best(macros=False).to_scsyndef()
            ours, wanted = time.perf_counter() - began, judge.read_target(path)
            began = time.perf_counter()
            partials = loristrck.analyze(wanted.astype(float), SAMPLE_RATE, LORIS_RESOLUTION)
            loristrck.synthesize(partials, SAMPLE_RATE)
            theirs = time.perf_counter() - began
            final = judged(bench, path, folder / run_name(path, LONG, False), "--seconds", LONG)
            mel = panel.mel(wanted, judge.render(synthdef, len(wanted))) / final["mel"]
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
    parser.add_argument("test", choices=("releases", "first"))
    parser.add_argument("checkout", nargs="?", type=Path)
    parser.add_argument("--seconds", nargs="+", type=float, default=[1, 3, LONG])
    parser.add_argument("--plot", type=Path)
    parser.add_argument("--keep", type=Path, help="keep the runs here, and reuse those that are")
    given = parser.parse_args()
    if given.test == "releases" and not given.checkout:
        parser.error("give the folder of release 1")
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.keep or Path(scratch)
        if given.test == "first":
            first(given.bench, folder)
            return
        curves = releases(given.bench, given.checkout, given.seconds, folder)
    if given.plot:
        plot(curves, given.plot)


if __name__ == "__main__":
    main()
