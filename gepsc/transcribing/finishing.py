"""Finishing: fitted tracks become synths, and the players of a transcription."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from gepsc.archive.drum_keys import drum_keys
from gepsc.engines.protocol import RenderRequest
from gepsc.engines.registry import shared_engine
from gepsc.errors import EngineError
from gepsc.finishing.synth_building import build_from_voice, build_synths
from gepsc.genomes.layers.genome import LayerGenome
from gepsc.genomes.registry import with_macros
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.lowering import synthdef_name
from gepsc.graph.value_ranges import rounded
from gepsc.listening.analysis.echoes import Echoes, with_echoes
from gepsc.listening.note_names import frequency
from gepsc.listening.sample_utilities import Floats
from gepsc.listening.scorers.motion_distance import MotionScorer
from gepsc.search.workers import Workers
from gepsc.settings import Settings
from gepsc.synth import Synth
from gepsc.transcribing.excerpt import Excerpt
from gepsc.transcribing.hearing import Hearing
from gepsc.transcribing.key_finding import find_key
from gepsc.transcribing.notation import (
    FREE_TEMPO,
    Controls,
    drum_notation,
    groove_of,
    pitched_notation,
)
from gepsc.transcribing.playback import Playback
from gepsc.transcribing.simplifying import is_on_steps
from gepsc.transcribing.tracks import Track, Tracks
from gepsc.transcribing.transcription import PlayedNote, Player, Transcription

_PEAK = 0.75  # of the mix
_IN_TUNE = 0.15  # semitones
_USUAL_DELAY = 3 / 16  # bars
_HIT_SECONDS = 0.1  # that a drum's note has in a MIDI file
_POOR_SCORE = 0.72


def _names(tracks: Tracks, prefix: str) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for role in (track.role for track in tracks):
        seen[role] += 1
        names.append(f"{prefix}{role}{seen[role] if seen[role] > 1 else ''}")
    return names


def _tempered(track: Track) -> Track:
    """The track with the same sound, in which a slight detuning has become the synth's own."""
    if abs(tuning := round(track.tuning, 2)) > _IN_TUNE:
        return track._replace(tuning=tuning)
    pitch = rounded(track.genome.pitch * 2 ** (-track.tuning / 12), 5)
    return track._replace(genome=replace(track.genome, pitch=pitch), tuning=0.0)


def _finished(shared: tuple[str, int], task: tuple[Track, str, Settings]) -> tuple[Synth, Floats]:
    """A track's synth, and the track as that really plays it."""
    (engine_name, frames), (track, name, settings) = shared, task
    engine, fields = shared_engine(engine_name), {"settings": settings.model_dump(mode="json")}
    if track.is_drum:
        genome = with_macros(track.genome, engine)
        (built,) = build_synths([genome], engine, name, tags=("drum", "kit"), **fields)
    else:
        held = replace(track.genome, sustained=True, release=track.release)
        genome = with_macros(held, engine)
        assert isinstance(genome, LayerGenome)
        # The fit knew of no formants that stay in place, and the notes have named the pitch.
        laws = genome.laws and genome.laws._replace(formants=())
        genome = replace(genome, laws=laws).with_global_ids()
        fields |= {"genome": genome.dump()}
        voice = replace(genome.develop(), gain=0)
        built = build_from_voice(voice, engine, name, tags=(track.role, "riff"), **fields)
    if built is None:
        raise EngineError(f"{name} made no sound when it was played again; try another seed")
    keys, graph = sorted({note.key for note in track.notes}), built.synth.graph
    pitches = ({} if track.is_drum else {"freq": frequency(key + track.tuning)} for key in keys)
    requests = [RenderRequest(graph, 0, each) for each in pitches]
    sounds = engine.render(requests, round(graph.seconds * SAMPLE_RATE), len(graph.outputs)).mean(1)
    playback = Playback(np.ones(frames, np.float32), engine_name)
    return built.synth, playback.played(track, dict(zip(keys, sounds, strict=True)).__getitem__)


