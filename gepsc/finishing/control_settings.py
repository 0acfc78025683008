"""A synth with its controls set, by the page's sliders or by a fit, which sounds so by default."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from gepsc.engines.registry import shared_engine
from gepsc.errors import SettingsError
from gepsc.finishing.synth_building import build_from_voice
from gepsc.graph import Graph, Node, Rate, Source, Wire
from gepsc.graph.note_ending import with_own_length
from gepsc.graph.output_stage import DEFAULT_AMP, STRETCH_LIMITS
from gepsc.graph.validation import check_voice
from gepsc.listening.analysis.features import Features
from gepsc.synth import Synth

Controls = Mapping[str, float]
"""The value of each control that has been moved, by its name."""


def check_controls(synth: Synth, controls: Controls) -> None:
    """Refuse the controls that `synth` lacks, and those that only a server may set."""
    if unknown := controls.keys() - (synth.controls.keys() - {"out", "gate"}):
        raise SettingsError(f"{synth.name} has no control {min(unknown)[:40]!r} to play with")


def voice_as_set(voice: Graph, controls: Controls) -> Graph:
    """The voice that sounds by default as `voice` does with `controls`.

    Hosts and players assume the usual defaults of `amp`, `pan` and `stretch`, so those three are
    built in. Any other control gets a new default.
    """
    defaults = dict(controls)
    gain = voice.gain * defaults.pop("amp", DEFAULT_AMP) / DEFAULT_AMP
    if not gain:
        raise SettingsError("with amp at 0 it is silent; turn amp up")
    voice = _panned(replace(voice, gain=gain), defaults.pop("pan", 0.0))
    stretch = voice.control("stretch")
    if stretch and stretch.default == 1:
        voice = _stretched(voice, defaults.pop("stretch", 1.0))
    changed = (c._replace(default=float(defaults.get(c.name, c.default))) for c in voice.controls)
    voice = with_own_length(replace(voice, controls=tuple(changed)))
    check_voice(voice)
    return voice


def synth_as_set(synth: Synth, controls: Controls, engine: str) -> Synth:
    """A new synth of `voice_as_set`: a child of `synth`, unless only its level differs."""
    check_controls(synth, controls)
    voice = voice_as_set(synth.graph, controls)
    if voice == synth.graph:
        return synth
    made = Synth(synth.name, voice, features=_features(voice, engine), tags=synth.tags)
    if made.id == synth.id:
        return replace(made, genome=synth.genome, settings=synth.settings, parents=synth.parents)
    # Without the genome, which would breed from the sound before the sliders were moved.
    return replace(made, parents=(synth.id,))


@lru_cache(maxsize=64)
def _features(voice: Graph, engine: str) -> Features | None:
    built = build_from_voice(voice, shared_engine(engine), "this synth")
    if built is None:
        raise SettingsError("with the sliders set so, it makes no sound; move them, or press Reset")
    return built.synth.features


def _panned(voice: Graph, pan: float) -> Graph:
    if not pan:
        return voice
    pan, first = min(max(float(pan), -1.0), 1.0), len(voice.nodes)
    if len(voice.outputs) == 1:
        added = [Node("Pan2", Rate.AUDIO, (*voice.outputs, pan, 1.0), 2, "panned")]
        outputs = Wire(first), Wire(first, 1)
    else:
        sides = zip(voice.outputs, (min(1 - pan, 1.0), min(1 + pan, 1.0)), strict=True)
        added = [Node("*", Rate.AUDIO, side) for side in sides]
        outputs = Wire(first), Wire(first + 1)
    return replace(voice, nodes=(*voice.nodes, *added), outputs=outputs)


def _stretched(voice: Graph, factor: float) -> Graph:
    if factor == 1:
        return voice
    factor = min(max(float(factor), STRETCH_LIMITS[0]), STRETCH_LIMITS[1])

    def moved(source: Source) -> Source:
        if isinstance(source, Wire):
            return source._replace(node=source.node + 1)
        return Wire(0) if source == "stretch" else source

    nodes = (node._replace(inputs=tuple(map(moved, node.inputs))) for node in voice.nodes)
    return replace(
        voice,
        nodes=(Node("*", Rate.CONTROL, ("stretch", factor)), *nodes),
        outputs=tuple(map(moved, voice.outputs)),
        seconds=voice.seconds * factor,
        release=voice.release * factor,
    )
