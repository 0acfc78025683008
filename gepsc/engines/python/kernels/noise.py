"""Random signals. They have scsynth's spectrum and level, but not its random numbers."""

import math

import numpy as np

from gepsc.engines.python.kernel_interface import Memory, Samples, Unit, helper, kernel
from gepsc.engines.python.kernels.common import bipolar, clamped, count, cubic, uniform, wrapped

_OCTAVES = 16
_WORD = 2**32 - 1


class Noise(Unit):
    """The state of a noise generator."""

    level: float
    slope: float
    curve: float
    left: int
    """Samples until the next random value."""
    bits: int
    phase: float
    """The part of the way to the next random value that is left."""
    a: float
    b: float
    c: float
    d: float
    """The last four random values, oldest first."""


@kernel("Rand")
def rand(u: Noise, out: Samples, low: float, high: float) -> None:
    out[0] = low + (high - low) * uniform(u)


@kernel("ExpRand")
def exp_rand(u: Noise, out: Samples, low: float, high: float) -> None:
    out[0] = low * math.pow(high / low, uniform(u))


@helper
def _whole(u: Noise, low: float, high: float) -> float:
    return float(np.trunc(low) + np.floor((np.trunc(high) - np.trunc(low) + 1) * uniform(u)))


@kernel("IRand")
def whole_rand(u: Noise, out: Samples, low: float, high: float) -> None:
    out[0] = _whole(u, low, high)


@kernel("LinRand", "NRand")
def shaped_rand(u: Noise, out: Samples, low: float, high: float, shape: float) -> None:
    """The lesser or greater of two draws, or the mean of several."""
    if u.variant:
        share = 0.0
        for _ in range(count(shape, 0)):
            share += uniform(u)
        share /= np.floor(shape)
    else:
        one, other = uniform(u), uniform(u)
        share = min(one, other) if shape < 1 else max(one, other)
    out[0] = low + (high - low) * share


@kernel("TRand", "TExpRand", "TIRand")
def triggered_rand(u: Noise, out: Samples, low: float, high: float, trigger: Samples) -> None:
    for i in range(u.n):
        if u.starting or u.a <= 0 < trigger[i]:
            if u.variant == 0:
                u.level = low + (high - low) * uniform(u)
            elif u.variant == 1:
                u.level = low * math.pow(high / low, uniform(u))
            else:
                u.level = _whole(u, low, high)
        out[i] = u.level
        if u.variant == 0 or i == u.n - 1:  # the other two compare with the last block's end
            u.a = trigger[i]


@kernel("Hasher")
def hasher(u: Unit, out: Samples, x: Samples) -> None:
    """Wang's integer hash of each sample's bits."""
    for i in range(u.n):
        bits = np.int64(np.float32(x[i]).view(np.uint32))
        bits = bits + ~(bits << 15) & _WORD
        bits ^= bits >> 10
        bits = bits + (bits << 3) & _WORD
        bits ^= bits >> 6
        bits = bits + ~(bits << 11) & _WORD
        out[i] = float((bits ^ bits >> 16) >> 9) / 2**22 - 1


class Wobble(Unit):
    """The state of a vibrato."""

    phase: float
    """From -1 to 3: a parabola up, then one down."""
    step: float
    up: float
    down: float
    age: int
    delay: int
    onset: int
    trigger: float


@kernel("Vibrato")
def vibrato(
    u: Wobble,
    out: Samples,
    freq: Samples,
    rate: float,
    depth: float,
    delay: float,
    onset: float,
    rate_spread: float,
    depth_spread: float,
    iphase: float,
    trigger: float,
) -> None:
    is_due = u.starting or u.trigger <= 0 < trigger
    if is_due:
        u.phase, u.age = 4 * wrapped(iphase, 1.0) - 1, 0
        u.delay, u.onset = count(delay * u.rate, 0), count(onset * u.rate, 0)
    u.trigger = trigger
    for i in range(u.n):
        if u.phase >= 3:
            u.phase, is_due = u.phase - 4, True
        if is_due:
            u.step, is_due = 4 * rate / u.rate * (1 + rate_spread * bipolar(u)), False
            u.up = depth * (1 + depth_spread * bipolar(u))
            u.down = depth * (1 + depth_spread * bipolar(u))
        u.age += 1
        swing = u.up * (1 - u.phase**2) if u.phase < 1 else u.down * ((u.phase - 2) ** 2 - 1)
        out[i] = freq[i] * (1 + swing * clamped((u.age - u.delay) / (u.onset + 1), 0.0, 1.0))
        u.phase += u.step * (u.age > u.delay)


