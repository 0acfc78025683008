"""The time and memory of `gepsc evolve`, summed over all its processes.

    python benchmarks/memory.py TARGET [--seconds 600]
    python benchmarks/memory.py --scaling

`--scaling` compares a plucked note with one ten times as long, and 2 recordings with 20.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import fmean

import numpy as np
import psutil
import soundfile

from gepsc.graph import SAMPLE_RATE


def resident_megabytes(process: psutil.Process) -> float:
    total = 0
    with suppress(psutil.NoSuchProcess):
        for each in (process, *process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += each.memory_info().rss
    return total / 1e6


def watched(*arguments: object) -> tuple[float, list[float]]:
    """The seconds that a run takes, and its megabytes four times a second."""
    samples, began = [], time.perf_counter()
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "gepsc", "evolve", *map(str, arguments), "--out", out]
        with psutil.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as run:
            while run.poll() is None:
                samples.append(resident_megabytes(run))
                time.sleep(0.25)
    if run.returncode:
        raise SystemExit(run.returncode)
    return time.perf_counter() - began, samples


def plucked(path: Path, hertz: float, seconds: float) -> Path:
    times, numbers = np.arange(seconds * SAMPLE_RATE)[:, None] / SAMPLE_RATE, np.arange(1, 13)
    partials = np.sin(2 * np.pi * hertz * numbers * times) / numbers
    sound = (partials * np.exp(-(3 + numbers / 2) * times / seconds)).sum(1)
    soundfile.write(path, sound / 3, SAMPLE_RATE)
    return path


def scaling(folder: Path) -> None:
    notes = [plucked(folder / f"{at}.wav", 131 * 2 ** (at / 6), 1) for at in range(20)]
    pairs = {
        "the length": ([notes[4]], [plucked(folder / "long.wav", 208, 10), "--length", 10]),
        "the recordings": ([notes[4], notes[8]], notes),
    }
    for name, pair in pairs.items():
        (short, low), (long, high) = (watched(*each, "--generations", 3) for each in pair)
        print(
            f"10 × {name}: {long / short:.1f} × the time, {max(high) / max(low):.1f} × the memory, "
            f"and a peak of {max(high):.0f} MB"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("target", nargs="?")
    parser.add_argument("--seconds", default="600")
    parser.add_argument("--scaling", action="store_true")
    arguments = parser.parse_args()
    if arguments.scaling:
        with tempfile.TemporaryDirectory() as folder:
            scaling(Path(folder))
        return
    if not arguments.target:
        parser.error("give a target, or --scaling")
    _, samples = watched(arguments.target, "--seconds", arguments.seconds)
    fifth = len(samples) // 5
    means = [fmean(samples[part * fifth : (part + 1) * fifth]) for part in range(5)]
    print(f"peak {max(samples):.0f} MB; mean of each fifth of the run:", *map(round, means))
    print(f"the last fifth holds {means[-1] / means[1]:.2f} × the second")


if __name__ == "__main__":
    main()
