"""Filters with two poles. Each kernel designs coefficients, and one recursion runs them all."""

import math

from gepsc.engines.python.kernel_interface import Memory, Remaining, Samples, Unit, helper, kernel
from gepsc.engines.python.kernels.common import TAU, decay_factor, single, tidy
from gepsc.graph import BLOCK

Design = tuple[float, float, float, float, float, float]
"""With w = drive x + b1 w' + b2 w'', the output is a0 w + a1 w' + a2 w''."""

# scsynth moves to new coefficients in a step every three samples.
_STEPS = BLOCK // 3
_HALF_LOG_2 = math.log(2) / 2


class Section(Unit):
    """The state of a second-order section."""

    drive: float
    b1: float
    b2: float
    a0: float
    a1: float
    a2: float
    w1: float
    w2: float


@helper
def _filter(u: Section, out: Samples, x: Samples, design: Design, lags: bool) -> None:
    """`lags` says whether the filter, at control rate too, takes a block to change."""
    old = u.drive, u.b1, u.b2, u.a0, u.a1, u.a2
    if u.starting or (u.n == 1 and not lags):
        old = design
    drive, b1, b2, a0, a1, a2 = old
    u.drive, u.b1, u.b2, u.a0, u.a1, u.a2 = design
    moving = drive != u.drive or b1 != u.b1 or b2 != u.b2 or (a0, a1, a2) != design[3:]
    w1, w2 = u.w1, u.w2
    for i in range(u.n):
        if moving and i % 3 == 0:
            part = i // 3 / _STEPS
            drive, b1 = old[0] + part * (u.drive - old[0]), old[1] + part * (u.b1 - old[1])
            b2, a0 = old[2] + part * (u.b2 - old[2]), old[3] + part * (u.a0 - old[3])
            a1, a2 = old[4] + part * (u.a1 - old[4]), old[5] + part * (u.a2 - old[5])
        w = drive * x[i] + b2 * w2 + b1 * w1
        out[i] = a0 * w + a1 * w1 + a2 * w2
        w1, w2 = w, w1
    u.w1, u.w2 = tidy(w1), tidy(w2)


@kernel("LPF")
def lpf(u: Section, out: Samples, x: Samples, freq: float) -> None:
    c = 1 / math.tan(math.pi * freq / u.rate)
    a = 1 / (1 + math.sqrt(2) * c + c * c)
    b1, b2 = 2 * (c * c - 1) * a, (math.sqrt(2) * c - 1 - c * c) * a
    _filter(u, out, x, (1.0, b1, b2, a, 2 * a, a), False)


@kernel("HPF")
def hpf(u: Section, out: Samples, x: Samples, freq: float) -> None:
    c = math.tan(math.pi * freq / u.rate)
    a = 1 / (1 + math.sqrt(2) * c + c * c)
    b1, b2 = 2 * (1 - c * c) * a, (math.sqrt(2) * c - 1 - c * c) * a
    _filter(u, out, x, (1.0, b1, b2, a, -2 * a, a), False)


@kernel("BPF")
def bpf(u: Section, out: Samples, x: Samples, freq: float, rq: float) -> None:
    angle = TAU * freq / u.rate
    c = 1 / math.tan(angle * rq / 2)
    a = 1 / (1 + c)
    _filter(u, out, x, (1.0, 2 * c * math.cos(angle) * a, (1 - c) * a, a, 0.0, -a), False)


@kernel("BRF")
def brf(u: Section, out: Samples, x: Samples, freq: float, rq: float) -> None:
    angle = TAU * freq / u.rate
    c = math.tan(angle * rq / 2)
    a = 1 / (1 + c)
    b1 = 2 * math.cos(angle) * a
    _filter(u, out, x, (1.0, b1, (c - 1) * a, a, -b1, a), False)


@helper
def _resonant_poles(angle: float, rq: float) -> tuple[float, float]:
    c = math.tan(angle * max(rq, 0.001) / 2)
    b2 = (c - 1) / (c + 1)
    return (1 - b2) * math.cos(angle), b2


@kernel("RLPF")
def rlpf(u: Section, out: Samples, x: Samples, freq: float, rq: float) -> None:
    b1, b2 = _resonant_poles(TAU * freq / u.rate, rq)
    _filter(u, out, x, ((1 - b2 - b1) / 4, b1, b2, 1.0, 2.0, 1.0), False)


