"""Parameters: the rows of a part's table, and the units that say how their numbers behave."""

import math
from random import Random
from typing import NamedTuple

from gepsc.graph import Rate
from gepsc.graph.catalogue import Range
from gepsc.graph.value_ranges import clamped, from_unit, rounded

NEPERS_PER_SEMITONE = math.log(2) / 12


class Unit(NamedTuple):
    """A kind of quantity, with its scale and the way in which it follows the key and time."""

    name: str
    step: float
    """A change that is just heard: in nepers on a logarithmic scale, or else in the unit itself."""
    spread: float
    """The standard deviation of the strongest mutation, measured as `step` is."""
    is_logarithmic: bool = True
    digits: int = 3
    """The significant digits that are kept. A unit with more than 3 is never rounded further."""
    key_power: int = 0
    """A transposition multiplies it by the ratio to this power."""
    tolerance: float = 0.0
    """The share by which it may differ between zones and still be written as one constant."""
    stays_between_keys: bool = False
    """Whether an instrument with several keys has it at one frequency, as a body's resonances."""

    def moved(self, number: float, change: float) -> float:
        """The number after a change on this unit's scale. On a logarithmic one, 0 stays 0."""
        return number * math.exp(change) if self.is_logarithmic else number + change


PITCH = Unit("pitch in Hz", 0.002, 0.07, digits=5, key_power=1, tolerance=0.002)
CUTOFF = Unit("cutoff in Hz", 0.08, 0.5, key_power=1, tolerance=0.02)
RESONANCE = CUTOFF._replace(name="resonance in Hz", spread=0.07, digits=4, stays_between_keys=True)
PERIOD = Unit("period in seconds", 0.005, 0.07, digits=4, key_power=-1, tolerance=0.002)
SAMPLING = PITCH._replace(name="sampling rate in Hz", spread=0.3)
RATE = Unit("rate of an LFO in Hz", 0.004, 0.4, digits=4, tolerance=0.02)
RATIO = Unit("ratio of pitches", 0.004, 0.2, digits=4, tolerance=0.01)
SECONDS = Unit("seconds", 0.08, 0.35, tolerance=0.12)
ONSET = Unit("seconds between events", 0.002, 0.0, digits=6)
LEVEL = Unit("amplitude", 0.08, 0.5, tolerance=0.06)
AMOUNT = Unit("amount", 0.06, 0.5, tolerance=0.06)
DECIBELS = Unit("decibels", 0.7, 6.0, is_logarithmic=False)
CENTS = Unit("cents", 0.3, 6.0, is_logarithmic=False)
SEMITONES = Unit("semitones", 1.0, 6.0, is_logarithmic=False)


def linear_unit(span: Range) -> Unit:
    """The unit of a plain number, whose steps are shares of the `span` that it usually has."""
    return Unit("number", 0.012 * (span[1] - span[0]), 0.1 * (span[1] - span[0]), False)


class Parameter(NamedTuple):
    """One number of a part, or one column of its rows."""

    name: str
    unit: Unit
    limits: Range
    default: float
    usual: Range | None = None
    """Where random values come from, if that is less than all of `limits`."""
    modulation: Rate | None = None
    """The fastest rate at which another part may move it, if any may."""
    is_fixed: bool = False
    """Whether only analysis sets it, so that neither mutation nor tuning moves it."""
    control: str = ""
    """The kind of control that it gets in a patch, if any: a key of `KNOBS`."""

    def drawn(self, rng: Random) -> float:
        """A random value of the usual range."""
        return self.default if self.is_fixed else from_unit(rng.random(), self.usual or self.limits)

    def tidied(self, number: float) -> float:
        """The number within the limits, with the digits that generated source will show."""
        return rounded(clamped(number, self.limits), self.unit.digits) + 0.0

    @property
    def depth(self) -> "Parameter":
        """The depth of a modulation of this parameter: in semitones if it is logarithmic."""
        name, width = f"depth of {self.name}", self.limits[1] - self.limits[0]
        if not self.unit.is_logarithmic:
            return Parameter(name, self.unit, (-width, width), 0.0)
        step = min(self.unit.step / NEPERS_PER_SEMITONE, SEMITONES.step)
        return Parameter(name, SEMITONES._replace(step=step, spread=6 * step), (-120, 120), 0.0)


TRACKING = Parameter("tracking", linear_unit((0, 1)), (0, 1), 1, is_fixed=True)
"""How far a part's frequencies follow the key. It comes last in the tables that have it."""
