"""Catalogue rows: what the original GES's synths and everyday SynthDefs hold besides.

Those that run away when their inputs move are plumbing, so that no search picks them.
"""

import math
from dataclasses import replace

from gepsc.graph.catalogue import operators, processors, sources
from gepsc.graph.catalogue.schema import BIPOLAR, UNIPOLAR, Input, Reads, UGen, plumbing
from gepsc.graph.catalogue.sources import AUDIBLE, AUDIO_ONLY
from gepsc.graph.model import Rate

_KIN = {row.name: row for row in (*sources.ROWS, *processors.ROWS, *operators.ROWS)}
_IN, _CUTOFF, _RQ = _KIN["RLPF"].inputs
_FREQ = _KIN["LFSaw"].inputs[0]
_BLOCK_FREQ = replace(_FREQ, reads=Reads.BLOCK)
_LOOK_AHEAD = (_IN, Input("level", 1), Input("dur", 0.01, Reads.CONSTANT, (1e-3, 1)))
_RIVALS = (replace(_IN, name="a"), Input("b", 0, Reads.ANY))
_SINE_MAP = (
    _KIN["CuspL"].inputs[0],
    Input("im", 1, musical=(1, 4)),
    Input("fb", 0.1, musical=(0.01, 2)),
    Input("a", 1.1, musical=(1, 2)),
    Input("c", 0.5, musical=(0.1, 1)),
    Input("xi", 0.1, Reads.START),
    Input("yi", 0.1, Reads.START),
)
_GRAIN = (Input("trigger", 0, Reads.ANY), Input("dur", 1, Reads.ANY, (1e-4, 4)))


def _like(kin: str, name: str) -> UGen:
    return replace(_KIN[kin], name=name)


def _drawn(name: str, low: float) -> UGen:
    bounds = (Input("lo", low, Reads.START), Input("hi", 1, Reads.START))
    return replace(plumbing(name, *bounds), rates=(Rate.SCALAR,), random=True)


def _share(name: str, default: float) -> Input:
    return Input(name, default, limits=UNIPOLAR, musical=UNIPOLAR)


_CORE = (
    UGen("FSinOsc", "plumbing", (_BLOCK_FREQ, Input("iphase", 0, Reads.START))),
    replace(_like("LFDNoise0", "LFDClipNoise"), output=BIPOLAR),
    UGen(
        "Gendy1",
        "plumbing",
        (
            *(Input(name, 1) for name in ("ampdist", "durdist", "adparam", "ddparam")),
            replace(_BLOCK_FREQ, name="minfreq"),
            replace(_BLOCK_FREQ, name="maxfreq", default=660),
            _share("ampscale", 0.5),
            _share("durscale", 0.5),
            Input("initCPs", 12, Reads.CONSTANT, (1, 1024)),
            Input("knum", 12),
        ),
        random=True,
    ),
    _like("CuspL", "CuspN"),
    _like("LatoocarfianL", "LatoocarfianN"),
    UGen("FBSineN", "chaos", _SINE_MAP, rates=AUDIO_ONLY),
    UGen("FBSineL", "chaos", _SINE_MAP, rates=AUDIO_ONLY),
    _like("DelayL", "DelayC"),
    _like("CombL", "CombN"),
    _like("AllpassL", "AllpassN"),
    _like("AllpassL", "AllpassC"),
    UGen(
        "TwoPole",
        "filter",
        (_IN, _CUTOFF, Input("radius", 0.8, limits=(0, 0.9999), musical=(0.5, 0.99))),
    ),
    UGen("BLowPass", "plumbing", (_IN, replace(_CUTOFF, default=1200), _RQ), rates=AUDIO_ONLY),
    UGen("Slope", "plumbing", (_IN,)),
    UGen("Integrator", "plumbing", (_IN, Input("coef", 1, limits=BIPOLAR))),
    UGen(
        "FreqShift",
        "plumbing",
        (_IN, Input("freq", 0, Reads.ANY), Input("phase", 0, Reads.ANY)),
        rates=AUDIO_ONLY,
    ),
    UGen(
        "FreeVerb",
        "plumbing",
        (_IN, _share("mix", 0.33), _share("room", 0.5), _share("damp", 0.5)),
        rates=AUDIO_ONLY,
    ),
    replace(plumbing("Normalizer", *_LOOK_AHEAD), rates=AUDIO_ONLY),
    replace(plumbing("Limiter", *_LOOK_AHEAD), rates=AUDIO_ONLY),
    plumbing("MostChange", *_RIVALS),
    plumbing("LeastChange", *_RIVALS),
    plumbing("Spring", _IN, Input("spring", 1), Input("damp")),
    replace(
        plumbing("Ball", _IN, Input("g", 1), Input("damp"), Input("friction", 0.01)), random=True
    ),
    replace(
        plumbing("Select", Input("which", 0, Reads.ANY)), repeated=(replace(_IN, name="array"),)
    ),
    _drawn("Rand", 0),
    _drawn("ExpRand", 0.01),
    replace(_KIN["/"], name="mod", operator=5, fold=lambda a, b: a % b if b else 0.0),
    replace(_KIN["neg"], name="floor", operator=9, fold=math.floor),
    replace(_KIN["neg"], name="cpsmidi", operator=18, fold=lambda a: 69 + 12 * math.log2(a / 440)),
    replace(_KIN["neg"], name="ratiomidi", operator=20, fold=lambda a: 12 * math.log2(a)),
    replace(_KIN["exp"], name="dbamp", operator=21, fold=lambda a: math.pow(10, a / 20)),
    replace(_KIN["neg"], name="log", operator=25, fold=math.log),
)

_PLUGINS = (
    UGen("SawDPW", "oscillator", (_FREQ, Input("iphase", 0, Reads.START, BIPOLAR))),
    UGen(
        "SinTone", "oscillator", (_BLOCK_FREQ, Input("phase", 0, Reads.START)), BIPOLAR, AUDIO_ONLY
    ),
    UGen(
        "StkPluck",
        "oscillator",
        (
            Input("freq", 440, Reads.START, (60, 22000), (60, 4000), "pitch"),
            Input("decay", 0.99, Reads.START, UNIPOLAR, (0.9, 1)),
        ),
        random=True,
    ),
    UGen(
        "GaussTrig",
        "noise",
        (replace(_BLOCK_FREQ, musical=(2, AUDIBLE[1])), _share("dev", 0.3)),
        UNIPOLAR,
        random=True,
    ),
    plumbing("Perlin3", *(replace(_IN, name=axis) for axis in "xyz")),
    UGen("SinGrain", "plumbing", (*_GRAIN, _FREQ), rates=AUDIO_ONLY),
    UGen(
        "FMGrain",
        "plumbing",
        (
            *_GRAIN,
            replace(_FREQ, name="carfreq"),
            replace(_FREQ, name="modfreq", default=200),
            Input("index", 1, Reads.ANY),
        ),
        rates=AUDIO_ONLY,
    ),
    UGen("InGrain", "plumbing", (*_GRAIN, _IN), rates=AUDIO_ONLY),
)

ROWS = (*_CORE, *(replace(row, package="sc3-plugins") for row in _PLUGINS))
