"""The numbered list of candidates, and their audition one after another."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from gepsc.live.performance.scheduled_changes import Note
from gepsc.live.performance.session import Session
from gepsc.patterns.reading import Cursor
from gepsc.synth import Synth

_SHORTEST, _LONGEST, _GAP = 0.4, 4.0, 0.25


def score_of(synth: Synth) -> float | None:
    return synth.scores.get("score")


def list_candidates(session: Session, heading: str, synths: Sequence[Synth]) -> None:
    """Make `synths`, which have all been rendered offline, the ones that numbers refer to."""
    session.synths.candidates = [session.synths.admit(s, checked_offline=True) for s in synths]
    scores = [score_of(synth) for synth in synths]
    cells = [f"{n:>2}: {score:.3f}" for n, score in enumerate(scores, 1) if score is not None]
    rows = ("   ".join(cells[at : at + 6]) for at in range(0, len(cells), 6))
    session.say("\n".join([f"{heading}: {len(synths)} candidates. audition() plays them.", *rows]))


@dataclass(frozen=True)
class Audition:
    """A NoteSource of one note of each, at its `amp` and announced as it comes."""

    entries: tuple[tuple[str, Synth, float], ...]
    say: Callable[[str], None]
    in_seconds: bool = True

    def notes(self, cursor: Cursor) -> Iterator[Note]:
        for label, synth, amp in self.entries:
            score = score_of(synth)
            self.say(f"{label} {synth.name}".strip() + (f"  {score:.3f}" if score else ""))
            length = min(max(synth.graph.seconds, _SHORTEST), _LONGEST)
            tail = min(synth.graph.release, 1.0) + _GAP
            yield Note(synth, {"amp": amp}, length + tail, length)
