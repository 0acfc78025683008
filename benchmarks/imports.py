"""How many of other people's SynthDefs import, and how many of those sound like the original.

    python benchmarks/imports.py FOLDER... [--text] [--verbose]

Each folder is a collection of .scsyndef files. A name that holds `superdirt` or `foxdot` says
that the originals are played as that host plays them. Originals and imports are both played by
the installed scsynth. With `--text`, the imports are made from the .scd and .sc files in the
folder instead, and compared with the compiled SynthDefs of the same names.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gepsc.archive.importing import Imported, Skipped, UnreadableError, read_synths
from gepsc.archive.importing.definition import Definition
from gepsc.archive.importing.scgf_reader import read_compiled
from gepsc.archive.name_normalising import tidied
from gepsc.engines.installed_scsynth import InstalledScsynth
from gepsc.engines.nrt_score import in_turn, split
from gepsc.engines.protocol import Audio, RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.engines.server_options import FOR_PERFORMING
from gepsc.graph import SAMPLE_RATE, Graph
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.output_stage import playable

SECONDS, RELEASE_AT = 3.0, 1.5
FRAMES = round(SECONDS * SAMPLE_RATE)
SEEDS = 8
BAND_EDGES = 40 * 2 ** (np.arange(28) / 3)
RANGE_DB = 40
LIMIT_DB = 1.5
MIDDLE_C = 261.62558
LATE_SECONDS = 0.01


class Original(NamedTuple):
    """A compiled SynthDef, and the host that plays it."""

    definition: Definition
    data: bytes
    host: str

    def play(self, engine: InstalledScsynth, seeds: range) -> Audio:
        """Its file's own bytes, with what its host sends and as long as its host lets it sound."""
        defaults = self.definition.defaults
        sent = {"freq": MIDDLE_C} if defaults.get("freq") == 0 else {}
        sent |= {"amp": 1.0} if defaults.get("amp") == 0 else {}
        sent |= {"gate": 1.0} if "gate" in defaults else {}
        if "superdirt" in self.host:
            sent |= {n: 1.0 for n in ("sustain", "speed", "end", "cps") if defaults.get(n) == 0}
        requests = [RenderRequest(Graph((), (), ()), seed, sent, RELEASE_AT) for seed in seeds]
        score = in_turn(requests, FRAMES)
        for _, messages in score:
            if messages[-1][0] == "/s_new":
                address, _, *rest = messages.pop()
                pitch = defaults.get("freq") or MIDDLE_C
                messages += [("/c_set", 0, pitch)] if "foxdot" in self.host else []
                messages += [("/d_recv", self.data), (address, self.definition.name, *rest)]
        recording = engine.record(score, 2, 120, FOR_PERFORMING)
        if recording is None:
            return np.full((len(seeds), 2, FRAMES), np.nan, np.float32)
        sounds = split(recording, len(seeds), FRAMES)
        if "superdirt" in self.host:
            sounds[..., round((defaults.get("sustain") or 1) * SAMPLE_RATE) :] = 0
        if "foxdot" in self.host:
            for sound in sounds:
                sound[:, first_silence(sound) :] = 0
        return sounds


def first_silence(sound: Audio) -> int:
    """Where FoxDot frees a note: once a side has sounded, and then been quiet for 0.1 s."""
    pause, ends = SAMPLE_RATE // 10, [FRAMES]
    for side in sound:
        heard = np.flatnonzero(np.abs(side) > 1e-4)
        ends += list(heard[np.diff(heard, append=2 * FRAMES) > pause][:1] + pause)
    return int(min(ends))


def spectra(sounds: Audio) -> np.ndarray:
    """For each take, the power in third octaves from 40 Hz to 20 kHz, both sides together."""
    power = np.square(np.abs(np.fft.rfft(sounds.astype(float)))).sum(axis=1)
    return np.add.reduceat(power, (BAND_EDGES * SECONDS).astype(int), axis=1)[:, :-1]


def distance(ours: np.ndarray, theirs: np.ndarray) -> float:
    """The mean difference in dB at equal power, over the bands within 40 dB of the strongest."""
    with np.errstate(all="ignore"):
        a, b = (
            10 * np.log10(x.mean(axis=0) / x.mean(axis=0).sum() + 1e-12) for x in (ours, theirs)
        )
    floor = b.max() - RANGE_DB
    heard = (a > floor) | (b > floor)
    gaps = np.abs(np.maximum(a, floor) - np.maximum(b, floor))
    return float(gaps[heard].mean()) if heard.any() else np.inf


