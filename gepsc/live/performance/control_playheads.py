"""A player's place in the pattern of each of its controls."""

from collections.abc import Container, Mapping
from typing import Any

from gepsc.live.limits import clamp_control
from gepsc.patterns.pattern import Pattern
from gepsc.patterns.playhead import Playhead
from gepsc.patterns.reading import Cursor
from gepsc.patterns.repetition import begins_alike
from gepsc.patterns.values import REST, bare, notes_of

GRID = ("step", "swing")
"""The controls that place hits, and do not belong to a note."""


class ControlPlayheads:
    """A playhead for each control of a player."""

    def __init__(self, patterns: Mapping[str, Pattern], cursor: Cursor) -> None:
        self._cursor = cursor
        self._playheads: dict[str, Playhead] = {}
        self.change(patterns)

    def change(self, patterns: Mapping[str, Pattern]) -> None:
        """Patterns that have not changed keep their place."""
        kept = {n: each for n, each in self._playheads.items() if each.pattern is patterns.get(n)}
        self._playheads = {
            name: kept.get(name) or Playhead(pattern, self._cursor, name)
            for name, pattern in patterns.items()
        }

    def begin_alike(self) -> bool:
        """Whether all the patterns could begin anew here unheard."""
        return all(begins_alike(each.pattern, each.count) for each in self._playheads.values())

    def timing(self, name: str, default: float) -> float:
        """The next value of a control of the GRID."""
        playhead = self._playheads.get(name)
        value = bare(notes_of(playhead.value())[0]) if playhead else REST
        return default if value is REST else clamp_control(name, value)

    def values(self, besides: Container[str] = ()) -> dict[str, Any]:
        """The next value of each pattern that belongs to a note."""
        return {
            name: playhead.value()
            for name, playhead in self._playheads.items()
            if name not in GRID and name not in besides
        }
