"""The additive voice: eight harmonics under four envelopes."""

import math
from collections.abc import Callable
from functools import cache

from gepsc.graph import SAMPLE_RATE, Builder, Graph, Rate, Value
from gepsc.synth import Synth

HARMONICS = range(1, 9)
SWITCHES = ("lfo", "adsr", *(f"on{n}" for n in HARMONICS))
_LONGEST_STAGE = 2.0
_SHORTEST_STAGE = 0.003

# Each harmonic's amplitude in the wave's Fourier series.
PRESETS: dict[str, Callable[[int], float]] = {
    "sine": lambda n: float(n == 1),
    "saw": lambda n: 1 / n,
    "square": lambda n: n % 2 / n,
    "triangle": lambda n: n % 2 * (-1) ** (n // 2) / n**2,
}


def _band(harmonic: int) -> str:
    return f"{'low' if harmonic <= 4 else 'high'}_{'odd' if harmonic % 2 else 'even'}"


def _adsr(b: Builder, instruments: str, gate: Value) -> Value:
    def stage(name: str, default: float) -> Value:
        seconds = b.control(
            f"{instruments}_{name}", default, _SHORTEST_STAGE, _LONGEST_STAGE, "seconds"
        )
        return b.clip(seconds, _SHORTEST_STAGE, _LONGEST_STAGE)

    attack, decay = stage("attack", 0.01), stage("decay", 0.3)
    sustain = b.clip(b.control(f"{instruments}_sustain", 0.6, meaning="held level"), 0, 1)
    times = [attack, decay, stage("release", 0.4)]
    shape = b.envelope(
        [0, 1, sustain, 0], times, ["lin", -4, -4], rate=Rate.CONTROL, release_node=2, gate=gate
    )
    return b.label(shape, instruments)


def _saved_player(amplitude: Callable[[int], float]) -> Graph:
    b = Builder()

    def switch(name: str, default: bool, meaning: str) -> Value:
        return b.op(">", b.control(name, default, meaning=f"above 0.5, {meaning}"), 0.5)

    gate = b.control("gate", 1, meaning="0 releases")
    freq = b.control("freq", 220, 55, 1760, "the first harmonic, in Hz")
    swing = switch("lfo", False, "the pitch swings")
    speed = b.control("lfo_freq", 5, 0, 50, "swings a second")
    depth = b.control("lfo_depth", 4, 0, 100, "how far the pitch swings, in Hz")
    pitch = b.label(b.mul_add(b.kr("SinOsc", speed), swing * depth, freq), "pitch")

    shaped = switch("adsr", True, "the envelopes act")
    # Without envelopes a note still needs edges that do not click.
    edges = b.envelope(
        [0, 1, 0], [_SHORTEST_STAGE] * 2, rate=Rate.CONTROL, release_node=1, gate=gate
    )
    plain = edges * (1 - shaped)
    bands = dict.fromkeys(map(_band, HARMONICS))
    envelopes = {
        instruments: b.mul_add(_adsr(b, instruments, gate), shaped, plain) for instruments in bands
    }

    levels, partials = [], []
    for n in HARMONICS:
        present = switch(f"on{n}", amplitude(n) != 0, f"harmonic {n} sounds")
        level = b.control(f"level{n}", abs(amplitude(n)) or 1 / n, meaning="relative to the others")
        angle = math.pi if amplitude(n) < 0 else 0.0
        phase = b.control(f"phase{n}", angle, 0, math.tau, "radians")
        below_nyquist = b.op("<", b.op("abs", pitch), SAMPLE_RATE / 2 / n)
        levels.append(b.clip(level, 0, 1) * present * below_nyquist)
        wave = b.ar("SinOsc", pitch * n, phase)
        partials.append(b.label(wave * (levels[-1] * envelopes[_band(n)]), f"partial{n}"))
    # Each partial is at most its level, so the sum is at most 1.
    sound = b.mix(partials) * (1 / b.op("max", b.mix(levels), 1e-6))
    return b.build(sound, sustained=True, release=_LONGEST_STAGE)


@cache
def additive(preset: str) -> Synth:
    """The voice, with the wave of one of PRESETS as its defaults."""
    return Synth(preset, _saved_player(PRESETS[preset]))
