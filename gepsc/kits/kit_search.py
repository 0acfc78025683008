"""The making of a kit: a search for each group of hits, and then one fit of them all."""

import math
import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from typing import cast

import numpy as np

from gepsc.engines.registry import shared_engine
from gepsc.errors import EngineError
from gepsc.evolving.island_search import TargetSearch
from gepsc.finishing.synth_building import build_synths
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.registry import with_macros
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.lowering import synthdef_name
from gepsc.kits.grouping import Group, group_hits
from gepsc.kits.kit import Drum, Kit
from gepsc.kits.loop_fitting import LoopTask, fit_in_mix
from gepsc.kits.loop_reading import LONGEST_LOOP
from gepsc.kits.pulse import Pulse, find_pulse
from gepsc.listening.decoding.target import Target
from gepsc.listening.sample_utilities import Floats, Reals, loudness
from gepsc.search.driver import Budget, Driver
from gepsc.search.workers import LocalWorkers, Workers
from gepsc.settings import Settings, make_settings
from gepsc.synth import Synth

DEFAULT_SECONDS = 30.0
_PEAK = 0.6  # of the loudest hit
# Hits overlap, so each synth is kept cheaper than a match of one note.
# The whole loop is fitted through layers of corners, so no drum may become a patch.
_SETTINGS = {"evolve_trees": False, "max_ugens": 160, "cpu_weight": 0.03}
_SHORTEST_HIT = SAMPLE_RATE // 20

Report = Callable[[float, str], object]
"""Is told the share that is done, and what is being done."""


def make_kit(
    loop: Target,
    budget: Budget | None = None,
    seed: int = 0,
    engine: str = "auto",
    jobs: int | None = None,
    background: bool = False,
    report: Report = lambda done, doing: None,
) -> Kit:
    """`budget` has the seconds for all searches together, and the generations for each."""
    seconds, generations = budget or Budget(DEFAULT_SECONDS, None)
    settings, engine = make_settings(_SETTINGS | {"seed": seed}), shared_engine(engine).name
    report(0, "finding the pulse")
    sound, pulse = _bars_of(loop)
    groups = group_hits(sound, list(pulse.hits.values()))
    with closing(LocalWorkers(jobs, background)) as workers:
        genomes, deadline = [], time.monotonic() + (seconds or math.inf)
        for number, group in enumerate(groups):
            report(0.05 + 0.8 * number / len(groups), f"synth {number + 1} of {len(groups)}")
            share = max(deadline - time.monotonic(), 0.01) / (len(groups) - number)
            own = Budget(seconds and share, generations)
            genomes.append(_evolved(group, loop.width, settings, workers, engine, own))
        report(0.85, "fitting them in the mix")
        starts = list(pulse.hits.values())
        task = LoopTask(sound, genomes, starts, _first_gains(sound, starts, groups))
        ((task, score),) = workers.map(fit_in_mix, engine, [task])
        named = list(zip(task.genomes, _names(loop.name, groups), strict=True))
        synths = workers.map(_finished, (settings, engine), named)
    drums = _drums(synths, task.gains, pulse)
    start = loop.start * loop.is_cut + pulse.start / SAMPLE_RATE
    bars, groove = pulse.beats // pulse.meter, _groove(pulse, task.starts)
    return Kit(pulse.tempo, pulse.meter, bars, groove, drums, round(score, 4), start)


def _bars_of(loop: Target) -> tuple[Floats, Pulse]:
    sound = loop.sound
    if not loop.is_cut:  # the silence that a target loses at its ends is part of a loop
        lead = round(loop.start * SAMPLE_RATE)
        rest = max(round(min(loop.total, 2 * LONGEST_LOOP) * SAMPLE_RATE) - lead - len(sound), 0)
        sound = np.pad(sound, (lead, rest))
    pulse = find_pulse(sound, loop.name, may_be_whole=not loop.is_cut)
    return np.pad(sound, (0, pulse.frames))[pulse.start :][: pulse.frames], pulse


def _evolved(
    group: Group, width: float, settings: Settings, workers: Workers, engine: str, budget: Budget
) -> LayerGenome:
    hit = np.pad(group.sound, (0, max(_SHORTEST_HIT - len(group.sound), 0)))
    search = TargetSearch(Target(hit, group.role, width=width), settings, workers, engine)
    Driver(search, budget).run(lambda progress: None)
    return cast(LayerGenome, max(search.state.everyone, key=lambda member: member.score).genome)


def _first_gains(sound: Floats, starts: list[int], groups: list[Group]) -> Reals:
    """A search leaves its synth at an RMS of 1, as its scorer has the example."""
    gains, scale = np.zeros((len(groups), len(starts))), loudness(sound)
    levels = np.array([loudness(sound[start : start + _SHORTEST_HIT]) for start in starts])
    for row, group in zip(gains, groups, strict=True):
        row[group.members] = levels[group.members] / levels[group.example]
        row *= loudness(group.sound) / scale
    return gains


def _names(loop: str, groups: list[Group]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for group in groups:
        seen[group.role] += 1
        number = seen[group.role] if seen[group.role] > 1 else ""
        names.append(f"{synthdef_name(loop)[:20].rstrip('_')}_{group.role}{number}")
    return names


def _finished(shared: tuple[Settings, str], task: tuple[LayerGenome, str]) -> Synth:
    (settings, engine_name), (genome, name) = shared, task
    engine = shared_engine(engine_name)
    fields = {"tags": ("drum", "kit"), "settings": settings.model_dump(mode="json")}
    (built,) = build_synths([with_macros(genome, engine)], engine, name, **fields)
    if built is None:
        raise EngineError(f"{name} made no sound when it was played again; try another seed")
    return built.synth


def _drums(synths: list[Synth], gains: Reals, pulse: Pulse) -> list[Drum]:
    amps = gains / np.array([[synth.graph.gain] for synth in synths])
    amps *= _PEAK / amps.sum(0).max()
    drums = []
    for synth, row in zip(synths, amps.tolist(), strict=True):
        struck = {
            step: max(round(amp, 3), 0.001)
            for step, amp in zip(pulse.hits, row, strict=True)
            if amp
        }
        signs = "".join(
            "x" if step in struck else "." for step in range(pulse.beats * pulse.division)
        )
        beats = (signs[at : at + pulse.division] for at in range(0, len(signs), pulse.division))
        drums.append(Drum(synth, " ".join(beats), list(struck.values())))
    return drums


def _groove(pulse: Pulse, starts: list[int]) -> list[float]:
    """The beats that each step lasts. A step without a hit is as late as most of its parity."""
    count = pulse.beats * pulse.division
    steps, grid = np.array(list(pulse.hits)), np.arange(count + 1) / pulse.division
    lateness = np.array(starts) / SAMPLE_RATE * pulse.tempo / 60 - grid[steps]
    beats = grid.copy()
    for parity in (0, 1):
        if (is_like := steps % 2 == parity).any():
            beats[parity::2] += np.median(lateness[is_like])
    beats[steps] = grid[steps] + lateness
    beats[[0, -1]] = 0, pulse.beats
    # No step may vanish, however its neighbours were played.
    least = np.arange(count + 1) * 0.2 / pulse.division
    beats = np.minimum(np.maximum.accumulate(beats - least), pulse.beats - least[-1]) + least
    return [round(step, 3) for step in np.diff(beats.round(3)).tolist()]
