"""The rendering of a synth's samples."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gepsc.archive.exporting.host_wrapper import own_pitch
from gepsc.archive.exporting.sfz.looping import LOOPING_SECONDS, looped
from gepsc.archive.exporting.sfz.sampling_plan import HIGHEST, own_key, sampling_plan
from gepsc.engines.protocol import Audio, RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.errors import EngineError, SettingsError
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.named_controls import VELOCITY
from gepsc.graph.output_stage import DEFAULT_AMP, playable
from gepsc.listening.note_names import frequency, note_name
from gepsc.synth import Synth

OnProgress = Callable[[float, str], object]
"""A callback that gets the share of a synth's samples that is done, and a text to show."""

_LONGEST_SHOT, _LONGEST_ATTACK = 60.0, 8.0  # in seconds
_NOISY = 0.01  # the share of a note's energy by which two takes must differ
_SILENT = 1e-3  # of the loudest sample's peak
_HEADROOM = 8  # so that the output stage clips no key or velocity
_FULL_SCALE = 32000
_DRUM_TAKES = 3


class Sample(NamedTuple):
    """One rendered note, raised to full scale."""

    key: int
    velocity: int
    take: int
    sound: NDArray[np.int16]
    """Shaped (frames, channels)."""
    peak: float
    rms: float
    """Both as the synth plays the note at the default `amp`, before anything clips it."""
    loop: range | None


def sample(synth: Synth, engine: str, on_progress: OnProgress | None) -> list[Sample]:
    """The synth's samples by key, velocity and take, without the keys on which it is silent."""

    def render(notes: list[tuple[int, int, int]]) -> Audio:
        return _render(synth, engine, [(8 * k + t, _controls(synth, k, v)) for k, v, t in notes])

    pair = render([(round(own_key(synth)), HIGHEST, take) for take in (1, 2)])
    plan = sampling_plan(synth, _seconds(synth), _is_noisy(*pair))
    by_key: list[list[Sample]] = []
    for done, key in enumerate(plan.keys):
        if on_progress:
            on_progress(done / len(plan.keys), f"{synth.name} {note_name(frequency(key))}")
        notes = list(product([key], plan.velocities, range(1, plan.takes + 1)))
        sounds = zip(notes, render(notes), strict=True)
        by_key.append([_finished(*note, sound, synth.graph.sustained) for note, sound in sounds])
    least = _SILENT * max(each.peak for samples in by_key for each in samples)
    heard = [each for samples in by_key if samples[-1].peak > least for each in samples]
    if not heard:
        raise SettingsError(f"{synth.name} is silent, so there is nothing to sample")
    return heard


def sample_drum(synth: Synth, key: int) -> list[Sample]:
    """The takes of a drum at its own pitch and velocity, which are to lie on `key`."""
    sounds = _render(synth, "auto", [(take, {}) for take in range(_DRUM_TAKES)])
    takes = sounds if _is_noisy(*sounds[:2]) else sounds[:1]
    samples = [_finished(key, HIGHEST, at, sound, False) for at, sound in enumerate(takes, 1)]
    if not (heard := [each for each in samples if each.peak]):
        raise SettingsError(f"{synth.name} is silent, so there is nothing to sample")
    return [each._replace(take=take) for take, each in enumerate(heard, 1)]


def _seconds(synth: Synth) -> float:
    voice = synth.graph
    if voice.sustained:
        return min(voice.seconds, _LONGEST_ATTACK) + LOOPING_SECONDS
    return min(voice.seconds, _LONGEST_SHOT) + voice.release


def _render(synth: Synth, engine: str, notes: list[tuple[int, dict[str, float]]]) -> Audio:
    """Notes, each given by its noise's seed and its controls, as (notes, frames, channels)."""
    voice, player = synth.graph, shared_engine(engine)
    graph = playable(replace(voice, seconds=min(voice.seconds, _LONGEST_SHOT)))
    stage = {"amp": DEFAULT_AMP / _HEADROOM, "pan": -float(len(voice.outputs) == 1)}
    requests = [RenderRequest(graph, seed, stage | controls) for seed, controls in notes]
    sounds = player.render(requests, round(_seconds(synth) * SAMPLE_RATE), len(voice.outputs))
    if np.isnan(sounds[:, 0, 0]).any():
        raise EngineError(f"the {player.name} engine could not play {synth.name}")
    return sounds.transpose(0, 2, 1)


def _is_noisy(first: Audio, second: Audio) -> bool:
    return bool(np.square(first - second).sum() > 2 * _NOISY * np.square(first).sum())


def _controls(synth: Synth, key: int, velocity: int) -> dict[str, float]:
    controls = {}
    if own_pitch(synth.graph):
        controls["freq"] = frequency(key)
    if synth.graph.control(VELOCITY):
        controls[VELOCITY] = velocity / HIGHEST
    return controls


def _finished(key: int, velocity: int, take: int, sound: Audio, is_held: bool) -> Sample:
    # Before the loop is cut, so that the levels of a key's layers are all over the same time.
    rms, loop = float(np.sqrt(np.square(sound, dtype=float).mean())), None
    if is_held:
        sound, loop = looped(sound)
    peak = float(np.abs(sound).max())
    steps = np.round(sound * (_FULL_SCALE / max(peak, 1e-20))).astype(np.int16)
    if not is_held:  # its silent end is left off
        steps = steps[: len(steps) + 1 - int(steps[::-1].any(1).argmax())]
    return Sample(key, velocity, take, steps, peak * _HEADROOM, rms * _HEADROOM, loop)
