"""The drums behind a riff: what its instrument leaves of the recording, and the hits in that."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.stft import bin_frequencies, inverse_stft, stft
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.transcribing.hearing import Hearing
from gepsc.transcribing.tracks import Note

_WINDOW, _HOP = 1024, 512
_HERTZ = bin_frequencies(_WINDOW)
_TREBLE = (_HERTZ > 5000) & (_HERTZ < 13000)
_OVERSUBTRACTION = 1.6
_CLEAR_SHARE, _LIKELY_SHARE, _POSSIBLE_SHARE = 0.55, 0.4, 0.12  # of a hit, that no note explains
# The rise of the noise in the treble: over the recording's mean level, and over all that is left.
_FAINT_NOISE, _LOUD_NOISE, _BRIGHT = 0.025, 0.09, 0.25
_NEAR_NOTE = SAMPLE_RATE // 20
_DOUBTFUL_WEIGHT, _LEAST_EVIDENCE, _EVIDENCE_A_SECOND = 0.35, 1.6, 0.3


class Drums(NamedTuple):
    """The drums of a recording, without its pitched part."""

    sound: Floats
    hits: list[int]
    possible_hits: list[int]
    """With the onsets at which a note may hide one."""


def _rises(levels: Reals, frames: Sequence[int]) -> Reals:
    before = [levels[max(at - 3, 0) : max(at - 1, 0)].sum() / 2 for at in frames]
    return np.asarray(_peaks(levels, frames) - before)


def _peaks(levels: Reals, frames: Sequence[int]) -> Reals:
    return np.array([levels[at : at + 3].max() for at in frames])


def drums_beside(hearing: Hearing, notes: Sequence[Note], played: Floats) -> Drums:
    """What the notes as `played` leave of the sound. It has no hits unless some are clearly drums.

    A note's own attack leaves something too, and so does a note that was missed. So the best
    evidence is a burst of noise where no note begins.
    """
    spectra, hits = stft(hearing.sound, _WINDOW, _HOP), np.array(hearing.hits, int)
    wanted, got = np.abs(spectra) + 1e-12, np.abs(stft(played, _WINDOW, _HOP))
    got *= np.minimum(wanted, got * (wanted.sum() / got.sum())).sum() / got.sum()
    left, frames = np.maximum(wanted - _OVERSUBTRACTION * got, 0), (hits // _HOP).tolist()
    rest = inverse_stft(spectra * (left / wanted), len(played))
    own, whole = (np.sqrt(each[:, : _WINDOW // 3]).sum(1) for each in (left, wanted))
    shares = _rises(own, frames) / _peaks(whole, frames)
    noise = _rises(np.median(wanted[:, _TREBLE], 1), frames)
    loud = noise / np.sqrt(np.square(wanted).mean())
    bright = noise / (_peaks(np.sqrt(np.square(left).mean(1)), frames) + 1e-12)
    is_hiss = (loud > _FAINT_NOISE) & (bright > _BRIGHT) & (shares > _POSSIBLE_SHARE)
    is_noisy = is_hiss | (loud > _LOUD_NOISE)
    is_alone = np.abs(hits[:, None] - [note.start for note in notes]).min(1) > _NEAR_NOTE
    weights = np.where(is_noisy & is_alone, 1, _DOUBTFUL_WEIGHT * (is_noisy | is_alone))
    least = max(_LEAST_EVIDENCE, _EVIDENCE_A_SECOND * len(played) / SAMPLE_RATE)
    if weights @ ((shares > _CLEAR_SHARE) | (is_hiss & is_alone)) < least or not is_alone.any():
        return Drums(rest, [], [])
    is_likely = shares > np.where(is_noisy & is_alone, _POSSIBLE_SHARE, _LIKELY_SHARE)
    return Drums(rest, hits[is_likely].tolist(), hits[shares > _POSSIBLE_SHARE].tolist())
