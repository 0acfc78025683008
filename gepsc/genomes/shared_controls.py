"""The `freq` and macro controls, which behave alike in every genome that has them."""

from gepsc.graph import Builder, Value

TRANSPOSITIONS = (1 / 32, 16.0)
MAX_MACROS = 4
_REACH = {"tuning": 2.0, "length": 4.0, "cutoff": 4.0, "resonance": 4.0}


def freq_control(builder: Builder, pitch: float) -> Value:
    return builder.control("freq", pitch, pitch / 4, pitch * 4, "transposes")


def transposition(builder: Builder, pitch: float) -> Value:
    """The ratio of `freq` to the synth's own `pitch`."""
    ratio = builder.clip(freq_control(builder, pitch) / pitch, *TRANSPOSITIONS)
    return builder.label(ratio, "ratio")


def macro_factor(builder: Builder, number: int, action: str, subject: str) -> Value:
    """What the control `x<number>` multiplies the `action` of `subject` by. At 0.5 that is 1."""
    control = builder.control(f"x{number}", 0.5, meaning=f"{action} of {subject}"[:200])
    position = builder.clip(control, 0, 1)
    if action == "level":
        return position * 2
    return builder.kr("LinExp", position, 0, 1, 1 / _REACH[action], _REACH[action])
