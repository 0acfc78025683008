"""Whether a speech recogniser hears the same words in a synth as in its recording.

    python benchmarks/speech.py BENCH_FOLDER STAMPS OUT [--arm 'NAME=COMMAND' ...] [--seconds 10]
        [--seeds 1] [--languages es fr] [--first 0] [--python PYTHON]

STAMPS is the folder of Debian's tuxpaint-stamps-default, whose spoken descriptions are the phrases.
Ten are taken by rule, before anything is matched: in a seeded order from place `--first` on, those
in the `--languages` of up to 1.5 s in which openai/whisper-base hears the written description.
`--python` runs the recogniser, and needs torch and transformers.
"""

import argparse
import importlib
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path
from random import Random

import soundfile
import soxr

PHRASES, RATE = 10, 44100
RECOGNISER = """
import json, sys, soundfile, soxr, transformers
pipe = transformers.pipeline("automatic-speech-recognition", "openai/whisper-base")
for line in sys.stdin:
    path, language = json.loads(line)
    sound, rate = soundfile.read(path, dtype="float32")
    sound = soxr.resample(sound / abs(sound).max() / 2, rate, 16000)
    options = {"language": language, "task": "transcribe", "max_new_tokens": 16, "num_beams": 1}
    print(json.dumps(pipe(sound, generate_kwargs=options)["text"]), flush=True)
"""


def words(text: str) -> str:
    return " ".join(re.findall(r"\w+", text.lower()))


class Recogniser:
    """whisper-base in a process of its own, which is idle while a search is timed."""

    def __init__(self, python: str) -> None:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self._process = subprocess.Popen([python, "-c", RECOGNISER], text=True, **pipes)

    def hear(self, path: Path, language: str) -> str:
        assert self._process.stdin and self._process.stdout
        print(json.dumps([str(path), language]), file=self._process.stdin, flush=True)
        return words(json.loads(self._process.stdout.readline()))


def description(recording: Path, languages: list[str]) -> tuple[str, str] | None:
    """The language and the written words of a stamp's spoken description."""
    stamp, _, suffix = recording.stem.partition("_desc")
    language, text = suffix.lstrip("_") or "en", recording.with_name(f"{stamp}.txt")
    if not (language in languages and text.exists() and soundfile.info(recording).duration <= 1.5):
        return None
    first, *others = text.read_text("utf-8").splitlines()
    translated = (x.partition("=")[2] for x in others if x.startswith(f"{language}.utf8="))
    return language, words(first if language == "en" else next(translated, ""))


def phrases(given: argparse.Namespace, recogniser: Recogniser) -> list[tuple[str, ...]]:
    """The file, the language and the words of each phrase."""
    out = given.out
    if (known := out / "phrases.json").exists():
        return [*map(tuple, json.loads(known.read_text()))]
    recordings, found = sorted(given.stamps.rglob("*_desc*.ogg")), list[tuple[str, ...]]()
    Random(0).shuffle(recordings)
    for recording in recordings[given.first :]:
        if len(found) < PHRASES and (described := description(recording, given.languages)):
            sound, rate = soundfile.read(recording, always_2d=True)
            path = out / f"{recording.stem}.wav"
            soundfile.write(path, soxr.resample(sound.mean(1), rate, RATE), RATE, "FLOAT")
            if recogniser.hear(path, described[0]) == described[1]:
                found.append((str(path), *described))
    if len(found) < PHRASES:
        sys.exit(f"the recogniser understands only {len(found)} recordings in those languages")
    known.write_text(json.dumps(found))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name in ("bench", "stamps", "out"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--arm", action="append", default=[])
    parser.add_argument("--seconds", default="10")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--languages", nargs="+", default=["es", "fr"])
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--python", default=sys.executable)
    given = parser.parse_args()
    sys.path.insert(0, str(given.bench))
    judge, recogniser = importlib.import_module("judge"), Recogniser(given.python)
    arms = {"today": [sys.executable, "-m", "gepsc"]}
    arms |= {name: shlex.split(x) for name, _, x in (each.partition("=") for each in given.arm)}
    given.out.mkdir(parents=True, exist_ok=True)
    counts = {arm: [0] * given.seeds for arm in arms}
    for path, language, spoken in phrases(given, recogniser):
        for seed, (arm, command) in ((s, a) for s in range(given.seeds) for a in arms.items()):
            run = given.out / arm / f"{Path(path).stem}-{seed}"
            if not (synthdef := run / "best.scsyndef").exists():
                options = ["--out", str(run), "--seconds", given.seconds, "--seed", str(seed)]
                subprocess.run(
                    [*command, "evolve", path, *options], check=True, capture_output=True
                )
            sound = judge.render(synthdef.read_bytes(), soundfile.info(path).frames)
            soundfile.write(run / "played.wav", sound, RATE, "FLOAT")
            heard = recogniser.hear(run / "played.wav", language)
            counts[arm][seed] += heard == spoken
            print(f"| {spoken} | {arm} | {seed} | {heard} |", flush=True)
    for arm, right in counts.items():
        print(f"{arm}: {right} of {PHRASES}")


if __name__ == "__main__":
    main()
