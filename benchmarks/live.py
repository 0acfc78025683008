"""Holds live playing to its promises, on real scsynth and JACK's dummy driver.

Eight players of sixteenths play at 140 BPM while one follows a running evolution. All have nested
transforms, a moving filter and both sends. Seven are archive synths on the left. The eighth is a
tick on the right, louder than any tail, whose onsets are read from the recording. Its transforms
leave one note on each sixteenth. The grid is exactly 140 BPM in the recording's samples. An xrun,
in which JACK loses time, moves the notes that were already on their way and may make a bundle
late, so each late one is held against the xruns around it.

Then the performance's log is bounced and packed. `--seconds 3600` needs about 3 GB of disk.
"""

import argparse
import os
import statistics
import sys
import tempfile
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np
import psutil
import soundfile

sys.path.insert(0, str(Path(__file__).parents[1]))

from gepsc.live.commands import install_commands
from gepsc.live.performance.actions import Sound
from gepsc.live.realtime_session import LiveOptions, open_realtime
from tests.live.rig import JACK_RATE, Terminal, jack_server, onsets, tick

TEMPO = 140
SIXTEENTH = 60 / TEMPO / 4
TRANSFORMS = {
    "kick": "every(4, iter_(4).rev()).last_of(8, ply(2))",
    "snare": 'chunk(4, ply(2).degrade(0.3)).mask(mini("<1 [1 0 1 1]>"))',
    "hat": 'sometimes(ply(2)).swing_by(1 / 3, 8).every(3, linger(mini("<0.5 0.25>")))',
    "clap": 'struct("x..x..x.").off(1 / 16, rarely(add(12))).palindrome()',
    "tom": 'iter_(4).superimpose(late(1 / 32).degrade()).every(mini("<2 3>"), rev)',
    "cowbell": 'struct(mini("x(11,16,<0 2>)")).often(add(irand(5))).last_of(2, fast(2))',
    "bass": 'chunk(4, add(mini("<7 12>"))).every(3, off(1 / 8, add(12)).rev()).linger(0.75)',
}
TICK_TRANSFORM = "iter_(4).every(2, linger(0.5).rev()).chunk(4, early(0.25).palindrome())"
SYNTHS = tuple(TRANSFORMS)
TARGETS = ("tabla", "bell", "pluck")
RUN_SECONDS = 50
NEAR_SECONDS = 2
TICK_THRESHOLD = 0.25
MEASURES = (
    "nodes",
    "SynthDefs",
    "MB in the REPL",
    "MB in the supervisor",
    "MB in scsynth",
    "MB in all other processes",
    "% of CPU",
)


def prompt_seconds(folder: Path, environment: dict[str, str]) -> float:
    began = time.monotonic()
    with Terminal(folder, environment) as terminal:
        terminal.expect(">>>")
        seconds = time.monotonic() - began
        terminal.leave()
    return seconds


