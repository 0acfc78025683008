"""The audition of a draft: it is played, and then refused, or timed, levelled and described."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gepsc.archive.importing.note_length import HELD, LONGEST_NOTE, Take, play_probe, timed
from gepsc.archive.importing.voice_extraction import Draft
from gepsc.engines.protocol import Audio, Engine
from gepsc.engines.server_options import STOCK
from gepsc.errors import EngineError, GraphError
from gepsc.finishing.synth_building import build_from_voice
from gepsc.genomes.graph_genome import PatchGenome
from gepsc.graph import SAMPLE_RATE, Graph, Wire
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.node_order import wire_buffers
from gepsc.graph.output_stage import DEFAULT_AMP, playable
from gepsc.graph.validation import check_voice
from gepsc.graph.verbatim_builder import VerbatimBuilder, default_only_control
from gepsc.listening.sample_utilities import is_sound, made_safe
from gepsc.synth import Synth

TAG = "imported"
_SENT_BY_PLAYERS = ("sustain", "sus", "dur", "vel", "velocity", "level", "gain", "vol", "volume")
_RUNAWAY = 1e4
"""A held note that grows by this much after its first seconds is unstable, and no swell."""
_OVERFLOW = 1e15  # scsynth's filters go back to 0 from here
_OTHER_SEEDS = (1, 2, 3)
_HEADROOM, _NOISE_HEADROOM = 1.4, 1.8
"""It may peak this much higher on another server, and noise on another playing."""


class Imported(NamedTuple):
    """An imported synth, with notes on what had to change."""

    synth: Synth
    notes: tuple[str, ...]
    """Each way in which it may sound unlike the original."""


def audition(draft: Draft, name: str, engine: Engine) -> Imported:
    """Raises GraphError if the draft makes no sound that is worth keeping."""
    held = _held(draft, engine)
    if not _sides_heard(held) and (started := _with_players_values(draft)):
        draft, held = started, _held(started, engine)
    voice, notes = draft.voice, list(draft.notes)
    if not (sides := _sides_heard(held)):
        raise GraphError(_why_silent(voice))
    if len(sides) < len(voice.outputs):
        graph = VerbatimBuilder(voice.controls)
        voice = graph.build([graph.include(voice)[sides[0]]], voice)
        notes.append("centred, where one side was silent")
    voice, released = (voice, []) if draft.is_timed else timed(voice, draft.probe, held, engine)
    _check_wires(voice)
    check_voice(voice)
    sounds = [_stable(take.sound, notes) for take in (held, *released)]
    if not draft.is_timed:  # else it is as loud as its editor heard it, through the same stage
        voice = _levelled(voice, draft.probe, sounds, engine, notes)
    genome, parents = PatchGenome(voice).dump(), (draft.parent,) * bool(draft.parent)
    built = build_from_voice(voice, engine, name, genome=genome, tags=(TAG,), parents=parents)
    if built is None:
        if np.abs(sounds[0]).max() > _OVERFLOW:
            raise GraphError("it blows up: its sound grows until the server resets it")
        raise GraphError("it is all but constant: it puts out an offset, and next to no sound")
    synth = replace(built.synth, parents=()) if built.synth.id in parents else built.synth
    return Imported(synth, tuple(dict.fromkeys(notes)))


def _held(draft: Draft, engine: Engine) -> Take:
    """A note whose gate never falls."""
    rows = [CATALOGUE[node.ugen] for node in draft.probe.nodes]
    plugins = sorted({row.name for row in rows if row.package != "core"})
    stated = draft.voice.seconds + draft.voice.release if draft.is_timed else LONGEST_NOTE
    try:
        take = play_probe(draft.probe, engine, seconds=min(max(stated, 0.01), LONGEST_NOTE))
    except EngineError as error:
        if not plugins and not any(row.needs_scsynth for row in rows):
            raise
        raise GraphError(str(error)) from None  # the others may still play
    if not take.sound.size:
        _check_wires(draft.voice)
        cause = f"; it needs sc3-plugins for {', '.join(plugins)}" if plugins else ""
        raise GraphError(f"the {engine.name} engine refuses it or crashes on it{cause}")
    if not np.isfinite(take.sound[:, : round(HELD * SAMPLE_RATE)]).all():
        raise GraphError("it blows up: its sound turns to NaN or infinity")
    return take


def _check_wires(voice: Graph) -> None:
    if (wires := wire_buffers(playable(voice).nodes)) > STOCK.wire_buffer_count:
        raise GraphError(
            f"it needs {wires} wire buffers at once, "
            f"and a stock server has {STOCK.wire_buffer_count}"
        )


def _sides_heard(take: Take) -> list[int]:
    return [at for at, side in enumerate(take.sound) if np.nanmax(side) - np.nanmin(side) > 1e-5]


def _why_silent(voice: Graph) -> str:
    zeros = [control.name for control in voice.controls if not control.default]
    if len(zeros) == len(voice.controls) > 1:
        return "it is silent: no values follow it"
    return "it is silent" + f" while these are 0: {', '.join(zeros[:8])}" * bool(zeros)


def _with_players_values(draft: Draft) -> Draft | None:
    """The draft with 1 for each trigger, length or level that waits for its player to send it."""
    unset = [
        control.name
        for control in draft.probe.controls
        if not control.default and control.name in (*draft.triggers, *_SENT_BY_PLAYERS)
    ]

    def started(graph: Graph) -> Graph:
        controls = (
            default_only_control(c.name, 1) if c.name in unset else c for c in graph.controls
        )
        return replace(graph, controls=tuple(controls))

    notes = (*draft.notes, *(f"{name} is now 1, or it would be silent" for name in unset))
    changed = draft._replace(voice=started(draft.voice), probe=started(draft.probe), notes=notes)
    return changed if unset else None


def _stable(sound: Audio, notes: list[str]) -> Audio:
    """The sound, or only its first seconds if it blows up after them."""
    opening = sound[:, : round(HELD * SAMPLE_RATE)]
    peak = np.abs(sound).max(initial=0)
    if peak <= max(_RUNAWAY * np.abs(opening).max(initial=0), _RUNAWAY):
        return sound
    notes.append("it blows up if it is held for long, and the safety stage then clips it")
    return np.nan_to_num(opening, posinf=0, neginf=0)


def _levelled(
    voice: Graph, probe: Graph, sounds: list[Audio], engine: Engine, notes: list[str]
) -> Graph:
    """`voice`, turned down if it would clip at the default `amp`."""
    is_random = any(CATALOGUE[node.ugen].random for node in voice.nodes)
    if is_random:
        others = (play_probe(probe, engine, seconds=HELD, seed=seed) for seed in _OTHER_SEEDS)
        sounds = [*sounds, *(take.sound for take in others)]
    peak = max((_peak(side) for sound in sounds for side in sound if side.size), default=0.0)
    if peak > 2 * (promised := _normalised_to(voice)):
        notes.append("the spikes that its Normalizer lets through are clipped")
        peak = promised
    level = peak * voice.gain
    if level * DEFAULT_AMP * (_NOISE_HEADROOM if is_random else _HEADROOM) <= 1:
        return voice
    notes.append(f"turned down by {20 * math.log10(level):.0f} dB, or it would clip")
    return replace(voice, gain=float(f"{voice.gain / level:.3g}"))


def _peak(sound: Audio) -> float:
    """Before or after the stage takes the DC away, whichever is higher."""
    if not is_sound(sound):
        return 0.0
    scale = 2 * np.abs(sound).max()
    return float(scale * max(0.5, np.abs(made_safe(sound / scale)).max()))


def _normalised_to(voice: Graph) -> float:
    """The level of a Normalizer that ends the voice, as in the original GES, or else infinity.

    It overshoots on huge inputs, so far that nothing else would be heard if that set the level.
    """
    last = [voice.nodes[out.node] for out in voice.outputs if isinstance(out, Wire)]
    levels = [node.inputs[1] if node.ugen == "Normalizer" else math.inf for node in last]
    return max(abs(level) if isinstance(level, float) else math.inf for level in levels)
