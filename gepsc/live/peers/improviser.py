"""A machine improviser: it waits for a phrase at the input, and answers with archive synths."""

import threading
import time
from itertools import pairwise
from random import Random
from typing import TYPE_CHECKING

import soxr

from gepsc.engines.protocol import Audio
from gepsc.errors import GepscError
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.output_stage import DEFAULT_AMP
from gepsc.listening.analysis.feature_extraction import extract_features
from gepsc.listening.analysis.onsets import HOP, find_onsets
from gepsc.live.limits import clamp_control
from gepsc.live.performance.scheduled_changes import Note, Phrase
from gepsc.live.performance.synth_lookup import SynthLookup
from gepsc.offspring.distinct_offspring import amp_for

if TYPE_CHECKING:
    from gepsc.live.realtime_session import Realtime

PLAYER = "improviser"
_POLL_SECONDS = 0.05
_THRESHOLD = 0.02
_PAUSE_SECONDS = 0.4
_LONGEST_PHRASE = 6.0
_MAX_NOTES = 16
_GRID = 0.25
_LOUDNESS = -18.0
_NEIGHBOURS = (0.7, 0.2, 0.1)  # the chance of the nearest synth, the second and the third


def answer(sound: Audio, synths: SynthLookup, tempo: float, amp: float, rng: Random) -> Phrase:
    """For each note of the phrase, a near synth: on the grid, at its pitch, with its accent."""
    edges = [*find_onsets(sound, _THRESHOLD), len(sound)][: _MAX_NOTES + 1]
    heard = [extract_features(sound[a:b]) for a, b in pairwise(edges) if b - a > 4 * HOP]
    beats = [round((edge - edges[0]) / SAMPLE_RATE * tempo / 60 / _GRID) * _GRID for edge in edges]
    loudest = max((features.loudness for features in heard), default=0.0)
    notes = []
    for features, (beat, next_beat) in zip(heard, pairwise(beats), strict=False):
        if near := synths.archive.nearest(features, len(_NEIGHBOURS)):
            synth = synths.admit(rng.choices(near, _NEIGHBOURS[: len(near)])[0])
            level = amp_for(synth, _LOUDNESS + features.loudness - loudest) * amp / DEFAULT_AMP
            controls = {"amp": level} | ({"freq": features.pitch} if features.pitch else {})
            notes.append(Note(synth, controls, next_beat - beat, features.length * tempo / 60))
    return Phrase(tuple(notes), in_seconds=False)


class Improviser:
    """A thread that listens to the input and answers it."""

    def __init__(self, realtime: "Realtime", amp: float) -> None:
        realtime.require_input()
        self._realtime, self._amp = realtime, clamp_control("amp", amp)
        self._closed = threading.Event()
        self._rng = Random(realtime.session.seed)
        threading.Thread(target=self._run, daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def _run(self) -> None:
        while not self._closed.is_set():
            try:
                if seconds := self._wait_for_phrase():
                    self._respond(seconds)
            except (GepscError, OSError) as error:
                self._realtime.complain(f"{PLAYER}: {error}")
                self._closed.wait(1.0)

    def _wait_for_phrase(self) -> float:
        """How long ago the phrase began, once it has paused or has gone on long enough."""
        began = sounded = None
        while not self._closed.wait(_POLL_SECONDS):
            now = time.monotonic()
            if self._realtime.input_buffer.level() > _THRESHOLD:
                began, sounded = began or now, now
            if (
                began
                and sounded
                and (now - sounded > _PAUSE_SECONDS or now - began > _LONGEST_PHRASE)
            ):
                return now - began + _PAUSE_SECONDS
        return 0.0

    def _respond(self, seconds: float) -> None:
        session, input_buffer = self._realtime.session, self._realtime.input_buffer
        sound = soxr.resample(input_buffer.last(seconds), input_buffer.sample_rate, SAMPLE_RATE)
        tempo = session.scheduler.clock.tempo
        reply = answer(sound - sound.mean(), session.synths, tempo, self._amp, self._rng)
        if reply.phrase and not self._closed.is_set():
            session.stream(PLAYER, reply, now=True)
