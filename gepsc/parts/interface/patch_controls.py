"""A patch's own controls: which numbers of its parts get one, and which macro moves each."""

from collections import Counter
from collections.abc import Callable, Hashable
from typing import NamedTuple

from gepsc.graph import Builder, Value
from gepsc.graph.value_ranges import rounded

_SIMPLE = 1e-4  # the error, as a share, of a ratio between two pitches of five digits


class Knob(NamedTuple):
    """The description of one kind of control."""

    low: float
    high: float
    meaning: str
    macro: str = ""
    """The word of the macro that multiplies it."""


_ATTACK = Knob(0.001, 2, "attack, in seconds")
_DECAY = Knob(0.01, 8, "decay, in seconds", "decay")
_SUSTAIN = Knob(0, 1, "sustain level")
KNOBS = {
    "att": _ATTACK,
    "dec": _DECAY,
    "sus": _SUSTAIN,
    "hold": Knob(0.01, 8, "time until the release, in seconds", "decay"),
    "rel": Knob(0.005, 8, "release, in seconds", "decay"),
    "level": Knob(0, 2, "level of a further layer"),
    "cutoff": Knob(20, 18000, "the filter's cutoff, in Hz", "brightness"),
    "rq": Knob(0.02, 1.1, "the filter's bandwidth; less is more resonant"),
    "res": Knob(0, 4, "the ladder filter's resonance"),
    "sweep": Knob(-48, 96, "depth of an envelope, in semitones", "motion"),
    "fatt": _ATTACK._replace(meaning="the filter's attack, in seconds"),
    "fdec": _DECAY._replace(meaning="the filter's decay, in seconds"),
    "fsus": _SUSTAIN._replace(meaning="the filter's sustain level"),
    "matt": _ATTACK._replace(meaning="a modulation's attack, in seconds"),
    "mdec": _DECAY._replace(meaning="a modulation's decay, in seconds"),
    "msus": _SUSTAIN._replace(meaning="a modulation's sustain level"),
    "lowCut": Knob(20, 8000, "the high-pass filter's cutoff, in Hz"),
    "peak": Knob(40, 12000, "centre of a peak or a notch, in Hz"),
    "boost": Knob(-24, 24, "height of a peak, in decibels"),
    "detune": Knob(0, 50, "spread of the oscillators, in cents", "motion"),
    "width": Knob(0.02, 0.5, "pulse width"),
    "pwm": Knob(-0.5, 0.5, "depth of pulse-width modulation", "motion"),
    "lfoRate": Knob(0.1, 30, "rate of an LFO, in Hz"),
    "lfoDepth": Knob(-36, 36, "depth of an LFO", "motion"),
    "vibRate": Knob(0.1, 15, "rate of the vibrato, in Hz"),
    "vibDepth": Knob(-1, 1, "depth of the vibrato, in semitones", "motion"),
    "sync": Knob(1, 12, "ratio of the synced oscillator", "brightness"),
    "index": Knob(0, 12, "modulation index", "brightness"),
    "ratio": Knob(0.25, 16, "a modulator's pitch over the note's"),
    "feedback": Knob(0, 1.5, "an operator's feedback", "brightness"),
    "drive": Knob(0.5, 12, "gain into a shaper", "brightness"),
    "sampleRate": Knob(500, 22050, "rate of the decimator, in Hz"),
    "bits": Knob(2, 16, "bit depth"),
    "ring": Knob(0.05, 20, "time in which the string dies away, in seconds", "decay"),
    "damping": Knob(0, 0.9, "how fast the string loses its highs"),
    "sub": Knob(0, 1, "level of the sub-oscillator"),
    "noise": Knob(0, 1, "level of the noise", "noisiness"),
    "mix": Knob(0, 1, "level of a second source"),
    "chorus": Knob(0, 1, "level of the chorus", "motion"),
    "bar": Knob(0, 1, "level of a drawbar"),
}
"""Each kind by its name. A second control of a kind, or a drawbar, has a number after that."""


def envelope_control(name: str, target: str) -> str:
    """The name of a control such as `dec`, in an envelope that modulates `target`."""
    return ("f" if target == "cutoff" else "m") + name if name in ("att", "dec", "sus") else name


class PatchControls:
    """The maker of one patch's controls. `macro` gives the factor for a macro's word."""

    def __init__(self, builder: Builder, pitch: float, macro: Callable[[str], Value]) -> None:
        self._builder, self._pitch, self._macro = builder, pitch, macro
        self._made: dict[Hashable, Value] = {}
        self._counts = Counter[str]()
        self.moved = set[str]()
        """The words of the macros that have a control to move."""
        self.lengths: list[Value] = []
        """The seconds that each amplifier with controls lasts."""

    def named(self, name: str, default: float, owner: Hashable, applied: str = "") -> Value:
        """The control for a number of `owner`, under its macro unless that is `applied` already.

        Equal owners share it.
        """
        if (name, owner) not in self._made:
            self._counts[name] += 1
            knob, count = KNOBS[name.rstrip("0123456789")], self._counts[name]
            own = f"{name}{'_' * name[-1].isdigit()}{count}" if count > 1 else name
            span = min(knob.low, default), max(knob.high, default)
            control = self._builder.control(own, default, *span, knob.meaning)
            factor = 1.0 if knob.macro in ("", applied) else self._macro(knob.macro)
            self._made[name, owner] = control * factor
            self.moved.add(knob.macro)
        return self._made[name, owner]

    def ratio_of(self, hertz: float) -> float:
        """A pitch over the note's own, as the simple number that it probably is."""
        ratio = hertz / self._pitch
        versions = (rounded(ratio, digits) for digits in range(1, 7))
        return next(each for each in versions if abs(each / ratio - 1) < _SIMPLE)
