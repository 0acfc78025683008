"""Instrument B: the whole message at once, as a chord of its words that shrinks to a unison."""

import heapq
import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from gepsc.composers.text.letter_formants import VOWEL_FORMANTS, Formants
from gepsc.composers.text.message_parameters import MessageParameters
from gepsc.composers.text.note_event import TextNote, fitted_note
from gepsc.composers.text.word_analysis import VOWELS, Word
from gepsc.graph import Builder, Rate, Value
from gepsc.graph.output_stage import STRETCH_LIMITS
from gepsc.synth import Synth

MAX_VOICES = 8
# German note names, in semitones above C.
KEY_LETTERS = {"c": 0, "d": 2, "s": 3, "e": 4, "f": 5, "g": 7, "a": 9, "b": 10, "h": 11}
_MIDDLE_C = 60
_OCTAVES = 3
_SHORTEST_GAP = 0.08
_LONGEST_NOTE = 3.0


class ChordTone(NamedTuple):
    """One word's pitch in the chord."""

    word: int
    """The index of its word."""
    pitch: int
    """Its first MIDI note."""


class Strike(NamedTuple):
    """One note of the chord, before it is fitted to a synth."""

    at: float
    seconds: float
    pitch: float
    """As a MIDI note."""
    amp: float
    pan: float
    vowels: tuple[Formants, Formants]
    """At its start and at its end."""
    inverted: bool = False

    def on(self, synth: Synth) -> TextNote:
        start, end = self.vowels
        controls = {
            "freq": 440 * 2 ** ((self.pitch - 69) / 12),
            "amp": self.amp,
            "pan": self.pan,
            "inverted": float(self.inverted),
            **start.controls("start"),
            **end.controls("end"),
        }
        return fitted_note(synth, self.at, self.seconds, controls, (*start.colour, self.inverted))


@cache
def formant_voice() -> Synth:
    """Five formants on one pitch, gliding between two vowels under a bell's envelope."""
    b = Builder()
    freq = b.clip(b.control("freq", 440, 55, 1760, "pitch in Hz"), 20, 8000)
    seconds = b.clip(b.control("stretch", 1, 0.05, _LONGEST_NOTE, "seconds"), *STRETCH_LIMITS)
    inverted = b.op(">", b.control("inverted", 0, meaning="above 0.5, it swells instead"), 0.5)

    def path(name: str, default: float, low: float, high: float) -> Value:
        start, end = (b.control(f"{at}_{name}", default, low, high) for at in ("start", "end"))
        return b.envelope([start, end], [seconds], rate=Rate.CONTROL)

    # The fundamental keeps the pitch clear where no formant is near it.
    parts: list[Value] = [b.ar("SinOsc", freq) * 0.45]
    for n, (centre, level) in enumerate(zip(*VOWEL_FORMANTS["a"], strict=True), 1):
        # A formant below the fundamental would have no harmonic to bring out.
        formant = b.ar(
            "Formant", freq, b.op("max", path(f"freq{n}", centre, 100, 11000), freq), freq
        )
        parts.append(b.label(formant * (path(f"level{n}", level, 0, 1) * 0.17), f"formant{n}"))
    bell = b.envelope([0, 1, 0], [0.004, 0.996], ["lin", -5], timeScale=seconds)
    swell = b.envelope([0, 1, 0], [0.98, 0.02], [5, "lin"], timeScale=seconds)
    shape = b.label(bell * (1 - inverted) + swell * inverted, "shape")
    return Synth("text_b", b.build(b.mix(parts) * shape, gain=1.7))


def chord(words: Sequence[Word]) -> list[ChordTone]:
    """Each word takes the first key letter from its own start on that no earlier word took.

    The first voice is on top, and each other takes the highest free note below it.
    """
    keys = [(i, c) for i, word in enumerate(words) for c in word.letters if c in KEY_LETTERS]
    voices: list[ChordTone] = []
    for index in range(min(len(words), MAX_VOICES)):
        keys = [key for key in keys if key[0] >= index]
        if not keys:
            break
        pitch = _MIDDLE_C + KEY_LETTERS[keys.pop(0)[1]]
        if voices:
            top, taken = voices[0].pitch, [voice.pitch for voice in voices]
            highest = top - (top - pitch) % 12
            pitch = min(range(highest, highest - 12 * _OCTAVES, -12), key=taken.count)
        voices.append(ChordTone(index, pitch))
    return voices


def vowel_at(vowels: str, progress: float) -> Formants:
    """The formants at `progress`, from 0 to 1, of a glide through `vowels`."""
    place = min(progress, 1) * (len(vowels) - 1)
    before, after = (VOWEL_FORMANTS[vowels[side(place)]] for side in (math.floor, math.ceil))
    return before.toward(after, place % 1)


def excitations(words: Sequence[Word], voice: ChordTone) -> Iterator[tuple[float, float]]:
    """When the voice may sound, as shares of the message and of the bar.

    A bar has a beat for each character of its word, and the voice divides every bar by the
    number of letters in its own.
    """
    bars = [len(word.letters) + len(word.mark) + 1 for word in words]
    count, total, start = len(words[voice.word].letters), sum(bars), 0
    for beats in bars:
        for index in range(count):
            yield (start + beats * index / count) / total, index / count
        start += beats


def _strikes(
    parameters: MessageParameters, voice: ChordTone, voices: Sequence[ChordTone]
) -> Iterator[Strike]:
    chance = parameters.chance(f"b{voice.word}")
    pitches = [other.pitch for other in voices]
    centre = (min(pitches) + max(pitches)) / 2
    letters = "".join(word.letters for word in parameters.words[voice.word :])
    vowels = "".join(letter for letter in letters if letter in VOWELS) or "u"
    seconds = min(max(parameters.seconds / len(parameters.words), 0.8), _LONGEST_NOTE / 1.5)
    level = 0.45 * parameters.volume / math.sqrt(len(voices))
    side = (-1) ** voice.word * voice.word / len(voices)

    def strike(progress: float, weight: float, length: float, inverted: bool = False) -> Strike:
        ends = vowel_at(vowels, progress), vowel_at(vowels, progress + length / parameters.seconds)
        pitch = voice.pitch + progress * (centre - voice.pitch)
        pan = parameters.scatter * side
        return Strike(
            progress * parameters.seconds, length, pitch, level * weight, pan, ends, inverted
        )

    yield strike(0, 1, seconds * 1.5)
    latest = 0.0
    for progress, in_bar in excitations(parameters.words, voice):
        at = progress * parameters.seconds
        if chance.random() < parameters.density and at - latest >= _SHORTEST_GAP:
            latest = at
            weight = 1 if chance.random() < 0.8 * (1 - in_bar) ** 2 else 0.45
            # Nothing of the glissando may ring on far into the unison.
            length = min(seconds, parameters.seconds - at + 0.1)
            yield strike(progress, weight, length, chance.random() < 0.4 * parameters.scatter)
    # In unison the voices add up in phase.
    yield strike(1, 1 / math.sqrt(len(voices)), seconds * 1.5)


def chord_notes(parameters: MessageParameters, synth: Synth) -> Iterator[TextNote]:
    """In order of time."""
    voices = chord(parameters.words)
    parts = [_strikes(parameters, voice, voices) for voice in voices]
    return (strike.on(synth) for strike in heapq.merge(*parts, key=lambda strike: strike.at))
