"""Instruments and kits, as heard by the bench's judges.

    python benchmarks/instruments.py BENCH_FOLDER keyboard [FOLDER ...] [--alone]
    python benchmarks/instruments.py BENCH_FOLDER held [--seconds S]
    python benchmarks/instruments.py BENCH_FOLDER dynamics [FOLDER ...]
    python benchmarks/instruments.py BENCH_FOLDER kits LOOP ...
    python benchmarks/instruments.py BENCH_FOLDER controls RUN_FOLDER ...

A FOLDER holds notes named INSTRUMENT_MIDINOTE.flac, or a drum's five velocities in the order of
their names. By default they are the bench's.
"""

import argparse
import importlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import scipy.ndimage
import scipy.signal
import scipy.stats
import soundfile
import soxr

import gepsc
from gepsc.listening.analysis.pitch import find_pitch

RATE, HEARD = 44100, 2
HELD = ("violin", "flute", "trumpet")  # the bench's other held notes end too soon
LEAST_WOBBLE = (2.0, 0.2)  # in cents and in decibels


def run(*arguments: object) -> str:
    command = [sys.executable, "-m", "gepsc", *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def row(*cells: object) -> None:
    print("|", " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells), "|")
    sys.stdout.flush()


def spectrum(sound: np.ndarray) -> np.ndarray:
    return np.abs(scipy.signal.stft(sound, nperseg=2048, noverlap=1536)[2]) + 1e-9


def brightness(sound: np.ndarray) -> float:
    magnitudes = np.sqrt(np.square(spectrum(sound)).sum(1))
    return float(np.average(np.linspace(0, RATE / 2, len(magnitudes)), weights=magnitudes))


def decay(sound: np.ndarray) -> float:
    return float(np.average(np.arange(len(sound)), weights=np.abs(sound)))


def noisiness(sound: np.ndarray) -> float:
    powers = np.square(spectrum(sound)[2:700]).sum(1)
    return float(np.log(scipy.stats.gmean(powers) / powers.mean()))


def motion(sound: np.ndarray) -> float:
    roots = np.sqrt(spectrum(sound)[:200])
    return float(np.abs(np.diff(roots, 2)[:, 3:-3]).sum() / roots.sum())


def cents_between(sound: np.ndarray, moved: np.ndarray, ratio: float) -> float:
    """How far `moved` is from `sound` transposed by `ratio`, by aligning their fine spectra."""
    cents = np.arange(0, 9600.0, 0.5)
    hertz = 70 * max(1 / ratio, 1) ** 0.5 * 2 ** (cents / 1200)
    curves = []
    for each, scale in ((sound, 1), (moved, ratio)):
        size = 2**19
        powers = np.abs(np.fft.rfft(each * np.hanning(len(each)), size)) ** 2
        levels = np.interp(hertz * scale, np.fft.rfftfreq(size, 1 / RATE), powers)
        levels = scipy.ndimage.gaussian_filter1d(levels, 60) ** 0.5
        curves.append(levels * (hertz * max(ratio, 1) < 12000))
    likeness = [curves[0] @ np.roll(curves[1], -shift) for shift in range(-100, 101)]
    return (int(np.argmax(likeness)) - 100) / 2


class Bench:
    """The bench's tests, with runs that are kept in `keep` and reused."""

    def __init__(self, folder: Path, keep: Path, seed: int, seconds: float | None) -> None:
        sys.path.insert(0, str(folder))
        self.panel, self.judge = map(importlib.import_module, ("panel", "judge"))
        self.recordings, self._keep, self._seed = folder / "recordings", keep, seed
        self._seconds = seconds

    def evolved(self, name: str, targets: list[Path], *options: object) -> Path:
        out = self._keep / f"{name}-{self._seed}"
        seconds = self._seconds or (40 if len(targets) > 1 else 20)
        if not (out / "report.html").exists():
            options = ("--seconds", seconds, "--length", HEARD, "--seed", self._seed, *options)
            run("evolve", *targets, "--out", out, "--overwrite", *options)
        return out / "best.scsyndef"

    def mel(self, note: Path, synthdef: Path, **controls: float) -> float:
        wanted = self.judge.read_target(note)[: HEARD * RATE]
        return self.panel.mel(
            wanted, self.judge.render(synthdef.read_bytes(), len(wanted), **controls)
        )

    def keyboard(self, folders: list[Path], alone: bool) -> None:
        row("Instrument", "mel", "ear", "lines", "mel at the given pitches", "over each alone")
        results = []
        for folder in folders or sorted((self.recordings / "scales").iterdir()):
            given = sorted(folder.glob("*.flac"), key=self.panel.hertz)[::2]
            synthdef = self.evolved(folder.name, given)
            results.append(self.panel.keyboard(folder, synthdef))
            pitches = [find_pitch(self.judge.read_target(n)[: HEARD * RATE])[0] for n in given]
            own = [self.mel(n, synthdef, freq=hz) for n, hz in zip(given, pitches, strict=True)]
            solos = [self.mel(note, self.evolved(note.stem, [note])) for note in given * alone]
            ratios = " ".join(f"{a / b:.2f}" for a, b in zip(own, solos, strict=False))
            lines = len(synthdef.with_suffix(".scd").read_text().splitlines())
            row(folder.name, *results[-1].values(), lines, geometric_mean(own), ratios)
        row(
            "Geometric mean", *(geometric_mean(each[key] for each in results) for key in results[0])
        )

    def held(self) -> None:
        """Each note's wobble over its recording's, beside that of the seconds that were heard."""
        row("Note", "vibrato", "shimmer", "the recording's own vibrato", "and shimmer")
        later, ratios = slice(int(2.5 * RATE), int(4.5 * RATE)), []
        for note in sorted(x for name in HELD for x in self.recordings.glob(f"scales/{name}/*")):
            wanted, hertz = self.judge.read_target(note), self.panel.hertz(note)
            if len(wanted) < later.stop:
                continue
            synthdef = self.evolved(f"held-{note.stem}", [note], "--sustain")
            played = self.judge.render(synthdef.read_bytes(), later.stop)
            spans = (wanted[later], played[later], wanted[: HEARD * RATE])
            theirs, *others = np.array([self.panel.wobble(each, hertz) for each in spans])
            ratios.append(np.where(theirs > LEAST_WOBBLE, others / theirs, np.nan).ravel())
            row(note.stem, *ratios[-1].tolist())
        table = np.array(ratios)
        row("Geometric mean", *np.exp(np.nanmean(np.log(table), 0)).tolist())
        counts = ((table > 0.6) & (table < 1.6)).sum(0), np.isfinite(table).sum(0)
        row("From 0.6 to 1.6", *map("{} of {}".format, *counts))

    def dynamics(self, folders: list[Path]) -> None:
        for folder in folders or [self.recordings / "dynamics/snare"]:
            synthdef = self.evolved(folder.name, sorted(folder.glob("*.flac"))[::2])
            row(f"{folder.name}: mel, ear", *self.panel.dynamics(folder, synthdef).values())
            scgf, velocities = synthdef.read_bytes(), np.linspace(0, 1, 5)
            sounds = [self.judge.render(scgf, RATE, velocity=each) for each in velocities]
            row("decibels", *(20 * float(np.log10(sound.std())) for sound in sounds))
            row("centroid in Hz", *(round(brightness(sound)) for sound in sounds))

    def kits(self, loops: list[Path]) -> None:
        row("Loop", "follows", "mel", "ear", "synths", "tempo", "seconds", "follows in sfizz")
        for loop in loops:
            out, began = self._keep / f"{loop.stem}-{self._seed}", time.perf_counter()
            made = json.loads(
                run("kit", loop, "--out", out, "--overwrite", "--json", "--seed", self._seed)
            )
            seconds = time.perf_counter() - began
            wanted, rate = soundfile.read(loop, dtype="float32", always_2d=True)
            wanted = soxr.resample(wanted.mean(1), rate, RATE)
            run("bounce", out / "set.py", out / "set.wav", "--seconds", len(wanted) / RATE + 0.1)
            got = soundfile.read(out / "set.wav", dtype="float32")[0].mean(1)[: len(wanted)]
            figures = (getattr(self.panel, name)(wanted, got) for name in ("follows", "mel", "ear"))
            facts = (len(made["synths"]), made["tempo"], seconds)
            row(loop.stem, *map(float, figures), *facts, self._follows_in_sfizz(out, got))

    def _follows_in_sfizz(self, kit: Path, bounced: np.ndarray) -> float:
        """How well the set's MIDI file on the kit's drum map follows the set's bounce."""
        sys.path.insert(0, str(Path(__file__).parents[1]))
        from tests.archive.test_drum_map import played_by_sfizz

        run("bounce", kit / "set.py", "--midi", kit / "set.mid", "--seconds", len(bounced) / RATE)
        run("export", kit, "--to", "sfz", "--out", kit / "sfz")
        (sfz,) = (kit / "sfz").glob("*.sfz")
        _, sampled = played_by_sfizz(sfz, kit / "set.mid", len(bounced))
        return float(self.panel.follows(bounced, sampled))


def controls(runs: list[Path]) -> None:
    """For each macro: its feature never falls by over 5% of its span, from 0 to 1 in five steps."""
    features = (brightness, decay, noisiness, motion)
    row("Synth", "worst cents", "peak at amp 1", *(each.__name__ for each in features), "cents")
    for path in runs:
        synth = gepsc.load(path / "best.json" if path.is_dir() else path)

        def played(synth: gepsc.Synth = synth, **controls: float) -> np.ndarray:
            return synth.render(**controls).mean(1)

        plain, pitch = played(), synth.controls["freq"]
        ratios = 2 ** (np.array([-24, -17, -12, -5, 7, 12, 19, 24]) / 12)
        cents = [cents_between(plain, played(freq=pitch * ratio), ratio) for ratio in ratios]
        extremes = ({"freq": pitch * ratio, "velocity": 1, "amp": 1} for ratio in ratios)
        peak = max(float(np.abs(synth.render(**each)).max()) for each in extremes)
        steady, shifts = [], [0.0]
        for feature in features if "x1" in synth.controls else ():
            sounds = [played(**{feature.__name__: value}) for value in np.linspace(0, 1, 5)]
            values = [feature(sound) for sound in sounds]
            span = values[-1] - values[0]
            steady.append("rises" if span > 0 and min(np.diff(values)) > -0.05 * span else "NO")
            shifts += [cents_between(plain, sounds[end], 1) for end in (0, -1)]
        row(path.name, max(cents, key=abs), peak, *steady, max(shifts, key=abs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bench", type=Path)
    parser.add_argument("test", choices=("keyboard", "held", "dynamics", "kits", "controls"))
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--alone", action="store_true", help="also match each given note alone")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, help="for each search, in place of its default")
    parser.add_argument("--keep", type=Path, help="keep the runs here, and reuse those that are")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(given.bench, given.keep or Path(scratch), given.seed, given.seconds)
        {
            "keyboard": lambda: bench.keyboard(given.paths, given.alone),
            "held": bench.held,
            "dynamics": lambda: bench.dynamics(given.paths),
            "kits": lambda: bench.kits(given.paths),
            "controls": lambda: controls(given.paths),
        }[given.test]()


if __name__ == "__main__":
    main()
