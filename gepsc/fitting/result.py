"""The result of a fit: its values, which are tried and made safe, with the lines that play them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gepsc.engines.protocol import Audio
from gepsc.engines.registry import shared_engine
from gepsc.errors import EngineError, GraphError, SettingsError
from gepsc.fitting.control_kinds import Kind
from gepsc.fitting.player import Candidate, FitContext, player_for, request_for
from gepsc.fitting.polishing import polished
from gepsc.fitting.sclang_lines import Value, pbind_line, synth_line, values_by_control
from gepsc.fitting.space import RELEASE, Setting, Space
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.pitch import find_pitch
from gepsc.listening.note_names import semitones
from gepsc.listening.sample_utilities import Reals, fade_out, made_safe
from gepsc.search.deadline import Deadline
from gepsc.synth import Synth
from gepsc.system.printable_text import printable

_REPLAY_SEEDS = tuple(2**24 + 2 * step for step in range(1, 5))  # above those of the search
_TAIL = 1.0  # seconds that are played after the target's end
_PEAK = 0.9
_INAUDIBLE = 1e-4  # of the peak
_FADE = SAMPLE_RATE // 100


@dataclass(frozen=True, eq=False)
class Fit:
    r"""The settings that `gepsc.fit` found.

    >>> recording = gepsc.load("pluck").render(0.3, freq=330)
    >>> found = gepsc.fit("pluck", recording, sample_rate=44100, only="freq=330", generations=1)
    >>> print(found.synth_line)
    Synth(\pluck, [\freq, 330]);
    >>> found.controls, found.release, found.synth.controls["freq"]
    ({'freq': 330.0}, None, 330.0)
    """

    name: str
    """The SynthDef's."""
    controls: dict[str, Value]
    """The value of each control that could move or has to be sent, by the SynthDef's own names."""
    release: float | None
    """When `gate` falls, in seconds. None if there is no gate, or the note is held to the end."""
    score: float
    """The likeness of a replay, from 0 to 1."""
    synth_line: str = field(repr=False)
    pbind_line: str = field(repr=False)
    """These two are sclang that plays the SynthDef so."""
    remarks: tuple[str, ...] = field(repr=False)
    """What its user should know."""
    synth: Synth = field(repr=False)
    """A synth of gepsc that has these values as its defaults."""
    sound: Audio = field(repr=False)
    """The note that `synth_line` plays, kept within ±1, shaped (frames, 2)."""


def finished_fit(
    context: FitContext, population: Sequence[Candidate], engine: str, deadline: Deadline
) -> Fit:
    """The fit of the best candidate that still plays after the target's end, on `engine`."""
    reason = ""
    for candidate in population:
        try:
            return _finished(context, candidate, engine, deadline)
        except (GraphError, SettingsError) as error:
            reason = reason or str(error)
    raise EngineError(
        f"{context.given.name} cannot be played with the values that were found: {reason}; "
        "narrow their ranges with --only"
    )


def _finished(context: FitContext, candidate: Candidate, engine: str, deadline: Deadline) -> Fit:
    given, space = context.given, context.space
    position, engine = polished(player_for(context), candidate, engine, deadline)
    setting = _rounded(space, position)
    setting, takes, remarks = _within_full_scale(context, setting, engine)
    sent = {name: given.start[name] for name in given.must_send} | setting.controls
    synth = given.as_synth(sent, context.engine)
    distance = round(player_for(context).distance_of(takes, setting.lag), 4)
    score = round(1 - distance, 4)
    pitches = {each.name for each in space.ranges if each.kind in (Kind.PITCH, Kind.NOTE)}
    stated = {
        name: value
        for name, value in sent.items()
        if value != given.start[name] or name in given.must_send or name in pitches
    }
    seconds, is_endless = len(context.sound) / SAMPLE_RATE, synth.graph.sustained
    piles_up = is_endless and given.gate != "gate"
    remarks += ["It never ends by itself, so the Pbind plays one note."] * piles_up
    return Fit(
        given.name,
        values_by_control(given, sent),
        setting.release_at,
        score,
        synth_line(given, stated, setting.release_at, is_endless),
        pbind_line(given, stated, setting.release_at or seconds, seconds, piles_up),
        tuple(map(printable, [*given.remarks, *remarks, *_advice(context, setting)])),
        replace(synth, scores={"score": score, "distance": distance}),
        _safe_note(takes[0]),
    )


def _rounded(space: Space, position: Reals) -> Setting:
    """The position's setting, in no more digits than a control holds."""
    controls, release_at, lag = space.setting(position)
    for each in space.ranges[:RELEASE]:
        if controls[each.name] != each.start:
            controls[each.name] = min(max(float(f"{controls[each.name]:.6g}"), each.low), each.high)
    return Setting(controls, release_at and round(release_at, 3), lag)


def _within_full_scale(
    context: FitContext, setting: Setting, engine: str
) -> tuple[Setting, Audio, list[str]]:
    """The setting with `amp` turned down if it would clip, its takes in stereo, and remarks."""
    given = context.given
    frames = len(context.sound) + round(_TAIL * SAMPLE_RATE)
    seeds = _REPLAY_SEEDS if player_for(context).is_random else _REPLAY_SEEDS[:1]

    def play(setting: Setting) -> tuple[Audio, float]:
        requests = [request_for(given, setting, seed) for seed in seeds]
        takes = shared_engine(engine).render(requests, frames, 2)
        if not np.isfinite(takes).all():
            raise GraphError("its sound turns to NaN or infinity")
        takes = takes if len(given.written.graph.outputs) == 2 else takes[:, [0, 0]]
        return takes, float(np.abs(takes).max())

    takes, peak = play(setting)
    if peak <= 1:
        return setting, takes, []
    if "amp" in given.written.names:
        amp = float(f"{setting.controls.get('amp', given.start['amp']) * _PEAK / peak:.2g}")
        softer = setting._replace(controls=setting.controls | {"amp": amp})
        softer_takes, softer_peak = play(softer)
        if softer_peak <= 1:
            return softer, softer_takes, [f"amp is turned down to {amp:g}, or it would clip."]
    return setting, takes, [f"Careful: it peaks at {peak:.3g}, and no `amp` turns that down."]


def _safe_note(sides: Audio) -> Audio:
    """The sound until it has died away, turned down if it would clip."""
    sides = sides / max(1.0, float(np.abs(sides).max()) / _PEAK)
    level = np.abs(sides).max(0)
    end = int(np.flatnonzero(level >= _INAUDIBLE * level.max())[-1]) + _FADE
    return fade_out(np.stack([made_safe(side[:end]) for side in sides], 1), _FADE)


def _advice(context: FitContext, setting: Setting) -> Iterator[str]:
    """Where other ranges might give a nearer fit."""
    for each in context.space.ranges[:RELEASE]:
        value = setting.controls[each.name]
        is_natural = not value or each.kind in (Kind.SHARE, Kind.BALANCE, Kind.SWITCH, Kind.ATTACK)
        if value in (each.low, each.high) and value != each.start and not is_natural:
            yield f"{each.name} is at the end of its range, {each.low:g} to {each.high:g}."
    given = context.given
    if "freq" in given.written.names and "freq" not in setting.controls:
        (heard, is_pitched), hertz = find_pitch(context.sound), given.start["freq"]
        if is_pitched and hertz > 0 and abs(math.remainder(semitones(heard / hertz), 12)) > 0.5:
            yield f"freq was left at {hertz:g}, but the recording's pitch is about {heard:.4g} Hz."
