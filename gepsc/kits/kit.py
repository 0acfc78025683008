"""A kit: synths with the rhythms that play a loop, and the set that holds them."""

import re
import textwrap
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gepsc.synth import Synth


class Drum(NamedTuple):
    """One synth of a kit, and its part."""

    synth: Synth
    rhythm: str
    amps: list[float]
    """The level of each hit."""


class Kit(NamedTuple):
    """All that is needed to play a loop."""

    tempo: float
    meter: int
    bars: int
    groove: list[float]
    """The beats that each step lasts, which holds the swing and the player's timing."""
    drums: list[Drum]
    score: float
    """How like the recording the whole loop is, as it was fitted."""
    start: float
    """Where in the recording the first bar begins, in seconds."""

    @property
    def name(self) -> str:
        """What its drums' names begin with, which is the loop's. It names their group."""
        found = re.fullmatch(r"(.+?)_[a-z]+\d*(_\d+)?", self.drums[0].synth.name)
        return found[1] if found else "kit"

    @property
    def swing(self) -> float:
        """How late every second step comes, as a share of a step."""
        pairs = len(self.groove) // 2 * 2
        long, short = np.reshape(self.groove[:pairs], (-1, 2)).mean(0)
        return round(float((long - short) / (long + short)), 2) + 0

    def summary(self) -> str:
        counted = ((self.bars, "bar"), (len(self.drums), "synth"))
        bars, synths = (f"{count} {noun}{'s' * (count != 1)}" for count, noun in counted)
        return f"{bars} of {self.meter} beats at {self.tempo:g} BPM, swing {self.swing:g}; {synths}"


def _listed(opening: str, numbers: Iterable[float], closing: str, indent: str = "") -> str:
    items = ", ".join(f"{number:g}" for number in numbers)
    if len(line := f"{indent}{opening}[{items}]{closing}") <= 100:
        return line
    rows = textwrap.indent(textwrap.fill(f"{items},", 96 - len(indent)), f"{indent}    ")
    return f"{indent}{opening}[\n{rows}\n{indent}]{closing}"


def set_source(kit: Kit) -> str:
    """The set that plays a kit. Its synths' names are safe in code: letters, digits and `_`."""
    lines = [f'"""{kit.summary()}."""', "", f"tempo({kit.tempo:g})", f"meter({kit.meter})", ""]
    lines += ["# The beats that each step lasts: the loop's swing and timing."]
    lines += [_listed("groove = ", kit.groove, ""), ""]
    for synth, rhythm, amps in kit.drums:
        lines += ["play(", f'    "{synth.name}.json",', f'    "{rhythm}",', "    step=groove,"]
        lines += [_listed("amp=", amps, ",", "    "), ")"]
    names = (kit.name, *(drum.synth.name for drum in kit.drums))
    lines += ["", "group(", *(f'    "{name}",' for name in names), ")"]
    return "\n".join(lines) + "\n"
