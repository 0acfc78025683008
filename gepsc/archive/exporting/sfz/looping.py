"""Seamless loops in held notes."""

import numpy as np

from gepsc.engines.protocol import Audio
from gepsc.graph import SAMPLE_RATE

_CROSSFADE, _SHORTEST, _LONGEST = (round(SAMPLE_RATE * seconds) for seconds in (0.4, 1.2, 2.4))
_OVERHANG = 64  # frames after the loop, which a sampler's interpolation reads
LOOPING_SECONDS = (_CROSSFADE + _LONGEST) / SAMPLE_RATE
"""The seconds of a held note that `looped` needs after the attack."""


def looped(sound: Audio) -> tuple[Audio, range]:
    """A note shaped (frames, channels), up to the end of a loop in its last LOOPING_SECONDS.

    The end of the loop fades into what comes before its start, so the jump back is inaudible.
    """
    start = len(sound) - _LONGEST
    before = sound[start - _CROSSFADE : start]
    offset, likeness = _best_match(before, sound[start + _SHORTEST - _CROSSFADE :])
    end = start + _SHORTEST + offset
    rise = np.sin(np.linspace(0, np.pi / 2, _CROSSFADE))[:, None] ** 2
    fall = 1 - rise
    # Alike sounds add their amplitudes, and unrelated ones their powers.
    level = np.sqrt(rise**2 + fall**2 + 2 * max(likeness, 0) * rise * fall)
    blend = (sound[end - _CROSSFADE : end] * fall + before * rise) / level
    pieces = sound[: end - _CROSSFADE], blend, sound[start : start + _OVERHANG]
    return np.concatenate(pieces, dtype=np.float32), range(start, end)


def _best_match(piece: Audio, within: Audio) -> tuple[int, float]:
    """Where `piece` recurs most nearly in waveform and level, and how nearly: 1 if exactly."""
    size, places = 2 ** len(within).bit_length(), len(within) - len(piece) + 1
    spectra = [np.fft.rfft(each.astype(float), size, axis=0) for each in (within, piece)]
    products = np.fft.irfft((spectra[0] * spectra[1].conj()).sum(1), size)[:places]
    totals = np.cumsum(np.append(0, np.square(within, dtype=float).sum(1)))
    energies = totals[len(piece) :] - totals[:places] + np.square(piece, dtype=float).sum()
    likeness = 2 * products / (energies + 1e-20)
    return int(likeness.argmax()), float(likeness.max())
