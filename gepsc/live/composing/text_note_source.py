"""The adapter from a text composer's notes to the scheduler."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

from gepsc.composers.text import note_event as composed
from gepsc.live.performance.scheduled_changes import Note
from gepsc.patterns.reading import Cursor


@dataclass(frozen=True, eq=False)
class TextNoteSource:
    """A NoteSource of notes that come in order of time, from 0. It can be played once."""

    score: Iterable[composed.TextNote]
    level: float = 1.0
    in_seconds: bool = True

    def notes(self, cursor: Cursor) -> Iterator[Note]:
        for note, following in pairwise(chain(self.score, [None])):
            assert note
            wait = following.at - note.at if following else 0.0
            controls = {**note.controls, "amp": note.controls["amp"] * self.level}
            yield Note(note.synth, controls, wait, note.hold)
