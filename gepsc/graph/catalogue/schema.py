"""The schema of the catalogue: what a row says about a UGen."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal

from gepsc.graph.model import Rate

Range = tuple[float, float]
UNBOUNDED: Range = (-math.inf, math.inf)
BIPOLAR: Range = (-1.0, 1.0)
UNIPOLAR: Range = (0.0, 1.0)

Group = Literal[
    "oscillator",
    "noise",
    "chaos",
    "filter",
    "resonator",
    "delay",
    "envelope",
    "shaper",
    "operator",
    "plumbing",  # usable in a voice, but not as a codon
    "server",  # reaches beyond the voice, so it is never accepted from a file or the network
]
SOURCE_GROUPS = ("oscillator", "noise", "chaos")


class Reads(Enum):
    """The way in which a UGen reads an input, which decides what may be plugged into it."""

    SIGNAL = auto()  # sample by sample: anything slower than the UGen is read out of bounds
    WHOLE = auto()  # as SIGNAL, and every sample of an audio signal even at control rate
    ANY = auto()
    BLOCK = auto()  # once a block
    START = auto()  # once, when the note starts
    CONSTANT = auto()  # sizes memory or selects behaviour


@dataclass(frozen=True, slots=True)
class Input:
    """The description of one input of a UGen."""

    name: str
    default: float = 0.0
    reads: Reads = Reads.BLOCK
    limits: Range | None = None
    """Outside these the UGen blows up, so the builder clamps to them."""
    musical: Range | None = None
    """Where layered genes search. An input with neither this nor a signal keeps its default."""
    unit: Literal["", "pitch", "cutoff", "period", "seconds"] = ""
    """How the input follows the `freq` and `stretch` controls."""


@dataclass(frozen=True, slots=True)
class UGen:
    """One row of the catalogue."""

    name: str
    group: Group
    inputs: tuple[Input, ...] = ()
    output: Range = UNBOUNDED
    rates: tuple[Rate, ...] = (Rate.AUDIO, Rate.CONTROL)
    repeated: tuple[Input, ...] = ()
    """Inputs that follow the fixed ones, as a group, one or more times."""
    channels: int | None = 1
    """None where the count is chosen for each node."""
    random: bool = False
    """Whether it draws random numbers, so that two alike are not the same signal."""
    mul_add: bool = True
    """Whether its sclang methods end in `mul` and `add`."""
    operator: int | None = None
    """The special index, if this is a unary or binary operator."""
    fold: Callable[..., float] | None = None
    """Its value for constant inputs, if it has no state."""
    package: Literal["core", "sc3-plugins"] = "core"
    needs_scsynth: bool = False
    """Whether the Python engine lacks it, though it is a core UGen."""

    @property
    def server_name(self) -> str:
        if self.operator is None:
            return self.name
        return "UnaryOpUGen" if len(self.inputs) == 1 else "BinaryOpUGen"

    def inputs_for(self, count: int) -> tuple[Input, ...] | None:
        """The description of each of `count` inputs, or None if it cannot take that many."""
        extra = count - len(self.inputs)
        if not self.repeated:
            return self.inputs if extra == 0 else None
        groups, left_over = divmod(extra, len(self.repeated))
        return self.inputs + self.repeated * groups if groups > 0 and not left_over else None


CHANNELS = (Input("channel", 0, Reads.SIGNAL),)
"""The repeated input of a UGen that takes any number of signals."""


def plumbing(name: str, *inputs: Input) -> UGen:
    return UGen(name, "plumbing", inputs, mul_add=False)
