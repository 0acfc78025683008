"""The first hearing of a recording: its echoes, whether it has notes or drums, and its pulse."""

from typing import NamedTuple

import numpy as np

from gepsc.errors import TargetError
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.echoes import Echoes, find_echoes, without_echoes
from gepsc.listening.analysis.stft import bin_frequencies, stft
from gepsc.listening.sample_utilities import Floats, loudness
from gepsc.transcribing.excerpt import Excerpt
from gepsc.transcribing.grouping import snare_weights
from gepsc.transcribing.note_finding import find_notes
from gepsc.transcribing.onsets import hits_and_tempo
from gepsc.transcribing.pulse import FEWEST_ONSETS, Onsets, Pulse, find_pulse
from gepsc.transcribing.tracks import Note, chords_of

_WINDOW, _TREBLE = 1024, 5000.0
# The more treble a sound has, the likelier it is drums, and the clearer its notes have to be.
_TREBLE_SHARES, _LEAST_CONTRASTS = (0.1, 0.2, 0.45, 0.7), (0.9, 1.2, 1.3, 1.8)
_DRUM_TREBLE, _KICK_KEY = 0.3, 45  # with as much treble, one low key is a kick's ringing
_TIGHT = 0.014  # seconds from their steps, for most notes of a riff that a machine has played
_SLOWEST_ATTACK, _FAINTEST_SWELL = SAMPLE_RATE // 8, 0.003
_NEAR_HIT, _LEAST_RISE = SAMPLE_RATE // 25, 1.25


class Hearing(NamedTuple):
    """What analysis alone finds. Times are in samples from the first bar line."""

    sound: Floats
    """The bars, without their echoes."""
    pulse: Pulse | None
    notes: list[Note]
    """Those whose odds are below 0 are only doubtful."""
    tuning: float
    hits: list[int]
    """Every sharp onset, of a drum or not, and at most one in a step."""
    echoes: Echoes | None = None
    remarks: tuple[str, ...] = ()


def _treble_share(sound: Floats) -> float:
    roots = np.sqrt(np.abs(stft(sound, _WINDOW, _WINDOW))).sum(0)
    return float(roots[bin_frequencies(_WINDOW) > _TREBLE].sum() / roots.sum())


def _rise(sound: Floats, start: int) -> float:
    """How many times stronger the highs are after a sample than before it."""
    before, after = np.split(np.diff(np.pad(sound, _NEAR_HIT)[start:][: 2 * _NEAR_HIT + 1]), 2)
    return loudness(after) / (loudness(before) + 1e-12)


def _hit_onsets(sound: Floats) -> Onsets:
    times, weights, tempo = hits_and_tempo(sound)
    starts = (times * SAMPLE_RATE).round().astype(int).tolist()
    # Steady noise has onsets too, but its level does not rise at them.
    if all(_rise(sound, start) < _LEAST_RISE for start in starts if start > _NEAR_HIT):
        times, weights, starts = times[:1], weights[:1], starts[:1]
    return Onsets(times, weights, snare_weights(sound, starts) if starts else weights, tempo)


