"""The two pieces that no words shape: a message's chime, and the interlude."""

from collections.abc import Iterator

from gepsc.composers.text.chord_instrument import Strike, vowel_at
from gepsc.composers.text.message_parameters import MessageParameters

INTERLUDE_SECONDS = 30.0
_PENTATONIC = (79, 81, 84, 86, 88, 91, 93, 96)
# Messages are free in rhythm and slide between pitches, so this has a pulse and plain chords.
_CHORDS = ((45, 57, 64, 69, 72), (41, 57, 60, 65, 69), (48, 55, 64, 67, 72), (43, 55, 62, 67, 71))
_FIGURE = (1, 2, 3, 4, 3, 2, 3, 4, 1, 3, 2, 4, 3, 2, 4, 3)
_BARS = 15


def chime(parameters: MessageParameters) -> Iterator[Strike]:
    """Three high notes of the text's own, for a message that has no letters or has to wait."""
    chance = parameters.chance("chime")
    pan, vowel = chance.uniform(-0.7, 0.7), vowel_at("ia", chance.random())
    for index, pitch in enumerate(chance.sample(_PENTATONIC, 3)):
        yield Strike(0.11 * index, 0.9, pitch, 0.25, pan, (vowel, vowel))


def interlude() -> Iterator[Strike]:
    bar_seconds = INTERLUDE_SECONDS / _BARS
    for bar in range(_BARS):
        start, notes = bar * bar_seconds, _CHORDS[bar % len(_CHORDS)]
        vowels = vowel_at("uoaei", bar / _BARS), vowel_at("uoaei", (bar + 1) / _BARS)
        yield Strike(start, bar_seconds, notes[0], 0.3, 0, vowels)
        for step, degree in enumerate(_FIGURE):
            at, amp = start + bar_seconds * step / len(_FIGURE), 0.16 if step % 4 else 0.26
            yield Strike(at, 0.4, notes[degree], amp, (degree - 2.5) / 2.5, vowels)
