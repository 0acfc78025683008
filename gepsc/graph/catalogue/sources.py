"""Catalogue rows: UGens that make a signal from nothing."""

import math
from dataclasses import replace

from gepsc.graph.catalogue.schema import BIPOLAR, UNBOUNDED, UNIPOLAR, Input, Range, Reads, UGen
from gepsc.graph.model import Rate

AUDIO_ONLY = (Rate.AUDIO,)
AUDIBLE = (20.0, 18000.0)

# Most phase accumulators wrap in one direction and by one cycle only, and run away otherwise.
_FREQ = Input("freq", 440, Reads.ANY, (0, 22000), AUDIBLE, "pitch")
_BLOCK_FREQ = replace(_FREQ, reads=Reads.BLOCK)
# The band-limited oscillators divide by their frequency.
_HARMONIC_FREQ = replace(_BLOCK_FREQ, limits=(0.1, 22000))
_WIDTH = Input("width", 0.5, limits=(0.001, 0.999), musical=(0.02, 0.5))
_RATE = Input("freq", 500, limits=(0.01, 22000), musical=AUDIBLE, unit="cutoff")
_DENSITY = Input("density", 0, limits=(0, 44100), musical=(2, 10000))
_ITERATIONS = Input("freq", 22050, limits=(0.01, 22050), musical=AUDIBLE, unit="cutoff")
_DONE = Input("doneAction", 0, Reads.CONSTANT)
_DURATION = Input("dur", 1, Reads.START, (0, 3600), (0.004, 4), "seconds")


def _start(name: str, default: float = 0, limits: Range | None = None) -> Input:
    return Input(name, default, Reads.START, limits)


def _noise(name: str, *inputs: Input, output: Range = BIPOLAR) -> UGen:
    return UGen(name, "noise", inputs, output, random=True)


def _chaos(name: str, *inputs: Input) -> UGen:
    return UGen(name, "chaos", (_ITERATIONS, *inputs), rates=AUDIO_ONLY)