def last_heard(sounds: Audio) -> float:
    """The time of the last sample within 40 dB of the peak, above 40 Hz or so."""
    level = np.abs(np.diff(np.nan_to_num(sounds))).max(axis=(0, 1))
    return float(np.flatnonzero(level >= 0.01 * level.max())[-1] / SAMPLE_RATE)


class Verdict(NamedTuple):
    """How one import compares with its original."""

    difference: float
    limit: float
    peak: float
    overhang: float
    """The seconds for which it sounds on after the original is over."""


def compare(imported: Imported, original: Original, engine: InstalledScsynth) -> Verdict:
    voice = imported.synth.graph
    is_random = any(CATALOGUE[node.ugen].random for node in voice.nodes)
    seeds = range(100, 100 + (SEEDS if is_random else 1))
    # Offline, the original's mouse stays in its corner.
    mouse = {name: 0.0 for name in ("mouseX", "mouseY") if voice.control(name)}
    requests = [RenderRequest(playable(voice), seed, mouse, RELEASE_AT) for seed in seeds]
    ours, theirs = engine.render(requests, FRAMES, 2), original.play(engine, seeds)
    difference, limit = distance(spectra(ours), spectra(theirs)), LIMIT_DB
    if is_random and difference > limit:  # the original differs from itself too
        again = original.play(engine, range(200, 200 + SEEDS))
        limit += distance(spectra(again), spectra(theirs))
    written = np.flatnonzero(np.nan_to_num(theirs).any(axis=(0, 1)))
    over = written[-1] / SAMPLE_RATE if len(written) else SECONDS
    # Pan2 takes 3 dB from a mono voice after the stage has clipped it.
    peak = float(np.abs(ours).max()) * (2**0.5 if len(voice.outputs) == 1 else 1)
    return Verdict(difference, limit, peak, last_heard(ours) - over)


def results(folder: Path, as_text: bool) -> Iterator[Imported | Skipped]:
    for path in sorted(folder.rglob("*")):
        if path.suffix in ((".scd", ".sc") if as_text else (".scsyndef",)):
            try:
                yield from read_synths(path, shared_engine("auto"))
            except UnreadableError as error:
                yield Skipped(path.name, str(error))


def measure(folder: Path, as_text: bool, verbose: bool, engine: InstalledScsynth) -> str:
    originals = {
        tidied(each.name): Original(each, path.read_bytes(), folder.name.lower())
        for path in sorted(folder.rglob("*.scsyndef"))
        for each in read_compiled(path.read_bytes())
        if isinstance(each, Definition)
    }
    total, verdicts = 0, []
    for result in results(folder, as_text):
        name = result.name if isinstance(result, Skipped) else result.synth.name
        if as_text and name not in originals:
            continue
        total += 1
        if isinstance(result, Skipped):
            remark = result.reason
        else:
            verdicts.append(verdict := compare(result, originals[name], engine))
            is_right = verdict.difference <= verdict.limit and verdict.peak < 0.999
            remark = (
                "" if is_right and verdict.overhang <= LATE_SECONDS else f"{verdict} {result.notes}"
            )
        if verbose and remark:
            print(f"  {name}: {remark}", flush=True)
    alike = sum(each.difference <= each.limit for each in verdicts)
    clipped = sum(each.peak >= 0.999 for each in verdicts)
    late = sum(each.overhang > LATE_SECONDS for each in verdicts)
    return (
        f"| {folder.name} | {total} | {len(verdicts)} ({len(verdicts) / max(total, 1):.0%}) "
        f"| {alike} ({alike / max(len(verdicts), 1):.0%}) | {clipped} | {late} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--text", action="store_true")
    parser.add_argument("--verbose", action="store_true", help="name each one that falls short")
    options, engine = parser.parse_args(), InstalledScsynth()
    print("| Collection | SynthDefs | Import | With the original's spectrum | Clip | End late |")
    print("| --- | --- | --- | --- | --- | --- |")
    for folder in options.folders:
        print(measure(folder, options.text, options.verbose, engine), flush=True)


if __name__ == "__main__":
    main()
