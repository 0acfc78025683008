"""The length of an imported note, measured by playing it: no SynthDef states it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gepsc.engines.protocol import Audio, Engine, RenderRequest
from gepsc.graph import SAMPLE_RATE, Graph, Rate
from gepsc.graph.builder import NO_NODE
from gepsc.graph.verbatim_builder import VerbatimBuilder

LONGEST_NOTE = 30.0
HELD = 2.0
_BRIEFLY_HELD = 0.2
_DRONE_RELEASE = 0.05
_INAUDIBLE = 1e-4  # of the peak
_CUT = 0.003
"""The fade that stands for the original's being freed while it sounds."""
_STAGE_FADE = 0.005
"""What the stage adds to the release of a voice with a gate."""
_SAME_END = 0.02


class Take(NamedTuple):
    """One playing of a probe."""

    sound: Audio
    """Shaped (channels, frames), until the original was freed. Empty if the engine refused it."""
    is_freed: bool

    @property
    def end(self) -> float | None:
        """When it was freed or else fell silent for good, if it did."""
        level = np.nan_to_num(np.abs(self.sound), posinf=0).max(0)
        last = int(np.flatnonzero(level >= _INAUDIBLE * level.max())[-1]) + 1
        if not self.is_freed and last > len(level) / 2:  # it may only be pausing
            return None
        return math.ceil(1000 * last / SAMPLE_RATE) / 1000

    @property
    def is_cut(self) -> bool:
        """Whether it was freed while it sounded."""
        return self.is_freed and (self.end or 0) > self.sound.shape[1] / SAMPLE_RATE - _CUT


def play_probe(
    probe: Graph,
    engine: Engine,
    release_at: float | None = None,
    seconds: float = LONGEST_NOTE,
    seed: int = 0,
) -> Take:
    request = RenderRequest(probe, seed, release_at=release_at)
    played = engine.render([request], round(seconds * SAMPLE_RATE), len(probe.outputs))[0]
    alive = int(np.count_nonzero(played[-1] == 1))
    return Take(played[:-1, :alive], alive < played.shape[1])


def timed(voice: Graph, probe: Graph, held: Take, engine: Engine) -> tuple[Graph, list[Take]]:
    """`voice` with the original's length and release, and the takes in which it was released."""
    end = held.end
    if not probe.control("gate"):
        return _drone(voice) if end is None else _one_shot(voice, end, held.is_cut), []
    times = [min(_BRIEFLY_HELD, (end or HELD) / 4), *([HELD] if (end or math.inf) > HELD else [])]
    takes = [play_probe(probe, engine, time) for time in times]
    ends = {time: take.end for time, take in zip(times, takes, strict=True) if take.sound.size}
    if end is not None and all(
        abs((other or math.inf) - end) < _SAME_END for other in ends.values()
    ):
        return _one_shot(voice, end, held.is_cut), takes  # the gate only started it
    releases = [other - time for time, other in ends.items() if other is not None]
    if not releases:
        return _drone(voice), takes
    release = round(max(max(releases) - _STAGE_FADE, 0.0), 3)
    if not voice.control("gate"):  # the stage would fade it, where the original held on
        voice = _cut_off(voice, probe, release + _STAGE_FADE - _CUT, after_release=True)
    if end is not None and held.is_cut:
        voice = _cut_off(voice, probe, end - _CUT, after_release=False)
    return replace(voice, seconds=HELD, sustained=True, release=release), takes


def _drone(voice: Graph) -> Graph:
    return replace(voice, seconds=HELD, sustained=True, release=_DRONE_RELEASE)


def _one_shot(voice: Graph, end: float, is_cut: bool) -> Graph:
    """Only a sustained synth has `gate`: hosts take it as the sign of one."""
    graph = VerbatimBuilder([control for control in voice.controls if control.name != "gate"])
    opened = tuple(
        node._replace(inputs=tuple(1.0 if s == "gate" else s for s in node.inputs))
        for node in voice.nodes
    )
    voice = graph.build(graph.include(replace(voice, nodes=opened)), voice)
    if is_cut:
        return replace(voice, seconds=round(max(end - _CUT, 0.001), 3), release=_CUT)
    return replace(voice, seconds=end)


def _cut_off(voice: Graph, probe: Graph, seconds: float, after_release: bool) -> Graph:
    """`voice`, silenced that long after it starts or is released."""
    graph = VerbatimBuilder(probe.controls)
    gate, release_node = ("gate", 1.0) if after_release else (1.0, NO_NODE)
    segments = (1.0, 0.0, 1.0, 0.0, 1.0, max(seconds, 0.0), 1.0, 0.0, 0.0, 0.0, 1.0, 0.0)
    inputs = (gate, 1.0, 0.0, 1.0, 0.0, 1.0, 3.0, release_node, NO_NODE, *segments)
    (heard,) = graph.add("EnvGen", Rate.CONTROL, inputs)
    return graph.build([graph.op("*", side, heard) for side in graph.include(voice)], voice)