ROWS = (
    UGen(
        "SinOsc",
        "oscillator",
        (replace(_FREQ, limits=None), Input("phase", 0, Reads.ANY, musical=(-math.pi, math.pi))),
        BIPOLAR,
    ),
    UGen(
        "SinOscFB",
        "oscillator",
        (_BLOCK_FREQ, Input("feedback", 0, limits=(-25, 25), musical=(0, 1.5))),
        BIPOLAR,
    ),
    # Only shorthand, here as in sclang: the builder writes two SinOscs.
    UGen(
        "PMOsc",
        "oscillator",
        (
            replace(_FREQ, name="carfreq", limits=None),
            replace(_FREQ, name="modfreq", limits=None),
            Input("pmindex", 0, Reads.ANY, musical=(0.05, 12)),
            Input("modphase", 0, Reads.ANY),
        ),
        BIPOLAR,
    ),
    UGen("LFSaw", "oscillator", (_FREQ, _start("iphase", limits=(-1, 2))), (-1, 2)),
    UGen("LFTri", "oscillator", (_FREQ, _start("iphase", limits=(0, 4))), (-2, 1)),
    UGen("LFPar", "oscillator", (_FREQ, _start("iphase", limits=(0, 4))), (-3, 1)),
    UGen("LFCub", "oscillator", (_FREQ, _start("iphase", limits=(0, 2))), BIPOLAR),
    UGen("LFPulse", "oscillator", (_FREQ, _start("iphase", limits=(0, 1)), _WIDTH), UNIPOLAR),
    UGen("VarSaw", "oscillator", (_FREQ, _start("iphase", limits=(0, 1)), _WIDTH), BIPOLAR),
    UGen(
        "LFGauss",
        "oscillator",
        (
            Input("duration", 1, limits=(1e-4, 3600), musical=(2e-4, 0.05), unit="period"),
            Input("width", 0.1, limits=(0.001, 100), musical=(0.02, 0.5)),
            _start("iphase", limits=(-1, 1)),
            Input("loop", 1, Reads.CONSTANT),
            _DONE,
        ),
        UNIPOLAR,
        mul_add=False,
    ),
    UGen(
        "SyncSaw", "oscillator", (replace(_FREQ, name="syncFreq"), replace(_FREQ, name="sawFreq"))
    ),
    UGen("Impulse", "oscillator", (_FREQ, Input("phase", limits=(0, 1))), UNIPOLAR),
    UGen("Saw", "oscillator", (_HARMONIC_FREQ,), (-2, 2), AUDIO_ONLY),
    UGen("Pulse", "oscillator", (_HARMONIC_FREQ, _WIDTH), (-2, 2), AUDIO_ONLY),
    UGen(
        "Blip",
        "oscillator",
        (_HARMONIC_FREQ, Input("numharm", 200, limits=(1, 2000), musical=(1, 200))),
        (-2, 2),
        AUDIO_ONLY,
    ),
    UGen(
        "Formant",
        "oscillator",
        (
            replace(_BLOCK_FREQ, name="fundfreq"),
            Input("formfreq", 1760, limits=(0, 22000), musical=(100, 10000), unit="cutoff"),
            Input("bwfreq", 880, limits=(0, 22000), musical=(50, 5000), unit="cutoff"),
        ),
        (-2, 2),
        AUDIO_ONLY,
    ),
    _noise("WhiteNoise"),
    _noise("PinkNoise"),
    _noise("BrownNoise"),
    _noise("GrayNoise"),
    _noise("ClipNoise"),
    _noise("Dust", _DENSITY, output=UNIPOLAR),
    _noise("Dust2", _DENSITY),
    _noise("LFNoise0", _RATE),
    _noise("LFNoise1", _RATE),
    _noise("LFNoise2", _RATE, output=UNBOUNDED),
    _noise("LFClipNoise", _RATE),
    _noise("LFDNoise0", replace(_RATE, reads=Reads.ANY)),
    _noise("LFDNoise1", replace(_RATE, reads=Reads.ANY)),
    _noise("LFDNoise3", replace(_RATE, reads=Reads.ANY), output=(-1.5, 1.5)),
    UGen(
        "Crackle", "chaos", (Input("chaosParam", 1.5, limits=(0, 2), musical=(1, 2)),), random=True
    ),
    _chaos(
        "HenonL",
        Input("a", 1.4, musical=(1, 1.4)),
        Input("b", 0.3, musical=(0, 0.3)),
        _start("x0"),
        _start("x1"),
    ),
    _chaos(
        "CuspL", Input("a", 1, musical=(0.9, 1.1)), Input("b", 1.9, musical=(1.8, 2)), _start("xi")
    ),
    _chaos("GbmanL", _start("xi", 1.2), _start("yi", 2.1)),
    _chaos("StandardL", Input("k", 1, musical=(0.9, 4)), _start("xi", 0.5), _start("yi")),
    _chaos(
        "QuadL", Input("a", 1), Input("b", -1), Input("c", -0.75, musical=(-1, -0.5)), _start("xi")
    ),
    _chaos(
        "LatoocarfianL",
        Input("a", 1, musical=(0.5, 3)),
        Input("b", 3, musical=(0.5, 3)),
        Input("c", 0.5, musical=(0.5, 1.5)),
        Input("d", 0.5, musical=(0.5, 1.5)),
        _start("xi", 0.5),
        _start("yi", 0.5),
    ),
    # In sclang the doneAction of these two comes after mul and add.
    UGen("Line", "envelope", (_start("start", 1), _start("end"), _DURATION, _DONE), mul_add=False),
    UGen(
        "XLine",
        "envelope",
        (_start("start", 1, (1e-6, 1e6)), _start("end", 0.001, (1e-6, 1e6)), _DURATION, _DONE),
        mul_add=False,
    ),
    UGen(
        "EnvGen",
        "plumbing",
        (
            Input("gate", 1),
            Input("levelScale", 1),
            Input("levelBias", 0),
            Input("timeScale", 1),
            _DONE,
            Input("initialLevel"),
            Input("segments", 1, Reads.CONSTANT),
            Input("releaseNode", -99, Reads.CONSTANT),
            Input("loopNode", -99, Reads.CONSTANT),
        ),
        repeated=(
            Input("level"),
            Input("time"),
            Input("shape", 1, Reads.CONSTANT),
            Input("curve"),
        ),
        mul_add=False,
    ),
)
