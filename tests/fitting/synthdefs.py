"""SynthDefs as users write them, and recordings of them."""

import numpy as np

from gepsc.engines.registry import shared_engine
from gepsc.fitting.given_synth import SynthDefFile, given_synth
from gepsc.fitting.player import request_for
from gepsc.fitting.space import Setting
from gepsc.graph import SAMPLE_RATE

ACID = r"""
SynthDef(\acid, { |out = 0, freq = 440, amp = 0.2, gate = 1, cutoff = 2000, rq = 0.5, rel = 0.3|
    var env = Env.asr(0.005, 1, rel).ar(2, gate);
    Out.ar(out, RLPF.ar(Saw.ar(freq), cutoff, rq) * env * amp ! 2)
}).add;
"""
SQUELCH = {"freq": 110.0, "cutoff": 700.0, "rq": 0.2, "rel": 0.12}


class InProcess:
    """Workers that need no start."""

    count = 2

    def map(self, task, shared, items):
        return [task(shared, item) for item in items]


def synthdef(arguments, signal, name="mine"):
    return f"SynthDef(\\{name}, {{ |{arguments}| Out.ar(0, {signal}) }}).add;\n"


def file_of(text):
    return SynthDefFile(text.encode(), "mine.scd")


def given(text, name=None):
    return given_synth(file_of(text), name, "auto")


def recording(text, values, seconds=0.4, release_at=None):
    """The left side, with a peak of 0.5."""
    request = request_for(given(text), Setting(values, release_at, 0.0))
    sound = shared_engine().render([request], round(seconds * SAMPLE_RATE))[0, 0]
    return sound / np.abs(sound).max() / 2