@kernel("RHPF")
def rhpf(u: Section, out: Samples, x: Samples, freq: float, rq: float) -> None:
    b1, b2 = _resonant_poles(TAU * freq / u.rate, rq)
    _filter(u, out, x, ((1 - b2 + b1) / 4, b1, b2, 1.0, -2.0, 1.0), False)


@kernel("BLowPass", "BHiPass", "BAllPass", "BBandPass", "BBandStop")
def cookbook_pass(u: Section, out: Samples, x: Samples, freq: float, width: float) -> None:
    """Filters of Bristow-Johnson's cookbook. A band's width is in octaves, and the others' 1/Q."""
    angle = TAU * freq / u.rate
    sine, cosine = math.sin(angle), math.cos(angle)
    alpha = sine * (width / 2 if u.variant < 3 else math.sinh(_HALF_LOG_2 * width * angle / sine))
    a0, a1, a2 = (
        ((1 - cosine) / 2, 1 - cosine, (1 - cosine) / 2),
        ((1 + cosine) / 2, -1 - cosine, (1 + cosine) / 2),
        (1 - alpha, -2 * cosine, 1 + alpha),
        (alpha, 0.0, -alpha),
        (1.0, -2 * cosine, 1.0),
    )[u.variant]
    k = 1 / (1 + alpha)
    _filter(u, out, x, (1.0, 2 * cosine * k, (alpha - 1) * k, a0 * k, a1 * k, a2 * k), False)


@kernel("BPeakEQ", "BLowShelf", "BHiShelf")
def cookbook_eq(u: Section, out: Samples, x: Samples, freq: float, width: float, db: float) -> None:
    angle, gain = TAU * freq / u.rate, math.pow(10.0, db / 40)
    if u.variant == 0:
        alpha, middle = math.sin(angle) * width / 2, 2 * math.cos(angle)
        b0, b1, b2 = 1 + alpha / gain, middle, alpha / gain - 1
        a0, a1, a2 = 1 + alpha * gain, -middle, 1 - alpha * gain
    else:  # a high shelf is a low one, mirrored about half of Nyquist
        side = 1.0 if u.variant == 1 else -1.0
        cosine, more, less = side * math.cos(angle), gain + 1, gain - 1
        slope = math.sin(angle) * math.sqrt((gain * gain + 1) * (width - 1) + 2 * gain)
        poles, zeros = more + less * cosine, more - less * cosine
        b0, b1, b2 = poles + slope, 2 * side * (less + more * cosine), slope - poles
        a0, a2 = gain * (zeros + slope), gain * (zeros - slope)
        a1 = 2 * side * gain * (less - more * cosine)
    _filter(u, out, x, (1.0, b1 / b0, b2 / b0, a0 / b0, a1 / b0, a2 / b0), False)


@kernel("SOS")
def second_order(
    u: Section,
    out: Samples,
    x: Samples,
    a0: Samples,
    a1: Samples,
    a2: Samples,
    b1: Samples,
    b2: Samples,
) -> None:
    if u.fast >> 1 != 0b11111:  # scsynth follows the coefficients by the sample only if all move so
        _filter(
            u,
            out,
            x,
            (1.0, single(b1[0]), single(b2[0]), single(a0[0]), single(a1[0]), single(a2[0])),
            False,
        )
        return
    for i in range(u.n):
        w = x[i] + b1[i] * u.w1 + b2[i] * u.w2
        out[i] = a0[i] * w + a1[i] * u.w1 + a2[i] * u.w2
        u.w1, u.w2 = w, u.w1
    u.w1, u.w2 = tidy(u.w1), tidy(u.w2)


@kernel("TwoPole")
def two_pole(u: Section, out: Samples, x: Samples, freq: float, radius: float) -> None:
    b1 = 2 * radius * math.cos(TAU * freq / u.rate)
    _filter(u, out, x, (1.0, b1, -radius * radius, 1.0, 0.0, 0.0), True)


@kernel("MidEQ")
def mid_eq(u: Section, out: Samples, x: Samples, freq: float, rq: float, db: float) -> None:
    angle = TAU * freq / u.rate
    c = 1 / math.tan(angle * rq / 2)
    a = 1 / (1 + c)
    boost = a * (math.pow(10.0, db / 20) - 1)
    _filter(u, out, x, (1.0, 2 * c * math.cos(angle) * a, (1 - c) * a, boost, 0.0, -boost), True)
    if u.starting:
        out[0] = 0
    for i in range(u.n):
        out[i] += x[i]


@helper
def _ringing_poles(angle: float, radius: float) -> tuple[float, float]:
    """Poles that put the peak at `angle`, given zeros at DC and Nyquist (Steiglitz)."""
    square = radius * radius
    return 4 * square * math.cos(angle) / (1 + square), -square


