"""The patterns through which an automaton plays an ordinary player."""

from collections import deque
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import NamedTuple

from gepsc.composers.automata.additive_voice import SWITCHES
from gepsc.composers.automata.automaton import Automaton
from gepsc.composers.automata.control_mapping import ControlMapping
from gepsc.composers.automata.row_measures import OFF, ON
from gepsc.live.controls.note_controls import PITCH, useful_span
from gepsc.live.performance.session import Session
from gepsc.patterns.events import Event
from gepsc.patterns.pattern import Pattern
from gepsc.patterns.span import Span
from gepsc.synth import Synth

_KEPT_ROWS = 200


class AutomatonRow(NamedTuple):
    """A row of cells, with the row before it."""

    row: str
    before: str
    seconds: float = 0.0
    """When it begins to sound."""


class Cells(Pattern):
    """The rhythm of an automaton's player. Reading it is what moves the automaton on."""

    def __init__(self, automaton: Automaton, rhythm: bool) -> None:
        self.automaton, self.rhythm = automaton, rhythm
        self.first = AutomatonRow(automaton.start, OFF * len(automaton.start))
        self.latest = self.first
        self.history: deque[AutomatonRow] = deque(maxlen=_KEPT_ROWS)

    def command_for(
        self, controls: Mapping[str, Pattern]
    ) -> tuple[str, list[object], dict[str, object]]:
        """The name, the further arguments and the keywords of the command that would play it."""
        named: dict[str, object] = {"start": self.automaton.start}
        named |= {"totalistic": True} if self.automaton.totalistic else {}
        named |= {"rhythm": True} if self.rhythm else {}
        for name, pattern in controls.items():
            named[name] = pattern
            if isinstance(pattern, Measured) and pattern.cells is self:
                measure, low, high, _, manual = astuple(pattern.mapping)
                named[name] = (measure, low, high) if manual is None else manual
        return "automaton", [self.automaton.rule], named

    def query(self, span: Span) -> list[Event]:
        def following(_: int, last: AutomatonRow | None) -> AutomatonRow:
            row = (self.automaton.played_after(last.row), last.row) if last else self.first[:2]
            self.latest = AutomatonRow(*row, span.reading.cursor.seconds)
            self.history.append(self.latest)
            return self.latest

        count, place = divmod(span.hit.number, len(self.first.row) if self.rhythm else 1)
        found = span.reading.of(self).in_order(count, following) or self.first
        return span.filled(float(not self.rhythm or found.row[place] == ON))


@dataclass(frozen=True)
class Measured(Pattern):
    """A pattern of the measures of an automaton's latest row."""

    cells: Cells
    mapping: ControlMapping

    def query(self, span: Span) -> list[Event]:
        row, before, _ = self.cells.latest
        return span.filled(self.mapping.value(row, before))


def full_range(synth: Synth, control: str, measure: str = "hamming") -> ControlMapping:
    return ControlMapping(
        measure, *useful_span(synth, control), whole=control in (*PITCH, *SWITCHES)
    )


def automata_of(session: Session) -> dict[str, Cells]:
    """By the names of their players."""
    parts = {name: session.planned(name) for name in session.names()}
    return {n: part.rhythm for n, part in parts.items() if part and isinstance(part.rhythm, Cells)}
