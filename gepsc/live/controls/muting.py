"""The pattern that takes the place of a muted player's `amp`."""

from collections.abc import Mapping
from dataclasses import dataclass

from gepsc.patterns.events import Event
from gepsc.patterns.pattern import Pattern
from gepsc.patterns.span import Span


@dataclass(frozen=True)
class Muted(Pattern):
    """A stand-in for a player's `amp`, so that everything else keeps its place."""

    amp: Pattern | None

    def query(self, span: Span) -> list[Event]:
        return span.filled(0.0)


def unmuted(controls: Mapping[str, Pattern]) -> dict[str, Pattern]:
    """A player's controls, with the `amp` that it has when it is not muted."""
    own = {n: each.amp if isinstance(each, Muted) else each for n, each in controls.items()}
    return {name: pattern for name, pattern in own.items() if pattern is not None}