def _note_onsets(sound: Floats, notes: list[Note], hits: Onsets) -> Onsets:
    chords = chords_of(note for note in notes if note.odds > 0)
    times = np.array([chord[0].start for chord in chords]) / SAMPLE_RATE
    weights = np.array([min(max(note.odds for note in chord), 3) + 0.5 for chord in chords])
    first = chords[0][0].start
    before, after = (loudness(sound[at:][: first // 2 + 1]) for at in (0, first))
    is_swelling = first < _SLOWEST_ATTACK and before > _FAINTEST_SWELL * after
    return Onsets(times, weights, 0 * weights, hits.tempo, times[0] * is_swelling)


def _in_bars(excerpt: Excerpt, pulse: Pulse | None, hits: Onsets, notes: list[Note]) -> Hearing:
    sound, remarks = excerpt.sound, list[str]()
    starts = (hits.times * SAMPLE_RATE).round().astype(int)
    if not pulse:
        remarks.append("It has no steady pulse, so its times are as they were played.")
        return Hearing(sound, None, notes, 0.0, starts.tolist(), remarks=tuple(remarks))
    notes = [note._replace(start=max(note.start - pulse.start, 0)) for note in notes]
    steps = [pulse.step_at(note.start - pulse.lag) for note in notes if note.odds > 0]
    if max(steps, default=0) >= pulse.steps and (len(sound) - pulse.start) > 1.02 * pulse.frames:
        bars = max(steps) // (pulse.division * pulse.meter) + 1
        pulse = pulse._replace(beats=bars * pulse.meter)
    by_step: dict[int, int] = {}
    for start in (starts[np.argsort(-hits.weights, kind="stable")] - pulse.start).tolist():
        if start > -_NEAR_HIT:
            by_step.setdefault(pulse.step_at(start - pulse.lag), max(start, 0))
    if max(by_step, default=0) > pulse.steps:
        left = (len(sound) - pulse.start - pulse.frames) / SAMPLE_RATE
        remarks.append(f"Its last {left:.2f} s are less than a bar, and are left out.")
    kept = [start for step, start in sorted(by_step.items()) if step < pulse.steps]
    sound = sound[pulse.start :][: pulse.frames]
    return Hearing(sound, pulse, _on_steps(notes, pulse), 0.0, kept, remarks=tuple(remarks))


def _on_steps(notes: list[Note], pulse: Pulse) -> list[Note]:
    """The notes within the bars, less the lag, and on their steps if they are all near them."""
    notes = [note._replace(start=max(note.start - pulse.lag, 0)) for note in notes]
    notes = [note for note in notes if pulse.step_at(note.start) < pulse.steps]
    moved = [note.moved_to(pulse.time_of(pulse.step_at(note.start))) for note in notes]
    lateness = [abs(note.lateness) / SAMPLE_RATE for note in moved if note.odds > 0]
    if np.percentile(lateness or [0], 60) > _TIGHT:
        return notes
    return sorted({x[:2]: x for x in sorted(moved, key=lambda note: note.odds)}.values())


def _pulse_of(onsets: Onsets, excerpt: Excerpt) -> Pulse | None:
    seconds = len(excerpt.sound) / SAMPLE_RATE
    return find_pulse(onsets, seconds, excerpt.may_be_whole, excerpt.hints)


def hear_drums(excerpt: Excerpt) -> Hearing:
    """A loop of drums alone. One that has no pulse raises TargetError."""
    hits, name = _hit_onsets(excerpt.sound), excerpt.name
    advice, count = "give a drum loop, or match it whole with evolve", len(hits.times)
    if count < FEWEST_ONSETS:
        raise TargetError(f"{name} has no pulse: it has fewer than {FEWEST_ONSETS} hits; {advice}")
    if not (pulse := _pulse_of(hits, excerpt)):
        raise TargetError(f"{name} has no pulse: its {count} hits keep no tempo; {advice}")
    return _in_bars(excerpt, pulse, hits, [])


def hear(excerpt: Excerpt) -> Hearing:
    """Notes, drums or both. A sound that has neither raises TargetError."""
    echoes = find_echoes(excerpt.sound)
    dry = excerpt._replace(sound=without_echoes(excerpt.sound, echoes)) if echoes else excerpt
    (notes, tuning, contrast), hits = find_notes(dry.sound), _hit_onsets(dry.sound)
    is_busy = len(hits.times) >= FEWEST_ONSETS
    treble, keys = _treble_share(dry.sound) * is_busy, {x.key for x in notes if x.odds > 0}
    is_kick = treble > _DRUM_TREBLE and len(keys) == 1 and min(keys) < _KICK_KEY
    is_clear = contrast > np.interp(treble, _TREBLE_SHARES, _LEAST_CONTRASTS)
    if is_clear and not is_kick:
        pulse = _pulse_of(_note_onsets(dry.sound, notes, hits), dry) or _pulse_of(hits, dry)
        return _in_bars(dry, pulse, hits, notes)._replace(tuning=tuning, echoes=echoes)
    if not is_busy:
        raise TargetError(
            f"{excerpt.name} has no clear notes, and fewer than {FEWEST_ONSETS} drum hits; "
            "if it is one sound or a texture, match it whole with evolve"
        )
    hits = _hit_onsets(excerpt.sound) if echoes else hits
    drums = _in_bars(excerpt, _pulse_of(hits, excerpt), hits, [])
    return drums._replace(
        remarks=("No clear notes were found, so it was taken for drums.", *drums.remarks)
    )
