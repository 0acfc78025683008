"""Checks and repairs that need only a sound's samples."""

import numpy as np
from numpy.typing import NDArray

from gepsc.graph.output_stage import DC_POLE

Floats = NDArray[np.float32]
Reals = NDArray[np.floating]

# The one-pole filter in closed form, for as long as its inverse keeps its precision.
_DECAY = DC_POLE ** np.arange(1, 2**14 + 1)


def is_sound(sound: Floats) -> bool:
    """Whether `sound` is finite and not silent."""
    return 1e-5 < float(sound.max()) - float(sound.min()) < 1e30  # NaN fails both


def is_audible(sound: Floats) -> bool:
    """Whether it is also more than DC, of which the safety stage would leave nothing."""
    return is_sound(sound) and bool(np.ptp(sound) > 0.05 * np.abs(sound).max())


def loudness(sound: Floats) -> float:
    return float(np.sqrt(np.dot(sound, sound) / len(sound))) + 1e-20


def without_offset(sound: Floats, rate: int) -> Floats:
    # The mean of a decaying sound is not its offset: taking it away would leave a step under
    # the tail. Where the sound comes to rest, that level is the offset.
    step = min(rate // 50, len(sound))
    pieces = sound[: len(sound) // step * step].reshape(-1, step)
    calmest = pieces[np.ptp(pieces, axis=1).argmin()]
    at_rest = np.ptp(calmest) < 0.05 * np.ptp(sound)
    offset = np.float32(calmest.mean() if at_rest else sound.mean())
    return sound - offset if abs(offset) > 1e-5 * np.ptp(sound) else sound


def made_safe(sound: Floats) -> Floats:
    """What `graph.stage.safe` makes of a finite sound, without another render."""
    clipped = np.clip(sound, -1, 1)
    safe, offset = np.empty_like(clipped), 0.0
    for at in range(0, len(sound), len(_DECAY)):
        piece = clipped[at : at + len(_DECAY)]
        decay = _DECAY[: len(piece)]
        offsets = decay * (offset + (1 - DC_POLE) * np.cumsum(piece / decay))
        safe[at : at + len(piece)], offset = piece - offsets, offsets[-1]
    return np.clip(safe, -1, 1)


def fade_out(sound: Floats, frames: int) -> Floats:
    """Fade its last `frames`, or its last quarter if that is less, in place. Time comes first."""
    tail = sound[len(sound) - min(frames, len(sound) // 4) :].T
    tail *= np.linspace(1, 0, tail.shape[-1], dtype=np.float32)
    return sound
