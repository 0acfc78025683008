"""Riffs whose notes are known, for the bench's `wide.py --sounds` to judge transcriptions by.

    python benchmarks/riffs.py BENCH_FOLDER OUT SOUNDFONT ... [--synthdefs FOLDER] [--bars 2]
        [--seed 0]

Each instrument plays one random riff: a General MIDI program on FluidSynth, or a NAME.scsyndef in
the FOLDER's `bass`, `chords` or `melody`. Every third goes to OUT/aside/riffs, and is kept aside
from development. The others go to OUT/developed/riffs.
"""

import argparse
import importlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import mido
import numpy as np
import scipy.signal
import soundfile

from gepsc.patterns.scales import SCALES, Key

RATE = 44100
PROGRAMS = {
    "bass": (32, 34, 35, 36, 37, 39, 43, 58, 87),
    "chords": (1, 2, 5, 6, 7, 16, 21, 24, 25, 26, 46, 62),
    "melody": (0, 12, 24, 29, 40, 53, 56, 65, 68, 71, 75, 80),
}
ROOTS = {"bass": (33, 41), "chords": (50, 58), "melody": (58, 68)}
STEPS = {"bass": (1, 2, 2, 2, 3, 3, 4), "chords": (3, 4, 4, 5, 6, 8), "melody": (1, 1, 2, 2, 3, 4)}
VOICINGS = ((0, 2, 4), (0, 2, 4), (0, 2, 4, 6), (2, 4, 7), (0, 4, 9), (0, 4, 6, 9), (0, 2, 4, 7))
SETTINGS = ("dry", "room", "dry", "drums", "echo")
DRUMS = {36: (0, 6, 8, 16, 22, 26), 38: (4, 12, 20, 28), 42: range(0, 32, 2)}


class Note(NamedTuple):
    """A note in seconds and MIDI's units."""

    start: float
    seconds: float
    key: int
    velocity: int


def riff(kind: str, step: float, steps: int, swing: float, rng: Random) -> Iterator[Note]:
    scale = SCALES[rng.choice(("major", "minor", "dorian", "mixolydian", "minor_pentatonic"))]
    key, looseness = Key(scale, rng.randint(*ROOTS[kind])), rng.choice((0, 0, 0.008))
    at = degree = 0
    while at < steps:
        length = min(rng.choice(STEPS[kind]), steps - at)
        start = max((at + swing * (at % 2)) * step + rng.gauss(0, looseness), 0)
        held = (length - swing * (at % 2)) * step * rng.choice((0.6, 0.9, 0.98))
        for above in rng.choice(VOICINGS) if kind == "chords" else (0,):
            yield Note(start, held, round(key.note(degree + above, -1)), rng.randint(75, 110))
        at += length + rng.choice((0, 0, 0, 1))
        leap = rng.choice((0, 0, 0, 2, 3, 4, len(scale)))
        degree = leap if kind == "bass" else (degree + rng.randint(-3, 3)) % 7


def on_fluidsynth(font: Path, program: int | None, notes: list[Note], frames: int) -> np.ndarray:
    """The notes on a program, or with none on the drums."""
    channel, track, last = 9 * (program is None), mido.MidiTrack(), 0
    track.append(mido.Message("program_change", channel=channel, program=program or 0))
    ends = [(note.start + note.seconds, note.key, 0) for note in notes]
    for time, key, velocity in sorted([(x.start, x.key, x.velocity) for x in notes] + ends):
        tick = round(time * 9600)
        track.append(
            mido.Message("note_on", channel=channel, note=key, velocity=velocity, time=tick - last)
        )
        last = tick
    with tempfile.TemporaryDirectory() as folder:
        midi, wav = Path(folder, "riff.mid"), Path(folder, "riff.wav")
        mido.MidiFile(ticks_per_beat=4800, tracks=[track]).save(midi)
        options = ["-ni", "-R0", "-C0", "-O", "float", "-r", str(RATE), "-F", str(wav)]
        subprocess.run(["fluidsynth", *options, font, midi], check=True, capture_output=True)
        return np.pad(soundfile.read(wav)[0].mean(1), (0, frames))[:frames]


