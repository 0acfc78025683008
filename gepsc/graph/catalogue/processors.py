"""Catalogue rows: UGens that change a signal, or carry it somewhere."""

from dataclasses import replace

from gepsc.graph.catalogue.schema import CHANNELS, Input, Reads, UGen, plumbing
from gepsc.graph.catalogue.sources import AUDIBLE, AUDIO_ONLY
from gepsc.graph.model import Rate

_IN = Input("in", 0, Reads.SIGNAL)
_CUTOFF = Input("freq", 440, limits=(10, 20000), musical=AUDIBLE, unit="cutoff")
# These filters take the tangent of half their bandwidth, which must stay below Nyquist.
_RQ = Input("rq", 1, limits=(0.001, 1.1), musical=(0.01, 1.1))
_RING = Input("decaytime", 1, limits=(1e-4, 60), musical=(0.002, 6), unit="seconds")
_ATTACK = Input("attacktime", 1, limits=(1e-4, 60), musical=(5e-4, 0.2), unit="seconds")
_POLE = Input("coef", 0.5, limits=(-0.9999, 0.9999), musical=(-0.99, 0.99))
# Delay lines are short and of constant size: they share 8 MB with every other synth.
_MAX_DELAY = Input("maxdelaytime", 0.2, Reads.CONSTANT, (1e-3, 2))
_DELAY = Input("delaytime", 0.2, Reads.ANY, (1e-4, 2), (2e-4, 0.05), "period")
_ECHO = replace(_RING, limits=(-60, 60))
_BOUNDS = (Input("lo", -1, musical=(-1, -0.05)), Input("hi", 1, musical=(0.05, 1)))


def _any(*names: str) -> tuple[Input, ...]:
    return tuple(Input(name, 0, Reads.ANY) for name in names)


def _constants(*names: str) -> tuple[Input, ...]:
    return tuple(Input(name, 0, Reads.CONSTANT) for name in names)


ROWS = (
    UGen("LPF", "filter", (_IN, _CUTOFF)),
    UGen("HPF", "filter", (_IN, _CUTOFF)),
    UGen("BPF", "filter", (_IN, _CUTOFF, _RQ)),
    UGen("BRF", "filter", (_IN, _CUTOFF, _RQ)),
    UGen("RLPF", "filter", (_IN, _CUTOFF, _RQ)),
    UGen("RHPF", "filter", (_IN, _CUTOFF, _RQ)),
    UGen("MidEQ", "filter", (_IN, _CUTOFF, _RQ, Input("db", 0, Reads.BLOCK, (-60, 40), (-24, 24)))),
    UGen(
        "MoogFF",
        "filter",
        (
            _IN,
            _CUTOFF,
            Input("gain", 2, Reads.BLOCK, (0, 4), (0, 3.8)),
            Input("reset", 0, Reads.CONSTANT),
        ),
    ),
    UGen("OnePole", "filter", (_IN, _POLE)),
    UGen("OneZero", "filter", (_IN, _POLE)),
    UGen("LeakDC", "filter", (_IN, Input("coef", 0.995, limits=(0, 0.9999)))),
    UGen("Lag", "filter", (_IN, Input("lagTime", 0.1, Reads.BLOCK, (0, 60), (1e-4, 0.1)))),
    UGen("Decay", "envelope", (_IN, replace(_RING, name="decayTime"))),
    UGen(
        "Decay2",
        "envelope",
        (_IN, replace(_ATTACK, name="attackTime", default=0.01), replace(_RING, name="decayTime")),
    ),
    UGen("Resonz", "resonator", (_IN, _CUTOFF, replace(_RQ, name="bwr"))),
    UGen("Ringz", "resonator", (_IN, _CUTOFF, _RING)),
    UGen("Formlet", "resonator", (_IN, _CUTOFF, _ATTACK, _RING)),
    UGen(
        "Klank",
        "plumbing",
        (
            replace(_IN, name="input"),
            Input("freqscale", 1, Reads.START),
            Input("freqoffset", 0, Reads.START),
            Input("decayscale", 1, Reads.START),
        ),
        rates=AUDIO_ONLY,
        repeated=tuple(Input(name, 1, Reads.START) for name in ("freq", "amp", "ring")),
        mul_add=False,
    ),
    UGen("DelayN", "delay", (_IN, _MAX_DELAY, _DELAY)),
    UGen("DelayL", "delay", (_IN, _MAX_DELAY, _DELAY)),
    UGen("CombL", "delay", (_IN, _MAX_DELAY, _DELAY, _ECHO)),
    UGen("CombC", "delay", (_IN, _MAX_DELAY, _DELAY, _ECHO)),
    UGen("AllpassL", "delay", (_IN, _MAX_DELAY, _DELAY, _ECHO)),
    UGen(
        "Pluck",
        "delay",
        (
            _IN,
            Input("trig", 1, Reads.ANY),
            _MAX_DELAY,
            replace(_DELAY, reads=Reads.BLOCK),
            _ECHO,
            replace(_POLE, musical=(0, 0.9)),
        ),
        rates=AUDIO_ONLY,
    ),
    UGen("Clip", "shaper", (_IN, *_BOUNDS), mul_add=False),
    UGen("Fold", "shaper", (_IN, *_BOUNDS), mul_add=False),
    UGen("Wrap", "shaper", (_IN, *_BOUNDS), mul_add=False),
    UGen("Latch", "shaper", (_IN, Input("trig", 0, Reads.SIGNAL)), mul_add=False),
    plumbing("Sanitize", _IN, Input("replace")),
    replace(
        plumbing("IEnvGen", Input("index"), *_constants("offset", "start", "segments", "total")),
        rates=(Rate.CONTROL,),
        repeated=_constants("width", "shape", "curve", "level"),
    ),
    plumbing("PeakFollower", _IN, Input("decay", 0.999, limits=(0, 1))),
    plumbing("LinExp", _IN, *(Input(name) for name in ("srclo", "srchi", "dstlo", "dsthi"))),
    replace(plumbing("MulAdd", _IN, *_any("mul", "add")), fold=lambda x, mul, add: x * mul + add),
    plumbing("Sum3", _IN, *_any("b", "c")),
    plumbing("Sum4", _IN, *_any("b", "c", "d")),
    replace(plumbing("K2A", Input("in")), rates=AUDIO_ONLY),
    replace(plumbing("A2K", *_any("in")), rates=(Rate.CONTROL,)),
    replace(plumbing("SampleRate"), rates=(Rate.SCALAR,)),
    plumbing("DC", Input("in", 0, Reads.CONSTANT)),
    replace(plumbing("Pan2", _IN, Input("pos", 0, Reads.ANY), Input("level", 1)), channels=2),
    replace(plumbing("LocalIn"), repeated=(Input("default", 0, Reads.CONSTANT),), channels=None),
    replace(plumbing("LocalOut"), repeated=CHANNELS, channels=0),
    UGen("In", "server", (Input("bus"),), channels=None, mul_add=False),
    UGen("Out", "server", (Input("bus"),), repeated=CHANNELS, channels=0, mul_add=False),
    UGen("ReplaceOut", "server", (Input("bus"),), repeated=CHANNELS, channels=0, mul_add=False),
    UGen("RandSeed", "server", (Input("trig"), Input("seed")), rates=(Rate.CONTROL,)),
)