def _delay_controls(echoes: Echoes | None, bar_frames: float) -> Controls:
    if not echoes:
        return {}
    bars = echoes.delay / bar_frames
    round_bars = float(Fraction(bars).limit_denominator(48))
    bars = round_bars if abs(round_bars - bars) * bar_frames < 8 else round(bars, 5)
    time: Controls = {"delaytime": bars} if bars != _USUAL_DELAY else {}
    return {"delay": round(echoes.level, 2), **time, "delayfeedback": round(echoes.feedback, 2)}


def _played_notes(track: Track, start: float, drum_key: int | None) -> tuple[PlayedNote, ...]:
    return tuple(
        PlayedNote(
            round(start + max(note.start + note.lateness, 0) / SAMPLE_RATE, 4),
            round(note.frames / SAMPLE_RATE, 3) or _HIT_SECONDS,
            drum_key or note.key,
            rounded(note.gain, 2),
        )
        for note in track.notes
    )


def _doubts(tracks: Tracks, score: float) -> list[str]:
    if score >= _POOR_SCORE:
        return []
    found = [f"{len(x.notes)} notes of one instrument" for x in tracks if not x.is_drum]
    found += (
        [f"{hits} drum hits"] if (hits := sum(len(x.notes) * x.is_drum for x in tracks)) else []
    )
    return [
        f"Much of it is not explained: {' and '.join(found)} were found, and they may be wrong. "
        "It may be a mix of several instruments, or have no clear notes."
    ]


def finish(
    excerpt: Excerpt,
    hearing: Hearing,
    tracks: Tracks,
    settings: Sequence[Settings],
    workers: Workers,
    engine: str,
    is_kit: bool,
) -> Transcription:
    """`settings` are those of each track's search. A kit's drums are named after its loop."""
    pulse, frames, tracks = hearing.pulse, len(hearing.sound), tuple(map(_tempered, tracks))
    group = synthdef_name(excerpt.name)[:20].rstrip("_") if is_kit else "drums"
    tasks = list(zip(tracks, _names(tracks, f"{group}_" * is_kit), settings, strict=True))
    synths, sounds = zip(*workers.map(_finished, (engine, frames), tasks), strict=True)
    heard, played = hearing.sound, np.sum(sounds, 0)
    if hearing.echoes:
        heard, played = (with_echoes(each, hearing.echoes) for each in (heard, played))
    scale, score = _PEAK / float(np.abs(played).max()), round(MotionScorer(heard).score(played), 4)
    tempo, meter = (pulse.tempo, pulse.meter) if pulse else (FREE_TEMPO, 4)
    end, start = (pulse.frames, pulse.start) if pulse else (frames, 0)
    drums, key = [track for track in tracks if track.is_drum], None
    is_loose = not all(is_on_steps(track, pulse) for track in drums)
    groove = groove_of(drums, pulse) if pulse and is_loose else None
    delay = _delay_controls(hearing.echoes, meter * 60 / tempo * SAMPLE_RATE)
    seconds, keys = (
        excerpt.start + start / SAMPLE_RATE,
        drum_keys(synths[len(synths) - len(drums) :]),
    )
    players = []
    for track, synth in zip(tracks, synths, strict=True):
        gain = scale / synth.graph.gain
        track = track.having(x._replace(gain=max(x.gain * gain, 0.001)) for x in track.notes)
        notes = _played_notes(track, seconds, keys.get(synth.name))
        if track.is_drum:
            rhythm, controls = drum_notation(track, pulse, end, groove)
            players.append(Player(synth, rhythm, controls | delay, notes))
            continue
        key = find_key(track.notes)
        key = key._replace(root=round(key.root + track.tuning, 2) % 12)
        rhythm, controls = pitched_notation(track, pulse, end, key)
        in_any_key = pitched_notation(track, pulse, end, None)[1] | delay
        players.append(Player(synth, rhythm, controls | delay, notes, in_any_key))
    return Transcription(
        excerpt.name,
        tuple(players),
        tempo,
        meter,
        pulse.beats // meter if pulse else 0,
        pulse.swing if pulse else 0.0,
        key,
        score,
        round(seconds, 4),
        (*hearing.remarks, *_doubts(tracks, score)),
        group,
        groove,
        (heard, played),
    )
