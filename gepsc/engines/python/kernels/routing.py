"""UGens that carry a signal to another rate or bus."""

from gepsc.engines.python.kernel_interface import (
    Buses,
    Remaining,
    Samples,
    Unit,
    helper,
    kernel,
)
from gepsc.engines.python.kernels.common import clamped
from gepsc.graph import BLOCK, SAMPLE_RATE
from gepsc.graph.builder import ENVELOPE_SHAPES

_EXPONENTIAL = ENVELOPE_SHAPES["exp"]


class Held(Unit):
    """The state of a sample and hold."""

    value: float
    trigger: float


@kernel("DC", "A2K")
def constant(u: Unit, out: Samples, x: float) -> None:
    for i in range(BLOCK):
        out[i] = x


@kernel("SampleRate")
def sample_rate(u: Unit, out: Samples) -> None:
    out[0] = SAMPLE_RATE


@kernel("K2A")
def ramp(u: Held, out: Samples, x: float) -> None:
    last = x if u.starting else u.value
    slope = (x - last) / BLOCK if x != last else 0.0
    for i in range(BLOCK):
        out[i] = last + slope * i
    u.value = x


@kernel("Latch")
def latch(u: Held, out: Samples, x: Samples, trigger: Samples) -> None:
    for i in range(u.n):
        if u.trigger <= 0 < trigger[i]:
            u.value = x[i]
        u.trigger = trigger[i]
        out[i] = u.value
    if u.starting:
        u.value = u.trigger = 0


@kernel("Select")
def select(u: Unit, out: Samples, which: Samples, choices: Remaining) -> None:
    for i in range(u.n):
        out[i] = choices[int(clamped(which[i], 0.0, u.inputs - 1.0))][i]


@kernel("IEnvGen")
def lookup(
    u: Unit,
    out: Samples,
    index: float,
    offset: float,
    level: float,
    segments: float,
    total: float,
    inputs: Remaining,
) -> None:
    """Linear and exponential segments, which are all that a voice may hold."""
    left = index - offset
    for at in range(0, u.inputs - 3, 4):
        if left > 0:
            share, end = min(left / inputs[at][0], 1.0), inputs[at + 3][0]
            if inputs[at + 1][0] == _EXPONENTIAL:
                level *= (end / level) ** share
            else:
                level += (end - level) * share
            left -= inputs[at][0]
    out[0] = level


class Comparison(Unit):
    """The state of a choice between two signals."""

    a: float
    b: float
    chose_a: bool


@kernel("MostChange", "LeastChange")
def by_change(u: Comparison, out: Samples, a: Samples, b: Samples) -> None:
    for i in range(u.n):
        lead = (abs(a[i] - u.a) - abs(b[i] - u.b)) * (-1 if u.variant else 1)
        u.chose_a = lead > 0 if lead else u.chose_a
        u.a, u.b = a[i], b[i]
        out[i] = u.a if u.chose_a else u.b


@kernel("LocalIn")
def local_in(u: Unit, out: Samples, returned: Samples) -> None:
    """One channel. The program points `returned` at the output of the matching LocalOut."""
    for i in range(u.n):
        out[i] = returned[i]


@kernel("LocalOut")
def local_out(u: Unit, out: Samples, x: Samples) -> None:
    if not u.starting:
        for i in range(u.n):
            out[i] = x[i]


@helper
def _bus(u: Unit, first: float, channel: int) -> int:
    """Where a channel starts in `Buses`. Negative where nobody listens, as on a control bus."""
    return (int(first) + channel) * BLOCK if 0 <= first < u.size - channel else -1


@kernel("In")
def bus_in(u: Unit, out: Samples, buses: Buses, first: float) -> None:
    for channel in range(u.channels):
        bus = _bus(u, first, channel)
        for i in range(u.n):
            out[channel * BLOCK + i] = buses[bus + i] if bus >= 0 else 0


@kernel("Out")
def bus_out(u: Unit, out: Samples, buses: Buses, first: float, signals: Remaining) -> None:
    for channel in range(u.inputs):
        bus, signal = _bus(u, first, channel), signals[channel]
        for i in range(u.n if bus >= 0 else 0):
            buses[bus + i] += signal[i]


@kernel("ReplaceOut")
def replace_out(u: Unit, out: Samples, buses: Buses, first: float, signals: Remaining) -> None:
    for channel in range(u.inputs):
        bus, signal = _bus(u, first, channel), signals[channel]
        for i in range(u.n if bus >= 0 else 0):
            buses[bus + i] = signal[i]


@kernel("RandSeed")
def rand_seed(u: Unit, out: Samples, trigger: float, seed: float) -> None:
    """The take's seed alone decides the noise."""
