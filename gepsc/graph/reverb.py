"""The reverb of a player's `room`, which the live server runs and transcriptions allow for."""

import math

from gepsc.graph.builder import Builder, Value
from gepsc.graph.model import Rate

DECAY = math.log(0.001)
"""The nepers of the 60 dB for which reverberation times are given."""
# In seconds. No two have a common period, so that their echoes never pile up.
_DIFFUSERS = (0.00477, 0.00359, 0.01273, 0.00931)
_LINES = (0.0313, 0.0379, 0.0431, 0.0499, 0.0587, 0.0673, 0.0761, 0.0887)
_FEEDBACK_LAG = 0.0014  # the block that passes between LocalOut and LocalIn
_DAMPING, _LOWEST, _GAIN = 0.25, 100, 0.3


def _hadamard(signals: list[Value]) -> list[Value]:
    if len(signals) == 1:
        return signals
    half = len(signals) // 2
    pairs = list(zip(_hadamard(signals[:half]), _hadamard(signals[half:]), strict=True))
    return [x + y for x, y in pairs] + [x - y for x, y in pairs]


def reverberation(b: Builder, sound: Value, seconds: Value, channels: int) -> list[Value]:
    """Unrelated channels of a feedback delay network.

    Its mixing keeps energy and each line loses some, so it always dies away.
    """
    sound = b.ar("HPF", sound, _LOWEST)
    for time in _DIFFUSERS:
        sound = b.ar("AllpassN", sound, time, time, 15 * time)
    size = len(_LINES)
    returns = b.multichannel("LocalIn", Rate.AUDIO, size, *[0.0] * size)
    lines = [
        b.ar("OnePole", b.ar("DelayN", back + sound, time, time), _DAMPING)
        * (b.op("exp", DECAY * (time + _FEEDBACK_LAG) / seconds) * size**-0.5)
        for back, time in zip(returns, _LINES, strict=True)
    ]
    mixed = _hadamard(lines)
    b.multichannel("LocalOut", Rate.AUDIO, 0, *mixed[1:], mixed[0])
    # A longer room gathers more energy, and this takes half of that away again.
    gain = b.op("pow", seconds, -0.25) * _GAIN
    return [tap * gain for tap in mixed[1 : 1 + channels]]