def megabytes() -> list[float]:
    """Of this process, the supervisor and scsynth, and then of the rest, which search and breed."""
    me, sizes, names = psutil.Process(), {}, {}
    for each in (me, *me.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            sizes[each], names[each] = each.memory_info().rss / 2**20, each.name()
    server = min((x for x in names if names[x] == "scsynth"), key=psutil.Process.create_time)
    named = [sizes.pop(each) for each in (me, server.parent(), server)]
    return [*named, sum(size for each, size in sizes.items() if names[each] != "jackd")]


def count_xruns(folder: Path) -> int:
    return (folder / "jack.log").read_text().count("XRun")


def unexplained(faults: list[tuple[int, int]]) -> int:
    """The late bundles with no xrun near them, from each second's running counts of both."""
    late, xruns = np.diff(faults, axis=0).T
    near = np.convolve(xruns, np.ones(2 * NEAR_SECONDS + 1))[NEAR_SECONDS:-NEAR_SECONDS]
    return int(late[near == 0].sum())


def perform(folder: Path, seconds: float, latency: float, mutations: int) -> Path:
    """Play and report, and give the path of the log."""
    with open_realtime(LiveOptions(latency=latency, seed=1), print) as realtime:
        session = realtime.session
        namespace = install_commands(session, realtime)
        commands = session.commands
        commands["tempo"](TEMPO)
        commands["record"](folder / "take.wav")
        sine = commands["sine"]
        for bars, name in enumerate(SYNTHS, 1):
            effects = {"lpf": sine(400, 8000, bars), "room": 0.3, "delay": 0.3}
            transform = eval(TRANSFORMS[name], namespace)
            commands["play"](name, "x", pan=-1, amp=0.05, transform=transform, **effects)
        effects = {"lpf": sine(12000, 16000), "room": 0.05, "delay": 0.05}
        commands["play"](tick(), "x", pan=1, transform=eval(TICK_TRANSFORM, namespace), **effects)
        heard = set()
        session.listeners.append(
            lambda action: heard.add(isinstance(action, Sound) and action.synth.id)
        )
        if not realtime.start():
            sys.exit("scsynth did not start")
        samples, faults = [], [(0, count_xruns(folder))]
        for second in range(round(seconds)):
            if second % RUN_SECONDS == 0:
                commands["evolve"](TARGETS[second // RUN_SECONDS % 3], "bass", generations=10**6)
            time.sleep(1)
            samples.append(
                (
                    realtime.health.nodes,
                    realtime.health.definitions,
                    *megabytes(),
                    realtime.health.cpu,
                )
            )
            faults.append((realtime.health.late, count_xruns(folder)))
        if stopped := {*SYNTHS, "tick"} - set(session.names()):
            sys.exit(f"these players stopped, so the run does not count: {', '.join(stopped)}")
        health = realtime.health
        commands["record"](False)
        print(f"late bundles: {faults[-1][0]}; with no xrun near them: {unexplained(faults)}")
        print(f"repeated during stalls: {health.covered:.2f} s")
        print(f"synths that the follower took: {len(heard - {False}) - len(SYNTHS) - 1}")
        fifths = np.array_split(np.array(samples), 5)
        for column, name in enumerate(MEASURES):
            peaks = [fifth[:, column].max() for fifth in fifths]
            print(f"most {name} in each fifth: {' '.join(f'{peak:.4g}' for peak in peaks)}")
        import_module("gepsc.offspring.single_child")  # as the REPL does, once its prompt is up
        waits = []
        for count in range(mutations):
            name = SYNTHS[count % (len(SYNTHS) - 1)]
            began = time.monotonic()
            commands["mutate"](name)
            realtime.settle()
            waits.append(1000 * (time.monotonic() - began))
            commands["undo"](name)
        first, middle, worst = waits[0], statistics.median(waits), max(waits[1:])
        print(f"mutation loaded, ms: first {first:.0f}, median {middle:.0f}, worst {worst:.0f}")
    assert realtime.log_writer.path
    return realtime.log_writer.path


def report_command(*arguments: object) -> None:
    """Run gepsc, and print its time and the most memory that all its processes took together."""
    began, peak = time.monotonic(), 0
    process = psutil.Popen([sys.executable, "-m", "gepsc", *map(str, arguments)])
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"gepsc {arguments[0]} failed")
    print(f"{arguments[0]} of the log: {time.monotonic() - began:.0f} s, {peak / 2**20:.0f} MB")


def ticks_in(take: Path) -> np.ndarray:
    """The times of the onsets on the right. An hour's take is read a minute at a time."""
    size, lead, found = 60 * JACK_RATE, JACK_RATE, []
    for number, block in enumerate(soundfile.blocks(take, size + lead, lead, dtype="float32")):
        times = onsets(block[:, 1], JACK_RATE, TICK_THRESHOLD)
        found.append(60 * number + times[(times >= lead / JACK_RATE) | (number == 0)])
    return np.concatenate(found)


def report_onsets(take: Path) -> None:
    times = ticks_in(take)
    turns = np.exp(2j * np.pi * times / SIXTEENTH)
    errors = 1000 * SIXTEENTH * np.abs(np.angle(turns / turns.mean())) / (2 * np.pi)
    print(f"onsets: {len(times)} of {round((times[-1] - times[0]) / SIXTEENTH) + 1}")
    print(f"from the grid, ms: median {np.median(errors):.3f}, worst {errors.max():.3f}")
    print(f"onsets over 1 ms from the grid: {np.count_nonzero(errors > 1)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=300, help="at least 5")
    parser.add_argument("--period", type=int, default=2048, help="JACK's, in frames")
    parser.add_argument("--latency", type=float, default=LiveOptions().latency)
    parser.add_argument("--starts", type=int, default=5)
    parser.add_argument("--mutations", type=int, default=24, help="at least 2")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ |= {"GEPSC_DATA": f"{name}/data", "GEPSC_REPO": f"{name}/archive"}
        with jack_server(folder / "jack.log", arguments.period) as environment:
            os.environ |= environment
            starts = [prompt_seconds(folder, environment) for _ in range(arguments.starts)]
            if starts:
                print(f"prompt, s: median {statistics.median(starts):.2f}, worst {max(starts):.2f}")
            before = count_xruns(folder)
            log = perform(folder, arguments.seconds, arguments.latency, arguments.mutations)
        report_onsets(folder / "take.wav")
        xruns = count_xruns(folder) - before
        print(f"JACK's complaints of xruns: {xruns}")
        (folder / "take.wav").unlink()
        print(f"the log: {log.stat().st_size / 2**20:.0f} MB")
        report_command("bounce", log, folder / "log.wav")
        print(f"the bounce: {soundfile.info(folder / 'log.wav').duration:.0f} s of sound")
        report_command("pack", log, "--out", folder / "packed")


if __name__ == "__main__":
    main()
