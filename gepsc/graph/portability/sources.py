"""Sources whose very waveform depends on the sample rate, each with its own cure."""

import math
from collections.abc import Callable

from gepsc.graph.model import SAMPLE_RATE
from gepsc.graph.portability.editor import GraphEditor

_NYQUIST = SAMPLE_RATE / 2
_LOWEST_NYQUIST = 4000
_LOW_SAW = 90.0  # in Hz
_DOUBLE_RATE_STEP = 0.6
_SAW_POLE = 0.999  # of the integrator inside Saw and Pulse
_BROWN_POLE = 0.992  # that of a leaky integrator with the same steps and variance


def _mend_blip(editor: GraphEditor, index: int) -> None:
    """Blip shares its level among the harmonics that fit below Nyquist."""
    freq, harmonics = editor.nodes[index].inputs
    if editor.range_of(freq)[1] * editor.range_of(harmonics)[1] < _LOWEST_NYQUIST:
        return
    if isinstance(harmonics, float):
        top = editor.add("*", freq, float(f"{harmonics / _NYQUIST:.4g}"), label="top")
    else:
        top = editor.add("/", editor.add("*", freq, harmonics), _NYQUIST, label="top")
    if not math.isfinite(editor.range_of(freq)[1] * editor.range_of(harmonics)[1]):
        top = editor.add("min", top, _NYQUIST, label="top")  # infinity would make the gain NaN
    ours, theirs = top, editor.add("*", top, editor.step())
    gain = editor.add("/", editor.add("max", ours, 1.0), editor.add("max", theirs, 1.0))
    editor.substitute(index, "*", editor.copy(index), gain)


def _mend_low_saw(editor: GraphEditor, index: int) -> None:
    """Saw and Pulse err with thousands of harmonics. So many also make a plain wave clean."""
    node = editor.nodes[index]
    if editor.usual(node.inputs[0]) > _LOW_SAW:
        return
    leak = editor.add("pow", _SAW_POLE, editor.step(), label="leak")
    if node.ugen == "Saw":
        ramp = editor.add("*", editor.add_audio("LFSaw", node.inputs[0], -1.0), 0.5, label="ramp")
        plain = editor.add("-", editor.add("OnePole", ramp, leak), ramp)
    else:
        freq, width = node.inputs
        duty = 1 - width if isinstance(width, float) else editor.add("-", 1.0, width)
        plain = editor.add("LeakDC", editor.add_audio("LFPulse", freq, 0.0, duty), leak)
    is_fast = editor.add("<", editor.step(), _DOUBLE_RATE_STEP)
    editor.substitute(index, "Select", is_fast, editor.copy(index), plain)


def _mend_brown_noise(editor: GraphEditor, index: int) -> None:
    """Its corner rises with the rate. This moves it back, and keeps the level above it."""
    noise, pole = editor.copy(index), editor.add("pow", _BROWN_POLE, editor.step(), label="leak")
    lows = editor.add("Integrator", noise, pole), editor.add("-", pole, _BROWN_POLE)
    editor.substitute(index, "*", editor.add("MulAdd", *lows, noise), editor.step(0.5))


MENDED_SOURCES: dict[str, Callable[[GraphEditor, int], None]] = {
    "Blip": _mend_blip,
    "Saw": _mend_low_saw,
    "Pulse": _mend_low_saw,
    "BrownNoise": _mend_brown_noise,
}
