"""Whole families of sounds, matched by several arms in turn, and the account of their moves.

    python benchmarks/families.py BENCH_FOLDER OUT FAMILY ... [--seconds 10] [--seeds 1] [--small]
        [--arm 'NAME=COMMAND' ...] [--off 'NAME=LINE OF TOML' ...] [--every 1] [--account]
        [--sounds FOLDER] [--aside] [--both-keys] [--others-seconds S]

The arm `today` is this gepsc. `--arm` adds another program, such as an earlier release, and
`--off` adds this one with a setting. The arms take turns at each sound, so that a change in the
machine's speed cancels. Every third sound of a family is kept aside from development.
"""

import argparse
import importlib
import json
import shlex
import subprocess
import sys
import time
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

from gepsc.search.move_account import MoveAccount, MoveRecord

Row = dict[str, Any]
DISTANCES = {"mel": 0.005, "ear": 0.0005, "elsewhere": 0.005}  # and the least that counts
MEANS = ("follows", "right_note", "numbers", "lines", "process")


def at_both_keys(wide: Any, sound: Path, out: Path) -> Row:
    """A patch that was given two keys: `mel` at the first, and `elsewhere` at the other."""
    truth = json.loads((sound.parent / "truth.json").read_text())[sound.stem]
    scgf, keys = (out / "best.scsyndef").read_bytes(), (truth["key"], truth["other_key"])
    row = {"numbers": wide.judge.describe(scgf)[1]}
    for name, path, key in zip(("mel", "elsewhere"), both_keys(sound), keys, strict=True):
        wanted = wide.judge.read_target(path)
        freq = wide.default_of(scgf, "freq") * 2 ** (
            (key - max(keys)) / 12
        )  # the higher is its own
        row[name] = wide.panel.mel(wanted, wide.judge.render(scgf, len(wanted), freq=freq))
    return row | {"lines": len((out / "best.scd").read_text().splitlines())}


def both_keys(sound: Path) -> list[Path]:
    return [sound, sound.parent / "other_key" / sound.name]


def judged(
    wide: Any, command: Sequence[str], sounds: list[Path], out: Path, options: list[str]
) -> Row:
    """The judges' figures for one match, which is not run again if it is in `out`."""
    if not (figures := out / "figures.json").exists():
        began = time.perf_counter()
        arguments = [*command, *map(str, sounds), "--out", str(out), "--overwrite", *options]
        subprocess.run(arguments, check=True, capture_output=True)
        process = time.perf_counter() - began
        sound = sounds[0]
        row = at_both_keys(wide, sound, out) if sounds[1:] else wide.matched("", sound, out, [])
        figures.write_text(json.dumps(row | {"process": process}))
    return dict(json.loads(figures.read_text()))


def summary(rows: list[Row]) -> list[str]:
    known = {key: [row[key] for row in rows if row.get(key) is not None] for key in rows[0]}
    distances = (
        f"{geometric_mean(max(x, least) for x in known[key]):.3g}" if known.get(key) else ""
        for key, least in DISTANCES.items()
    )
    return [*distances, *(f"{fmean(known[key]):.3g}" if known.get(key) else "" for key in MEANS)]


def show_account(folder: Path) -> None:
    account = MoveAccount()
    for path in folder.glob("*/*/checkpoint.json"):
        records = json.loads(path.read_text())["account"]
        account.enter({name: MoveRecord(*each) for name, each in records.items()})
    total = sum(each.seconds for each in account.values())
    print("| Move | Tries | Kept | Share of the time | Gain | Gain in a second |")
    for name, (tries, kept, gain, _, seconds) in sorted(account.items(), key=lambda x: -x[1][4]):
        shares = f"{seconds / total:.0%} | {gain:.2f} | {gain / seconds:.3f}"
        print(f"| `{name}` | {tries} | {kept} | {shares} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bench", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("families", nargs="+")
    parser.add_argument("--seconds", default="10")
    parser.add_argument("--others-seconds", help="for the arms other than `today`, if not the same")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--every", type=int, default=1, help="take only every Nth sound")
    parser.add_argument("--small", action="store_true")
    parser.add_argument("--arm", action="append", default=[])
    parser.add_argument("--off", action="append", default=[])
    parser.add_argument("--account", action="store_true", help="show the account of `today`")
    parser.add_argument("--sounds", type=Path, help="a folder of families, in place of the bench's")
    parser.add_argument("--aside", action="store_true", help="only the sounds that are kept aside")
    parser.add_argument("--both-keys", action="store_true", help="give a patch's other key too")
    given = parser.parse_args()
    sys.path.insert(0, str(given.bench))
    wide, today = importlib.import_module("wide"), [sys.executable, "-m", "gepsc", "evolve"]
    arms = {"today": today}
    given.out.mkdir(parents=True, exist_ok=True)
    for name, _, command in (each.partition("=") for each in given.arm):
        arms[name] = [*shlex.split(command), "evolve"]
    for name, _, line in (each.partition("=") for each in given.off):
        (given.out / f"{name}.toml").write_text(line)
        arms[name] = [*today, "--config", str(given.out / f"{name}.toml")]
    groups: dict[tuple[str, str], list[Row]] = {}
    folder = given.sounds or given.bench / "wide"
    for family in given.families:
        sounds = list(enumerate(sorted((folder / family).glob("*.flac"))))
        sounds = sounds[2::3] if given.aside else sounds
        for (place, sound), seed, arm in product(sounds[:: given.every], range(given.seeds), arms):
            seconds = given.seconds if arm == "today" else given.others_seconds or given.seconds
            options = ["--seconds", seconds, "--seed", str(seed), *["--small"] * given.small]
            out = given.out / arm / family / f"{sound.stem}-{seed}"
            targets = both_keys(sound) if given.both_keys else [sound]
            row = judged(wide, arms[arm], targets, out, options)
            for group in (family, "Kept aside" if place % 3 == 2 else "Developed on", "All"):
                groups.setdefault((group, arm), []).append(row)
    print("| Sounds | Arm |", " | ".join([*DISTANCES, *MEANS]), "|")
    for group in (*given.families, "Developed on", "Kept aside", "All"):
        for arm in (arm for arm in arms if (group, arm) in groups):
            print(f"| {group} | {arm} |", " | ".join(summary(groups[group, arm])), "|")
    if given.account:
        show_account(given.out / "today")


if __name__ == "__main__":
    main()
