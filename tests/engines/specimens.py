"""Small graphs that each try out one UGen of the catalogue, made from its row alone."""

import math
from itertools import count

from gepsc.graph import Builder, Rate
from gepsc.graph.catalogue import CATALOGUE, Reads

# These time, record and overhear a live set, and no synth may hold them.
LIVE_ONLY = ("OffsetOut", "DiskOut", "BufWr")
LIVE_ONLY += tuple(f"Num{each}Buses" for each in ("Output", "Input", "Audio", "Control"))
LIVE_ONLY += ("NumBuffers",)
CORE = [
    row
    for row in CATALOGUE.values()
    if row.package == "core" and not row.needs_scsynth
    if row.name not in (*LIVE_ONLY, "PMOsc")  # it becomes two SinOscs
]

# Ranges for the inputs whose row suggests none, by "UGen.input" or by the input's name.
RANGES = {
    "iphase": (0.1, 0.6),
    "Impulse.phase": (0.1, 0.6),
    "start": (0.5, 1),
    "end": (0.01, 0.2),
    "LeakDC.coef": (0.9, 0.999),
    "PeakFollower.decay": (0.9, 0.999),
    "Klank.freq": (200, 5000),
    "Klank.amp": (0.1, 1),
    "Klank.ring": (0.05, 2),
    "Klank.freqscale": (0.5, 2),
    "Klank.freqoffset": (10, 50),
    "Klank.decayscale": (0.5, 2),
    # Elsewhere its level depends greatly on its random start.
    "Crackle.chaosParam": (1.65, 1.75),
    "FSinOsc.freq": (100, 3000),
    "Gendy1.minfreq": (100, 500),
    "Gendy1.maxfreq": (600, 2000),
    "Gendy1.ampdist": (0, 6.9),
    "Gendy1.durdist": (0, 5.9),
    "Gendy1.knum": (3, 12),
    "FreqShift.freq": (-900, 900),
    # Whether scsynth heeds this depends on what its memory held before.
    "FreqShift.phase": (0, 0),
    "Integrator.coef": (-0.99, 0.99),
    "Spring.spring": (10, 1000),
    "Spring.damp": (0.001, 0.1),
    "Select.which": (-3, 4),
    "Rand.lo": (-3, -1),
    "ExpRand.lo": (0.001, 0.1),
    "SOS.b1": (0.5, 1.2),
    "SOS.b2": (-0.9, -0.5),
    "Slew.up": (100, 3000),
    "Slew.dn": (100, 3000),
    "Sweep.trig": (-0.4, 0.4),
    "Phasor.trig": (-0.4, 0.4),
    "Phasor.rate": (0.001, 0.01),
    "Phasor.start": (-1, -0.1),
    "Gate.trig": (-0.2, 0.4),
    "PulseCount.reset": (-0.4, 0.4),
    "PulseDivider.div": (2, 5),
    "DetectSilence.amp": (0.7, 1),
    "DetectSilence.time": (0.0003, 0.003),
    "Schmidt.lo": (-0.6, -0.1),
    "InRange.lo": (-0.6, -0.1),
    "Vibrato.rate": (20, 60),
    **dict.fromkeys(("IRand.lo", "TIRand.lo"), (-9, -3)),
    **dict.fromkeys(("IRand.hi", "TIRand.hi"), (3, 9)),
    **dict.fromkeys(("LinRand.lo", "NRand.lo", "TRand.lo"), (-3, -1)),
    "TExpRand.lo": (0.01, 0.1),
    **dict.fromkeys(("Trig1.dur", "Trig.dur", "TDelay.dur"), (0.002, 0.04)),
    **dict.fromkeys(("Vibrato.delay", "Vibrato.onset"), (0.01, 0.05)),
    **dict.fromkeys(("attackTime", "releaseTime", "clampTime", "relaxTime"), (0.002, 0.05)),
    **dict.fromkeys(("lagTimeU", "lagTimeD"), (0.002, 0.05)),
    "srclo": (-1.5, -1),
    "srchi": (1, 2),
    "dstlo": (0.1, 0.3),
    "dsthi": (1, 3),
    "pos": (-0.9, 0.7),
    "level": (0.2, 1),
}
_ANYTHING = (0.2, 0.9)
_SIGNALS = (Reads.SIGNAL, Reads.WHOLE)
_LOGARITHMS = ("log", "log2", "log10", "cpsmidi", "cpsoct", "ratiomidi", "ampdb")
_DOMAINS = {
    **dict.fromkeys(_LOGARITHMS, lambda x: x + 1.2),
    **dict.fromkeys(("asin", "acos"), lambda x: x * 0.8),
}


def _range(row, described):
    given = RANGES.get(f"{row.name}.{described.name}") or described.musical
    unknown = described.reads is Reads.ANY or row.group == "plumbing"
    return given or RANGES.get(described.name) or (_ANYTHING if unknown else None)


def _between(low, high, part):
    return low * math.pow(high / low, part) if low > 0 else low + (high - low) * part


def specimen(row, rate, part=0.6, moving=None):
    """The UGen with each input `part` of the way through its range.

    With `moving`, a rate, the inputs that can do so swing around there at that rate. The first
    output holds the UGen's value before the first block, and its own outputs follow.
    """
    b = Builder()
    turn = count()
    slowed = 1 if rate == Rate.AUDIO else 1 / 64

    def signal():  # triangles, which the two engines draw alike to the last bit
        k = next(turn)
        low = b.ugen("LFTri", rate, (211.3 + 97.7 * k) * slowed, 0.4 + k % 2)
        return low * 0.7 + b.ugen("LFTri", rate, (2903.1 + 511.9 * k) * slowed) * 0.45

    def value(described):
        if described.reads in _SIGNALS or (row.operator is not None and described.name == "a"):
            return _DOMAINS.get(row.name, lambda x: x)(signal())
        span = _range(row, described)
        if span is None or described.reads is Reads.CONSTANT:
            return described.default or {"DC": 0.3, "NRand": 3.0}.get(row.name, 0.0)
        k = next(turn)
        centre = min(part + 0.037 * (k % 3), 1)
        low, high = (_between(*span, min(max(centre + side, 0), 1)) for side in (-0.1, 0.1))
        if described.unit in ("pitch", "cutoff"):
            low, high = low * slowed, high * slowed
        elif described.unit == "period":
            low, high = low / slowed**0.25, high / slowed**0.25
        if moving is None:
            return (low + high) / 2
        swing = b.ugen("LFTri", moving, 11.3 + 3.1 * k, 0.7 * (k % 4))
        return b.mul_add(swing, (high - low) / 2, (high + low) / 2)

    inputs = [value(each) for each in row.inputs + row.repeated * 3]
    if row.name == "IEnvGen":
        shape = "exp" if part > 0.5 else "lin"
        outputs = [b.lookup(inputs[0] * 4, [0.5, 1.25, 1], [0.2, 0.9, 0.1, 0.5], shape)]
    elif row.name in ("==", "!="):  # which would never be equal otherwise
        outputs = [b.op(row.name, b.op(">", *inputs), b.op(">", inputs[0], 0))]
    elif row.operator is not None:
        outputs = [b.op(row.name, *inputs)]
    else:
        outputs = b.multichannel(row.name, rate, row.channels, *inputs)
    return b.build(b.kr("Line", outputs[0], outputs[0]), *outputs)
