"""Targets for `families.py --sounds`: a note of each pitched SynthDef that the bench lacks.

    python benchmarks/patch_notes.py BENCH_FOLDER SYNTHDEFS OUT

SYNTHDEFS is a folder of NAME.scsyndef files. Each is played at a drawn key and a fifth away.
"""

import argparse
import importlib
import json
import sys
from pathlib import Path
from random import Random

import numpy as np
import soundfile

SECONDS = 1.5
LEAST_CHANGE = 0.15  # in `mel`, between the two keys of a SynthDef that counts as pitched


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name in ("bench", "synthdefs", "out"):
        parser.add_argument(name, type=Path)
    given = parser.parse_args()
    sys.path.insert(0, str(given.bench))
    wide, folder, truth = importlib.import_module("wide"), given.out / "patches", {}
    known = json.loads((given.bench / "wide/patches/truth.json").read_text())
    (folder / "other_key").mkdir(parents=True, exist_ok=True)
    for path in sorted(given.synthdefs.glob("*.scsyndef")):
        scgf, rng = path.read_bytes(), Random(path.stem)
        if path.stem in known or wide.default_of(scgf, "freq") is None:
            continue
        key = rng.randint(40, 72)
        keys, frames = (key, key + rng.choice((-7, 7))), round(SECONDS * wide.RATE)
        notes = [wide.judge.render(scgf, frames, freq=440 * 2 ** ((x - 69) / 12)) for x in keys]
        peaks = [np.abs(note).max() for note in notes]
        if all(1e-3 < peak < 10 for peak in peaks) and wide.panel.mel(*notes) > LEAST_CHANGE:
            truth[path.stem] = {"key": keys[0], "other_key": keys[1]}
            for place, note, peak in zip((folder, folder / "other_key"), notes, peaks, strict=True):
                soundfile.write(place / f"{path.stem}.flac", note / peak / 2, wide.RATE, "PCM_24")
    (folder / "truth.json").write_text(json.dumps(truth))
    print(f"{len(truth)} patches")


if __name__ == "__main__":
    main()
