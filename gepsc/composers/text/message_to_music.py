"""The dispatcher, which decides what each arriving message sets off and keeps the global index."""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Literal, NamedTuple

from gepsc.composers.text.chime_and_interlude import INTERLUDE_SECONDS, chime, interlude
from gepsc.composers.text.chord_instrument import Strike, chord_notes, formant_voice
from gepsc.composers.text.letter_formants import FormantAlphabet, synthesized_alphabet
from gepsc.composers.text.letter_instrument import granular_voice, letter_notes
from gepsc.composers.text.message_parameters import MessageParameters
from gepsc.composers.text.note_event import TextNote
from gepsc.synth import Synth

MAX_GLOBAL_INDEX = 6.0
HALF_LIFE = 20.0


@dataclass(frozen=True)
class Instruments:
    """The synths that messages are played on. Notes are composed only as they are taken."""

    a: Synth = field(default_factory=granular_voice)
    b: Synth = field(default_factory=formant_voice)
    alphabet: FormantAlphabet = field(default_factory=synthesized_alphabet)

    def piece(self, parameters: MessageParameters) -> Iterator[TextNote]:
        if not parameters.words:
            return self.strike(chime(parameters))
        parts = letter_notes(parameters, self.alphabet, self.a), chord_notes(parameters, self.b)
        return heapq.merge(*parts, key=lambda note: note.at)

    def strike(self, strikes: Iterable[Strike]) -> Iterator[TextNote]:
        return (strike.on(self.b) for strike in strikes)


class MessageMusic(NamedTuple):
    """The music that one message sets off."""

    parameters: MessageParameters
    global_index: float
    """Just after the message arrived."""
    outcome: Literal["played", "interlude", "chimed"]
    """A chime sounds over what is playing. The others interrupt it."""
    notes: Iterator[TextNote]


class Dispatcher:
    """The holder of the global index. Times are seconds on any clock that does not run backward."""

    def __init__(self) -> None:
        self._index = 0.0
        self._index_time = -math.inf
        self._interlude_end = -math.inf

    def global_index(self, now: float) -> float:
        return self._index * math.pow(0.5, max(now - self._index_time, 0) / HALF_LIFE)

    def in_interlude(self, now: float) -> bool:
        return now < self._interlude_end

    def receive(self, text: str, now: float, instruments: Instruments) -> MessageMusic:
        index, alone = self.global_index(now), MessageParameters(text)
        if self.in_interlude(now):
            # These add nothing to the index, or a busy room would hear only interludes.
            return MessageMusic(alone, index, "chimed", instruments.strike(chime(alone)))
        self._index, self._index_time = min(index + alone.life, MAX_GLOBAL_INDEX), now
        if self._index < MAX_GLOBAL_INDEX:
            parameters = MessageParameters(text, self._index / MAX_GLOBAL_INDEX)
            return MessageMusic(parameters, self._index, "played", instruments.piece(parameters))
        self._interlude_end = now + INTERLUDE_SECONDS
        parameters = MessageParameters(
            text, self.global_index(self._interlude_end) / MAX_GLOBAL_INDEX
        )
        then = (
            note._replace(at=note.at + INTERLUDE_SECONDS) for note in instruments.piece(parameters)
        )
        return MessageMusic(
            parameters, self._index, "interlude", chain(instruments.strike(interlude()), then)
        )
