"""The place to which the voice manager and its helpers send their messages."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from gepsc.engines.osc_encoding import Message
from gepsc.graph import Graph


class OscOutput(Protocol):
    """A place for SynthDefs and messages to go: a running server, or an offline score."""

    def define(self, name: str, graph: Graph) -> None: ...

    def settle(self) -> None:
        """Wait until all that has been defined can be played."""

    def send(self, time: float | None, messages: Sequence[Message], player: str = "") -> None:
        """With no time, at once. With a `player`, it is a note that needs nothing sent after it."""


def pairs(controls: Mapping[str, float]) -> list[str | float]:
    return [part for name, value in controls.items() for part in (name, float(value))]
