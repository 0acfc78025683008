"""Oscillators that follow a phase, and alias freely."""

import math

import numpy as np

from gepsc.engines.python.kernel_interface import Memory, Samples, Trailing, Unit, kernel
from gepsc.engines.python.kernels.common import TAU, TICKS, sine, single, ticks
from gepsc.graph import BLOCK


class Phasor(Unit):
    """The state of a phase accumulator."""

    phase: float
    ticks: int
    width: float
    last: float


@kernel("SinOsc")
def sin_osc(u: Phasor, out: Samples, freq: Samples, offset: Trailing) -> None:
    phase, scale = u.ticks, 1 / u.rate
    if u.fast & 1:
        for i in range(u.n):
            out[i] = phase & (TICKS - 1)
            phase += ticks(freq[i] * scale)
    else:
        step = ticks(freq[0] * scale)
        for i in range(u.n):
            out[i] = float(np.int32((phase + i * step) & (TICKS - 1)))
        phase += u.n * step
    for i in range(u.n):
        turns = offset[i] * (1 / TAU)
        out[i] = sine(out[i] / TICKS + (turns if abs(turns) < 4 else 0))
    if not u.starting:
        u.ticks = phase


@kernel("SinOscFB")
def sin_osc_fb(u: Phasor, out: Samples, freq: float, feedback: Trailing) -> None:
    phase, step, last = u.ticks, ticks(freq / u.rate), u.last
    for i in range(0 if u.starting else u.n):
        # Above a feedback of 1, the rounding error is what grows into a buzz.
        last = out[i] = single(sine(phase / TICKS + last * (feedback[i] * (1 / TAU))))
        phase = (phase + step) & (TICKS - 1)
    u.ticks, u.last = phase, last


class Ringing(Unit):
    """The state of a recursive sine."""

    y1: float
    y2: float
    b1: float
    freq: float


@kernel("FSinOsc")
def f_sin_osc(u: Ringing, out: Samples, freq: float, iphase: float) -> None:
    """A resonator that never decays, so a change of frequency changes its level too."""
    angle = TAU * freq / u.rate
    if u.starting:
        u.y1, u.y2 = math.sin(iphase - angle), math.sin(iphase - 2 * angle)
        u.b1, u.freq, out[0] = single(2 * math.cos(angle)), freq, math.sin(iphase)
        return
    if freq != u.freq:
        u.b1, u.freq = 2 * math.cos(angle), freq
    for i in range(u.n):
        u.y1, u.y2 = u.b1 * u.y1 - u.y2, u.y1
        out[i] = u.y1


@kernel("LFSaw")
def lf_saw(u: Phasor, out: Samples, freq: Samples, iphase: float) -> None:
    phase, scale = iphase if u.starting else u.phase, single(2 / u.rate)
    for i in range(u.n):
        out[i] = phase
        phase += single(freq[i] * scale)
        if phase >= 1:
            phase -= 2
        elif phase <= -1 and freq[i] < 0:
            phase += 2
    u.phase = phase


@kernel("LFTri")
def lf_tri(u: Phasor, out: Samples, freq: Samples, iphase: float) -> None:
    phase, scale = iphase if u.starting else u.phase, single(4 / u.rate)
    for i in range(u.n):
        out[i] = 2 - phase if phase > 1 else phase
        phase += single(freq[i] * scale)
        if phase >= 3:
            phase -= 4
    u.phase = phase


@kernel("LFPar")
def lf_par(u: Phasor, out: Samples, freq: Samples, iphase: float) -> None:
    phase, scale = iphase if u.starting else u.phase, single(4 / u.rate)
    for i in range(u.n):
        if phase >= 3:
            phase -= 4
            out[i] = 1 - phase * phase
        else:
            out[i] = 1 - phase * phase if phase < 1 else (phase - 2) * (phase - 2) - 1
        phase += single(freq[i] * scale)
    u.phase = phase


@kernel("LFCub")
def lf_cub(u: Phasor, out: Samples, freq: Samples, iphase: float) -> None:
    phase, scale = iphase + 0.5 if u.starting else u.phase, single(2 / u.rate)
    for i in range(u.n):
        if phase >= 2:
            phase -= 2
            x = phase
        else:
            x = phase if phase < 1 else 2 - phase
        out[i] = x * x * (6 - 4 * x) - 1
        phase += single(freq[i] * scale)
    u.phase = phase


