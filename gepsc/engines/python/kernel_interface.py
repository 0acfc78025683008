"""The interface of a kernel: the types and the decorator with which one is written.

A kernel computes one block of one UGen. Its parameters are its state, its output, and then the
inputs of the catalogue row, in order. Their annotations say what it is handed:

    class Pole(Unit):
        last: float

    @kernel("OnePole")
    def one_pole(u: Pole, out: Samples, x: Samples, coef: Ramped) -> None:
        for i in range(u.n):
            u.last = out[i] = (1 - abs(coef[i])) * x[i] + coef[i] * u.last

Nothing checks an index, so a kernel must keep within bounds whatever its inputs hold, NaN
included. Before the first block each kernel is called for one sample with `u.starting` set, as
in scsynth, so that the UGens after it have a value to start from.
"""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeVar

from numba.extending import register_jitable

from gepsc.graph import Node

F = TypeVar("F", bound=Callable[..., Any])

# Division by zero gives infinity, as it does in scsynth.
OPTIONS: dict[str, Any] = {"error_model": "numpy"}


class Unit:
    """The state of every kernel. A subclass adds the kernel's own, which starts at zero."""

    n: int
    """Samples in this call: a block at audio rate, else one."""
    rate: float
    """Samples in a second."""
    starting: bool
    done: bool
    """Set it to end the synth after this block."""
    variant: int
    """Which of its kernel's UGens it is, counting from 0."""
    seed: int
    channels: int
    inputs: int
    """How many there are in its `Remaining`."""
    size: int
    """The length of its `Memory`."""
    fast: int
    """A bit for each input that changes at audio rate, the first input's lowest."""


class Samples(Protocol):
    """A value for each sample. A slower signal is held for the block.

    In an output, each further channel starts `BLOCK` samples after the one before.
    """

    def __getitem__(self, index: int) -> float: ...
    def __setitem__(self, index: int, value: float) -> None: ...


class Ramped(Samples, Protocol):
    """An input like `Samples`, where a slower signal moves in a line to its new value."""


class Trailing(Samples, Protocol):
    """An input like `Ramped` that begins at its last value at control rate too: a block late."""


class Remaining(Protocol):
    """The remaining inputs, each at its own rate."""

    def __getitem__(self, index: int) -> Samples: ...


class Memory(Samples, Protocol):
    """A unit's own `u.size` numbers, which start at zero. It is no input."""


class Buses(Samples, Protocol):
    """The audio buses, `u.size` of them, each `BLOCK` samples after the last. It is no input."""


class Kernel(NamedTuple):
    """A function that computes some UGens, with its state and the kinds of its inputs."""

    ugens: tuple[str, ...]
    function: Callable[..., None]
    state: type
    parameters: tuple[type, ...]
    """The annotations of those that follow the output. A `float` is read once a block."""
    memory: Callable[[Node], int] | None


KERNELS: dict[str, Kernel] = {}


def kernel(*ugens: str, memory: Callable[[Node], int] | None = None) -> Callable[[F], F]:
    """Declare the kernel of `ugens`. `memory` gives the length of a node's `Memory`."""

    def declare(function: F) -> F:
        state, _, *parameters = (
            each.annotation for each in inspect.signature(function).parameters.values()
        )
        KERNELS.update(
            dict.fromkeys(ugens, Kernel(ugens, function, state, tuple(parameters), memory))
        )
        return function

    return declare


def helper(function: F) -> F:
    """Let kernels call `function`."""
    register_jitable(**OPTIONS)(function)
    return function