def on_synthdef(judge: Any, file: Path, notes: list[Note], frames: int) -> np.ndarray:
    """The notes, each of which dies away in about 0.1 s once it is over."""
    sound, times = np.zeros(frames), np.arange(2 * RATE) / RATE
    played = {
        key: judge.render(file.read_bytes(), len(times), freq=440 * 2 ** ((key - 69) / 12))
        for key in {note.key for note in notes}
    }
    for start, seconds, key, velocity in notes:
        piece = sound[round(start * RATE) :][: len(times)]
        gain = (velocity / 127) ** 2 * np.exp(-40 * np.maximum(times - seconds, 0))
        piece += (played[key] * gain)[: len(piece)]
    return sound


def room(sound: np.ndarray, rng: Random) -> np.ndarray:
    times = np.arange(2 * RATE) / RATE
    noise = np.random.default_rng(rng.getrandbits(32)).standard_normal(len(times))
    tail = scipy.signal.lfilter([1], [1, -0.6], noise) * (times > 0.015)
    tail *= 0.001 ** (times / rng.uniform(0.7, 2))
    wet = scipy.signal.fftconvolve(sound, tail)[: len(sound)]
    return np.asarray(wet * rng.uniform(0.3, 0.6) * sound.std() / wet.std())


def echoes(sound: np.ndarray, step: float, rng: Random) -> np.ndarray:
    delay, level = round(rng.choice((2, 3, 3, 4)) * step * RATE), rng.uniform(0.25, 0.45)
    return sum(level**n * np.pad(sound, (n * delay, 0))[: len(sound)] for n in range(1, 6))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bench", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("soundfonts", type=Path, nargs="+")
    parser.add_argument("--synthdefs", type=Path)
    parser.add_argument("--bars", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    sys.path.insert(0, str(given.bench))
    judge, steps = importlib.import_module("judge"), 16 * given.bars
    files = sorted(given.synthdefs.glob("*/*.scsyndef")) if given.synthdefs else []
    instruments = [(kind, each) for kind, programs in PROGRAMS.items() for each in programs]
    for place, (kind, instrument) in enumerate(
        [*instruments, *((x.parent.name, x) for x in files)]
    ):
        rng, setting = Random(place + 1000 * given.seed), SETTINGS[(place + given.seed) % 5]
        bpm, swing, font = rng.randint(80, 140), rng.choice((0, 0, 0, 0.25)), given.soundfonts
        step, font = 15 / bpm, rng.choice(font)
        notes, frames = list(riff(kind, step, steps, swing, rng)), round(steps * step * RATE)
        if isinstance(instrument, Path):
            sound, name = on_synthdef(judge, instrument, notes, frames), instrument.stem
        else:
            sound, name = on_fluidsynth(font, instrument, notes, frames), f"gm{instrument}"
        if setting == "drums":
            hits = [
                Note(at * step, 0.1, key, 70 if key == 42 else 100)
                for key, places in DRUMS.items()
                for at in range(steps)
                if at % 32 in places
            ]
            drums = on_fluidsynth(font, None, hits, frames)
            sound += drums * rng.uniform(0.4, 0.9) * sound.std() / drums.std()
        elif setting != "dry":
            sound += room(sound, rng) if setting == "room" else echoes(sound, step, rng)
        folder = given.out / ("aside" if place % 3 == 2 else "developed") / "riffs"
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / f"{kind}_{name}_{setting}.flac"
        soundfile.write(path, 0.8 * sound / np.abs(sound).max(), RATE)
        truth = {"bpm": bpm, "swing": swing, "notes": [note[:3] for note in notes]}
        path.with_suffix(".json").write_text(json.dumps(truth))


if __name__ == "__main__":
    main()