@kernel("LFPulse")
def lf_pulse(u: Phasor, out: Samples, freq: Samples, iphase: float, width: float) -> None:
    if u.starting:
        u.phase, u.width = iphase, width
    phase, scale = u.phase, single(1 / u.rate)
    for i in range(u.n):
        if phase >= 1:
            # The width changes between cycles, and its shorter part gets at least one sample.
            phase -= 1
            u.width = width
            out[i] = width <= 0.5
        else:
            out[i] = phase < u.width
        phase += single(freq[i] * scale)
    u.phase = phase


@kernel("VarSaw")
def var_saw(u: Phasor, out: Samples, freq: Samples, iphase: float, width: float) -> None:
    if u.starting:
        u.phase, u.width = iphase, width
        return
    phase, scale = u.phase, single(1 / u.rate)
    for i in range(u.n):
        if phase >= 1:
            phase -= 1
            u.width = width
        out[i] = 2 * (phase / u.width if phase < u.width else (1 - phase) / (1 - u.width)) - 1
        phase += single(freq[i] * scale)
    u.phase = phase


@kernel("LFGauss")
def lf_gauss(
    u: Phasor, out: Samples, duration: float, width: float, iphase: float, loop: float, done: float
) -> None:
    x = (-1 if u.starting else u.phase) - iphase
    for i in range(u.n):
        if x > 1:
            if loop:
                x -= 2
            elif done:
                u.done = True
        out[i] = math.exp(x * x * (-0.5 / (width * width)))
        x += 2 / (duration * u.rate)
    u.phase = -1 if u.starting else x + iphase


class Synced(Unit):
    """The two phases of a synced oscillator."""

    master: float
    slave: float


@kernel("SyncSaw")
def sync_saw(u: Synced, out: Samples, sync_freq: Samples, saw_freq: Samples) -> None:
    master, slave, scale = u.master, u.slave, single(2 / u.rate)
    for i in range(u.n):
        out[i] = slave
        slave += single(saw_freq[i] * scale)
        if slave >= 1:
            slave -= 2
        master += single(sync_freq[i] * scale)
        if master >= 1:
            master -= 2
            slave = (master + 1) * saw_freq[i] / sync_freq[i] - 1
    u.master, u.slave = master, slave


class Pulses(Unit):
    """The state of an impulse generator."""

    phase: float
    freq: float
    offset: float


@kernel("Impulse")
def impulse(u: Pulses, out: Samples, freq: Samples, offset: float) -> None:
    if u.starting:
        u.phase, u.freq, u.offset = offset - np.floor(offset) or 1.0, freq[0], offset
        out[0] = u.phase >= 1
        return
    phase, shift, scale = u.phase, (offset - u.offset) / u.n, single(1 / u.rate)
    slope = 0.0 if u.fast & 1 else (single(freq[0] * scale) - single(u.freq * scale)) / u.n
    for i in range(u.n):
        out[i] = phase >= 1
        phase += shift - out[i]
        if phase >= 1:  # a moving offset fires nothing
            phase %= 1
        phase += single(freq[i] * scale) - slope * (u.n - 1 - i)
    u.phase, u.freq, u.offset = phase, freq[0], offset


class Grain(Unit):
    """The phases of a formant oscillator."""

    phase: int
    carrier: int
    window: int


@kernel("Formant", memory=lambda _: BLOCK)
def formant(
    u: Grain, out: Samples, windows: Memory, freq: float, formant_freq: float, bandwidth: float
) -> None:
    """In each cycle, a burst of the formant's frequency under a raised cosine."""
    step = ticks(single(freq * single(1 / u.rate)))
    carrier_step, window_step = ticks(formant_freq / u.rate), ticks(bandwidth / u.rate)
    phase, carrier, window = u.phase, u.carrier, u.window
    for i in range(0 if u.starting else u.n):
        out[i], windows[i] = carrier & (TICKS - 1), min(window, TICKS)
        window += max(step, window_step)
        phase += step
        carrier += carrier_step
        if phase > TICKS:
            phase -= TICKS
            carrier, window = 0, 0
    for i in range(u.n):
        out[i] = (1 - sine(windows[i] / TICKS + 0.25)) * sine(out[i] / TICKS)
    u.phase, u.carrier, u.window = phase, carrier, window
