"""Catalogue rows: the other UGens of people's own instruments.

All are plumbing, so that no palette holds one and no search picks one. An input that sizes
memory is a constant within limits, since a voice may come from a stranger.
"""

from dataclasses import replace

from gepsc.graph.catalogue import for_imports, processors, sources
from gepsc.graph.catalogue.schema import Input, Range, Reads, UGen, plumbing
from gepsc.graph.catalogue.sources import AUDIO_ONLY
from gepsc.graph.model import Rate

_KIN = {row.name: row for row in (*sources.ROWS, *processors.ROWS, *for_imports.ROWS)}
_IN, _CUTOFF, _RQ = _KIN["BLowPass"].inputs
_DONE = _KIN["Line"].inputs[-1]
_DECIBELS = _KIN["MidEQ"].inputs[-1]
_TRIGGER = Input("trig", 0, Reads.SIGNAL)
_RESET = Input("reset", 0, Reads.ANY)
_POSITION = Input("pos", 0, Reads.ANY)
_CONTROL_ONLY = (Rate.CONTROL,)


def _inputs(reads: Reads = Reads.BLOCK, /, **defaults: float) -> tuple[Input, ...]:
    return tuple(Input(name, default, reads) for name, default in defaults.items())


def _signals(*names: str) -> tuple[Input, ...]:
    return tuple(replace(_IN, name=name) for name in names)


def _size(name: str, default: float, limits: Range) -> Input:
    return Input(name, default, Reads.CONSTANT, limits)


def _scaled(name: str, *inputs: Input) -> UGen:
    """A UGen whose sclang methods end in `mul` and `add`."""
    return UGen(name, "plumbing", inputs)


def _audio(name: str, *inputs: Input, channels: int = 1) -> UGen:
    return UGen(name, "plumbing", inputs, rates=AUDIO_ONLY, channels=channels)


def _like(kin: str, *names: str) -> list[UGen]:
    return [replace(_KIN[kin], name=name, group="plumbing") for name in names]


def _once(name: str, *inputs: Input) -> UGen:
    return replace(plumbing(name, *inputs), rates=(Rate.SCALAR,))


_FILTERS = (
    _scaled("SOS", _IN, *_inputs(Reads.ANY, a0=0, a1=0, a2=0, b1=0, b2=0)),
    _scaled("FOS", _IN, *_inputs(Reads.ANY, a0=0, a1=0, b1=0)),
    *_like("BLowPass", "BHiPass", "BAllPass"),
    *(_audio(name, _IN, _CUTOFF, replace(_RQ, name="bw")) for name in ("BBandPass", "BBandStop")),
    _audio("BPeakEQ", _IN, _CUTOFF, _RQ, _DECIBELS),
    *(
        _audio(name, _IN, _CUTOFF, Input("rs", 1, musical=(1, 3)), _DECIBELS)
        for name in ("BLowShelf", "BHiShelf")
    ),
    *(_scaled(name, _IN) for name in ("HPZ1", "LPZ1", "HPZ2", "LPZ2", "BPZ2", "BRZ2", "Delay1")),
    *_like("Lag", "Lag2", "Lag3"),
    _scaled("LagUD", _IN, *_inputs(lagTimeU=0.1, lagTimeD=0.1)),
    _scaled("Slew", _IN, *_inputs(up=1, dn=1)),
    _scaled(
        "Amplitude", replace(_IN, reads=Reads.WHOLE), *_inputs(attackTime=0.01, releaseTime=0.01)
    ),
    _audio(
        "Compander",
        *_signals("in", "control"),
        *_inputs(thresh=0.5, slopeBelow=1, slopeAbove=1, clampTime=0.01, relaxTime=0.1),
    ),
    _scaled("Hasher", _IN),
)

_TIMING = (
    *(_once(name) for name in ("SampleDur", "ControlRate", "ControlDur", "RadiansPerSample")),
    plumbing("Sweep", *_inputs(Reads.ANY, trig=0, rate=1)),
    plumbing("Phasor", *_inputs(Reads.ANY, trig=0, rate=1), *_inputs(start=0, end=1, resetPos=0)),
    replace(
        plumbing("Linen", *_inputs(gate=1, attackTime=0.01, susLevel=1, releaseTime=1), _DONE),
        rates=_CONTROL_ONLY,
    ),
    plumbing("DetectSilence", _IN, *_inputs(amp=0.0001, time=0.1), _DONE),
    *(plumbing(name, _IN, *_inputs(lo=0, hi=1)) for name in ("Schmidt", "InRange")),
    *(plumbing(name, _IN, Input("dur", 0.1)) for name in ("Trig1", "Trig", "TDelay")),
    plumbing("Gate", _IN, replace(_TRIGGER, reads=Reads.ANY)),
    plumbing("ToggleFF", _TRIGGER),
    plumbing("PulseCount", _TRIGGER, _RESET),
    plumbing("PulseDivider", _TRIGGER, Input("div", 2), Input("start", 0, Reads.START)),
)