@kernel("Resonz")
def resonz(u: Section, out: Samples, x: Samples, freq: float, bandwidth: float) -> None:
    angle = TAU * freq / u.rate
    b1, b2 = _ringing_poles(angle, 1 - angle * bandwidth / 2)
    a = (1 + b2) / 2
    _filter(u, out, x, (1.0, b1, b2, a, 0.0, -a), True)
    if u.starting:
        out[0] = 0


@kernel("Ringz")
def ringz(u: Section, out: Samples, x: Samples, freq: float, decay: float) -> None:
    b1, b2 = _ringing_poles(TAU * freq / u.rate, decay_factor(1 / u.rate, decay))
    _filter(u, out, x, (1.0, b1, b2, 0.5, 0.0, -0.5), True)


class Pair(Unit):
    """The state of two sections."""

    b1: float
    b2: float
    c1: float
    c2: float
    v1: float
    v2: float
    w1: float
    w2: float


@kernel("Formlet")
def formlet(u: Pair, out: Samples, x: Samples, freq: float, attack: float, decay: float) -> None:
    """A resonator that rings for the decay time, less one that rings for the attack time."""
    angle = TAU * freq / u.rate
    b1, b2 = _ringing_poles(angle, decay_factor(1 / u.rate, decay))
    c1, c2 = _ringing_poles(angle, decay_factor(1 / u.rate, attack))
    if u.n == 1:
        u.b1, u.b2, u.c1, u.c2 = b1, b2, c1, c2
    v1, v2, w1, w2 = u.v1, u.v2, u.w1, u.w2
    for i in range(u.n):
        part = i // 3 * (1 / _STEPS)
        v = x[i] + (u.b2 + part * (b2 - u.b2)) * v2 + (u.b1 + part * (b1 - u.b1)) * v1
        w = x[i] + (u.c2 + part * (c2 - u.c2)) * w2 + (u.c1 + part * (c1 - u.c1)) * w1
        out[i] = (v - v2 - w + w2) / 4
        v1, v2, w1, w2 = v, v1, w, w1
    u.b1, u.b2, u.c1, u.c2 = b1, b2, c1, c2
    u.v1, u.v2, u.w1, u.w2 = tidy(v1), tidy(v2), tidy(w1), tidy(w2)


@helper
def _ring(modes: Memory, at: int, x: float, w1: float, w2: float) -> tuple[float, float, float]:
    w = x + modes[at + 1] * w2 + modes[at] * w1
    return modes[at + 2] * (w - w2), w, w1


@kernel("Klank", memory=lambda node: 5 * (len(node.inputs) // 3 + 2))
def klank(
    u: Unit,
    out: Samples,
    modes: Memory,
    x: Samples,
    freq_scale: float,
    freq_offset: float,
    decay_scale: float,
    given: Remaining,
) -> None:
    """`given` holds each mode's frequency, level and ring time; `modes` its recursion."""
    for i in range(u.n):
        out[i] = 0
    if u.starting:
        for mode in range(u.inputs // 3):
            angle = TAU * (given[3 * mode][0] * freq_scale + freq_offset) / u.rate
            radius = decay_factor(1 / u.rate, given[3 * mode + 2][0] * decay_scale)
            b1, b2 = _ringing_poles(angle, radius)
            modes[5 * mode], modes[5 * mode + 1] = single(b1), single(b2)
            modes[5 * mode + 2] = given[3 * mode + 1][0] / 4
            out[0] += modes[5 * mode + 2] * x[0]
        return
    # Three at a time, since one alone keeps the processor waiting. Spare modes are silent.
    for at in range(0, 5 * (u.inputs // 3), 15):
        a1, a2, b1, b2 = modes[at + 3], modes[at + 4], modes[at + 8], modes[at + 9]
        c1, c2 = modes[at + 13], modes[at + 14]
        for i in range(u.n):
            a, a1, a2 = _ring(modes, at, x[i], a1, a2)
            b, b1, b2 = _ring(modes, at + 5, x[i], b1, b2)
            c, c1, c2 = _ring(modes, at + 10, x[i], c1, c2)
            out[i] += a + b + c
        modes[at + 3], modes[at + 4] = tidy(a1), tidy(a2)
        modes[at + 8], modes[at + 9] = tidy(b1), tidy(b2)
        modes[at + 13], modes[at + 14] = tidy(c1), tidy(c2)