@kernel("WhiteNoise")
def white(u: Noise, out: Samples) -> None:
    for i in range(u.n):
        out[i] = bipolar(u)


@kernel("ClipNoise")
def clipped(u: Noise, out: Samples) -> None:
    for i in range(u.n):
        out[i] = 1 if uniform(u) < 0.5 else -1


@kernel("BrownNoise")
def brown(u: Noise, out: Samples) -> None:
    level = bipolar(u) if u.starting else u.level
    for i in range(u.n):
        level += bipolar(u) / 8
        level = out[i] = 2 - level if level > 1 else -2 - level if level < -1 else level
    u.level = level


@kernel("GrayNoise")
def gray(u: Noise, out: Samples) -> None:
    """A 32-bit integer, one bit of which flips at each sample."""
    for i in range(u.n):
        u.bits ^= 1 << int(uniform(u) * 32)
        out[i] = ((u.bits ^ 2**31) - 2**31) / 2**31


@kernel("PinkNoise", memory=lambda _: _OCTAVES)
def pink(u: Noise, out: Samples, rows: Memory) -> None:
    """Voss's sum of random values, each renewed half as often as the one before."""
    if u.starting:
        for row in range(_OCTAVES):
            rows[row] = uniform(u)
            u.level += rows[row]
    for i in range(u.n):
        # The exponent of a uniform number has just those odds, and no loop finds it faster.
        row = -math.frexp(uniform(u))[1] % _OCTAVES
        value = uniform(u)
        u.level += value - rows[row]
        rows[row] = value
        out[i] = (u.level + uniform(u)) / 8 - 1


@kernel("Dust", "Dust2")
def dust(u: Noise, out: Samples, density: float) -> None:
    odds = density / u.rate
    for i in range(u.n):
        draw = uniform(u)
        out[i] = (1 + u.variant) * draw / odds - u.variant if draw < odds else 0


@helper
def _is_due(u: Noise, freq: float, least: int) -> bool:
    """Count a sample off. These noises change after a whole number of them."""
    u.left -= 1
    if u.left > 0:
        return False
    u.left = count(u.rate / max(freq, 0.001), least)
    return True


@kernel("LFNoise0", "LFClipNoise")
def lf_noise0(u: Noise, out: Samples, freq: float) -> None:
    for i in range(u.n):
        if _is_due(u, freq, 1):
            u.level = -math.copysign(1.0, bipolar(u)) if u.variant else bipolar(u)
        out[i] = u.level


@kernel("LFNoise1")
def lf_noise1(u: Noise, out: Samples, freq: float) -> None:
    if u.starting:
        u.level = bipolar(u)
    for i in range(u.n):
        if _is_due(u, freq, 1):
            u.slope = (bipolar(u) - u.level) / u.left
        out[i] = u.level
        u.level += u.slope


@kernel("LFNoise2")
def lf_noise2(u: Noise, out: Samples, freq: float) -> None:
    """Parabolas, joined without a corner, through the midpoints between random values."""
    if u.starting:
        u.d = bipolar(u)
    for i in range(u.n):
        if _is_due(u, freq, 2):
            u.c, u.d = u.d, bipolar(u)
            rise = (u.c + u.d) / 2 - u.level
            u.curve = 2 * (rise - u.left * u.slope) / u.left / (u.left + 1)
        out[i] = u.level
        u.slope += u.curve
        u.level += u.slope


@kernel("LFDNoise0", "LFDClipNoise", "LFDNoise1", "LFDNoise3")
def lfd_noise(u: Noise, out: Samples, freq: Samples) -> None:
    """The dynamic noises, which follow their frequency at once."""
    if u.starting:
        u.b, u.c, u.d = bipolar(u), bipolar(u), bipolar(u)
    for i in range(u.n):
        u.phase -= freq[i] / u.rate
        if u.phase < 0:
            u.phase -= np.floor(u.phase)
            u.a, u.b, u.c, u.d = u.b, u.c, u.d, bipolar(u)
        if u.variant == 3:
            out[i] = 0.8 * cubic(1 - u.phase, u.a, u.b, u.c, u.d)
        elif u.variant == 2:
            out[i] = u.d + u.phase * (u.c - u.d)
        else:
            out[i] = math.copysign(1.0, u.d) if u.variant else u.d
