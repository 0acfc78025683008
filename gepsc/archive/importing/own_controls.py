"""The ranges and meanings of the controls of a SynthDef that gepsc wrote, which holds neither."""

from gepsc.genomes.shared_controls import transposition
from gepsc.graph import Builder, Control
from gepsc.graph.named_controls import MACRO_WORDS, VELOCITY, VELOCITY_MEANING
from gepsc.graph.output_stage import stretch_control
from gepsc.parts.interface.patch_controls import KNOBS

_WORDS = {name: word for word, name in MACRO_WORDS.items()}


def own_control(control: Control, meaning: str, is_patch: bool) -> Control:
    """The control as gepsc describes it. `meaning` is what the source's heading says, if any."""
    name, default = control[:2]
    knob = KNOBS.get(name.rstrip("0123456789_")) if is_patch else None
    if name == "stretch" or (name == "freq" and default > 0):
        builder = Builder()
        signal = transposition(builder, default) if name == "freq" else stretch_control(builder)
        low, high, meaning = builder.build(signal).controls[0][2:]
    elif name in _WORDS:
        low, high, meaning = 0.0, 1.0, meaning or _WORDS[name] * is_patch
    elif name == VELOCITY and 0 < default <= 1:
        low, high, meaning = 0.0, 1.0, VELOCITY_MEANING
    elif name == "gate":
        low, high, meaning = 0.0, 1.0, "0 releases"
    elif knob:
        low, high, meaning = knob[:3]
    else:
        low, high = control.low, control.high
    return Control(name, default, float(min(low, default)), float(max(high, default)), meaning)
