"""Match quality, as heard by the bench's judges in the exported SynthDefs.

    python benchmarks/quality.py BENCH_FOLDER SET ... [--seeds 3] [--set small=true] [--rival]

BENCH_FOLDER holds panel.py, targets.py, baseline.py and recordings/. A SET is `hits`, a folder of
recordings/ such as `notes`, or a sound file at 44.1 kHz. A row has the means over the seeds.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import fmean, geometric_mean, median

COLUMNS = {
    "mel": "{:.3f}",
    "ear": "{:.4f}",
    "follows": "{:.2f}",
    "in_tune": "{:.2f}",
    "ugens": "{:.0f}",
    "numbers": "{:.0f}",
    "lines": "{:.0f}",
    "process": "{:.1f}",
}
Figures = dict[str, float | None]


def python(*arguments: object) -> str:
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def targets_of(bench: Path, name: str, folder: Path) -> list[Path]:
    if name == "hits":
        return sorted(map(Path, python(bench / "targets.py", folder / "hits").splitlines()))
    return sorted((bench / "recordings" / name).glob("*.flac")) or [Path(name)]


def judged(bench: Path, target: Path, out: Path, *options: object) -> Figures:
    """The judges' figures for one `gepsc evolve`, which is not run again if it is in `out`."""
    if (out / "figures.json").exists():
        return dict(json.loads((out / "figures.json").read_text()))
    start = time.perf_counter()
    command = "evolve", target.resolve(), "--out", out.resolve(), "--overwrite", *options
    python("-m", "gepsc", *command)
    process = time.perf_counter() - start
    figures = json.loads(python(bench / "panel.py", "likeness", target, out / "best.scsyndef"))
    figures |= {"lines": len((out / "best.scd").read_text().splitlines()), "process": process}
    (out / "figures.json").write_text(json.dumps(figures))
    return dict(figures)


def summarised(rows: list[Figures], summary: Callable[[Iterable[float]], float]) -> Figures:
    known = {key: [v for row in rows if (v := row.get(key)) is not None] for key in rows[0]}
    if summary is geometric_mean:
        known = {key: values for key, values in known.items() if key in ("mel", "ear", "rival")}
    return {key: summary(values) if values else None for key, values in known.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bench", type=Path)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--set", action="append", default=[], help="a line of TOML settings")
    parser.add_argument("--rival", action="store_true", help="add the mel of the bench's rival")
    parser.add_argument("--keep", type=Path, help="keep the runs here, and reuse those that are")
    given = parser.parse_args()
    columns = COLUMNS | ({"rival": "{:.3f}"} if given.rival else {})

    def show(name: str, row: Figures) -> None:
        cells = (
            "" if row.get(key) is None else form.format(row[key]) for key, form in columns.items()
        )
        print(f"| {name} | {' | '.join(cells)} |", flush=True)

    print(f"| Target | {' | '.join(columns)} |\n{'| --- ' * (len(columns) + 1)}|")
    with tempfile.TemporaryDirectory() as scratch:
        folder, rows = given.keep or Path(scratch), []
        (config := Path(scratch, "settings.toml")).write_text("\n".join(given.set))
        options = ("--config", config, "--seconds", given.seconds)
        for target in (t for name in given.sets for t in targets_of(given.bench, name, folder)):
            runs = [
                judged(
                    given.bench, target, folder / f"{target.stem}-{seed}", *options, "--seed", seed
                )
                for seed in range(given.seeds)
            ]
            rows.append(summarised(runs, fmean))
            if given.rival:
                rival = given.bench / "baseline.py", target, folder / "rival", *options[2:]
                rows[-1]["rival"] = json.loads(python(*rival).splitlines()[-1])["distance"]
            show(target.stem, rows[-1])
    for name, summary in (("Mean", fmean), ("Geometric mean", geometric_mean), ("Median", median)):
        show(name, summarised(rows, summary))


if __name__ == "__main__":
    main()
