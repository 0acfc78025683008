"""The length and level of an imported voice, measured by playing it: no SynthDef states them."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gepsc.archive.importing.output_stripping import Draft
from gepsc.engines.protocol import Audio, Engine, RenderRequest
from gepsc.errors import EngineError, GraphError
from gepsc.finishing.synth_building import build_from_voice
from gepsc.genomes.graph_genome import PatchGenome
from gepsc.graph import SAMPLE_RATE, Graph
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.output_stage import DEFAULT_AMP
from gepsc.graph.verbatim_builder import VerbatimBuilder
from gepsc.synth import Synth

TAG = "imported"
_LONGEST_NOTE = 30.0
_HELD = 2.0
_DRONE_RELEASE = 0.05
_INAUDIBLE = 1e-4  # of the peak


class Imported(NamedTuple):
    """An imported synth, with notes on what had to change."""

    synth: Synth
    notes: tuple[str, ...]
    """Each way in which it may sound unlike the original."""


def measure_draft(draft: Draft, name: str, engine: Engine) -> Imported:
    """Raises GraphError if the draft makes no sound that is worth keeping."""
    plugins = sorted({n.ugen for n in draft.voice.nodes if CATALOGUE[n.ugen].package != "core"})
    try:
        voice, notes = _timed(draft, engine), draft.notes
        sound = _play(voice, engine, voice.seconds, len(voice.outputs))
    except EngineError as error:
        if not plugins:
            raise
        raise GraphError(str(error)) from None  # the others may still play
    if not np.isfinite(sound).all():
        if np.isnan(sound).all():
            needs = f" (it needs sc3-plugins for {', '.join(plugins)})" if plugins else ""
            raise GraphError(f"the {engine.name} engine cannot play it{needs}, or it is all NaN")
        raise GraphError("it blows up: its sound turns to NaN or infinity")
    # A quantile, since a Normalizer lets rare spikes through that the stage had better clip.
    level = float(np.quantile(np.abs(sound), 0.99)) * voice.gain
    if level * DEFAULT_AMP > 1:
        voice = replace(voice, gain=float(f"{voice.gain / level:.3g}"))
        notes += (f"turned down by {20 * math.log10(level):.0f} dB, or it would clip",)
    built = build_from_voice(voice, engine, name, genome=PatchGenome(voice).dump(), tags=(TAG,))
    if built is None:
        unset = len(voice.controls) > 1 and not any(c.default for c in voice.controls)
        raise GraphError("it is silent" + ": no values follow it" * unset)
    return Imported(built.synth, notes)


def _play(
    graph: Graph, engine: Engine, seconds: float, channels: int, release_at: float | None = None
) -> Audio:
    take = RenderRequest(graph, release_at=release_at)
    sound: Audio = engine.render([take], max(64, round(seconds * SAMPLE_RATE)), channels)[0]
    return sound


def _timed(draft: Draft, engine: Engine) -> Graph:
    voice, channels = draft.voice, len(draft.voice.outputs)
    held = replace(voice, seconds=_HELD, sustained=True, release=_DRONE_RELEASE)

    def ending(release_at: float | None) -> float | None:
        """When the original frees itself or else falls silent, if it does."""
        probe = (
            replace(draft.probe, outputs=draft.probe.outputs[: channels + 1])
            if draft.probe
            else voice
        )
        played = _play(probe, engine, _LONGEST_NOTE, len(probe.outputs), release_at)
        level = np.nan_to_num(np.abs(played[:channels])).max(0)
        end = int(np.flatnonzero(level >= _INAUDIBLE * level.max())[-1]) + 1
        if draft.probe and played[channels, -1] == 0:
            end = min(end, int(np.count_nonzero(played[channels])))
        elif end > len(level) / 2:  # it may only be pausing
            return None
        return max(0.001, math.ceil(1000 * end / SAMPLE_RATE) / 1000)

    if draft.probe and (seconds := ending(None)):
        return replace(_without_gate(voice), seconds=seconds)
    if voice.control("gate") and (seconds := ending(_HELD)):
        return replace(held, release=round(max(seconds - _HELD, _DRONE_RELEASE), 3))
    return held


def _without_gate(voice: Graph) -> Graph:
    """Only a sustained synth has `gate`: hosts take it as the sign of one."""
    graph = VerbatimBuilder([control for control in voice.controls if control.name != "gate"])
    opened = tuple(
        node._replace(inputs=tuple(1.0 if s == "gate" else s for s in node.inputs))
        for node in voice.nodes
    )
    return graph.build(graph.include(replace(voice, nodes=opened)), voice)