_PANNERS = (
    plumbing("XFade2", *_signals("inA", "inB"), replace(_POSITION, name="pan"), Input("level", 1)),
    plumbing("LinXFade2", *_signals("inA", "inB"), replace(_POSITION, name="pan")),
    replace(
        plumbing("Balance2", *_signals("left", "right"), _POSITION, Input("level", 1)), channels=2
    ),
    replace(plumbing("LinPan2", _IN, _POSITION, Input("level", 1)), channels=2),
)

_RANDOM = (
    _once("IRand", *_inputs(Reads.START, lo=0, hi=127)),
    _once("LinRand", *_inputs(Reads.START, lo=0, hi=1, minmax=0)),
    _once("NRand", *_inputs(Reads.START, lo=0, hi=1), _size("n", 0, (0, 1000))),
    plumbing("TRand", *_inputs(lo=0, hi=1), _TRIGGER),
    plumbing("TExpRand", *_inputs(lo=0.01, hi=1), _TRIGGER),
    plumbing("TIRand", *_inputs(lo=0, hi=127), _TRIGGER),
    plumbing(
        "Vibrato",
        Input("freq", 440, Reads.SIGNAL),
        *_inputs(rate=6, depth=0.02, delay=0, onset=0, rateVariation=0.04, depthVariation=0.1),
        *_inputs(iphase=0, trig=0),
    ),
)

_GENDY = _KIN["Gendy1"]
_CONGRUENTIAL = _inputs(freq=22050, a=1.1, c=0.13, m=1, xi=0)
_WITHOUT_KERNELS = (
    *_like("TwoPole", "TwoZero", "APF"),
    *_like("Lag", "Ramp"),
    _scaled("Delay2", _IN),
    *(_scaled(n, _IN, *_inputs(lagTimeU=0.1, lagTimeD=0.1)) for n in ("Lag2UD", "Lag3UD")),
    _scaled("MantissaMask", _IN, Input("bits", 3)),
    plumbing(
        "AmpComp", Input("freq", 261.62558, Reads.SIGNAL), *_inputs(root=261.62558, exp=0.3333)
    ),
    plumbing(
        "AmpCompA",
        Input("freq", 1000, Reads.SIGNAL),
        *_inputs(Reads.START, root=0, minAmp=0.32, rootAmp=1),
    ),
    plumbing("Stepper", _TRIGGER, _RESET, *_inputs(min=0, max=7, step=1, resetval=0)),
    plumbing("SetResetFF", _TRIGGER, _RESET),
    plumbing("Timer", _TRIGGER),
    plumbing("ModDif", replace(_IN, name="x"), *_inputs(Reads.ANY, y=0, mod=1)),
    replace(plumbing("Done", Input("src")), rates=_CONTROL_ONLY),
    plumbing("VarLag", _IN, Input("time", 0.1), Input("start", 0, Reads.START)),
    replace(plumbing("TBall", _IN, *_inputs(g=10, damp=0, friction=0.01)), random=True),
    plumbing("ZeroCrossing", _IN),
    plumbing("Peak", replace(_IN, reads=Reads.WHOLE), replace(_TRIGGER, reads=Reads.ANY)),
    replace(plumbing("T2A", Input("in"), _size("offset", 0, (0, 0))), rates=AUDIO_ONLY),
    replace(plumbing("CoinGate", Input("prob"), _IN), random=True),
    replace(plumbing("Rotate2", *_signals("x", "y"), Input("pos")), channels=2),
    # Between two speakers only.
    replace(
        plumbing("PanAz", _IN, _POSITION, *_inputs(level=1, width=2, orientation=0.5)), channels=2
    ),
    replace(
        plumbing("Klang", *_inputs(Reads.START, freqscale=1, freqoffset=0)),
        rates=AUDIO_ONLY,
        repeated=_inputs(Reads.START, freq=440, amp=1, phase=0),
    ),
    _audio("Hilbert", _IN, channels=2),
    _audio("FreeVerb2", *_signals("in", "in2"), *_KIN["FreeVerb"].inputs[1:], channels=2),
    _audio(
        "GVerb",
        _IN,
        _size("roomsize", 10, (1, 300)),
        *_inputs(revtime=3, damping=0.5, inputbw=0.5),
        _size("spread", 15, (0, 150)),
        *_inputs(drylevel=1, earlyreflevel=0.7, taillevel=0.5),
        _size("maxroomsize", 300, (300, 300)),  # never less than the room
        channels=2,
    ),
    replace(
        _audio(
            "PitchShift",
            _IN,
            _size("windowSize", 0.2, (1e-4, 2)),
            *_inputs(pitchRatio=1, pitchDispersion=0, timeDispersion=0),
        ),
        random=True,
    ),
    replace(_GENDY, name="Gendy2", inputs=(*_GENDY.inputs, *_inputs(a=1.17, c=0.31))),
    replace(
        _GENDY, name="Gendy3", inputs=(*_GENDY.inputs[:4], Input("freq", 440), *_GENDY.inputs[6:])
    ),
    *_like("HenonL", "HenonN", "HenonC"),
    *_like("QuadL", "QuadN", "QuadC"),
    *_like("GbmanL", "GbmanN"),
    *_like("StandardL", "StandardN"),
    *_like("LatoocarfianL", "LatoocarfianC"),
    *_like("FBSineL", "FBSineC"),
    *(_audio(f"LinCong{order}", *_CONGRUENTIAL) for order in "NLC"),
    _audio("LorenzL", *_inputs(freq=22050, s=10, r=28, b=2.667, h=0.05, xi=0.1, yi=0, zi=0)),
    _scaled("Logistic", *_inputs(chaosParam=3, freq=1000, init=0.5)),
)

