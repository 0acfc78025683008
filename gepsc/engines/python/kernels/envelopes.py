"""Lines and envelopes."""

import math

from gepsc.engines.python.kernel_interface import Remaining, Samples, Unit, helper, kernel
from gepsc.engines.python.kernels.common import count, sine, single
from gepsc.graph.builder import CURVED, ENVELOPE_SHAPES

_STEP, _LINEAR, _EXPONENTIAL, _SINE, _WELCH, _SQUARED, _CUBED, _HOLD = (
    ENVELOPE_SHAPES[name] for name in ("step", "lin", "exp", "sin", "welch", "sqr", "cub", "hold")
)
_FOREVER = 2**62


class EnvelopeState(Unit):
    """The state of a line or an envelope."""

    level: float
    start: float
    end: float
    shape: int
    length: int
    left: int
    factor: float
    step: float
    """Most shapes are drawn by `level = level * factor + step`."""
    stage: int
    gate: float
    released: bool
    forced: bool


@helper
def _begin(u: EnvelopeState, end: float, length: int, shape: int, curve: float) -> None:
    """Set out from the present level."""
    u.shape = _LINEAR if length == 1 or (shape == CURVED and abs(curve) < 0.001) else shape
    if u.shape == _STEP:
        u.level = end
    elif shape == _HOLD:
        u.level = u.end
    u.start, u.end, u.length, u.left = u.level, end, length, length
    u.factor, u.step = 1, 0
    if u.shape == _LINEAR:
        u.step = (end - u.level) / length
    elif u.shape == _EXPONENTIAL:
        u.factor = math.pow(end / u.level, 1 / length)
    elif u.shape == CURVED:
        asymptote = u.level + (end - u.level) / (1 - math.exp(curve))
        u.factor = math.exp(curve / length)
        u.step = asymptote * (1 - u.factor)


@helper
def _rest(u: EnvelopeState) -> None:
    u.level, u.shape, u.left, u.factor, u.step = u.end, _STEP, _FOREVER, 1, 0


@helper
def _level_at(u: EnvelopeState, part: float) -> float:
    if u.shape == _SINE:
        return u.start + (u.end - u.start) * (1 - sine(part / 2 + 0.25)) / 2
    if u.shape == _WELCH:
        if u.end >= u.start:
            return u.start + (u.end - u.start) * sine(part / 4)
        return u.end + (u.start - u.end) * sine((1 - part) / 4)
    power = 2.0 if u.shape == _SQUARED else 3.0
    root = (1 - part) * math.pow(u.start, 1 / power) + part * math.pow(u.end, 1 / power)
    return math.pow(root, power)


@helper
def _draw(u: EnvelopeState, out: Samples, first: int) -> int:
    """Draw the segment from sample `first` until it or the block ends, and return where."""
    stop = min(u.n, first + u.left)
    level, factor, step = u.level, u.factor, u.step
    if u.shape == _SINE or u.shape == _WELCH or u.shape == _SQUARED or u.shape == _CUBED:
        for i in range(first, stop):
            out[i] = level
            level = _level_at(u, (u.length - u.left + i - first + 1) / u.length)
    else:
        for i in range(first, stop):
            out[i] = level
            level = level * factor + step
    u.level = level
    u.left -= stop - first
    return stop


@helper
def _line(
    u: EnvelopeState,
    out: Samples,
    start: float,
    end: float,
    seconds: float,
    done: float,
    shape: int,
) -> None:
    if u.starting:
        length = count(single(seconds * u.rate) + 0.5, 0)
        u.level = start if length else end
        _begin(u, end, max(length, 1), shape, 0.0)
    i = 0
    while i < u.n:
        if not u.left:
            _rest(u)
            u.done = done != 0
        i = _draw(u, out, i)


@kernel("Line")
def line(
    u: EnvelopeState, out: Samples, start: float, end: float, seconds: float, done: float
) -> None:
    _line(u, out, start, end, seconds, done, _LINEAR)
    if u.starting:
        out[0] = u.level


@kernel("XLine")
def x_line(
    u: EnvelopeState, out: Samples, start: float, end: float, seconds: float, done: float
) -> None:
    _line(u, out, start, end, seconds, done, _EXPONENTIAL)


@kernel("EnvGen")
def env_gen(
    u: EnvelopeState,
    out: Samples,
    gate: float,
    scale: float,
    bias: float,
    time_scale: float,
    done: float,
    initial: float,
    _: float,
    release_node: float,
    loop_node: float,
    given: Remaining,
) -> None:
    """`given` holds each segment's level, time, shape and curve. `u.stage` is the next one."""
    stages = u.inputs // 4
    if u.starting:
        u.end = initial * scale + bias
        _rest(u)
    if u.gate <= 0 < gate:
        u.stage, u.left, u.released, u.forced = 0, 0, False, False
    elif gate <= -1 < u.gate:  # the last segment at once, in -1 - gate seconds
        u.stage, u.left, u.released, u.forced = stages - 1, 0, True, True
    elif gate <= 0 < u.gate and release_node >= 0 and not u.released:
        u.stage, u.left, u.released = count(release_node, 0), 0, True
    u.gate = gate
    i = 0
    while i < u.n:
        if not u.left:
            sustains = u.stage == release_node and not u.released
            if u.stage >= stages:
                _rest(u)
                u.done = done != 0
            elif sustains and not 0 <= loop_node < stages:
                _rest(u)
            else:
                at = 4 * (int(loop_node) if sustains else u.stage)
                seconds = -1 - gate if u.forced else given[at + 1][0] * time_scale
                length = count(single(seconds) * u.rate, 1)
                end = given[at][0] * scale + bias
                _begin(u, end, length, count(given[at + 2][0], 0), given[at + 3][0])
                u.stage = at // 4 + 1
        i = _draw(u, out, i)


_RESTING, _ATTACK, _SUSTAIN, _RELEASE, _ENDING = range(5)


@kernel("Linen")
def linen(
    u: EnvelopeState,
    out: Samples,
    gate: float,
    attack: float,
    level: float,
    release: float,
    done: float,
) -> None:
    """Unlike an EnvGen, it finishes its attack before it heeds the gate."""
    if u.gate <= 0 < gate:
        u.stage, u.left = _ATTACK, count(attack * u.rate, 1)
        u.step = (level - u.level) / u.left
    elif u.starting and gate <= -1:
        u.stage = _SUSTAIN
    out[0], u.gate = u.level, gate
    if u.stage in (_ATTACK, _RELEASE):
        u.level, u.left = u.level + u.step, u.left - 1
        u.stage += u.left == 0
    elif u.stage == _SUSTAIN and gate <= 0:
        u.stage, u.left = _RELEASE, count((-gate - 1 if gate <= -1 else release) * u.rate, 1)
        u.step = -u.level / u.left
    elif u.stage == _ENDING:
        u.stage, u.done = _RESTING, done >= 2
        u.level = out[0] = 0
