"""Holds a bounce's stems, bars and score to the bounce of the whole, on the example sets.

Each figure is the level of the difference, in decibels against the whole. The stems are compared
at a volume at which the limiter does nothing. It needs sclang and scsynth.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

sys.path.insert(0, str(Path(__file__).parents[1]))

from gepsc.live.performance.set_files import example_sets
from gepsc.live.server.note_and_master_graphs import CEILING
from tests.support import difference_db

HEADLESS = {"QT_QPA_PLATFORM": "offscreen", "QTWEBENGINE_DISABLE_SANDBOX": "1"}


def figures(source: Path, folder: Path, rate: int) -> list[float]:
    def bounce(piece: Path, name: str, *flags: str) -> np.ndarray:
        command = [sys.executable, "-m", "gepsc", "bounce", str(piece), name, *flags]
        subprocess.run([*command, f"--rate={rate}", "--engine=scsynth"], cwd=folder, check=True)
        return soundfile.read(folder / name)[0]

    whole = bounce(source, "whole.wav", "--bars=:33", "--score=whole.scd")
    bars = bounce(source, "bars.wav", "--bars=17:33")
    command, quiet = ["sclang", "whole.scd", "sclang.wav"], subprocess.DEVNULL
    environment = os.environ | HEADLESS
    subprocess.run(
        command, cwd=folder, env=environment, stdin=quiet, capture_output=True, check=True
    )

    (softer := folder / "softer.py").write_text(source.read_text() + "\nvolume(0.25)\n")
    mix = bounce(softer, "mix.wav", "--bars=:33", "--stems=stems")
    assert np.abs(mix).max() < 0.99 * CEILING
    stems = sum(soundfile.read(path)[0] for path in (folder / "stems").glob("*.wav"))
    by_sclang = soundfile.read(folder / "sclang.wav")[0]
    pairs = ((stems, mix), (bars, whole[-len(bars) :]), (by_sclang, whole))
    return [difference_db(*pair) for pair in pairs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=["dub", "groove", "orbit", "family"])
    parser.add_argument("--rate", type=int, default=48000)
    arguments = parser.parse_args()
    print("| Set | Stems | Bars 17 to 33 | sclang |")
    for name in arguments.sets:
        with tempfile.TemporaryDirectory() as folder:
            found = figures(example_sets()[name], Path(folder), arguments.rate)
        cells = ("the same" if each < -200 else f"{each:.0f} dB" for each in found)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