_MEMBRANE = (*_signals("excitation"), *_inputs(tension=0.05, loss=0.99999))
_PLUGINS = (
    _audio(
        "MdaPiano",
        *_inputs(freq=440, gate=1, vel=100, decay=0.8, release=0.8, hard=0.8, velhard=0.8),
        *_inputs(muffle=0.8, velmuff=0.8, velcurve=0.8, stereo=0.2, tune=0.5, random=0.1),
        *_inputs(stretch=0.1, sustain=0),
        channels=2,
    ),
    # Six operators: each one's frequency, phase and level, then how each modulates each.
    replace(
        _audio("FM7", *(Input(f"cell{at}", 0, Reads.ANY) for at in range(6 * 3 + 6 * 6))),
        channels=6,
        mul_add=False,
    ),
    *(replace(_audio(f"Membrane{s}", *_MEMBRANE), random=True) for s in ("Circle", "Hexagon")),
    _audio(
        "AY",
        *_inputs(tonea=1777, toneb=1666, tonec=1555, noise=1, control=7, vola=15, volb=15),
        *_inputs(volc=15, envfreq=4, envstyle=1),
        _size("chiptype", 0, (0, 1)),
    ),
    replace(_audio("BMoog", _IN, *_inputs(freq=440, q=0.2, mode=0)), mul_add=False),
    _scaled("MoogLadder", _IN, *_inputs(Reads.ANY, ffreq=440, res=0)),
    _audio("MoogVCF", _IN, *_inputs(Reads.ANY, fco=440, res=0)),
    _scaled("RLPFD", _IN, *_inputs(ffreq=440, res=0, dist=0)),
    _audio("IIRFilter", _IN, *_inputs(freq=440, rq=1)),
    replace(
        _audio("DFM1", _IN, *_inputs(freq=1000, res=0.1, inputgain=1, type=0, noiselevel=0.0003)),
        random=True,
    ),
    _scaled(
        "SVF",
        *_signals("signal"),
        *_inputs(cutoff=2200, res=0.1, lowpass=1, bandpass=0, highpass=0, notch=0, peak=0),
    ),
    _audio("Decimator", _IN, *_inputs(rate=44100, bits=24)),
    _audio("SmoothDecimator", _IN, *_inputs(rate=44100, smoothing=0.5)),
    _audio("CrossoverDistortion", _IN, *_inputs(amp=0.5, smooth=0.5)),
    _audio("SineShaper", _IN, Input("limit", 1)),
    _scaled("InsideOut", _IN),
    replace(_audio("Disintegrator", _IN, *_inputs(probability=0.5, multiplier=0)), random=True),
    _scaled(
        "Friction", _IN, *_inputs(friction=0.5, spring=0.414, damp=0.313, mass=0.1, beltmass=1)
    ),
    *(
        replace(_scaled(f"LFBrownNoise{order}", *_inputs(freq=20, dev=1, dist=0)), random=True)
        for order in range(3)
    ),
    _audio("BlitB3", Input("freq", 440)),
    *(_audio(f"BlitB3{wave}", *_inputs(freq=440, leak=0.99)) for wave in ("Saw", "Square")),
    _audio("BlitB3Tri", *_inputs(freq=440, leak=0.99, leak2=0.99)),
)

ROWS = (
    *_FILTERS,
    *_TIMING,
    *_PANNERS,
    *(replace(row, random=True) for row in _RANDOM),
    *(replace(row, needs_scsynth=True) for row in _WITHOUT_KERNELS),
    *(replace(row, package="sc3-plugins") for row in _PLUGINS),
)
