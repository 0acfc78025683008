"""A note of either instrument, fitted to the controls of whichever synth plays it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gepsc.synth import Synth

_MACROS = ("x1", "x2", "x3", "x4")


class TextNote(NamedTuple):
    """A note at a time in seconds from its message's start."""

    at: float
    """Seconds from the start of the piece."""
    synth: Synth
    controls: Mapping[str, float]
    hold: float
    """Seconds until a sustained synth is released."""

    @property
    def end(self) -> float:
        graph, stretch = self.synth.graph, self.controls.get("stretch", 1.0)
        body = self.hold if graph.sustained else graph.seconds * stretch
        return self.at + body + graph.release * stretch


def fitted_note(
    synth: Synth, at: float, seconds: float, controls: Mapping[str, float], colour: Sequence[float]
) -> TextNote:
    """A note of about `seconds`. Each of `colour`, from 0 to 1, turns one macro control."""
    graph, known = synth.graph, synth.controls
    settings = {name: value for name, value in controls.items() if name in known}
    if not graph.sustained and (stretch := graph.control("stretch")):
        settings["stretch"] = min(max(seconds / graph.seconds, stretch.low), stretch.high)
    for name, share in zip(_MACROS, colour, strict=False):
        if macro := graph.control(name):
            settings[name] = macro.low + share * (macro.high - macro.low)
    return TextNote(at, synth, settings, seconds)
